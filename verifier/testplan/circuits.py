"""The contacts and timers of relay circuits, and how each is tried.

Circuits have no rows to say what a contact is for, so the plant is toured. An act is followed up only if it brings
something into a state in which it has not been (the novelty test of width-based search): first one contact or
indication, then two of one circuit together, and then a whole circuit. What a circuit feeds counts as part of it.
A contact is then tried wherever its fault would have changed what its circuit feeds.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from heapq import heappop, heappush
from itertools import combinations_with_replacement, count, islice
from typing import Any

from verifier.analysis.mutation_entries import Address, Entry, altered, entries_of
from verifier.plant.circuits import Circuits, Control, ControlKind, Drawing, Relay
from verifier.plant.claims import Atom, Expression, Fact, atoms
from verifier.plant.events import Event
from verifier.plant.layout import Lie, grouped
from verifier.plant.plant import Plant
from verifier.scenario.bench import Moment
from verifier.scenario.names import Names
from verifier.scenario.requests import position_of
from verifier.scenario.steps import Act, Verb, wait
from verifier.simulator.circuits.current import flows
from verifier.simulator.circuits.logic import CircuitLogic
from verifier.simulator.circuits.room import Room
from verifier.simulator.state import State
from verifier.testplan.locks import Aim, Lock, Part, Rule, Trial, just_short_of
from verifier.testplan.rehearsal import Rehearsal

_MOST_ACTS = 6000
"""The length of the tour."""
_MOST_PLACES = 30
"""At how many of the places where a fault tells it is tried."""
_MOST_FOLLOWED = 8
"""From how many states, in which it has moved relays but nothing that can be seen, every move is made."""

Acts = tuple[Act, ...]


class _Watched(Rehearsal):
    """Notes each state that the relays pass through, while there is a list to note it in."""

    passed: list[State] | None = None

    def _at(self, before: Moment, state: State, event: Event | None = None) -> Moment:
        if self.passed is not None:
            self.passed.append(state)
        return super()._at(before, state, event)


@dataclass(frozen=True, eq=False)
class _Visit:
    """`move` ends `acts`. `closed` has, for each state from `before` to `moment`, a bit for each atom that holds."""

    acts: Acts
    before: Moment
    move: Acts
    moment: Moment
    closed: tuple[int, ...]


def _part_at(whole: Any, address: Address) -> Any:
    for step in address:
        whole = whole[step] if isinstance(step, int) else getattr(whole, step)
    return whole


def _circuit_of(address: Address) -> Address:
    """The address of the feed or the drawing that a contact is in."""
    return address[: {"drawings": 3, "polars": 5}.get(str(address[1]), 4)]


def _atoms(circuit: Drawing | Expression) -> list[Atom]:
    if isinstance(circuit, Drawing):
        return [atom for contact in circuit.contacts for atom in atoms(contact)]
    return list(atoms(circuit))


def _worked(plant: Plant, address: Address) -> list[Atom]:
    """A polar relay or a switch stays as it was left, so whether its feed matters depends on how it stands."""
    part = _part_at(plant, address[:3])
    if address[1] == "polars":
        return [Atom(Fact.POSITION, part.name, part.place, part.positions[0])]
    return [Atom(Fact.NORMAL, part.setting.switch, part.place)] if address[1] == "switches" else []


def _fed(circuit: Drawing | Expression, room: Room) -> object:
    """A mesh has too many paths to trace, so there any contact that differs is taken to tell."""
    value = room.value
    if isinstance(circuit, Drawing) and room.network.meshes:
        return list(map(value, circuit.contacts))
    if isinstance(circuit, Drawing):
        return {coil: {flow.rightwards for flow in found} for coil, found in flows(circuit, value).items()}
    return value(circuit)


class CircuitLocks:
    def __init__(self, plant: Plant, circuits: Circuits) -> None:
        self.plant, self.circuits = plant, circuits
        self.bench, self.names = _Watched(plant, judged=False), Names(plant)
        self.entries = entries_of(plant)
        addresses = dict.fromkeys(_circuit_of(entry.address) for entry in self.entries)
        within = {
            address: dict.fromkeys([*_atoms(_part_at(plant, address)), *_worked(plant, address)])
            for address in addresses
        }
        self._bit = {atom: 1 << n for n, atom in enumerate(dict.fromkeys(a for own in within.values() for a in own))}
        self._bits = {address: [self._bit[atom] for atom in own] for address, own in within.items()}
        relays = {*circuits.relay, *circuits.polar}
        self._of_relay = {a.name: bit for a, bit in self._bit.items() if a.fact is Fact.UP and a.name in relays}
        self._others = {a: bit for a, bit in self._bit.items() if self._of_relay.get(a.name) != bit}
        self._state_with: dict[int, State] = {}
        self._last_alike: dict[Address, dict[tuple[int, ...], tuple[_Visit, ...]]] = {}

    def locks(self) -> Iterator[Lock]:
        yield from map(self._of_contact, self.entries)
        for field in ("relays", "controls"):
            for index, timer in enumerate(getattr(self.circuits, field)):
                yield from [self._of_timer(timer, ("circuits", field, index, "seconds"))] if timer.seconds else []

    def _of_contact(self, entry: Entry) -> Lock:
        own = _atoms(_part_at(self.plant, entry.address))
        kinds = {Fact.CLEAR: "section", Fact.OCCUPIED: "section", Fact.PROCEED: "signal"}
        about: set[Part] = {(kinds.get(atom.fact, "relay"), atom.name) for atom in own}
        about.add(part_named(str(entry.address[1]), _part_at(self.plant, entry.address[:3])))
        aim = Aim(Rule.OTHER, partial(self._contact, _circuit_of(entry.address)))
        return Lock(entry.title, entry.place, tuple(m.mutant for m in entry.mutations), (aim,), frozenset(about))

    def _of_timer(self, timer: Relay | Control, address: Address) -> Lock:
        fault = altered(self.plant, address, just_short_of(timer.seconds))
        aim = Aim(Rule.TIME, partial(self._timer, timer.name))
        title = f"the {timer.seconds:g} s of {timer.name}"
        return Lock(title, timer.place, (fault,), (aim,), frozenset([("relay", timer.name)]))

    # The tour

    def _moves(self, moment: Moment) -> Iterator[Acts]:
        """A button is pressed and let go, or else held."""
        names, state = self.names, moment.state
        standing = {(lever, position_of(self.bench.logic, state, lever)) for lever in names.positions}
        places = ((lever, position) for lever, positions in names.positions.items() for position in positions)
        yield from ((Verb.PUT(*place),) for place in places if place not in standing)
        for verb in (Verb.PUSH, Verb.PULL):
            yield from ((verb(name), Verb.RELEASE(name)) for name in names.taken_by(verb))
        yield from ((Verb.WIND(name),) for name in names.taken_by(Verb.WIND))
        yield from ((Verb.THROW(switch, lie),) for switch in names.taken_by(Verb.THROW) for lie in Lie)
        yield from ((act,) for act in self.bench.next_timer(moment))
        yield from (((Verb.UNSHUNT if s in state.shunted else Verb.SHUNT)(s),) for s in names.taken_by(Verb.SHUNT))
        yield from (((Verb.FREE if s in moment.obstructed else Verb.OBSTRUCT)(s),) for s in self.plant.layout.switches)
        for name in names.taken_by(Verb.PUSH):
            if self.circuits.control[name].kind is ControlKind.BUTTON:
                yield ((Verb.RELEASE if name in dict(state.logic.positions) else Verb.PUSH)(name),)

    def _room(self, state: State) -> Room:
        assert isinstance(self.bench.logic, CircuitLogic)
        return self.bench.logic.room(state)

    def _visit(self, acts: Acts, before: Moment, move: Acts, moment: Moment) -> _Visit:
        closed = []
        for state in self.bench.passed or ():
            room, up = self._room(state), sum(self._of_relay.get(name, 0) for name in state.logic.up)
            closed.append(up + sum(bit for atom, bit in self._others.items() if room.value(atom)))
            self._state_with.setdefault(closed[-1], state)
        return _Visit(acts + move, before, move, moment, tuple(dict.fromkeys(closed)))

    @cached_property
    def tour(self) -> list[_Visit]:
        """The nearest first."""
        self.bench.passed = []
        start = self.bench.start
        visits = [self._visit((), start, (), start)]
        pairs = {a | b for bits in self._bits.values() for a, b in combinations_with_replacement(bits, 2)}
        due, seen = [(0, 0)], set[object]()
        for visit, move in islice(self._onward(visits, due), _MOST_ACTS):
            self.bench.passed = []
            path = self.bench.walk(visit.moment, move)
            if path and not path[-1].after.hazard:
                self.bench.passed.append(path[-1].after.state)
                visits.append(self._visit(visit.acts, visit.moment, tuple(p.line.act for p in path), path[-1].after))
                novel = [set(features) - seen for features in self._features(visits[-1], pairs)]
                seen.update(*novel)
                for rank in [rank for rank, new in enumerate(novel) if new][:1]:
                    heappush(due, (rank, len(visits) - 1))
        self.bench.passed = None
        return sorted(visits, key=lambda visit: len(visit.acts))

    def _onward(self, visits: Sequence[_Visit], due: list[tuple[int, int]]) -> Iterator[tuple[_Visit, Acts]]:
        while due:
            visit = visits[heappop(due)[1]]
            yield from ((visit, move) for move in self._moves(visit.moment))

    def _features(self, visit: _Visit, pairs: Iterable[int]) -> Iterator[Iterable[object]]:
        """What may be new in a state: single things first, then pairs, and then whole circuits."""
        closed, moment = visit.closed[-1], visit.moment
        seen = [*sorted(self.bench.view(moment).items()), *(timer.event for timer, _ in moment.clock)]
        yield [*((bit, closed & bit) for bit in self._bit.values()), *seen]
        yield [*((pair, closed & pair) for pair in pairs), *combinations_with_replacement(seen, 2), *moment.obstructed]
        yield ((address, closed & sum(bits)) for address, bits in self._bits.items())

    # Trials

    def _contact(self, address: Address, faulty: Rehearsal) -> Iterator[Trial]:
        sound, other = _part_at(self.plant, address), _part_at(faulty.plant, address)
        mask, tells = sum(self._bits[address]), dict[int, bool]()

        def differs(closed: int) -> bool:
            if closed & mask not in tells:
                room = self._room(self._state_with[closed])
                tells[closed & mask] = _fed(sound, room) != _fed(other, room)
            return tells[closed & mask]

        # Of the visits that take the circuit through the same states, one is enough.
        alike = [some for some in self._alike(address).values() if any(map(differs, some[0].closed))]
        return self._following([visit for rank in range(2) for some in alike for visit in some[rank:][:1]], faulty)

    def _alike(self, address: Address) -> dict[tuple[int, ...], tuple[_Visit, ...]]:
        """The contacts of one circuit are tried one after another, so the last answer is kept."""
        if address not in self._last_alike:
            mask = sum(self._bits[address])
            self._last_alike = {address: grouped((tuple(c & mask for c in v.closed), v) for v in self.tour)}
        return self._last_alike[address]

    def _timer(self, name: str, faulty: Rehearsal) -> Iterator[Trial]:
        nearly = (
            _Visit(acts, self.bench.start, acts, visit.moment, ())
            for visit in self.tour
            for timer, run in visit.moment.clock
            if timer.event.subject == name and not run
            for acts in [(*visit.acts, wait(just_short_of(timer.seconds)))]
        )
        return self._following(list(nearly), faulty)

    def _following(self, visits: Sequence[_Visit], faulty: Rehearsal) -> Iterator[Trial]:
        """Makes each visit's move in both plants. Where relays are left apart, goes on where they are most so."""
        apart: list[tuple[int, int, int, Acts, Moment, Moment]] = []
        seen: set[object] = set()
        order = count()

        def shows(acts: Acts, move: Acts, sound: Moment, other: Moment) -> bool:
            for act in move or [Verb.RESTORE()]:
                one, two = self.bench.play(sound, act), faulty.play(other, act)
                sound, other = one.after, two.after
                if other.hazard or one.line != two.line or self.bench.view(sound) != faulty.view(other):
                    return True
            relays = sound.state.logic.up ^ other.state.logic.up
            mark = (relays, sound.state.logic.up, sound.state.logic.positions)
            if sound != other and mark not in seen:
                seen.add(mark)
                heappush(apart, (len(acts) - 2 * len(relays), len(acts), next(order), acts, sound, other))
            return False

        for visit in visits[:_MOST_PLACES]:
            other = faulty.start if visit.before is self.bench.start else visit.before
            if shows(visit.acts, visit.move, visit.before, other):
                yield self._trial(visit.acts)
        for _ in range(_MOST_FOLLOWED):
            if not apart:
                break
            acts, sound, other = heappop(apart)[3:]
            moves = self._moves(sound)
            yield from (self._trial(acts + move) for move in moves if shows(acts + move, move, sound, other))

    def _trial(self, acts: Acts) -> Trial:
        *setup, move = acts or (Verb.RESTORE(),)
        return Trial(tuple(setup), move)


def part_named(field: str, part: Any) -> Part:
    """How `--since` knows an item of one of the fields of `Circuits`."""
    if name := getattr(part, "name", None):
        return ("circuit" if field == "drawings" else "relay", name)
    return (field, str(getattr(part, "signal", None) or getattr(part, "switch", None) or part.setting.switch))
