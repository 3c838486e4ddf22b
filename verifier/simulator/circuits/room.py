"""The relay room at one moment: how everything stands, and which coils carry current."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from verifier.plant.circuits import CAUGHT, PUSH, Circuit, Circuits, Pace
from verifier.plant.claims import And, AtLeast, Atom, Expression, Fact, Not, Or
from verifier.plant.events import Event
from verifier.plant.falling import Fall
from verifier.plant.moments import Spot
from verifier.plant.network import Family, Item, Network
from verifier.plant.table import Aspect
from verifier.plant.timing import Comparison
from verifier.simulator.circuits.current import Flow, flows, mesh_flows
from verifier.simulator.state import State

MOVES = (Circuit.PICK, Circuit.DROP, Circuit.POLE)
TIES = (Circuit.TIE, Circuit.TIMED_TIE)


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
    passed: frozenset[tuple[str, Aspect]] = frozenset()
    """Aspects that may be only falling behind the train that has just passed them."""
    broken: Item | None = None
    unanswered: tuple[Spot, bool] | None = None
    """Under `simultaneous events`: where the last event was, and whether the plant had settled before it."""
    second: str = ""
    """A control in a switch machine's feed, if the last event moved it before the relays had answered another."""


def with_rack(state: State, **changes: object) -> State:
    return state.but(logic=replace(state.logic, **changes))


class Room:
    def __init__(self, network: Network, state: State, falls: Mapping[str, Fall]) -> None:
        self.network, self.falls = network, falls
        self.circuits: Circuits = network.circuits
        self.state = state
        self.rack: Rack = state.logic
        self._positions: dict[str, str] = dict(self.rack.positions)
        self._live: dict[tuple[Family, str], bool] = {}
        for (item,) in network.instants:
            self._live[item] = self._is_live(item)

    def _is_live(self, item: Item) -> bool:
        return item != self.rack.broken and any(map(self.value, self.network.feeds[item]))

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
            case Fact.CLEAR | Fact.OCCUPIED | Fact.NORMAL | Fact.REVERSE if Item.of(atom) == self.rack.broken:
                return atom.fact is Fact.OCCUPIED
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
    def lit(self) -> list[tuple[str, Aspect]]:
        live = (control for control in self.circuits.signals if self._live[Family.SIGNAL, control.signal])
        return [(control.signal, control.aspect) for control in live if self.value(control.feed)]

    @cached_property
    def falling(self) -> list[tuple[str, Aspect]]:
        """The aspects that a train has just passed, and that are fed but bound to go out."""
        state, fed = self.state, [shown for shown in self.fed if shown in self.rack.passed] if self.rack.passed else []
        room = Room(self.network, state.but(unseen=frozenset()), self.falls) if fed and state.unseen else self
        return [(signal, aspect) for signal, aspect in fed if room.value(self.falls[signal].bound[aspect])]

    @cached_property
    def fed(self) -> list[tuple[str, Aspect]]:
        """The aspects whose controls are closed, be their feeds broken or not."""
        return [(control.signal, control.aspect) for control in self.circuits.signals if self.value(control.feed)]

    @cached_property
    def aspects(self) -> list[tuple[str, Aspect]]:
        """Those that count for a train. Distants are among them."""
        return [shown for shown in self.lit if shown not in self.falling] if self.rack.passed else self.lit

    @cached_property
    def flows(self) -> Mapping[str, list[Flow]]:
        """The ways that current takes through each drawn coil."""
        found: dict[str, list[Flow]] = {}
        meshed = [mesh.drawing for mesh in self.network.meshes]
        for part in self.network.parts:
            for relay, own in (mesh_flows if part in meshed else flows)(part, self.value).items():
                found.setdefault(relay, []).extend(own)
        return found

    def polarity(self, name: str) -> int | None:
        """Which position a polar relay's current is for. None if there is none, or both."""
        if feeds := self.circuits.polar[name].feeds:
            currents = [index for index, feed in enumerate(feeds) if self.value(feed)]
        else:
            currents = list({int(not flow.rightwards) for flow in self.flows[name]})
        return currents[0] if len(currents) == 1 and self.rack.broken != Item.part(name) else None

    def _is_fed(self, name: str) -> bool:
        if name in self.circuits.polar:
            return self.polarity(name) == int(name in self.rack.thrown)
        feed = self.circuits.relay[name].feed
        is_broken = self.rack.broken is not None and self.rack.broken == Item.part(name)
        return not is_broken and (bool(self.flows[name]) if feed is None else self.value(feed))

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

    def is_under_way(self, comparison: Comparison) -> bool:
        """Some of the time has run, of the timer or of those in series before it."""
        return self.is_running(comparison.first) or any((r in self.rack.up) == up for r, up in comparison.series)

    def moves_in(self, event: Event) -> list[Event]:
        """The moves of relays that an event is, if it happens now."""
        if event.kind in TIES:
            return [move for name in event[1:] for move, _ in islice(self.due([name]), 1)]
        return [event] if event.kind in MOVES else []

    @cached_property
    def pending(self) -> Mapping[Event, Pace]:
        """Every relay's move that is due, and the resets of timers."""
        pending = dict(self.due([*self.circuits.relay, *self.circuits.polar]))
        stopped = sorted(reset_of(comparison) for comparison in self.rack.early if not self.is_under_way(comparison))
        return pending | dict.fromkeys(stopped, Pace.QUICK)

    @property
    def is_quiet(self) -> bool:
        return Pace.QUICK not in self.pending.values()


def reset_of(comparison: Comparison) -> Event:
    return Event(Circuit.RESET, comparison.timer, " ".join(stance.relay for stance in comparison.series))
