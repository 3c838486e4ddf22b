"""Remembers what the simulator found of each circuit, by how the things that it reads then stood.

A step moves one relay, so nearly every circuit is as it has been before. No rule of the circuits is written here.
"""

from collections.abc import Hashable, Iterable, Iterator

from verifier.plant.circuits import Pace
from verifier.plant.claims import atoms
from verifier.plant.events import Event
from verifier.plant.network import Family, Item
from verifier.simulator.circuits.logic import CircuitLogic
from verifier.simulator.circuits.room import Room
from verifier.simulator.state import State

Facts = frozenset[Hashable]
_MOST_REMEMBERED = 2000
"""For each circuit."""


class Recall:
    def __init__(self, logic: CircuitLogic) -> None:
        self.network, self.falls, self._circuits = logic.network, logic.falls, logic.circuits
        self._drawn: dict[Item, list[Item]] = {}
        for part in self.network.parts:
            contacts = [Item.of(atom) for contact in part.contacts for atom in atoms(contact)]
            for relay, _ in part.coils:
                self._drawn.setdefault(Item.part(relay), []).extend(contacts)
        self.live: dict[Item, tuple[Facts, dict[Facts, bool]]] = {
            item: (self._bearing_on(item), {}) for (item,) in self.network.instants
        }
        self.due: dict[str, tuple[Facts, dict[Facts, list[tuple[Event, Pace]]]]] = {
            name: (self._bearing_on(Item.part(name)), {}) for name in (*self._circuits.relay, *self._circuits.polar)
        }

    def room(self, state: State) -> Room:
        return Room(self.network, state, self.falls) if state.logic.broken else _RecallingRoom(self, state)

    def _bearing_on(self, item: Item) -> Facts:
        """All that `_facts` may say of it, of what it reads, and of what is behind each wire and signal there."""
        found = dict.fromkeys([item, *self.network.contacts(item)])
        for contact in self._drawn.get(item, ()):
            found |= dict.fromkeys([contact, *(self.network.contacts(contact) * self.network.is_instant(contact))])
        return frozenset(fact for read in found for fact in self._about(read))

    def _about(self, item: Item) -> Iterator[Hashable]:
        family, name = item
        if family is Family.PART and name in self._circuits.control:
            yield from ((name, position) for position in self._circuits.control[name].positions)
        elif family is Family.PART:
            yield from (name, (0, name), (1, name))
        elif family is Family.SWITCH:
            yield from ((2, name), (3, name))
        elif family is Family.SECTION:
            yield 4, name


def _facts(state: State) -> Facts:
    """All that a contact can depend on while no feed is broken."""
    rack, taken = state.logic, [s for s in state.occupied | state.shunted if not state.shows_clear(s)]
    kinds = enumerate((rack.thrown, rack.caught, state.reverse, state.moving, taken))
    return frozenset().union(rack.up, rack.positions, [(kind, name) for kind, names in kinds for name in names])


class _RecallingRoom(Room):
    def __init__(self, recall: Recall, state: State) -> None:
        self._recall, self._facts = recall, _facts(state)
        super().__init__(recall.network, state, recall.falls)

    def _is_live(self, item: Item) -> bool:
        bearing, known = self._recall.live[item]
        if (is_live := known.get(facts := bearing & self._facts)) is None:
            is_live = super()._is_live(item)
            known |= {facts: is_live} if len(known) < _MOST_REMEMBERED else {}
        return is_live

    def due(self, names: Iterable[str]) -> Iterator[tuple[Event, Pace]]:
        for name in names:
            bearing, known = self._recall.due[name]
            if (moves := known.get(facts := bearing & self._facts)) is None:
                moves = list(super().due([name]))
                known |= {facts: moves} if len(known) < _MOST_REMEMBERED else {}
            if moves:
                yield from moves
