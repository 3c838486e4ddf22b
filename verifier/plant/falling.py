"""Signals that go to stop only some time after a train has passed them or been put beyond them, and when they must.

A signal is bound to fall where the track, switches and controls as they stand must cut its feed, however the relays
stand now. That is worked out through a few relays only. Where it is not seen, the signal is judged as it shows.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from verifier.plant.circuits import ALWAYS, NEVER, Pace
from verifier.plant.claims import And, Atom, Expression, Fact, Not, Or
from verifier.plant.events import Event, Field
from verifier.plant.layout import Layout
from verifier.plant.network import Family, Item, Network
from verifier.plant.plant import Plant
from verifier.plant.table import Aspect

DEPTH = 6
"""How many relays and wires may stand between a track circuit and the signal that it puts to stop."""


class Fall(NamedTuple):
    """`bound` says, for each aspect, where it must go out. `delays` are the relays that may keep it waiting."""

    bound: Mapping[Aspect, Expression]
    delays: tuple[str, ...]
    passing: Event | None
    """The step in which a train passes it, if it is slow to see that."""
    into: str
    for_one_standing: frozenset[str]
    """The sections in which it is slow to see a train that is put there at the start."""
    may_rise: frozenset[Aspect]
    """The aspects that such a train may help to feed. They count as falling only if it found them fed."""

    def follows(self, layout: Layout, event: Event) -> bool:
        """The event brings a train that it is slow to see."""
        stands_there = event.kind is Field.STAND and layout.piece[event.detail].section in self.for_one_standing
        return stands_there or event == self.passing


def falls(plant: Plant, network: Network) -> dict[str, Fall]:
    """The signals that a slow relay or a late shunt may hold clear over a train.

    A distant falls with its home signal, so only the slow relays that are its own count for it.
    """
    circuits, layout, found = network.circuits, plant.layout, dict[str, Fall]()
    slow = {Item.part(r.name) for r in circuits.relays if r.drop is not Pace.QUICK or r.pick is Pace.SLOW}
    posts = {s: (Event(Field.ADVANCE, *joint), layout.signal[s].into, "") for s, joint in layout.joint_of.items()}
    posts |= {distant.name: (distant.passing(layout), distant.into, distant.home) for distant in plant.wired_distants}
    for signal, (passing, into, home) in posts.items() if slow or circuits.late_shunt else ():
        feeds = {c.aspect: c.feed for c in circuits.signals if c.signal == signal and c.feed != NEVER}
        shared = map(Item.part, found[home].delays if home in found else ())
        read = _read_through(network, signal, slow.difference(shared))
        behind = not _cuts(network, into, feeds.values())
        behind = behind and into in read if home else behind or bool(circuits.late_shunt)
        read &= {way.section for way in plant.standing_ways}
        late = frozenset(section for section in read if not _cuts(network, section, feeds.values()))
        if behind or late:
            in_time = _Foresight(network, lambda atom, value: atom if value else Not(atom), waits=True)
            bound = {aspect: in_time.must(feed, False) for aspect, feed in feeds.items()}
            if bound and (in_time.delays or circuits.late_shunt):
                rising = frozenset(a for a in feeds if _feeding_trains(network, feeds[a]) & {into, *late})
                found[signal] = Fall(bound, tuple(in_time.delays), passing if behind else None, into, late, rising)
    return found


def _feeding_trains(network: Network, feed: Expression) -> set[str]:
    """The sections in which a train may help to close the feed, through any number of relays."""
    sections, seen, queue = set[str](), set[tuple[Item, bool]](), [(feed, True)]
    for expression, value in queue:
        if isinstance(expression, Not):
            queue.append((expression.operand, not value))
        elif not isinstance(expression, Atom):
            queue += ((operand, value) for operand in expression.operands)
        elif (item := Item.of(expression)).family is Family.SECTION:
            sections |= {item.name} if value == (expression.fact is Fact.OCCUPIED) else set()
        elif item.family is not Family.SWITCH:
            is_plain = expression.fact is not Fact.POSITION and item.name not in network.circuits.polar
            fresh = {(item, own) for own in ([value] if is_plain else [True, False])} - seen
            seen |= fresh
            queue += ((network.feed(item), own) for _, own in fresh)
    return sections


def _read_through(network: Network, signal: str, relays: set[Item]) -> set[str]:
    """The sections that the signal reads by way of any of these."""
    read, beyond = {Item(Family.SIGNAL, signal)}, set[Item]()
    for _ in range(DEPTH + 1):
        beyond |= {behind for item in beyond | (read & relays) for behind in network.reads(item)}
        read |= {behind for item in read for behind in network.reads(item)}
    return {item.name for item in beyond if item.family is Family.SECTION}


def _cuts(network: Network, section: str, feeds: Iterable[Expression]) -> bool:
    """A train in the section cuts all of them through ordinary relays, whatever else is so."""
    at_once = _Foresight(network, _shunted(section), waits=False)
    return all(at_once.must(feed, False) == ALWAYS for feed in feeds)


def _shunted(section: str) -> Callable[[Atom, bool], Expression]:
    def known(atom: Atom, value: bool) -> Expression:
        is_so = Item.of(atom) == (Family.SECTION, section) and value == (atom.fact is Fact.OCCUPIED)
        return ALWAYS if is_so else NEVER

    return known


class _Foresight:
    """`known` says where a contact of the field or of a control has a value. It `waits` for slow relays, or not."""

    def __init__(self, network: Network, known: Callable[[Atom, bool], Expression], *, waits: bool) -> None:
        self.network, self.circuits, self.known, self.waits = network, network.circuits, known, waits
        self.delays: dict[str, None] = {}
        self._found: dict[tuple[Item, bool, int], Expression] = {}
        self._thrown: dict[tuple[Item, bool, int], Expression] = {}

    def must(self, expression: Expression, value: bool, depth: int = DEPTH) -> Expression:
        """Where the expression must come to have this value, if nothing but relays moves."""
        match expression:
            case Not(operand):
                return self.must(operand, not value, depth)
            case And(operands) | Or(operands):
                needs_all = isinstance(expression, And) == value
                unit, zero = (ALWAYS, NEVER) if needs_all else (NEVER, ALWAYS)
                parts: tuple[Expression, ...] = ()
                for part in (self.must(operand, value, depth) for operand in operands):
                    if part == zero and not self.waits:  # With no delays to note, the rest need not be looked at.
                        return zero
                    parts += () if part == unit else (part,)
                return zero if zero in parts else And(parts) if needs_all else Or(parts)
            case Atom():
                return self._contact(expression, value, depth)
        return NEVER

    def _contact(self, atom: Atom, value: bool, depth: int) -> Expression:
        item = Item.of(atom)
        if item.family is Family.PART and atom.name in self.circuits.control:
            return self.known(atom, value)
        needs_current = value != (atom.fact is Fact.OCCUPIED)
        if needs_current and self.circuits.open_circuits:
            return NEVER
        if item.family in (Family.SECTION, Family.SWITCH):
            return self.known(atom, value)
        if not depth:
            return NEVER
        if atom.fact is Fact.POSITION:
            return self._poled(atom, value, depth - 1)
        if (item, value, depth) not in self._found:
            self._found[item, value, depth] = self._follows(atom, value, depth - 1)
        return self._found[item, value, depth]

    def _poled(self, atom: Atom, value: bool, depth: int) -> Expression:
        """A polar armature is thrown by one current, where the other is cut."""
        item, polar = Item.of(atom), self.circuits.polar.get(atom.name)
        if not polar or self.circuits.open_circuits or not self.network.is_traced(item):
            return NEVER
        first, second = self.network.feeds[item]
        key = item, (to_first := value == (atom.position == polar.positions[0])), depth
        if key not in self._thrown:
            self._thrown[key] = self.must(And((first, Not(second)) if to_first else (second, Not(first))), True, depth)
        return self._thrown[key]

    def _follows(self, atom: Atom, value: bool, depth: int) -> Expression:
        """A timer that has yet to pick is not waited for, and counts as down even while a lost shunt feeds it."""
        item = Item.of(atom)
        relay = self.circuits.relay.get(item.name) if item.family is Family.PART else None
        pace = (relay.pick if value else relay.drop) if relay else Pace.QUICK
        is_polar = item.family is Family.PART and item.name in self.circuits.polar
        if (value and (is_polar or pace is Pace.TIMED)) or (pace is not Pace.QUICK and not self.waits):
            return NEVER
        found = self.must(self.network.feed(item), value, depth) if self.network.is_traced(item) else NEVER
        if pace is not Pace.QUICK and found != NEVER:
            self.delays[item.name] = None
        is_timer = relay and relay.pick is Pace.TIMED and self.waits
        return Or((found, Not(atom))) if is_timer and found not in (NEVER, ALWAYS) else found
