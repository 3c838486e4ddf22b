"""The one-contact edits that can be made to circuits, and one plant that stands for all of them.

In that plant each spot of each feed has two extra contacts, one that cuts it and one that bridges it. An edit is
a way of working those two from some other contact.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import reduce
from operator import and_, or_
from typing import Any, NamedTuple, cast

from verifier.analysis.mutation_entries import Address, contact_name, feeds_of, put
from verifier.plant.circuits import ALWAYS, NEVER, Circuits
from verifier.plant.claims import And, Atom, Expression, Fact, Not, Or, atoms
from verifier.plant.network import Item
from verifier.plant.place import InputError, Place
from verifier.plant.plant import Plant
from verifier.plant.wiring import short_circuit
from verifier.writers.notation import expression

_MOST_TABULATED = 16


class How(Enum):
    SERIES = auto()
    PARALLEL = auto()
    INSTEAD = auto()


@dataclass(frozen=True, eq=False)
class Spot:
    """A contact or a group of them. `within` is the kind of group around it, and None for a whole feed."""

    owner: str
    items: tuple[Item, ...]
    place: Place
    feed: Address
    address: Address
    part: Expression
    within: type[And] | type[Or] | None

    @property
    def is_contact(self) -> bool:
        return is_contact(self.part)

    @property
    def is_drawn(self) -> bool:
        return self.feed[1] == "drawings"

    @property
    def hows(self) -> list[How]:
        """To add to one member of a group, in the way of that group, is to add to the group."""
        hows = {How.SERIES: self.within is not And, How.INSTEAD: self.is_contact}
        hows[How.PARALLEL] = self.within is not Or and not self.is_drawn
        return [how for how, applies in hows.items() if applies]


class Edit(NamedTuple):
    """To put `ALWAYS` or `NEVER` in place of a contact is to take it out."""

    spot: Spot
    how: How
    contact: Expression

    @property
    def is_removal(self) -> bool:
        return self.contact in (ALWAYS, NEVER)

    @property
    def is_inversion(self) -> bool:
        return self.how is How.INSTEAD and opposite(self.contact) == self.spot.part

    def made(self, plant: Plant) -> Plant:
        edited: Plant = put(plant, self.spot.feed, self.made_in(_at(plant, self.spot.feed)))
        return edited

    def made_in(self, feed: Expression) -> Expression:
        part, contact = self.spot.part, self.contact
        new = {How.SERIES: And((part, contact)), How.PARALLEL: Or((part, contact)), How.INSTEAD: contact}[self.how]
        return flat(cast(Expression, put(feed, self.spot.address, new) if self.spot.address else new))

    def leaves_idle_contacts(self, plant: Plant) -> bool:
        """Such an edit is a roundabout way to take contacts out."""
        feed = _at(plant, self.spot.feed)
        is_repeated = not self.is_removal and _sense(self.contact)[0] in (_sense(atom)[0] for atom in atoms(feed))
        return is_repeated and _idle(self.made_in(feed)) > _idle(feed)

    def shorts(self, plant: Plant) -> bool:
        """It lets contacts alone join battery to common, or leaves too many paths to tell."""
        if not self.spot.is_drawn or self.how is How.SERIES or not (circuits := self.made(plant).circuits):
            return False
        try:
            return bool(short_circuit(circuits, circuits.drawings[cast(int, self.spot.feed[2])]))
        except InputError:
            return True

    def __str__(self) -> str:
        spot = self.spot
        if self.is_removal and spot.is_drawn:
            return f"in {spot.owner}, {'cut out' if self.contact == NEVER else 'bridge'} {contact_name(spot.part)}"
        if self.is_removal:
            return f"take {contact_name(spot.part)} out of {spot.owner}"
        if self.how is How.INSTEAD:
            return f"in {spot.owner}, put {contact_name(self.contact)} in place of {contact_name(spot.part)}"
        way = "series" if self.how is How.SERIES else "parallel"
        beside = f" with `{expression(spot.part)}`" if spot.within or spot.is_drawn else ""
        return f"add {contact_name(self.contact)} to {spot.owner}, in {way}{beside}"


def is_contact(part: Expression) -> bool:
    return isinstance(atom_of(part), Atom)


def atom_of(contact: Expression) -> Atom:
    return cast(Atom, contact.operand if isinstance(contact, Not) else contact)


def flat(feed: Expression) -> Expression:
    """With no group of one contact, and none directly within a group of its own kind."""
    if not isinstance(feed, And | Or):
        return feed
    parts = [x for p in map(flat, feed.operands) for x in (p.operands if isinstance(p, type(feed)) else [p])]
    return parts[0] if len(parts) == 1 else type(feed)(tuple(parts))


def _sense(contact: Expression) -> tuple[Expression, bool]:
    """What the contact reads, and whether it is closed when that holds."""
    if isinstance(contact, Not):
        read, sense = _sense(contact.operand)
        return read, not sense
    is_back = isinstance(contact, Atom) and contact.fact is Fact.OCCUPIED
    return (opposite(contact), False) if is_back else (contact, True)


def _idle(feed: Expression) -> int:
    """How many of its contacts a feed could do without, by its truth table. A very large one is not judged."""
    read = list(dict.fromkeys(_sense(atom)[0] for atom in atoms(feed)))
    if len(read) > _MOST_TABULATED:
        return 0
    every = (1 << (1 << len(read))) - 1
    column = {each: every // ((1 << (1 << n)) + 1) for n, each in enumerate(read)}

    def closed(part: Expression) -> int:
        if isinstance(part, And | Or):
            rows = map(closed, part.operands)
            return reduce(and_, rows, every) if isinstance(part, And) else reduce(or_, rows, 0)
        inner, sense = _sense(part)
        rows_closed = closed(inner) if isinstance(inner, And | Or) else column.get(inner, 0)
        return rows_closed if sense else every ^ rows_closed

    def count(group: And | Or, deciding: int) -> int:
        giving_way = [closed(part) ^ (0 if isinstance(group, And) else every) for part in group.operands]
        found = 0
        for n, part in enumerate(group.operands):
            own = reduce(and_, giving_way[:n] + giving_way[n + 1 :], deciding)
            found += count(part, own) if isinstance(part, And | Or) else not own & ~giving_way[n]
        return found

    return count(feed, every) if isinstance(feed, And | Or) else 0


def opposite(contact: Expression) -> Expression:
    if isinstance(contact, Atom) and contact.fact in (Fact.CLEAR, Fact.OCCUPIED):
        return replace(contact, fact=Fact.OCCUPIED if contact.fact is Fact.CLEAR else Fact.CLEAR)
    return contact.operand if isinstance(contact, Not) else Not(contact)


def spots_of(circuits: Circuits, wanted: Callable[[Collection[Item]], bool] = bool) -> Iterator[Spot]:
    """Those of the feeds that work any wanted items, outermost first."""
    for owner, items, place, feed, address in feeds_of(circuits):
        stack: list[tuple[Expression, Address, type[And] | type[Or] | None]] = [(feed, (), None)]
        for part, within_feed, group in stack if wanted(items) and feed not in (ALWAYS, NEVER) else ():
            yield Spot(owner, items, place, ("circuits", *address), within_feed, part, group)
            if isinstance(part, And | Or):
                stack += [(x, (*within_feed, "operands", n), type(part)) for n, x in enumerate(part.operands)]


def contacts_of(plant: Plant, circuits: Circuits) -> list[Expression]:
    """Both contacts of each relay, wire, control, section and switch, and of all else that the circuits read."""
    read = (spot.part for spot in spots_of(circuits) if spot.is_contact)
    names = (Atom(Fact.UP, name, circuits.place) for name in (*circuits.relay, *circuits.polar, *circuits.wire))
    stands = (Atom(Fact.POSITION, c.name, c.place, position) for c in circuits.controls for position in c.positions)
    field = [Atom(Fact.CLEAR, section, circuits.place) for section in plant.layout.sections]
    field += [Atom(lie, switch, circuits.place) for switch in plant.own_sections for lie in (Fact.NORMAL, Fact.REVERSE)]
    return list(dict.fromkeys(either for one in (*read, *names, *stands, *field) for either in (one, opposite(one))))


def cut(number: int, place: Place) -> Atom:
    return Atom(Fact.UP, f"#cut {number}", place)


def bridge(number: int, place: Place) -> Atom:
    return Atom(Fact.UP, f"#bridge {number}", place)


def with_every_edit(plant: Plant, spots: list[Spot]) -> Plant:
    """Inner spots are done first, while their addresses hold."""
    for number, spot in reversed(list(enumerate(spots))):
        address = (*spot.feed, *spot.address)
        part = And((_at(plant, address), Not(cut(number, spot.place))))
        plant = put(plant, address, Or((part, bridge(number, spot.place))))
    return plant


def with_its_edits(edited: Plant, spot: Spot) -> Expression:
    """The spot, in the plant `with_every_edit`, where each group around it has been wrapped too."""
    address = spot.feed
    for start in range(0, len(spot.address), 2):
        address = (*address, "operands", 0, "operands", 0, *spot.address[start : start + 2])
    return _at(edited, address)


def _at(plant: Plant, address: Address) -> Expression:
    found: Any = plant
    for step in address:
        found = found[step] if isinstance(step, int) else getattr(found, step)
    return cast(Expression, found)
