"""Which routes can meet on the track, and which of those the table keeps apart by its conflicts and its switches."""

from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from itertools import pairwise

from verifier.plant.layout import Setting, Way, grouped
from verifier.plant.plant import Plant
from verifier.plant.route_sets import union
from verifier.plant.table import Release, Route, Table


class Rivalry:
    """`settings` are the switches that each route is taken to lock. Every result is a set of `table.sets`."""

    def __init__(self, plant: Plant, table: Table, settings: Mapping[str, Collection[Setting]]) -> None:
        self.plant, self.table, self.settings, self.paths = plant, table, settings, plant.paths
        sets, routes = table.sets, table.routes
        self.over = sets.by((way, route.name) for route in routes for way in self.paths[route.name])
        self._in_turn = sets.by(((a.piece, b.piece), r.name) for r in routes for a, b in pairwise(self.paths[r.name]))
        self._setting = sets.by((setting, route.name) for route in routes for setting in settings[route.name])
        self._own = {**plant.own_sections, **{row.switch: row.sections for row in table.detectors}}
        self._loose = plant.hand_thrown - {lock.switch for lock in table.electric_locks}
        self._held = {route.name: self._switches_held(route) for route in routes}
        self._opposite = {name: {setting.other for setting in own} for name, own in settings.items()}
        self._against = {setting.other: routes for setting, routes in self._setting.items()}
        self._holding: dict[str, dict[Setting, int]] = {}
        for name, held in self._held.items():
            for section, own in held.items():
                holding, bit = self._holding.setdefault(section, {}), sets.bit[name]
                for setting in own:
                    holding[setting] = holding.get(setting, 0) | bit

    def _switches_held(self, route: Route) -> dict[str, list[Setting]]:
        """For each section of the route, the switches that it is sure to hold while it holds that."""
        last = {section: index for index, section in enumerate(route.clear)}
        until = {}
        for setting in (setting for setting in self.settings[route.name] if setting.switch not in self._loose):
            own = self._own[setting.switch]
            lies_in = [last[section] for section in own if section in last]
            if lies_in or set(own).isdisjoint(route.overlap):
                until[setting] = max(lies_in) if lies_in and route.release is not Release.WHOLE else len(route.clear)
        return {section: [setting for setting in until if until[setting] >= index] for section, index in last.items()}

    def switched_off(self, route: Route, section: str) -> int:
        """The routes that hold a switch against this one for as long as they hold the section."""
        holding = self._holding.get(section, {})
        return union(map(holding.__getitem__, holding.keys() & self._opposite[route.name]))

    def coming_in(self, route: Route) -> int:
        """The routes whose trains may come into this one's sections after it has been set and found them clear.

        Such a train was outside them, and its route held no switch against this one any more.
        """
        proved = set(route.clear).difference(route.occupied)
        return union(
            routes & ~self.switched_off(route, rear or section)
            for section in route.clear
            for rear, routes in self._steps_into.get(section, ())
            if rear not in proved
        )

    @cached_property
    def _steps_into(self) -> dict[str, tuple[tuple[str, int], ...]]:
        """For each section, the routes that list another just before it, or else none."""
        routes = self.table.routes
        steps = self.table.sets.by((step, r.name) for r in routes for step in pairwise(("", *r.clear)))
        return grouped((section, (rear, routes)) for (rear, section), routes in steps.items())

    def never_with(self, route: Route, section: str) -> int:
        """The routes that cannot hold the section together with this one, whichever is set first."""
        kept_off = union(self._against.get(setting, 0) for setting in self._held[route.name].get(section, ()))
        return (self.table.bars[route.name] | self.switched_off(route, section)) & (
            self._barring[route.name] | kept_off
        )

    @cached_property
    def _barring(self) -> dict[str, int]:
        """The routes that each one bars."""
        sets, bars = self.table.sets, self.table.bars
        return dict(zip(sets.names, sets.mirrored([bars[name] for name in sets.names]), strict=True))

    def meetings(self, route: Route) -> Iterator[tuple[Way, int]]:
        """For each way of the route, those that take another way through its piece."""
        path = self.paths[route.name]
        for way in path:
            yield way, union(self.over.get(w, 0) for w in self.plant.layout.ways_on[way.piece] if w not in path)

    def entries(self, route: Route) -> Iterator[tuple[Way, int]]:
        """Those of them whose trains come onto the route's track there.

        One that meets it further on has been in its sections all the while, and so has kept its signal at stop.
        """
        path = self.paths[route.name]
        for (way, meeting), onward in zip(self.meetings(route), (*path[1:], None), strict=True):
            is_proved = onward and onward.section in route.clear and onward.section not in route.occupied
            yield way, meeting & ~self._in_turn.get((onward.piece, way.piece), 0) if onward and is_proved else meeting
