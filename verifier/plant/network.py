"""What reads what in relay circuits: the order of wires, and the loops of relays."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from verifier.plant.circuits import DOWN, Circuits, Pace
from verifier.plant.claims import And, AtLeast, Atom, Expression, Fact, Not, Or, atoms
from verifier.plant.layout import grouped
from verifier.plant.wiring import Current, currents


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

    @cached_property
    def currents(self) -> Mapping[str, Current]:
        """The current in each coil that is drawn."""
        return {r: c for drawing in self.circuits.drawings for r, c in currents(self.circuits, drawing).items()}

    @cached_property
    def feeds(self) -> Mapping[Item, Sequence[Expression]]:
        """All that works each relay, wire, signal and switch."""
        circuits = self.circuits
        pairs = [(Item.part(relay.name), relay.feed) for relay in circuits.relays if relay.feed is not None]
        pairs += [(Item.part(polar.name), feed) for polar in circuits.polars for feed in polar.feeds or ()]
        pairs += [(Item.part(name), feed) for name, current in self.currents.items() for feed in current]
        pairs += [(Item.part(wire.name), wire.feed) for wire in circuits.wires]
        pairs += [(Item(Family.SIGNAL, control.signal), control.feed) for control in circuits.signals]
        pairs += [(Item(Family.SWITCH, control.setting.switch), control.feed) for control in circuits.switches]
        pairs += [(Item(Family.SWITCH, control.switch), control.feed) for control in circuits.locks]
        feeds: dict[Item, list[Expression]] = {}
        for item, feed in pairs:
            feeds.setdefault(item, []).append(feed)
        return feeds

    @cached_property
    def _reads(self) -> Mapping[Item, tuple[Item, ...]]:
        contacts = [(item, Item.of(a)) for item, feeds in self.feeds.items() for feed in feeds for a in atoms(feed)]
        pawls = [(Item.part(one), Item.part(other)) for one, other in self.circuits.other_side.items()]
        return grouped([*contacts, *pawls])

    def reads(self, item: Item) -> tuple[Item, ...]:
        return self._reads.get(item, ())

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
