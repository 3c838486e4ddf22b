"""Names, settings, times and expressions as the language spells them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from verifier.plant.claims import And, AtLeast, Atom, Expression, Fact, Not, Or
from verifier.plant.layout import Lie, Setting
from verifier.plant.place import quote
from verifier.plant.rules import Condition


def guarded(name: str) -> str:
    """The name for a spot where a keyword could stand too. Keywords are lower-case words."""
    return f'"{name}"' if re.fullmatch(r"[a-z][a-z-]+", name) else quote(name)


def names(listed: Iterable[str]) -> str:
    return " ".join(map(quote, listed))


def setting(of: Setting) -> str:
    return guarded(of.switch) if of.lie is Lie.NORMAL else str(of)


def when(condition: Condition) -> str:
    """The condition with its leading space, or nothing."""
    return " when " + " and ".join(map(setting, condition)) if condition else ""


def duration(seconds: float | None) -> str:
    return "" if seconds is None else f"{Decimal(repr(seconds)).normalize():f} s"


def string(text: str) -> str:
    """A title or a sentence, always in quotes."""
    return quote(text) if quote(text).startswith('"') else f'"{text}"'


def expression(of: Expression) -> str:
    match of:
        case Atom(Fact.UP, name):
            return guarded(name)
        case Atom(Fact.POSITION, name, _, position):
            return f"{guarded(name)}:{quote(position)}"
        case Atom(fact, name):
            return f"{fact} {quote(name)}"
        case Not(operand):
            return f"not {_operand(operand)}"
        case And((only,)) | Or((only,)):
            return expression(only)
        case And(operands):
            return " and ".join(map(_operand, operands)) or "always"
        case Or(operands):
            return " or ".join(map(_operand, operands)) or "never"
        case AtLeast(count, operands):
            return f"at least {count} of ({', '.join(map(expression, operands))})"
    raise TypeError(of)


def _operand(of: Expression) -> str:
    return f"({expression(of)})" if isinstance(of, And | Or) and of.operands else expression(of)
