"""Signals that go to stop only some time after a train has passed them, and when they are bound to.

A signal is bound to fall where the track, switches and controls as they stand must cut its feed, however the relays
stand now. That is worked out through a few relays only. Where it is not seen, the signal is judged as it shows.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from verifier.plant.circuits import ALWAYS, NEVER, Pace
from verifier.plant.claims import And, Atom, Expression, Fact, Not, Or
from verifier.plant.layout import Layout, grouped
from verifier.plant.network import Family, Item, Network
from verifier.plant.table import Aspect

DEPTH = 6
"""How many relays and wires may stand between a track circuit and the signal that it puts to stop."""


class Fall(NamedTuple):
    """`bound` says, for each aspect, where it must go out. `delays` are the relays that may keep it waiting."""

    bound: Mapping[Aspect, Expression]
    delays: tuple[str, ...]


def falls(layout: Layout, network: Network) -> dict[str, Fall]:
    """The signals that a slow relay or a late shunt may hold clear behind a train."""
    found = {}
    for signal, joint in layout.joint_of.items():
        feeds = {c.aspect: c.feed for c in network.circuits.signals if c.signal == signal and c.feed != NEVER}
        if network.circuits.late_shunt or not _cuts(network, layout.piece[joint.piece].section, feeds.values()):
            in_time = _Foresight(network, lambda atom, value: atom if value else Not(atom), waits=True)
            bound = {aspect: in_time.must(feed, False) for aspect, feed in feeds.items()}
            if bound and (in_time.delays or network.circuits.late_shunt):
                found[signal] = Fall(bound, tuple(in_time.delays))
    return found


def seen_late(network: Network) -> set[str]:
    """The sections that some signal reads through a relay that takes time, and that do not put it out at once."""
    relays = network.circuits.relays
    slow = {Item.part(r.name) for r in relays if r.drop is not Pace.QUICK or r.pick is Pace.SLOW}
    late = set()
    for signal, feeds in grouped((c.signal, c.feed) for c in network.circuits.signals if slow).items():
        read, delayed = {Item(Family.SIGNAL, signal)}, set[Item]()
        for _ in range(DEPTH + 1):
            delayed |= {behind for item in delayed | (read & slow) for behind in network.reads(item)}
            read |= {behind for item in read for behind in network.reads(item)}
        sections = (item.name for item in delayed if item.family is Family.SECTION)
        late |= {section for section in sections if not _cuts(network, section, feeds)}
    return late


def _cuts(network: Network, section: str, feeds: Iterable[Expression]) -> bool:
    """A train in the section cuts all of them through ordinary relays, whatever else is so."""
    at_once = _Foresight(network, _shunted(section), waits=False)
    return all(feed == NEVER or at_once.must(feed, False) == ALWAYS for feed in feeds)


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
        if not depth or atom.fact is Fact.POSITION:
            return NEVER
        if (item, value, depth) not in self._found:
            self._found[item, value, depth] = self._follows(item, value, depth - 1)
        return self._found[item, value, depth]

    def _follows(self, item: Item, value: bool, depth: int) -> Expression:
        """A timer that has yet to pick is not waited for."""
        relay = self.circuits.relay.get(item.name) if item.family is Family.PART else None
        pace = (relay.pick if value else relay.drop) if relay else Pace.QUICK
        is_polar = item.family is Family.PART and item.name in self.circuits.polar
        if (value and (is_polar or pace is Pace.TIMED)) or (pace is not Pace.QUICK and not self.waits):
            return NEVER
        found = self.must(self.network.feed(item), value, depth) if self.network.is_traced(item) else NEVER
        if pace is not Pace.QUICK and found != NEVER:
            self.delays[item.name] = None
        return found
