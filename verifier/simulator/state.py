"""One moment of a plant, with each train spelled out."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from verifier.plant.layout import Joint, Lie, Setting, Way
from verifier.plant.place import Place
from verifier.plant.properties import Property
from verifier.plant.rules import Condition
from verifier.plant.table import Aspect, Check


@dataclass(frozen=True)
class Danger:
    """A property that does not hold, in a signal engineer's words."""

    property: Property
    message: str
    subjects: tuple[str, ...] = ()
    where: Place | None = None


@dataclass(frozen=True)
class Train:
    """`ways` run from tail to head. The number is only for telling the story."""

    ways: tuple[Way, ...]
    at_sight: bool = False
    number: int = field(default=0, compare=False)
    main: bool = False
    """It is under a proceed aspect, and a shunt signal or a limit of shunt may lie ahead."""

    @property
    def name(self) -> str:
        return f"train {self.number}"

    @property
    def head(self) -> Way:
        return self.ways[-1]


@dataclass(frozen=True)
class State:
    logic: Any
    """The logic's own state, which must be hashable."""
    trains: frozenset[Train] = frozenset()
    reverse: frozenset[str] = frozenset()
    """The switches that lie reverse, or are on their way there."""
    moving: frozenset[str] = frozenset()
    accepted: frozenset[tuple[str, Aspect]] = frozenset()
    """Signals whose aspect the train in rear has seen, and may run on."""
    arriving: frozenset[str] = frozenset()
    """Signals with an overlap to which a train is running up."""
    lost: frozenset[str] = frozenset()
    shunted: frozenset[str] = frozenset()
    """Sections with a tester's shunt on the rails. Only a scenario puts one there."""
    unseen: frozenset[str] = frozenset()
    """Sections that a train has entered, and has yet to shunt."""
    started: bool = False
    crash: Danger | None = None
    trains_so_far: int = field(default=0, compare=False)

    @cached_property
    def in_order(self) -> list[Train]:
        return sorted(self.trains, key=lambda train: (train.number, train.ways))

    @cached_property
    def on_piece(self) -> dict[str, tuple[Train, Way]]:
        return {way.piece: (train, way) for train in self.in_order for way in train.ways}

    @cached_property
    def occupied(self) -> frozenset[str]:
        return frozenset(way.section for train in self.trains for way in train.ways)

    def shows_clear(self, section: str) -> bool:
        is_hidden = section in self.lost or section in self.unseen
        return (section not in self.occupied or is_hidden) and section not in self.shunted

    def is_across(self, joint: Joint) -> bool:
        return any(way.start == joint for train in self.trains for way in train.ways[1:])

    def lies(self, setting: Setting | None) -> bool:
        return setting is None or (setting.switch in self.reverse) == (setting.lie is Lie.REVERSE)

    def detected(self, setting: Setting | None) -> bool:
        return setting is None or (self.lies(setting) and setting.switch not in self.moving)

    def applies(self, condition: Condition) -> bool:
        return not any(self.detected(setting.other) for setting in condition)

    def are_clear(self, checks: Iterable[Check]) -> bool:
        return all(self.shows_clear(check.section) for check in checks if self.applies(check.when))

    def but(self, **changes: Any) -> "State":
        """A copy with some fields changed."""
        fields, copy = self.__dict__ | changes, object.__new__(State)  # This takes a fifth of the time of `replace`.
        for derived in ("in_order", "on_piece", "occupied") if "trains" in changes else ():
            fields.pop(derived, None)
        copy.__dict__.update(fields)
        return copy
