"""What the interlocking of a table remembers."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Phase(StrEnum):
    """In all but the last, the route holds its entrance."""

    SET = "set"
    CLEAR = "signal clear"
    RESTORED = "signal back at stop"
    TIMING = "time running"
    GIVEN_UP = "entrance given up"


class Progress(NamedTuple):
    """A route that holds something. It has released the first `released` entries of `clear`."""

    route: str
    phase: Phase
    released: int = 0
    overlap: bool = False
    via: tuple[str, ...] = ()


@dataclass(frozen=True)
class Tower:
    routes: tuple[Progress, ...] = ()
    emergency: bool = False
