"""Compares the cells of one row with what the layout and its rules call for."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from verifier.plant.events import Event, Panel
from verifier.plant.layout import Setting, Way
from verifier.plant.overruns import hinges_of
from verifier.plant.paths import sections_of
from verifier.plant.place import quote
from verifier.plant.plant import Plant
from verifier.plant.rules import Condition, Overlap
from verifier.plant.stopping import Needed, outlasts
from verifier.plant.table import Aspect, Check, Column, Lock, Route, Table
from verifier.review.omissions import Omission
from verifier.review.requirements import (
    fouling_required,
    locks_required,
    overlaps_required,
    overrun_required,
    running_towards,
)
from verifier.review.statements import with_table

Edit = Callable[[Any], Any]

_USUAL_TIME = 120
_MOST_RIVALS = 8


class Near(NamedTuple):
    """What a story needs besides the row's own route."""

    routes: tuple[str, ...] = ()
    switches: tuple[str, ...] = ()
    sections: tuple[str, ...] = ()
    outer: bool = False


class RowReview:
    def __init__(self, plant: Plant, table: Table, route: Route) -> None:
        self.plant, self.table, self.route = plant, table, route
        self.name = route.name
        self.path = plant.paths[route.name]
        self.pieces = {way.piece for way in self.path}
        self._proper = sections_of(self.path)

    @cached_property
    def settings(self) -> set[Setting]:
        """The switches as they should be listed: one left out is that cell's fault, not a conflict's."""
        required = {lock.setting for lock in locks_required(self.plant, self.route, self.path) if not lock.when}
        return required | {setting for setting in self.route.settings if setting.other not in required}

    def omission(
        self, column: Column, fault: str, fix: str, edit: Edit, at: Panel, near: Near, item: str = ""
    ) -> Omission:
        """`edit` mends the cell's value, `at` is the step at which the fault tells, and `item` the entry at fault."""
        field = "exit" if column is Column.TO else column.value.replace(" ", "_")
        return Omission(
            place=self.route.origin.of(column, item),
            fault=f"route {self.name} {fault}",
            fix=fix,
            mend=partial(_with_cell, self.name, field, edit),
            remark=(Event(at, self.name), f"its row {fault}"),
            routes=(self.name, *near.routes),
            switches=near.switches,
            sections=near.sections,
            outer=near.outer,
        )

    def omissions(self) -> Iterator[Omission]:
        """All but conflicts."""
        yield from (*self._switches(), *self._sections(), *self._order(), *self._exemptions())
        yield from (*self._fouling(), *self._block(), *self._overlap(), *self._approach(), *self._waiting())

    def wrong_exit(self) -> Omission | None:
        """The switches and the sections agree with each other on an exit that the row does not name."""
        if self.route.clear == self._proper or not (path := self._as_listed()):
            return None
        exit = self.plant.exit_after(path[-1])
        if sections_of(tuple(path)) != self.route.clear or exit in self.plant.layout.post_of(self.route.exit):
            return None
        fault, fix = f"runs to {exit}, not {self.route.exit}", f"change the `to` of {self.name} to {exit}"
        return self.omission(Column.TO, fault, fix, partial(_put, exit), Panel.SET, Near())

    def _as_listed(self) -> list[Way]:
        """The track that the listed switches make, to the first signal that the row does not clear."""
        layout, path = self.plant.layout, list[Way]()
        ways, stops = layout.ways_from[self.path[0].start], self.plant.stops(main=self.route.aspect is Aspect.PROCEED)
        while way := next((w for w in ways if not w.needs or w.needs in self.route.settings), None):
            if way in path:
                break
            path.append(way)
            joint = layout.ahead.get(way)
            if not joint or (joint in stops and set(self.route.via).isdisjoint(layout.posts.get(joint, ()))):
                return path
            ways = layout.after(way)
        return []

    def _rivals(self, sections: Iterable[str]) -> tuple[str, ...]:
        """A few other routes that could bring a train to those sections by another way."""
        wanted = set(sections)
        others = [r for r in self.table.routes if r.entrance != self.route.entrance and not wanted.isdisjoint(r.clear)]
        return tuple(route.name for route in sorted(others, key=lambda route: len(route.clear))[:2])

    def _switches_in(self, sections: Collection[str]) -> tuple[str, ...]:
        """A few are enough to show a hazard, and each more doubles the search."""
        return tuple(way.needs.switch for way in self.path if way.needs and way.section in sections)[:2]

    def _switches(self) -> Iterator[Omission]:
        for lock in locks_required(self.plant, self.route, self.path):
            setting, switch = lock.setting, lock.setting.switch
            if setting in self.route.settings or lock in self.route.switches:
                continue
            written = f"{setting}{_when(lock.when)}"
            fault, fix = f"does not list switch {switch}", f"add {written} to the switches of {self.name}"
            if setting.other in self.route.settings:
                fault = f"lists switch {switch} {setting.other.lie}, not {setting.lie}"
                fix = f"change {setting.other} to {written} in the switches of {self.name}"
            near = Near(switches=(switch, *(condition.switch for condition in lock.when)))
            yield self.omission(Column.SWITCHES, fault, fix, partial(_with_lock, lock), Panel.SET, near, switch)

    def _sections(self) -> Iterator[Omission]:
        missing = [section for section in dict.fromkeys(self._proper) if section not in self.route.clear]
        strays = [section for section in self.route.clear if section not in self._proper]
        slip = strays[0] if len(missing) == len(strays) == 1 else ""
        for section in missing:
            how = f"change {slip} to {section} in" if slip else f"add {section} to"
            fault, fix = f"does not list section {section}", f"{how} the clear sections of {self.name}"
            if self.route.aspect is Aspect.RESTRICTING and section == self._proper[-1]:
                fix += f"; if a train may stand there, list it under `occupied` too{self._call_on(section)}"
            edit = partial(_with_section, self._proper, section, slip)
            # A call-on may show with a train ahead. It does harm where its own train, standing in the gap, frees a
            # switch just beyond; or else it takes another route, there or just beyond.
            there = self._proper[self._proper.index(section) :][:2] if self.route.occupied else ()
            freed = tuple(way.needs.switch for way in self.path if way.needs and way.section in there[1:])[:1]
            rivals = tuple(name for s in there if not freed for name in self._rivals([s])[:1])
            near = Near(rivals, freed, (section,))
            omission = self.omission(Column.CLEAR, fault, fix, edit, Panel.CLEAR, near, slip)
            yield replace(omission, rivals=self._meeting_near(section)) if self.route.occupied else omission

    def _meeting_near(self, section: str) -> tuple[str, ...]:
        """A short route of each kind that crosses or opposes this one in the section, or just before it."""
        index, kinds = self._proper.index(section), dict[object, str]()
        own = [way for way in self.path if way.section in self._proper[max(index - 1, 0) : index + 1]]
        ways_on = self.plant.layout.ways_on
        across = {w for way in own for w in ways_on[way.piece] if w != way and w.needs in (None, way.needs)}
        for other in sorted(self.table.routes, key=lambda route: len(route.clear)):
            path = self.plant.paths[other.name]
            if met := tuple(way for way in path if way in across):
                kinds.setdefault((met, other.aspect, path[-1].section == met[-1].section), other.name)
        return tuple(kinds.values())[:_MOST_RIVALS]

    def _call_on(self, section: str) -> str:
        """The statement that the row would need to lead into the section while it is occupied."""
        signal = self.route.entrance
        statement = f", and write `call-on {quote(signal)} into {quote(section)}`"
        return "" if section in self.plant.calls_on(signal) else statement

    def _order(self) -> Iterator[Omission]:
        clear, proper = self.route.clear, self._proper
        in_order = tuple(section for section in proper if section in clear)
        if tuple(s for s in clear if s in proper) != in_order or in_order == proper != clear[: len(proper)]:
            fault = "does not list its sections in running order"
            fix = f"list the clear sections of {self.name} in running order: {' '.join(_ordered(proper, clear))}"
            early = {s for i, s in enumerate(in_order) if any(clear.index(t) > clear.index(s) for t in in_order[:i])}
            near = Near(self._rivals(proper), self._switches_in(early or proper))
            yield self.omission(Column.CLEAR, fault, fix, partial(_ordered, proper), Panel.SET, near)

    def _exemptions(self) -> Iterator[Omission]:
        exempt = self.plant.calls_on(self.route.entrance)
        for section in self.route.occupied:
            if section not in exempt or self.route.aspect is not Aspect.RESTRICTING:
                fault = f"lets {section} be occupied, with no call-on declared and restricting aspect for it"
                fix = f"take {section} out of the occupied sections of {self.name}"
                if self.route.aspect is Aspect.RESTRICTING:
                    fix += f"; or if a train may stand there, leave it{self._call_on(section)}"
                near = Near(sections=(section,))
                yield self.omission(Column.OCCUPIED, fault, fix, partial(_without, section), Panel.CLEAR, near, section)

    def _fouling(self) -> Iterator[Omission]:
        listed = {*self.route.fouling, *map(Check, self.route.clear)}
        for check in fouling_required(self.plant, self.route, self.path):
            section = check.section
            if listed.isdisjoint((check, Check(section))):
                fault, fix = (
                    f"does not list the fouling section {section}",
                    f"add {section} to the fouling of {self.name}",
                )
                near = Near(self._rivals([section]), tuple(setting.switch for setting in check.when), (section,))
                yield self.omission(Column.FOULING, fault, fix, partial(plus, check), Panel.CLEAR, near)

    def _block(self) -> Iterator[Omission]:
        listed = {*self.route.clear, *self.route.overlap, *(check.section for check in self.route.fouling)}
        rest = self.plant.block_beyond((*self.path, *(w for w in self.plant.held_by(self.route) if w not in self.path)))
        for section in (section for section in rest if section not in listed):
            fault = f"does not list {section}, where a train may be coming in"
            fix = f"add {section} to the fouling of {self.name}, or put that line under a traffic lever"
            near = Near(sections=rest)
            yield self.omission(Column.FOULING, fault, fix, partial(plus, Check(section)), Panel.CLEAR, near)

    def _overlap(self) -> Iterator[Omission]:
        rules, route = overlaps_required(self.plant, self.route), self.route
        hinges, found = hinges_of(rules), dict[str, Omission]()
        for rule in rules:
            listed = [lock.setting for lock in route.switches if set(lock.when) <= set(rule.when)]
            needs = overrun_required(self.plant, rule, self.path, listed) or ()
            switches = tuple(dict.fromkeys(setting.switch for setting in (*rule.when, *needs)))
            near = Near(self._rivals(rule.sections), switches, rule.sections)
            swings = tuple(setting for setting in rule.when if setting.switch in hinges)
            unlisted = [s for s in dict.fromkeys((*rule.when, *needs)) if s not in swings and s not in listed]
            omissions = [*self._overlap_sections(rule, swings, near), *self._overlap_switches(unlisted, swings, near)]
            if route.overlap_time is not None:
                needed = self.plant.stopping.up_to(rule.signal)
                omissions += self._too_short(
                    Column.OVERLAP_TIME, route.overlap_time, needed, Panel.RELEASE_OVERLAP, near
                )
                omissions += self._timed_early(rule.signal, needed, near)
            found = {omission.fix: omission for omission in omissions} | found
        yield from found.values()

    def _timed_early(self, signal: str, needed: Needed, near: Near) -> Iterator[Omission]:
        """In call-on track, a wait of the stopping time shows a stop anywhere in the section."""
        section, seconds = self.path[-1].section, self.route.overlap_time
        halts = section in self.plant.call_on_sections and outlasts(seconds, self.plant.stopping.within(section))
        if self.plant.is_timed_early(self.path, signal) and outlasts(seconds, needed) and not halts:
            fault = f"times its overlap from {section}, which begins before the berth of {signal}"
            fix = f"take the overlap time out of {self.name}, or give the berth of {signal} a section of its own"
            yield self.omission(Column.OVERLAP_TIME, fault, fix, partial(_put, None), Panel.RELEASE_OVERLAP, near)

    def _overlap_sections(self, rule: Overlap, swings: Condition, near: Near) -> Iterator[Omission]:
        listed = {check.section for check in self.route.overlap_cell if set(check.when) <= set(rule.when)}
        for section in (section for section in rule.sections if section not in listed):
            fault, fix = f"does not list {section} in its overlap", f"add {section}{_when(swings)} to the overlap of"
            omission = self.omission(
                Column.OVERLAP, fault, f"{fix} {self.name}", partial(plus, section), Panel.SET, near
            )
            swinging = partial(_with_cell, self.name, "swinging", partial(plus, Check(section, swings)))
            yield replace(omission, mend=swinging) if swings else omission

    def _overlap_switches(self, unlisted: Iterable[Setting], swings: Condition, near: Near) -> Iterator[Omission]:
        route, name = self.route, self.name
        for setting in unlisted:
            switch, fix = setting.switch, f"add {setting}{_when(swings)} to the switches of {name}"
            fault = f"does not list switch {switch}, in its overlap"
            if setting.other in route.settings:
                fault = f"lists switch {switch} {setting.other.lie}, and its overlap needs it {setting.lie}"
                fix = f"change {setting.other} to {setting}{_when(swings)} in the switches of {name}"
            edit = partial(_with_lock, Lock(setting, swings))
            yield self.omission(Column.SWITCHES, fault, fix, edit, Panel.SET, near, switch)

    def _approach(self) -> Iterator[Omission]:
        route, name, stopping = self.route, self.name, self.plant.stopping.at(self.route.entrance)
        needed, listed = self.plant.approaches[route.entrance].sections, [check.section for check in route.approach]
        sure = {s for s, when in route.approach if s != needed[-1] or self.settings.issuperset(when)}
        missing = [section for section in reversed(needed) if listed and section not in sure]
        if not self.table.timed or stopping == 0 or (outlasts(route.time, stopping) and not missing):
            return
        switches = self._switches_in(self._proper)[:1]
        near = Near(() if switches else self._rivals(route.clear), switches)
        for section in missing:
            wrong = listed[0] if len(listed) == 1 and listed[0] not in needed else ""
            fault = f"does not list {section}, in rear of {route.entrance}, as its approach"
            fix = f"change {wrong} to {section} in" if wrong else f"add {section} to"
            there = near if section == needed[-1] else near._replace(sections=needed, outer=True)
            edit = partial(_with_approach, section, wrong)
            yield self.omission(
                Column.APPROACH, fault, f"{fix} the approach of {name}", edit, Panel.CANCEL, there, wrong
            )
        yield from self._too_short(
            Column.TIME, route.time, stopping, Panel.EXPIRE if route.time is not None else Panel.CANCEL, near
        )

    def _waiting(self) -> Iterator[Omission]:
        """A call-on must wait for a train that is running in from the other end, unless that train's overlap does."""
        route, running = self.route, running_towards(self.table.routes, self.route, self.plant.paths)
        needed = self.plant.stopping.within(*(self.plant.paths[other.name][-1].section for other in running))
        if not all(outlasts(other.overlap_time, needed) for other in running):
            near = Near((running[0].name,))
            yield from self._too_short(Column.OCCUPIED_TIME, route.occupied_time, needed, Panel.CLEAR, near)

    def _too_short(
        self, column: Column, seconds: float | None, needed: Needed, at: Panel, near: Near
    ) -> Iterator[Omission]:
        if outlasts(seconds, needed):
            return
        enough = f"{needed:g} s or more" if needed else "as long as a train needs to stop"
        needs = f"{needed:g} s" if needed else "time"
        fault, fix = "has no time locking", f"give {self.name} a time {'of ' * bool(needed)}{enough}"
        if column is Column.OCCUPIED_TIME:
            fault, fix = (
                "does not wait for a train that is running towards it",
                fix.replace("a time", "an `occupied time`", 1),
            )
        if seconds is not None:
            fault, fix = (
                f"gives {seconds:g} s, but a train needs {needs} to stop",
                f"raise the {column} of {self.name} to {enough}",
            )
        yield self.omission(column, fault, fix, partial(_put, needed or _USUAL_TIME), at, near)


