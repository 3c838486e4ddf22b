"""The relay room at one moment: how everything stands, and which coils carry current."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from verifier.plant.circuits import CAUGHT, PUSH, Circuit, Circuits, Pace
from verifier.plant.claims import And, AtLeast, Atom, Expression, Fact, Not, Or
from verifier.plant.events import Event
from verifier.plant.network import Family, Network
from verifier.plant.table import Aspect
from verifier.plant.timing import Comparison
from verifier.simulator.circuits.current import Flow, flows
from verifier.simulator.state import State


class Mark(NamedTuple):
    """A loop of relays as it stood at some moment, and the moves that it has made since."""

    head: str
    then: tuple[frozenset[str], ...]
    taken: frozenset[Event] = frozenset()


@dataclass(frozen=True)
class Rack:
    """The logic's own state."""

    up: frozenset[str]
    thrown: frozenset[str] = frozenset()
    """Polar relays in their second position."""
    caught: frozenset[str] = frozenset()
    positions: frozenset[tuple[str, str]] = frozenset()
    """The controls that are not at rest."""
    early: frozenset[Comparison] = frozenset()
    """Timers that were running already when a span began."""
    owed: frozenset[str] = frozenset()
    """Routes of the table whose time locking is in force."""
    marks: frozenset[Mark] = frozenset()


class Room:
    def __init__(self, network: Network, state: State) -> None:
        self.circuits: Circuits = network.circuits
        self.state = state
        self.rack: Rack = state.logic
        self._positions: dict[str, str] = dict(self.rack.positions)
        self._live: dict[tuple[Family, str], bool] = {}
        for (item,) in network.instants:
            self._live[item] = any(map(self.value, network.feeds[item]))

    def position(self, control: str) -> str:
        return self._positions.get(control, self.circuits.control[control].rest)

    def value(self, expression: Expression) -> bool:
        match expression:
            case Atom():
                return self._closed(expression)
            case Not(operand):
                return not self.value(operand)
            case And(operands):
                return all(map(self.value, operands))
            case Or(operands):
                return any(map(self.value, operands))
            case AtLeast(count, operands):
                return sum(map(self.value, operands)) >= count

    def _closed(self, atom: Atom) -> bool:
        name, state = atom.name, self.state
        match atom.fact:
            case Fact.UP if name in self.circuits.control:
                return self.position(name) == PUSH
            case Fact.UP:
                return name in self.rack.up or self._live.get((Family.PART, name), False)
            case Fact.POSITION:
                return self._stands(name, atom.position)
            case Fact.CLEAR | Fact.OCCUPIED:
                return state.shows_clear(name) == (atom.fact is Fact.CLEAR)
            case Fact.NORMAL | Fact.REVERSE:
                return name not in state.moving and (name in state.reverse) == (atom.fact is Fact.REVERSE)
        return self._live.get((Family.SIGNAL, name), False)

    def _stands(self, name: str, position: str) -> bool:
        if name in self.circuits.control:
            return self.position(name) == position
        if name in self.circuits.polar:
            return self.circuits.polar[name].positions[name in self.rack.thrown] == position
        return name not in self.rack.up and (name in self.rack.caught) == (position == CAUGHT)

    @cached_property
    def aspects(self) -> list[tuple[str, Aspect]]:
        return [(control.signal, control.aspect) for control in self.circuits.signals if self.value(control.feed)]

    @cached_property
    def flows(self) -> Mapping[str, list[Flow]]:
        """The ways that current takes through each drawn coil."""
        return {r: found for drawing in self.circuits.drawings for r, found in flows(drawing, self.value).items()}

    def polarity(self, name: str) -> int | None:
        """Which position a polar relay's current is for. None if there is none, or both."""
        if feeds := self.circuits.polar[name].feeds:
            currents = [index for index, feed in enumerate(feeds) if self.value(feed)]
        else:
            currents = [int(not flow.rightwards) for flow in self.flows[name]]
        return currents[0] if len(currents) == 1 else None

    def _is_fed(self, name: str) -> bool:
        if name in self.circuits.polar:
            return self.polarity(name) == int(name in self.rack.thrown)
        feed = self.circuits.relay[name].feed
        return bool(self.flows[name]) if feed is None else self.value(feed)

    def due(self, names: Iterable[str]) -> Iterator[tuple[Event, Pace]]:
        """The moves of those of these relays that disagree with their coils."""
        for name in names:
            relay, is_up = self.circuits.relay.get(name), name in self.rack.up
            if not relay and (side := self.polarity(name)) is not None and side != (name in self.rack.thrown):
                yield Event(Circuit.POLE, name, self.circuits.polar[name].positions[side]), Pace.QUICK
            if self._is_fed(name) != is_up:
                pace = (relay.drop if is_up else relay.pick) if relay else Pace.QUICK
                yield Event(Circuit.DROP if is_up else Circuit.PICK, name), pace

    def is_running(self, timer: str) -> bool:
        if timer in self.circuits.control:
            return timer in self._positions
        return any(pace is Pace.TIMED for _, pace in self.due([timer]))

    @cached_property
    def pending(self) -> Mapping[Event, Pace]:
        """Every relay's move that is due, and the resets of timers."""
        pending = dict(self.due([*self.circuits.relay, *self.circuits.polar]))
        stopped = sorted({c.timer for c in self.rack.early if not self.is_running(c.timer)})
        return pending | {Event(Circuit.RESET, timer): Pace.QUICK for timer in stopped}
