"""Locks, the set-ups that are tried for them, and the tests that come of it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from verifier.plant.place import Place
from verifier.plant.plant import Plant
from verifier.scenario.steps import Act, Do, Expect
from verifier.testplan.rehearsal import Rehearsal

Part = tuple[str, str]
"""A kind of thing and its name, such as `("route", "2R-east")`."""
UNSEEN = ""
"""The name of no section. An entry that is given it never sees a train, as when it is wired to the wrong track."""


class Rule(Enum):
    """What a test is for, with its section of 49 CFR."""

    SIGNAL = ("signal control", "236.311")
    SWITCH = ("switch control", "")
    DETECTION = ("switch detection", "236.303")
    CONFLICT = ("conflicting routes", "236.308")
    DETECTOR = ("detector locking", "236.302")
    MECHANICAL = ("mechanical locking", "236.376")
    APPROACH = ("approach locking", "236.377")
    TIME = ("time locking", "236.378")
    ROUTE = ("route locking", "236.379")
    INDICATION = ("indication locking", "236.380")
    TRAFFIC = ("traffic locking", "236.381")
    OTHER = ("other locking", "")

    def __str__(self) -> str:
        name, section = self.value
        return f"{name} ({section})" if section else name


class Trial(NamedTuple):
    """A set-up and a move. Acts of the set-up that are refused, or that change nothing, are left out.

    The lock has no bearing on `before`, so that is played only once. `release` may lead to the converse.
    """

    setup: tuple[Act, ...]
    move: Act
    release: tuple[Act, ...] = ()
    before: tuple[Act, ...] = ()
    rule: Rule | None = None


class Aim(NamedTuple):
    """One thing that a lock does, and the trials of which one should show it. They are given the faulty copy.

    With `shares_converse`, the converse is wherever the plan shows the same move allowed.
    """

    rule: Rule
    trials: Callable[[Rehearsal], Iterable[Trial]]
    shares_converse: bool = False


@dataclass(frozen=True)
class Lock:
    """`faults` give the plant with the lock missing, and then with it wrong in other ways.

    It is `exhausted` if its trials leave out no state in which it could act alone. `about` is for `--since`.
    """

    title: str
    place: Place
    faults: tuple[Callable[[], Plant], ...]
    aims: tuple[Aim, ...]
    about: frozenset[Part]
    exhausted: bool = False


@dataclass(frozen=True)
class Test:
    """`expected` is what the move would change if the lock were faulty. The converse ends with `afterwards`."""

    setup: tuple[Do, ...]
    move: Do
    expected: tuple[Expect, ...]
    serves: tuple[tuple[Rule, str], ...]
    converse: tuple[Do, ...] = ()
    afterwards: tuple[Expect, ...] = ()
    shares_converse: bool = False
    hazard: str = ""
    """What a fault would lead to, where it shows in no other way."""
    unseen: int = 0
    """The last so many steps of the set-up act on the faulty copy unseen, so no short cut may leave them out."""


class Untested(NamedTuple):
    """A lock with no test. It is `undecided` if the plant may yet be unsafe with a fault in it.

    It is `covered` if other locking was seen to forbid the same moves. Otherwise a test may exist.
    """

    title: str
    place: Place
    why: str
    undecided: bool = False
    covered: bool = False


def just_short_of(seconds: float) -> float:
    """The time at which a timer is shown not to have run out."""
    return seconds - 1 if seconds >= 2 else seconds / 2
