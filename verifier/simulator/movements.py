"""The movements that are given at one moment, each traced over the track as it lies."""

from dataclasses import dataclass
from enum import Enum, auto

from verifier.plant.layout import Joint, Layout, Way
from verifier.plant.table import Aspect
from verifier.simulator.logic import Logic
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


def trace(layout: Layout, state: State, start: Joint) -> tuple[tuple[Joint, ...], tuple[Way, ...]]:
    """Follows the switches from a joint to the next signal or end."""
    joints: dict[Joint, None] = {}
    ways = []
    joint: Joint | None = start
    while joint and joint not in joints and (not joints or joint not in layout.signal_at):
        joints[joint] = None
        way = next((way for way in layout.ways_from[joint] if state.lies(way.needs)), None)
        if way is None:
            break
        ways.append(way)
        joint = layout.ahead.get(way)
    return tuple(joints), tuple(ways)


def movements(logic: Logic, state: State) -> list[Movement]:
    layout = logic.plant.layout
    shown = list(logic.aspects(state))
    found = []
    for signal, aspect in dict.fromkeys([*shown, *sorted(state.accepted)]):
        at_sight, joint = aspect is Aspect.RESTRICTING, layout.joint_of[signal]
        if (signal, aspect) in shown:
            if not (at_sight and (signal, Aspect.PROCEED) in shown):
                found.append(Movement(Source.SIGNAL, signal, None, at_sight, *trace(layout, state, joint)))
        else:
            train = next(train for train in state.in_order if layout.ahead.get(train.head) == joint)
            found.append(Movement(Source.OVERRUN, signal, train, at_sight, *trace(layout, state, joint)))
    for train in state.in_order:
        ahead = layout.ahead.get(train.head)
        if ahead and ahead not in layout.signal_at:
            found.append(Movement(Source.TRAIN, None, train, train.at_sight, *trace(layout, state, ahead)))
    return found
