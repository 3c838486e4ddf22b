"""Conflicts that a row leaves out, and whether its switches and track circuits make up for them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from verifier.plant.events import Panel
from verifier.plant.plant import Plant
from verifier.plant.route_sets import union
from verifier.plant.table import Column, Release, Route, Table
from verifier.review.omissions import Omission
from verifier.review.requirements import conflicts_required
from verifier.review.rivalry import Rivalry
from verifier.review.rows import Near, RowReview, plus


class ConflictReview:
    def __init__(self, plant: Plant, table: Table, rows: Mapping[str, RowReview]) -> None:
        self.table, self.rows, self.sets = table, rows, table.sets
        self.rivalry = Rivalry(plant, table, {name: row.settings for name, row in rows.items()})
        self.required = conflicts_required(plant, table)
        routes, by = table.routes, table.sets.by
        self._listing = by((section, route.name) for route in routes for section in route.clear)
        self._starting = by((s, r.name) for r in routes if r.release is not Release.MANUAL for s in r.clear[:1])
        self._showing = by((route.aspect, route.name) for route in routes)
        self._with_overlap = self.sets.of(route.name for route in routes if route.overlap)
        doubts = [self.required[route.name] & ~table.bars[route.name] and self._in_doubt(route) for route in routes]
        if table.conflicts_listed_once:
            doubts = [own | mirror for own, mirror in zip(doubts, self.sets.mirrored(doubts), strict=True)]
        self._doubts = dict(zip(self.sets.names, doubts, strict=True))

    def missing(self, row: RowReview) -> Iterator[Omission]:
        """One for each that may do harm, and one for all the rest."""
        earlier = self.sets.bit[row.name] - 1 if self.table.conflicts_listed_once else 0
        unlisted = self.required[row.name] & ~self.table.bars[row.name] & ~earlier
        yield from self._each(row, unlisted & self._doubts[row.name])
        if covered := unlisted & ~self._doubts[row.name]:
            first = next(self._each(row, covered))
            yield replace(first, covered=True, count=covered.bit_count(), parts=partial(self._each, row, covered))

    def _each(self, row: RowReview, others: int) -> Iterator[Omission]:
        for other in map(self.rows.__getitem__, self.sets.members(others)):
            # On separate tracks of one circuit, a train gives up the other route's entrance and so frees a switch.
            freed = row.route.settings[-1:] + other.route.settings[-1:] if row.pieces.isdisjoint(other.pieces) else ()
            near = Near((other.name,), tuple(setting.switch for setting in freed))
            fault, fix = f"does not list {other.name}", f"add {other.name} to the conflicts of {row.name}"
            omission = row.omission(Column.CONFLICTS, fault, fix, partial(plus, other.name), Panel.SET, near)
            yield replace(omission, fault=f"{omission.fault} as a conflict", derived=True)

    def _in_doubt(self, route: Route) -> int:
        """The routes whose trains could upset this one, for all that switches and track circuits do."""
        rivalry, everything = self.rivalry, (1 << len(self.rows)) - 1
        sharing = union(self._listing[section] for section in route.clear)
        on_its_track = union(rivalry.over[way] | meeting for way, meeting in rivalry.meetings(route))
        meeting = union(routes & ~rivalry.switched_off(route, way.section) for way, routes in rivalry.entries(route))
        meeting &= rivalry.coming_in(route)
        beside = union(
            (
                self._listing if section == route.clear[0] and route.release is not Release.MANUAL else self._starting
            ).get(section, 0)
            & ~rivalry.switched_off(route, section)
            for section in route.clear
        )
        opposed = union(rivalry.switched_off(route, section) for section in route.clear)
        unlike = ~self._showing[route.aspect] & ~opposed
        with_overlap = everything if route.overlap else self._with_overlap
        return everything & (~sharing | meeting | (beside & ~on_its_track) | unlike | with_overlap)
