"""What reads what in relay circuits: the order of wires, and the loops of relays."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from verifier.plant.circuits import DOWN, Circuits, Control, Drawing, Pace, SwitchControl
from verifier.plant.claims import And, AtLeast, Atom, Expression, Fact, Not, Or, atoms
from verifier.plant.layout import grouped
from verifier.plant.wiring import Current, Mesh, parts, together, wired


class Family(StrEnum):
    PART = "part"  # A relay, wire or control.
    SIGNAL = "signal"
    SECTION = "section"
    SWITCH = "switch"


class Item(NamedTuple):
    """Something that has contacts."""

    family: Family
    name: str

    @staticmethod
    def part(name: str) -> "Item":
        return Item(Family.PART, name)

    @staticmethod
    def of(atom: Atom) -> "Item":
        return Item(_FAMILY.get(atom.fact, Family.PART), atom.name)


_FAMILY = {
    Fact.CLEAR: Family.SECTION,
    Fact.OCCUPIED: Family.SECTION,
    Fact.NORMAL: Family.SWITCH,
    Fact.REVERSE: Family.SWITCH,
    Fact.PROCEED: Family.SIGNAL,
}


class Loop(NamedTuple):
    """Relays that all feed each other, and so might go on moving with nothing else changing.

    `inputs` are the contacts that they read from outside, and `upstream` the other relays whose moves can reach them.
    """

    relays: tuple[str, ...]
    inputs: tuple[Atom, ...]
    upstream: tuple[str, ...]


class Network:
    def __init__(self, circuits: Circuits) -> None:
        self.circuits = circuits
        found = [wired(circuits, drawing) for drawing in circuits.drawings]
        self.currents: Mapping[str, Current] = together(pair for traced, _ in found for pair in traced.items())
        """The current in each relay that is drawn, but for windings in meshes."""
        self.meshes: Sequence[Mesh] = [mesh for _, meshes in found for mesh in meshes]
        self._meshed = {relay for mesh in self.meshes for relay, _ in mesh.drawing.coils}

    @cached_property
    def parts(self) -> Sequence[Drawing]:
        return [part for drawing in self.circuits.drawings for part in parts(drawing)]

    @cached_property
    def feeds(self) -> Mapping[Item, Sequence[Expression]]:
        """All that works each relay, wire, signal and switch. In a mesh, any contact may work a coil either way."""
        circuits = self.circuits
        pairs = [(Item.part(relay.name), relay.feed) for relay in circuits.relays if relay.feed is not None]
        pairs += [(Item.part(polar.name), feed) for polar in circuits.polars for feed in polar.feeds or ()]
        pairs += [(Item.part(name), feed) for name, current in self.currents.items() for feed in current]
        for drawing, _ in self.meshes:
            anything = Or(tuple(drawing.contacts))
            pairs += [(Item.part(name), feed) for name, _ in drawing.coils for feed in (anything, Not(anything))]
        pairs += [(Item.part(wire.name), wire.feed) for wire in circuits.wires]
        pairs += [(Item(Family.SIGNAL, control.signal), control.feed) for control in circuits.signals]
        pairs += [(Item(Family.SWITCH, control.setting.switch), control.feed) for control in circuits.switches]
        pairs += [(Item(Family.SWITCH, control.switch), control.feed) for control in circuits.locks]
        feeds: dict[Item, list[Expression]] = {}
        for item, feed in pairs:
            feeds.setdefault(item, []).append(feed)
        return feeds

    @cached_property
    def atoms(self) -> Sequence[Atom]:
        """All that has a contact anywhere."""
        drawn = (contact for drawing in self.circuits.drawings for contact in drawing.contacts)
        written = (
            feed
            for item, feeds in self.feeds.items()
            if item.name not in self.currents or item.family is not Family.PART
            for feed in feeds
        )
        return list(dict.fromkeys(atom for feed in (*drawn, *written) for atom in atoms(feed)))

    def feed(self, item: Item) -> Expression:
        """Where any current reaches it. That is exact only if it `is_traced`."""
        return Or(tuple(self.feeds.get(item, ())))

    def is_traced(self, item: Item) -> bool:
        return item.family is not Family.PART or item.name not in self._meshed

    @cached_property
    def _reads(self) -> Mapping[Item, tuple[Item, ...]]:
        contacts = [(item, Item.of(a)) for item, feeds in self.feeds.items() for feed in feeds for a in atoms(feed)]
        pawls = [(Item.part(one), Item.part(other)) for one, other in self.circuits.other_side.items()]
        return grouped([*contacts, *pawls])

    def reads(self, item: Item) -> tuple[Item, ...]:
        return self._reads.get(item, ())

    def contacts(self, item: Item) -> list[Item]:
        """What it reads, with what is behind each wire and signal."""
        return self._behind(self.reads(item), self.is_instant)

    def controls_of(self, machine: SwitchControl) -> list[Control]:
        """Those with a contact in its feed, and no relay between."""
        read = self._behind(list(map(Item.of, atoms(machine.feed))), self.is_instant)
        return [control for control in self.circuits.controls if Item.part(control.name) in read]

    @cached_property
    def feeding_controls(self) -> Sequence[str]:
        """Those of all the switch machines."""
        return list(dict.fromkeys(c.name for machine in self.circuits.switches for c in self.controls_of(machine)))

    @cached_property
    def mutual(self) -> Sequence[tuple[str, str]]:
        """The pairs of relays that each read the other. The sides of an interlocking relay come in both orders."""
        names, other_side = [*self.circuits.relay, *self.circuits.polar], self.circuits.other_side
        reads = {
            name: dict.fromkeys(i.name for i in self.contacts(Item.part(name)) if self.is_relay(i)) for name in names
        }
        return [(a, b) for a in names for b in reads[a] if a in reads[b] and (a < b or other_side.get(a) == b)]

    @cached_property
    def breakable(self) -> Sequence[Item]:
        """Under `open circuits`: the relays and signals, and the track circuits and detection that are read."""
        read = (item for item in self.readers if item.family in (Family.SECTION, Family.SWITCH))
        fed = (item for item in self.feeds if self.is_relay(item) or item.family is Family.SIGNAL)
        return [*fed, *read] if self.circuits.open_circuits else []

    @cached_property
    def readers(self) -> Mapping[Item, tuple[Item, ...]]:
        return grouped((read, item) for item, reads in self._reads.items() for read in reads)

    def is_instant(self, item: Item) -> bool:
        """Wires and signals follow their feeds with no delay."""
        return item.family is Family.SIGNAL or (item.family is Family.PART and item.name in self.circuits.wire)

    def is_relay(self, item: Item) -> bool:
        return item.family is Family.PART and (item.name in self.circuits.relay or item.name in self.circuits.polar)

    def _can_repeat(self, item: Item) -> bool:
        """It can go both ways while the relays are settling."""
        relay = self.circuits.relay.get(item.name) if item.family is Family.PART else None
        return Pace.TIMED not in (relay.pick, relay.drop) if relay else self.is_relay(item) or self.is_instant(item)

    @cached_property
    def instants(self) -> Sequence[Sequence[Item]]:
        """Wires and signals, each after those that it reads. In sound circuits, each group is a single one."""
        return self._groups(self.is_instant)

    @cached_property
    def loops(self) -> Sequence[Loop]:
        rank = {name: rank for rank, name in enumerate([*self.circuits.relay, *self.circuits.polar])}
        loops = []
        for group in self._groups(self._can_repeat):
            if len(group) > 1 or self._may_cut_itself(group[0]):
                relays = sorted((item.name for item in group if self.is_relay(item)), key=rank.__getitem__)
                inputs = self._inputs(group)
                behind = self._behind(map(Item.of, inputs), self._can_repeat)
                loops.append(Loop(tuple(relays), inputs, tuple(item.name for item in behind if self.is_relay(item))))
        return loops

    def _inputs(self, group: Sequence[Item]) -> tuple[Atom, ...]:
        """The pawl of an interlocking relay counts as a contact of its other side."""
        inside, other_side = set(group), self.circuits.other_side
        contacts = [atom for item in group for feed in self.feeds[item] for atom in atoms(feed)]
        sides = (other_side[item.name] for item in group if self.is_relay(item) and item.name in other_side)
        pawls = [Atom(Fact.POSITION, side, self.circuits.place, DOWN) for side in sides]
        return tuple(dict.fromkeys(atom for atom in contacts + pawls if Item.of(atom) not in inside))

    def _may_cut_itself(self, item: Item) -> bool:
        """A relay that reads only its own front contact sticks, and that is all."""
        if item not in self.reads(item):
            return False
        backs = (atom for feed in self.feeds[item] for atom in _negated(feed))
        is_plain = item.name not in self.circuits.polar and item.name not in self.circuits.other_side
        return not is_plain or any(Item.of(atom) == item for atom in backs)

    def _behind(self, items: Iterable[Item], through: Callable[[Item], bool]) -> list[Item]:
        """The items and all that they read, nearest first."""
        found = dict.fromkeys(items)
        queue = list(found)
        for item in queue:
            fresh = [read for read in self.reads(item) if read not in found] if through(item) else []
            found.update(dict.fromkeys(fresh))
            queue += fresh
        return queue

    def _groups(self, counts: Callable[[Item], bool]) -> list[list[Item]]:
        """The strongly connected components, each after those that it reads (Kosaraju's method)."""
        finished: list[Item] = []
        entered: set[Item] = set()
        stack = [(item, False) for item in reversed(list(self.feeds)) if counts(item)]
        while stack:
            item, is_done = stack.pop()
            if is_done:
                finished.append(item)
            elif item not in entered:
                entered.add(item)
                stack += [(item, True), *((reader, False) for reader in self.readers.get(item, ()) if counts(reader))]
        groups = []
        for item in reversed(finished):
            if item in entered:
                entered.remove(item)
                group = [item]
                for member in group:
                    fresh = [read for read in self.reads(member) if read in entered]
                    entered.difference_update(fresh)
                    group += fresh
                groups.append(group)
        return groups


def _negated(expression: Expression) -> Iterator[Atom]:
    stack = [(expression, False)]
    while stack:
        match stack.pop():
            case Atom() as atom, True:
                yield atom
            case Not(operand), negated:
                stack.append((operand, not negated))
            case And(operands) | Or(operands) | AtLeast(_, operands), negated:
                stack += [(operand, negated) for operand in operands]
