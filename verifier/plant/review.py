"""Compares each row of a table with what the layout calls for.

Nothing here decides a verdict. It says where to look for a counterexample, which cell to blame for
one, and what to warn of in a plant that is proved.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from verifier.plant.events import Event, Panel
from verifier.plant.layout import Setting
from verifier.plant.omissions import Omission
from verifier.plant.paths import Path, sections_of
from verifier.plant.plant import Plant
from verifier.plant.requirements import conflicts_required, fouling_required, locks_required, overlap_required
from verifier.plant.review_statements import statement_omissions, with_table
from verifier.plant.table import Aspect, Check, Column, Lock, Release, Route, Table

Edit = Callable[[Any], Any]


def omissions(plant: Plant, table: Table) -> Iterator[Omission]:
    required = conflicts_required(plant, table)
    rows = {route.name: _Row(plant, table, route) for route in table.routes}
    done: set[str] = set()
    for name, row in rows.items():
        yield from (*row.switches(), *row.sections(), *row.order(), *row.exemptions())
        yield from (*row.fouling(), *row.overlap(), *row.approach())
        settled = {*table.conflicts[name], *(done if table.conflicts_listed_once else ())}
        for other in (rows[rival] for rival in required[name] if rival not in settled):
            covered = row.is_kept_from(other) and (not table.conflicts_listed_once or other.is_kept_from(row))
            yield row.conflict(other, covered=covered)
        done.add(name)
    yield from statement_omissions(plant, table)


def _with_cell(name: str, field: str, edit: Edit, plant: Plant) -> Plant:
    routes = plant.table.routes if plant.table else ()
    edited = (replace(r, **{field: edit(getattr(r, field))}) if r.name == name else r for r in routes)
    return with_table(plant, routes=tuple(edited))


class _Row:
    def __init__(self, plant: Plant, table: Table, route: Route) -> None:
        self.plant, self.table, self.route = plant, table, route
        self.name = route.name
        self.path: Path = plant.paths[route.name]
        self._pieces = {way.piece for way in self.path}

    def _omission(
        self, column: Column, item: str, fault: str, fix: str, edit: Edit, at: Panel, **more: Any
    ) -> Omission:
        more.setdefault("routes", (self.name,))
        mend = partial(_with_cell, self.name, column.value.replace(" ", "_"), edit)
        remark = (Event(at, self.name), f"its row {fault}")
        return Omission(self.route.origin.of(column, item), f"route {self.name} {fault}", fix, mend, remark, **more)

    def _rivals(self, sections: Iterable[str]) -> tuple[str, ...]:
        """This route, and a few others that could bring a train to those sections by another way."""
        wanted = set(sections)
        others = [r for r in self.table.routes if r.entrance != self.route.entrance and not wanted.isdisjoint(r.clear)]
        return (self.name, *(route.name for route in sorted(others, key=lambda route: len(route.clear))[:2]))

    def _switches_in(self, sections: Collection[str]) -> tuple[str, ...]:
        """A few are enough to show a hazard, and each more doubles the search."""
        return tuple(way.needs.switch for way in self.path if way.needs and way.section in sections)[:2]

    def switches(self) -> Iterator[Omission]:
        for lock in locks_required(self.plant, self.route, self.path):
            setting, switch = lock.setting, lock.setting.switch
            if setting in self.route.settings or lock in self.route.switches:
                continue
            written = f"{setting} when {' and '.join(map(str, lock.when))}" if lock.when else str(setting)
            if setting.other in self.route.settings:
                fault = f"lists switch {switch} {setting.other.lie}, not {setting.lie}"
                fix = f"change {setting.other} to {written} in the switches of {self.name}"
            else:
                fault, fix = f"does not list switch {switch}", f"add {written} to the switches of {self.name}"
            thrown = (switch, *(s.switch for s in lock.when))
            yield self._omission(
                Column.SWITCHES, switch, fault, fix, partial(_with_lock, lock), Panel.SET, switches=thrown
            )

    def sections(self) -> Iterator[Omission]:
        clear, proper = self.route.clear, sections_of(self.path)
        missing = [section for section in dict.fromkeys(proper) if section not in clear]
        strays = [section for section in clear if section not in proper]
        for section in missing:
            slip = strays[0] if len(missing) == len(strays) == 1 else ""
            fix = f"change {slip} to {section} in" if slip else f"add {section} to"
            yield self._omission(
                Column.CLEAR,
                slip,
                f"does not list section {section}",
                f"{fix} the clear sections of {self.name}",
                partial(_with_section, proper, section, slip),
                Panel.CLEAR,
                sections=(section,),
                routes=self._rivals([section]) if self.route.aspect is Aspect.RESTRICTING else (self.name,),
            )

    def order(self) -> Iterator[Omission]:
        clear, proper = self.route.clear, sections_of(self.path)
        strays = [section for section in clear if section not in proper]
        in_order = tuple(section for section in proper if section in clear)
        if tuple(s for s in clear if s in proper) != in_order or (in_order == proper != clear[: len(proper)]):
            fix = f"list the clear sections of {self.name} in running order: {' '.join(in_order + tuple(strays))}"
            early = {s for s in in_order if any(clear.index(t) > clear.index(s) for t in in_order[: in_order.index(s)])}
            switches = self._switches_in(early or proper)
            fault = "does not list its sections in running order"
            yield self._omission(
                Column.CLEAR,
                "",
                fault,
                fix,
                lambda old: _ordered(proper, old),
                Panel.SET,
                switches=switches,
                routes=self._rivals(proper),
            )

    def exemptions(self) -> Iterator[Omission]:
        exempt = {s for rule in self.plant.rules.call_ons if rule.signal == self.route.entrance for s in rule.sections}
        for section in self.route.occupied:
            if section not in exempt or self.route.aspect is not Aspect.RESTRICTING:
                fault = f"lets {section} be occupied, with no call-on declared and restricting aspect for it"
                fix = f"take {section} out of the occupied sections of {self.name}"
                yield self._omission(
                    Column.OCCUPIED,
                    section,
                    fault,
                    fix,
                    partial(_without, section),
                    Panel.CLEAR,
                    sections=(section,),
                )

    def fouling(self) -> Iterator[Omission]:
        route, name = self.route, self.name
        for check in fouling_required(self.plant, self.path):
            if (
                check not in route.fouling
                and Check(check.section) not in route.fouling
                and check.section not in route.clear
            ):
                fault, fix = (
                    f"does not list the fouling section {check.section}",
                    f"add {check.section} to the fouling of {name}",
                )
                more = {
                    "sections": (check.section,),
                    "switches": tuple(s.switch for s in check.when),
                    "routes": self._rivals([check.section]),
                }
                yield self._omission(Column.FOULING, "", fault, fix, partial(_plus, check), Panel.CLEAR, **more)

    def overlap(self) -> Iterator[Omission]:
        route, name = self.route, self.name
        overlap = overlap_required(self.plant, route)
        layout = self.plant.layout
        switches = tuple(layout.worked_by[p.name] for s in overlap for p in layout.sections[s] if p.moves)
        more: dict[str, Any] = (
            {"sections": overlap, "switches": switches, "routes": self._rivals(overlap)} if overlap else {}
        )
        for section in overlap:
            if section not in route.overlap:
                fault, fix = (
                    f"does not list {section} in its overlap",
                    f"add {section} to the overlap of {name}",
                )
                yield self._omission(Column.OVERLAP, "", fault, fix, partial(_plus, section), Panel.SET, **more)
        for switch in dict.fromkeys(switches):
            if not any(setting.switch == switch for setting in route.settings):
                fault, fix = (
                    f"does not list switch {switch}, in its overlap",
                    f"add {switch} to the switches of {name}",
                )
                yield self._omission(
                    Column.SWITCHES,
                    "",
                    fault,
                    fix,
                    partial(_plus, Lock(Setting.both(switch)[0])),
                    Panel.SET,
                    **more,
                )
        if overlap and route.overlap_time is not None and not self.plant.rules.outlasts_stopping(route.overlap_time):
            enough = self.plant.rules.stopping_time or 120
            fault = f"gives {route.overlap_time:g} s for the overlap, but a train needs {enough:g} s to stop"
            fix = f"raise the overlap time of {name} to {enough:g} s or more"
            yield self._omission(Column.OVERLAP_TIME, "", fault, fix, lambda _: enough, Panel.RELEASE_OVERLAP, **more)

    def approach(self) -> Iterator[Omission]:
        route, name, rules = self.route, self.name, self.plant.rules
        rear = self.plant.layout.ways_to[self.path[0].start][0].section
        short = route.time is None or not rules.outlasts_stopping(route.time)
        blind = route.approach and rear not in route.approach
        if not self.table.timed or not (short or blind):
            return
        switches = self._switches_in(sections_of(self.path))[:1]
        more = {"switches": switches, "routes": (name,) if switches else self._rivals(route.clear)}
        enough = rules.stopping_time or 120
        if blind:
            wrong = route.approach[0] if len(route.approach) == 1 else ""
            fix = f"change {wrong} to {rear} in" if wrong else f"add {rear} to"
            fault = f"does not list {rear}, in rear of {route.entrance}, as its approach"
            yield self._omission(
                Column.APPROACH,
                wrong,
                fault,
                f"{fix} the approach of {name}",
                partial(_plus, rear),
                Panel.CANCEL,
                **more,
            )
        if route.time is None:
            fix = f"give {name} a time of {enough:g} s or more"
            yield self._omission(Column.TIME, "", "has no time locking", fix, lambda _: enough, Panel.CANCEL, **more)
        elif short:
            fault = f"gives {route.time:g} s, but a train needs {enough:g} s to stop"
            fix = f"raise the time of {name} to {enough:g} s or more"
            yield self._omission(Column.TIME, "", fault, fix, lambda _: enough, Panel.EXPIRE, **more)

    def conflict(self, other: "_Row", *, covered: bool) -> Omission:
        fault, fix = f"does not list {other.name}", f"add {other.name} to the conflicts of {self.name}"
        # On separate tracks of one circuit, a train gives up the other route's entrance and so frees a switch.
        freed = self.route.settings[-1:] + other.route.settings[-1:] if self._pieces.isdisjoint(other._pieces) else ()
        more = {"routes": (self.name, other.name), "switches": tuple(s.switch for s in freed), "covered": covered}
        omission = self._omission(Column.CONFLICTS, "", fault, fix, partial(_plus, other.name), Panel.SET, **more)
        return replace(omission, fault=f"{omission.fault} as a conflict")

    @cached_property
    def _settings(self) -> set[Setting]:
        """The switches as they should be listed: one left out is that cell's fault, not a conflict's."""
        required = {lock.setting for lock in locks_required(self.plant, self.route, self.path) if not lock.when}
        return required | {setting for setting in self.route.settings if setting.other not in required}

    def is_kept_from(self, other: "_Row") -> bool:
        """The two cannot meet, or the other holds a switch against this one for as long as they could."""
        mine, theirs, own = self.route, other.route, self.plant.own_sections
        if set(mine.clear).isdisjoint(theirs.clear) or mine.overlap or theirs.overlap:
            return False
        meeting = {way.section for way in other.path if way.piece in self._pieces and way not in self.path}
        if self._pieces.isdisjoint(other._pieces):
            firsts = {r.clear[0] for r in (mine, theirs) if r.release is not Release.MANUAL}
            meeting = firsts.intersection(mine.clear, theirs.clear)
        last = max((index for index, section in enumerate(theirs.clear) if section in meeting), default=0)
        still_held = set(theirs.clear if theirs.release is Release.WHOLE else theirs.clear[last:])
        against = [set(own[setting.switch]) for setting in other._settings if setting.other in self._settings]
        follows = not meeting and mine.aspect is theirs.aspect
        return follows or any(lies_in.isdisjoint(theirs.clear) or lies_in & still_held for lies_in in against)


def _plus(item: object, cell: tuple[object, ...]) -> tuple[object, ...]:
    return (*cell, item)


def _without(item: object, cell: tuple[object, ...]) -> tuple[object, ...]:
    return tuple(entry for entry in cell if entry != item)


def _with_lock(lock: Lock, cell: tuple[Lock, ...]) -> tuple[Lock, ...]:
    return (*(entry for entry in cell if entry != Lock(lock.setting.other)), lock)


def _with_section(proper: tuple[str, ...], section: str, slip: str, cell: tuple[str, ...]) -> tuple[str, ...]:
    return _ordered(proper, (*(name for name in cell if name != slip), section))


def _ordered(proper: tuple[str, ...], cell: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in proper if name in cell) + tuple(name for name in cell if name not in proper)
