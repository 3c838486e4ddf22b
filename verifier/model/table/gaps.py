"""Lemmas for ways that a train at sight can come to with no promise. Such a way counts as promised whenever one can.

A call-on may leave a section of its path unlisted without harm, and from that gap on its train can outrun its holds.
And a train that was sent under proceed goes on at sight, once a timer has shown that it stopped in its last section.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, dropwhile, pairwise

from verifier.model.movements import Movements
from verifier.model.table.holders import Holders
from verifier.model.table.promises import Promises
from verifier.model.table.rows import Row
from verifier.plant.layout import Way
from verifier.plant.plant import Plant
from verifier.plant.table import Aspect, Route, Table
from verifier.symbolic.terms import FALSE, Term, any_of


def after_halts(plant: Plant, rows: Sequence[Row]) -> list[Way]:
    """The ways over which a train may draw forward from such a stop, in running order. A berth needs no promises."""
    timed = {section for row in rows if row.route.occupied_time is not None for section in row.route.occupied}
    timed.update(section for row in rows if row.route.overlap_time is not None for section in row.route.clear[-1:])
    timed.intersection_update(plant.call_on_sections)
    return [
        way
        for row in rows
        if row.route.aspect is Aspect.PROCEED and row.path[-1].section in timed
        for rear, way in pairwise(row.path)
        if rear.section == way.section == row.path[-1].section and rear not in plant.unrouted_ways
    ]


class Gaps:
    def __init__(self, movements: Movements, rows: Sequence[Row], promises: Promises) -> None:
        self.movements, self.promises, self.layout = movements, promises, movements.layout
        at_sight = (row for row in rows if row.route.aspect is Aspect.RESTRICTING)
        self._tails = {row: tail for row in at_sight if (tail := list(dropwhile(row.hold_of.__contains__, row.path)))}
        self.unheld = {way for tail in self._tails.values() for way in tail}
        halts = after_halts(movements.plant, rows)
        self._halts, ways = set(halts), [*chain(*self._tails.values()), *halts]
        self.ways = dict.fromkeys(ways, FALSE)
        """For each, that a movement at sight can come to it."""
        for way in ways * 2:
            self.ways[way] = movements.track.lies(way.needs) & self._comes_to(way)

    def promised(self, aspect: Aspect, way: Way) -> Term:
        promise = self.promises.promised(aspect, way)
        return promise | self.ways[way] if aspect is Aspect.RESTRICTING and way in self.ways else promise

    def is_shared(self, aspect: Aspect, way: Way) -> bool:
        """A train that draws forward from its stop may meet the one that is called on."""
        return self.promises.is_shared(aspect, way) or (aspect is Aspect.RESTRICTING and way in self._halts)

    def _comes_to(self, way: Way) -> Term:
        movements, joint = self.movements, way.start
        if joint in movements.plant.stops(main=False):
            return any_of(map(movements.given_at_sight, self.layout.posts.get(joint, ())))
        rears = (self.promised(Aspect.RESTRICTING, rear) for rear in self.layout.ways_to[joint])
        return any_of([*rears, movements.track.head(joint) & movements.at_sight(joint)])

    def lemmas(self, table: Table, holders: Holders) -> Iterator[Term]:
        """Nothing is signalled across such a way, and the row's conflicts keep off it until its train is there."""
        for way in self.ways:
            for other in (other for other in self.layout.ways_on[way.piece] if other not in (way, way.back)):
                given = self.promised(Aspect.PROCEED, other) | self.promised(Aspect.RESTRICTING, other)
                yield ~(self.ways[way] & given)
        for row, tail in self._tails.items():
            listed = row.path[: -len(tail)]
            before, rear = (row.hold_of[listed[-1]], listed[-1].section) if listed else (row.entrance, "")
            for section in dict.fromkeys(way.section for way in tail if way not in row.hold_of):
                rivals = (other.route for use in holders.uses.get(section, ()) for other in use.rows)
                apart = (r for r in rivals if _bars(table, r, section, row.route) and _bars(table, row.route, rear, r))
                yield ~(before & holders.holding(section, table.sets.of(route.name for route in apart)))


def _bars(table: Table, route: Route, section: str, other: Route) -> bool:
    """While the route holds the section, or else its entrance, the other cannot be set."""
    held = route.clear[route.clear.index(section) :] if section else route.clear
    if route.clear[-1:] == (section,) and section in other.occupied:
        return False
    is_conflict = bool(table.bars[other.name] & table.sets.bit[route.name])
    return is_conflict and (set(other.clear).isdisjoint(route.clear) or not set(other.clear).isdisjoint(held))
