"""How likely it is that an edit undoes a slip, from how the rest of the plant is wired and named.

That is how well the repaired feed fits the plant, against how well it fits now, times the chance of that very slip.
There is one way to leave a contact out or invert it, but there are many wrong contacts to put in.
"""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple, cast

from verifier.analysis.repairs.edits import Edit, How, Spot, atom_of, flat, is_contact, spots_of
from verifier.plant.circuits import BATTERY, COMMON, PULL, PUSH, Circuit, Circuits, Coil, Drawing
from verifier.plant.claims import And, Atom, Expression, Fact, Not, Or, atoms
from verifier.plant.events import Event, Field
from verifier.plant.layout import grouped
from verifier.plant.network import Family, Item
from verifier.plant.plant import Plant
from verifier.plant.timing import timers_of

_STRANGER = 0.001
"""The chance that a contact which nothing speaks for belongs in a feed. What follows multiplies it."""
_UNREAD, _STICK, _CUSTOMARY, _IN_A_ROW, _TIMER, _RELATED, _MOST_RELATED = 100, 30, 3, 9, 8, 3, 12
_INVERTED, _ITS_LIKE, _ANY_OTHER = 0.15, 0.04, 0.0005
"""Beside leaving a contact out, the chance of inverting it, or of putting in a given one: with its letters, or any."""
_BYPASS, _SPOKEN_FOR = 0.1, 0.02
"""A contact in parallel gives a way round a check, which is seldom what an unsafe plant lacks."""
_TWIN, _LOCK, _TO_A_REPEATER, _TWICE = 20, 3, 0.1, 0.2


class _Shape(NamedTuple):
    """A contact, less the number of what it belongs to."""

    is_back: bool
    fact: Fact
    kind: str
    push_or_pull: str


