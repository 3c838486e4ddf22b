"""The movements that are given at one moment, each traced over the track as it lies."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

from verifier.plant.layout import Joint, Way
from verifier.plant.plant import Plant
from verifier.plant.table import Aspect
from verifier.simulator.logic import Logic
from verifier.simulator.roads import ahead_of, trace
from verifier.simulator.state import State, Train


class Source(Enum):
    SIGNAL = auto()  # A signal shows an aspect.
    OVERRUN = auto()  # A signal is at stop, but the train in rear may not manage to.
    TRAIN = auto()  # A train is under way.


@dataclass(frozen=True)
class Movement:
    """`joints` are all that it is to pass. The last has no way if a switch there lies against it."""

    source: Source
    signal: str | None
    train: Train | None
    at_sight: bool
    joints: tuple[Joint, ...]
    ways: tuple[Way, ...]

    @property
    def name(self) -> str:
        return f"train {self.train.number}" if self.train else f"signal {self.signal}"

    @property
    def shows(self) -> str:
        return f"{self.signal} shows {aspect_called(at_sight=self.at_sight)}"


def aspect_called(*, at_sight: bool) -> str:
    return "a restricting aspect" if at_sight else "proceed"


def both_show(one: Movement, other: Movement) -> str:
    if one.at_sight != other.at_sight:
        return f"{one.shows} and {other.shows}"
    return f"{one.signal} and {other.signal} show {'restricting aspects' if one.at_sight else 'proceed'}"


def coming_to(plant: Plant, state: State, signal: str) -> list[Train]:
    """The trains in a signal's approach that nothing turns aside or stops short of it, nearest first."""
    layout, ways = plant.layout, plant.approaches[signal].ways

    def arrives(way: Way | None, main: bool) -> bool:
        for _ in ways:
            if way is None or way not in ways:
                break
            joint = layout.ahead[way]
            if joint == layout.joint_of[signal]:
                return True
            if joint in plant.stops(main=main):
                aspects = {aspect for name, aspect in state.accepted if layout.joint_of[name] == joint}
                if not aspects:
                    break
                main = Aspect.PROCEED in aspects
            way = next((onward for onward in layout.after(way) if state.lies(onward.needs)), None)
        return False

    coming = (train for train in state.in_order if arrives(train.head, train.main))
    return sorted(coming, key=lambda train: ways.index(train.head))


def needing_overlap(plant: Plant, moving: Iterable[Movement], signal: str) -> list[Movement]:
    """The movements at speed that are given up to the signal."""
    return [m for m in moving if not m.at_sight and any(way in plant.layout.run_in(signal) for way in m.ways)]


def movements(logic: Logic, state: State, *, as_lit: bool = False) -> list[Movement]:
    layout = logic.plant.layout
    shown = list(logic.lamps(state) if as_lit else logic.aspects(state))
    found = []
    for signal, aspect in dict.fromkeys([*shown, *sorted(state.accepted)]):
        at_sight, joint = aspect is Aspect.RESTRICTING, layout.joint_of[signal]
        road = trace(layout, state, joint, logic.plant.stops(main=not at_sight))
        if (signal, aspect) in shown:
            if not (at_sight and (signal, Aspect.PROCEED) in shown):
                found.append(Movement(Source.SIGNAL, signal, None, at_sight, *road))
        else:
            train = coming_to(logic.plant, state, signal)[0]
            found.append(Movement(Source.OVERRUN, signal, train, at_sight, *road))
    for train in state.in_order:
        joints, ways = ahead_of(logic.plant, state, train)
        if joints:
            at_sight = train.at_sight and joints[0] not in layout.posts
            found.append(Movement(Source.TRAIN, None, train, at_sight, joints, ways))
    return found
