"""Expressions over a plant's state, and the user's own claims about them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum

from verifier.plant.place import Place

MAX_NESTING = 100
"""Readers refuse deeper expressions, so code may recurse over one."""


class Fact(StrEnum):
    """What an atom says of the thing it names."""

    UP = "up"  # `39TP`: the relay is picked.
    POSITION = "position"  # `40:L`: the lever, button or polar relay stands there.
    CLEAR = "clear"  # The section shows clear.
    OCCUPIED = "occupied"  # The section shows occupied.
    NORMAL = "normal"  # The switch is detected normal.
    REVERSE = "reverse"  # The switch is detected reverse.
    PROCEED = "proceed"  # The signal shows anything but stop.
    SET = "set"  # The route holds its entrance.


@dataclass(frozen=True)
class Atom:
    fact: Fact
    name: str
    place: Place = field(compare=False)
    position: str = ""


@dataclass(frozen=True)
class Not:
    operand: "Expression"


@dataclass(frozen=True)
class And:
    """True when it has no operands."""

    operands: tuple["Expression", ...]


@dataclass(frozen=True)
class Or:
    """False when it has no operands."""

    operands: tuple["Expression", ...]


@dataclass(frozen=True)
class AtLeast:
    count: int
    operands: tuple["Expression", ...]


Expression = Atom | Not | And | Or | AtLeast


def atoms(expression: Expression) -> Iterator[Atom]:
    """Every atom of the expression, from left to right."""
    stack = [expression]
    while stack:
        match stack.pop():
            case Atom() as atom:
                yield atom
            case Not(operand):
                stack.append(operand)
            case And(operands) | Or(operands) | AtLeast(_, operands):
                stack.extend(reversed(operands))


@dataclass(frozen=True)
class Claim:
    """An `invariant`, which must always hold, or a state that must be `reachable`."""

    title: str
    expression: Expression
    place: Place