class Likelihood:
    def __init__(self, plant: Plant, circuits: Circuits, trace: Sequence[Event]) -> None:
        spots = [spot for spot in spots_of(circuits) if spot.items]
        contacts = [(spot.items[0], spot.part) for spot in spots if spot.is_contact]
        self.readings = Counter(_item(part) for owner, part in contacts if _item(part) != owner)
        self.readings.update(map(Item.part, circuits.other_side))
        claimed = {Item.of(a) for claim in (*plant.invariants, *plant.reachables) for a in atoms(claim.expression)}
        self.observers = {i for i in claimed if i.family is Family.PART and i.name in circuits.relay} - {*self.readings}
        """Relays that only claims read. They are no part of the plant."""
        self.reads = {(owner, _item(part)) for owner, part in contacts}
        self.readers = grouped((item, owner) for owner, item in self.reads)
        self.timers = set(map(Item.part, timers_of(circuits)))
        self.neighbours = grouped(pair for one, other in self.reads for pair in ((one, other), (other, one)))
        self.customs = grouped((custom, owner) for owner, part in contacts for custom in _customs(owner, part))
        self.contacts = {owner: set(own) for owner, own in grouped(contacts).items()}
        self.alike = {key: set(own) for key, own in grouped(((o, _shape(part)), part) for o, part in contacts).items()}
        groups = grouped(((s.items[0], s.feed, s.address[:-2]), s.part) for s in spots if s.is_contact and s.within)
        self.groups = grouped((part, (key[0], group)) for key, group in groups.items() for part in group)
        self.twins = _Twins([spot for spot in spots if not (spot.address or spot.is_drawn)])
        self.beside = {key: shapes for spot in spots for key, shapes in _in_other_branches(spot)}
        thrown = {Item(Family.SWITCH, name) for kind, name, _ in trace[-1:] if kind in (Circuit.DRIVE, Field.HAND)}
        self.locks = {item for item in _picked_again(trace) if (item, item) in self.reads}
        self.locks |= {item for owner, item in self.reads if owner in thrown}
        """Those that may be the lock that should have held: each stick relay that dropped and picked again, and what
        frees a switch whose move is the hazard."""
        self.drawn = [_Drawn(drawing) for drawing in circuits.drawings]
        self._fits: dict[tuple[Item, Expression, bool], float] = {}

    def __call__(self, edit: Edit) -> float:
        owner, was = edit.spot.items[0], edit.spot.part
        chance = self.twins.odds(edit) * (_LOCK if owner in self.locks else 1)
        chance *= 1 if edit.is_removal else self.fit_at(edit.spot, edit.contact, is_there=edit.is_inversion)
        if edit.how is How.PARALLEL and _item(edit.contact) != owner:
            return chance * _BYPASS if self.fit(owner, edit.contact) >= _SPOKEN_FOR else 0
        if edit.how is How.SERIES and _shape(edit.contact) in self.beside.get((edit.spot.feed, edit.spot.address), ()):
            return chance * _RELATED
        if edit.how is not How.INSTEAD:
            return chance * (_TO_A_REPEATER if _repeats_the_field(edit.spot) else 1)
        is_like = not edit.is_removal and _shape(was) == _shape(edit.contact)
        slip = _INVERTED if edit.is_inversion else _ITS_LIKE if is_like else _ANY_OTHER
        return chance * slip / self.fit_at(edit.spot, was, is_there=True)

    def fit_at(self, spot: Spot, contact: Expression, *, is_there: bool = False) -> float:
        """A drawn contact feeds no one relay, so it is judged by what is drawn around it."""
        if not spot.is_drawn:
            return self.fit(spot.items[0], contact, is_there=is_there)
        if (item := _item(contact)) in self.observers and not is_there:
            return 0
        drawing, branch = cast(tuple[int, int], spot.feed[2:5:2])
        chance = _STRANGER * (_UNREAD if self.readings[item] <= is_there else 1)
        return min(1, chance * prod(self.drawn[drawing].reasons(branch, contact)))

    def fit(self, owner: Item, contact: Expression, *, is_there: bool = False) -> float:
        """The chance that the contact belongs in this feed. One that `is_there` does not speak for itself."""
        if (key := (owner, contact, is_there)) not in self._fits:
            chance = _STRANGER
            for reason in self._reasons(owner, contact, is_there):
                chance *= reason
            self._fits[key] = 0 if _item(contact) in self.observers - {owner} and not is_there else min(1, chance)
        return self._fits[key]

    def _reasons(self, owner: Item, contact: Expression, is_there: bool) -> Iterator[float]:
        """Feeds of this kind have such a contact. It is a stick contact. This feed has a row of such contacts. Nothing
        else reads it. It is a timer's, and releases a stick relay."""
        item, is_back = _item(contact), isinstance(contact, Not) or atom_of(contact).fact is Fact.OCCUPIED
        if is_back:
            yield 0.5
        if not is_there and contact in self.contacts.get(owner, ()):
            yield _TWICE
        yield from (_CUSTOMARY for custom in _customs(owner, contact) if {*self.customs.get(custom, ())} - {owner})
        if item == owner:
            yield 1 if is_back else _STICK
            return
        if len(self.alike.get((owner, _shape(contact)), set()) - {contact}) > 1:
            yield _IN_A_ROW
        if self.readings[item] <= is_there:
            yield _UNREAD
        if is_there and item in self.timers and not is_back and (owner, owner) in self.reads:
            yield _TIMER
        yield min(_MOST_RELATED, prod(self._relations(owner, contact)))

    def _relations(self, owner: Item, contact: Expression) -> Iterator[float]:
        """Its relay reads this one. It has this number. So has something that reads it. Elsewhere it stands beside
        a contact of this feed. Neighbours of this feed read it. These go together, so there is a limit."""
        item = _item(contact)
        if (item, owner) in self.reads:
            yield _RELATED
        if _stem(item.name) == _stem(owner.name):
            yield _RELATED
        if any(_stem(other.name) == _stem(owner.name) for other in self.readers.get(item, ()) if other != owner):
            yield _RELATED
        beside = (part for other, group in self.groups.get(contact, ()) if other != owner for part in group)
        if any(part != contact and part in self.contacts.get(owner, ()) for part in beside):
            yield _RELATED
        others = {*self.neighbours.get(owner, ())} - {owner, item}
        yield 1 + min(3, sum((other, item) in self.reads for other in others))


class _Drawn:
    """The parts of a drawn circuit, each with those that it meets at a point other than battery and common."""

    def __init__(self, drawing: Drawing) -> None:
        branches = list(enumerate(drawing.branches))
        parts = {n: Atom(Fact.UP, b.part.relay, b.place) if isinstance(b.part, Coil) else b.part for n, b in branches}
        parts = {n: part for n, part in parts.items() if is_contact(part)}
        ends = {n: {b.left, b.right} - {BATTERY, COMMON} for n, b in branches}
        at = grouped((point, n) for n in parts for point in ends[n])
        meets = {n: [parts[other] for point in ends[n] for other in at.get(point, ()) if other != n] for n in ends}
        self.stems = {n: {_stem(atom_of(part).name) for part in near} for n, near in meets.items()}
        self.beside = {n: set(map(_shape, near)) for n, near in meets.items()}
        self.alike = grouped((_shape(parts[n]), n) for n, b in branches if n in parts and not isinstance(b.part, Coil))
        self.coils = {Item.part(relay) for relay, _ in drawing.coils}

    def reasons(self, branch: int, contact: Expression) -> Iterator[float]:
        """The circuit has another such contact, and beside the same kind of part. A part that it meets has its number.
        The circuit works its relay."""
        if others := [other for other in self.alike.get(_shape(contact), ()) if other != branch]:
            yield _CUSTOMARY
        if any(self.beside[other] & self.beside[branch] for other in others):
            yield _CUSTOMARY
        if _stem(atom_of(contact).name) in self.stems[branch]:
            yield _RELATED
        if _item(contact) in self.coils:
            yield _RELATED