def _when(condition: Condition) -> str:
    return f" when {' and '.join(map(str, condition))}" if condition else ""


def _with_cell(name: str, field: str, edit: Edit, plant: Plant) -> Plant:
    routes = plant.table.routes if plant.table else ()
    edited = (replace(r, **{field: edit(getattr(r, field))}) if r.name == name else r for r in routes)
    return with_table(plant, routes=tuple(edited))


def plus(item: object, cell: tuple[object, ...]) -> tuple[object, ...]:
    return (*cell, item)


def _put(value: object, _: object) -> object:
    return value


def _without(item: object, cell: tuple[object, ...]) -> tuple[object, ...]:
    return tuple(entry for entry in cell if entry != item)


def _with_approach(section: str, wrong: str, cell: tuple[Check, ...]) -> tuple[Check, ...]:
    return (*(check for check in cell if check.section != wrong), Check(section))


def _with_lock(lock: Lock, cell: tuple[Lock, ...]) -> tuple[Lock, ...]:
    return (*(entry for entry in cell if entry != Lock(lock.setting.other)), lock)


def _with_section(proper: tuple[str, ...], section: str, slip: str, cell: tuple[str, ...]) -> tuple[str, ...]:
    return _ordered(proper, (*(name for name in cell if name != slip), section))


def _ordered(proper: tuple[str, ...], cell: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in proper if name in cell) + tuple(name for name in cell if name not in proper)