class _Twins:
    """Feeds of one kind that are wired alike, but for the numbers. A feed that has a twin is seldom the wrong one."""

    def __init__(self, feeds: Sequence[Spot]) -> None:
        self.feed = {feed.feed: feed for feed in feeds}
        self.plans = grouped(((_kind_of(feed.items[0]), _plan(feed.part)), feed.feed) for feed in feeds)
        self.has_twin = {feed for alike in self.plans.values() if len(alike) > 1 for feed in alike}
        self.gaps: set[tuple[Hashable, Hashable, Hashable]] = set()
        """For each feed, a contact to lose and one to gain, by which it would have the same as another."""
        for kin in grouped((_kind_of(feed.items[0]), feed) for feed in feeds).values():
            shapes = {feed.feed: Counter(_shapes(feed.part)) for feed in kin}
            different = {frozenset(own.items()): own for own in shapes.values()}.values()
            for (feed, own), other in product(shapes.items(), different):
                extra, lacking = own - other, other - own
                if max(extra.total(), lacking.total()) == 1:
                    self.gaps.add((feed, next(iter(extra), None), next(iter(lacking), None)))

    def odds(self, edit: Edit) -> float:
        spot = edit.spot
        lost = _shape(spot.part) if edit.how is How.INSTEAD else None
        gained = None if edit.is_removal else _shape(edit.contact)
        if lost == gained:
            return 1
        gets_twin = (spot.feed, lost, gained) in self.gaps and (
            (_kind_of(spot.items[0]), _plan(edit.made_in(self.feed[spot.feed].part))) in self.plans
        )
        return float(_TWIN ** (gets_twin - (spot.feed in self.has_twin)))


def _in_other_branches(group: Spot) -> Iterator[tuple[Hashable, set[Hashable]]]:
    """For each of some branches in parallel, the kinds of contact that it lacks and another has in series."""
    branches = group.part.operands if isinstance(group.part, Or) else ()
    shapes = {shape for branch in branches if isinstance(branch, And) for shape in _shapes(branch)}
    for number, branch in enumerate(branches):
        yield (group.feed, (*group.address, "operands", number)), shapes - {*_shapes(branch)}


def _repeats_the_field(spot: Spot) -> bool:
    is_alone = spot.is_contact and not (spot.within or spot.is_drawn)
    return is_alone and spot.items[0].family is Family.PART and _item(spot.part).family is not Family.PART


def _picked_again(trace: Sequence[Event]) -> Iterator[Item]:
    dropped = set()
    for kind, name, _ in trace:
        dropped |= {name} if kind is Circuit.DROP else set()
        if kind is Circuit.PICK and name in dropped:
            yield Item.part(name)


def _item(contact: Expression) -> Item:
    return Item.of(atom_of(contact))


def _shape(contact: Expression) -> _Shape:
    atom = atom_of(contact)
    kind = _kind(atom.name) if Item.of(atom).family is Family.PART else ""
    return _Shape(isinstance(contact, Not), atom.fact, kind, atom.position if atom.position in (PUSH, PULL) else "")


def _shapes(feed: Expression) -> list[Hashable]:
    if isinstance(feed, And | Or):
        return [shape for part in feed.operands for shape in _shapes(part)]
    return [_shape(feed) if is_contact(feed) else feed]


def _plan(feed: Expression) -> Hashable:
    """The feed, whatever the order and the numbers of its contacts."""
    if isinstance(feed := flat(feed), And | Or):
        return isinstance(feed, And), frozenset(Counter(map(_plan, feed.operands)).items())
    return _shapes(feed)[0]


def _customs(owner: Item, contact: Expression) -> tuple[Hashable, Hashable]:
    """Such as: an LS reads the front contact of a TP of another number. More loosely, an S reads a P."""
    kind, shape, is_namesake = _kind_of(owner), _shape(contact), _stem(atom_of(contact).name) == _stem(owner.name)
    return (kind, shape, is_namesake), (owner.family, kind[-1:], shape._replace(kind=shape.kind[-1:]))


def _kind_of(owner: Item) -> str:
    return _kind(owner.name) if owner.family is Family.PART else owner.family


@cache
def _stem(name: str) -> str:
    """The number that starts a name, or else its first letter, says what a relay belongs to."""
    return name.removesuffix(name.lstrip("0123456789")) or name[:1]


@cache
def _kind(name: str) -> str:
    """The letters that end a name say what a relay is for."""
    return re.sub(r"^\d+", "", name)[-2:]
