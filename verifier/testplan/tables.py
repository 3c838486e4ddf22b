"""The locks of a route table, and how each is tried."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from verifier.analysis.mutation_entries import Entry, altered, entries_of
from verifier.plant.layout import Lie, Setting
from verifier.plant.plant import Plant
from verifier.plant.table import Check, Column, Detector, Release, Route, Table
from verifier.plant.table import Lock as Listed
from verifier.scenario.steps import Act, Verb, wait
from verifier.testplan.locks import UNSEEN, Aim, Lock, Part, Rule, Trial, just_short_of

Acts = tuple[Act, ...]


def _aim(rule: Rule, trials: "partial[Iterator[Trial]]", *, shares_converse: bool = False) -> Aim:
    return Aim(rule, lambda _: trials(), shares_converse)


def _throws(settings: Iterable[Setting]) -> Acts:
    return tuple(Verb.THROW(*setting) for setting in settings)


class TableLocks:
    def __init__(self, plant: Plant, table: Table) -> None:
        self.plant, self.table = plant, table
        self.detectors = {**plant.own_sections, **{row.switch: row.sections for row in table.detectors}}

    def locks(self) -> Iterator[Lock]:
        entries = entries_of(self.plant)
        yield from self._own_detectors()
        for entry in sorted(entries, key=lambda entry: entry.address[1] != "detectors"):
            yield self._of_row(entry) if entry.address[1] == "routes" else self._of_statement(entry)
        yield from self._of_section_locking()
        yield from self._of_emergency()

    # Set-ups

    def _lined(self, route: Route, when: Iterable[Setting] = ()) -> Acts:
        """The switches are thrown by their own controls, so that the route need throw none."""
        return _throws([*when, *route.settings])

    def _cancelled(self, route: Route) -> Acts:
        return (Verb.CANCEL(route.name), wait(route.time or 0))

    def _passage(self, route: Route, stage: int) -> Acts:
        """Shunts stand for a train that has run on until it is wholly in that entry of `clear`, or beyond the last."""
        acts = [*map(Verb.SHUNT, route.clear[:1]), *(self._cancelled(route) if route.release is Release.MANUAL else ())]
        for behind, ahead in pairwise(route.clear[: stage + 1]):
            acts += [Verb.SHUNT(ahead), Verb.UNSHUNT(behind)]
        return (*acts, *map(Verb.UNSHUNT, route.clear[-1:] if stage >= len(route.clear) else ()))

    def _barred_by(self, route: Route) -> Iterator[Act]:
        """The moves that may show that a route is still held."""
        yield from _throws(setting.other for setting in route.settings)
        bit = self.table.sets.bit[route.name]
        yield from (Verb.SET(name) for name, routes in self.table.bars.items() if routes & bit)
        yield Verb.SET(route.name)

    # Rows

    def _of_row(self, entry: Entry) -> Lock:
        _, _, number, field, *index = entry.address
        route = self.table.routes[int(number)]
        value = getattr(route, str(field))
        item = value[index[0]] if index else value
        faults = tuple(mutation.mutant for mutation in entry.mutations)
        about: set[Part] = {("route", route.name), ("signal", route.entrance), *(("section", s) for s in route.clear)}
        aims: list[Aim] = []
        if field == Column.CONFLICTS:
            other = self.table.route[item]
            pairs = [(route, other), (other, route)][: 1 + self.table.conflicts_listed_once]
            aims += (_aim(Rule.CONFLICT, partial(self._conflict, *pair), shares_converse=True) for pair in pairs)
            about.add(("route", other.name))
        elif isinstance(item, Listed):
            aims += self._of_switch(route, item)
            about |= {("section", section) for section in self.plant.own_sections[item.setting.switch]}
        elif field == Column.APPROACH:
            faults = (altered(self.plant, entry.address, item._replace(section=UNSEEN)), *faults)
            aims.append(_aim(Rule.APPROACH, partial(self._approach, route, item)))
            about.add(("section", item.section))
        elif not index:
            faults = (altered(self.plant, entry.address, just_short_of(item)), *faults)
            aims.append(_aim(Rule.TIME, partial(self._time, route, str(field), item)))
        else:
            check = item if isinstance(item, Check) else Check(str(item))
            aims.append(_aim(Rule.SIGNAL, partial(self._control, route, check)))
            about.add(("section", check.section))
            if field == Column.CLEAR and item in route.occupied:  # A row cannot list it under `occupied` alone.
                clear, occupied = (tuple(s for s in cell if s != item) for cell in (route.clear, route.occupied))
                faults = (altered(self.plant, entry.address[:3], replace(route, clear=clear, occupied=occupied)),)
        return Lock(entry.title, entry.place, faults, tuple(aims), frozenset(about), field == Column.CONFLICTS)

    def _control(self, route: Route, check: Check) -> Iterator[Trial]:
        lined, set_it, section = self._lined(route, check.when), Verb.SET(route.name), check.section
        waiting = wait(route.occupied_time or 0)
        if section not in self.plant.layout.sections:
            yield Trial((), set_it, before=lined)
        elif section not in route.occupied:
            again = (Verb.UNSHUNT(section), *self._cancelled(route), set_it)
            yield Trial((set_it,), Verb.SHUNT(section), again, lined)
        else:
            yield Trial((Verb.SHUNT(section), waiting), set_it, before=lined)
            yield from self._holding(route, section)

    def _holding(self, route: Route, section: str) -> Iterator[Trial]:
        for stage in range(route.clear.index(section) + 1):
            setup = (Verb.SET(route.name), *self._passage(route, stage))
            yield from (Trial(setup, move, (), self._lined(route), Rule.ROUTE) for move in self._barred_by(route))

    def _of_switch(self, route: Route, entry: Listed) -> Iterator[Aim]:
        is_traffic = entry.setting.switch not in self.plant.layout.switches
        rule = Rule.TRAFFIC if is_traffic else Rule.ROUTE
        yield _aim(rule, partial(self._locked, route, entry))
        if not is_traffic:
            yield _aim(Rule.DETECTION, partial(self._detected, route, entry))
        if route.clear and route.clear[0] not in self.detectors[entry.setting.switch]:
            yield _aim(rule, partial(self._locked_ahead, route, entry))

    def _locked(self, route: Route, entry: Listed) -> Iterator[Trial]:
        lined = self._lined(route, (*entry.when, entry.setting))
        yield Trial((Verb.SET(route.name),), Verb.THROW(*entry.setting.other), self._cancelled(route), lined)

    def _detected(self, route: Route, entry: Listed) -> Iterator[Trial]:
        switch, wrong = entry.setting.switch, (*self._lined(route, entry.when), Verb.THROW(*entry.setting.other))
        if switch in self.plant.hand_thrown:
            yield Trial((), Verb.SET(route.name), (Verb.THROW(*entry.setting),), wrong)
        else:
            yield Trial((), Verb.SET(route.name), (Verb.FREE(switch),), (*wrong, Verb.OBSTRUCT(switch)))

    def _locked_ahead(self, route: Route, entry: Listed) -> Iterator[Trial]:
        own = self.detectors[entry.setting.switch]
        is_held_to_the_end = route.release is Release.WHOLE or not set(own).isdisjoint(route.overlap)
        within = [index for index, section in enumerate(route.clear) if section in own and not is_held_to_the_end]
        entered, beyond = self._passage(route, 0), self._passage(route, max(within, default=len(route.clear)) + 1)
        lined = self._lined(route, (*entry.when, entry.setting))
        yield Trial((Verb.SET(route.name), *entered), Verb.THROW(*entry.setting.other), beyond[len(entered) :], lined)

    def _conflict(self, route: Route, other: Route) -> Iterator[Trial]:
        """With the other route set, and then at each stage of its release.

        A switch that the other route does not set, but whose detector its train would occupy, is thrown first.
        """
        listed = {setting.switch for setting in other.settings}
        first = _throws(
            setting
            for setting in route.settings
            if setting.switch not in listed and not set(other.clear).isdisjoint(self.detectors[setting.switch])
        )
        by_hand = _throws(setting for setting in route.settings if setting.switch in self.plant.hand_thrown)
        for stage in range(-1, len(other.clear) + 1):
            passage = self._passage(other, stage) if stage >= 0 else ()
            before = (*(first if passage else ()), *self._lined(other), Verb.SET(other.name), *passage, *by_hand)
            yield Trial((), Verb.SET(route.name), before=before)

    def _approach(self, route: Route, check: Check) -> Iterator[Trial]:
        setup = (Verb.SET(route.name), Verb.SHUNT(check.section), Verb.CANCEL(route.name))
        release = (Verb.UNSHUNT(check.section), wait(route.time or 0), Verb.SET(route.name), Verb.CANCEL(route.name))
        yield from (Trial(setup, move, release, self._lined(route, check.when)) for move in self._barred_by(route))

    def _time(self, route: Route, field: str, seconds: float) -> Iterator[Trial]:
        set_it, nearly = Verb.SET(route.name), wait(just_short_of(seconds))
        if field == "occupied_time":
            yield Trial((*map(Verb.SHUNT, route.occupied[-1:]), set_it), nearly, before=self._lined(route))
            return
        near = route.approach[:1]
        if field == "overlap_time":
            setup = (set_it, *self._passage(route, len(route.clear) - 1), nearly)
        else:
            setup = (set_it, *(Verb.SHUNT(check.section) for check in near), Verb.CANCEL(route.name), nearly)
        lined = self._lined(route, (setting for check in near for setting in check.when))
        yield from (Trial(setup, move, before=lined) for move in self._barred_by(route))

    # Statements

    def _of_statement(self, entry: Entry) -> Lock:
        _, field, number, *rest = entry.address
        faults, row = tuple(m.mutant for m in entry.mutations), getattr(self.table, str(field))[number]
        if isinstance(row, Detector):
            return self._detector(row, row.sections[int(rest[-1])], entry)
        switch = getattr(row, "switch", None)
        aims = (_aim(Rule.ROUTE, partial(self._electric_lock, switch)),) if switch else ()
        return Lock(entry.title, entry.place, faults, aims, frozenset())

    def _electric_lock(self, switch: str) -> Iterator[Trial]:
        for route in self.table.routes:
            for entry in (entry for entry in route.switches if entry.setting.switch == switch):
                yield from self._locked(route, entry)

    def _own_detectors(self) -> Iterator[Lock]:
        """A switch with no row in the switch table is locked by the sections that it lies in."""
        listed = {row.switch for row in self.table.detectors}
        free = self.plant.hand_thrown - {lock.switch for lock in self.table.electric_locks}
        for switch, sections in self.plant.own_sections.items():
            for section in () if switch in listed | free else sections:
                row = Detector(
                    switch, tuple(s for s in sections if s != section), self.plant.layout.sections[section][0].place
                )
                fault = altered(self.plant, ("table", "detectors"), (*self.table.detectors, row))
                title = f"{section} in the detector of {self.plant.switch_called(switch)}"
                yield replace(self._detector(row, section, Entry(title, row.place, ())), faults=(fault,))

    def _detector(self, row: Detector, section: str, entry: Entry) -> Lock:
        rule = Rule.DETECTOR if row.switch in self.plant.layout.switches else Rule.TRAFFIC
        trial = Trial((Verb.SHUNT(section),), Verb.THROW(row.switch, Lie.REVERSE))
        about = frozenset([("detector", row.switch), ("section", section)])
        faults = tuple(mutation.mutant for mutation in entry.mutations)
        return Lock(entry.title, entry.place, faults, (Aim(rule, lambda _: [trial]),), about)

    def _of_section_locking(self) -> Iterator[Lock]:
        """It is one lock for each route, tried against every route that it alone bars that one from."""
        fault = altered(self.plant, ("table", "section_locking"), False)
        listed = replace(self.table, section_locking=False)
        for route in self.table.routes if self.table.section_locking else ():
            by_entry = set(listed.conflicts_of(route.name))
            others = [self.table.route[name] for name in self.table.conflicts_of(route.name) if name not in by_entry]
            aims = tuple(_aim(Rule.CONFLICT, partial(self._conflict, route, o), shares_converse=True) for o in others)
            about = frozenset(("route", one.name) for one in (route, *others))
            if aims:
                yield Lock(f"section locking of route {route.name}", route.origin.row, (fault,), aims, about, True)

    def _of_emergency(self) -> Iterator[Lock]:
        if not (lever := self.table.emergency):
            return
        reverse = Verb.PUT(lever.lever, "R")
        signals = self.plant.layout.signal if lever.signals is None else lever.signals
        switches = self.plant.own_sections if lever.switches is None else lever.switches
        for field, names in (("signals", signals), ("switches", switches)):
            for name in names:
                routes = (route for route in self.table.routes if name in (route.entrance, *route.via))
                trials = [Trial((reverse,), Verb.SET(r.name), before=self._lined(r)) for r in routes]
                trials = trials if field == "signals" else [Trial((reverse,), Verb.THROW(name, Lie.REVERSE))]
                fault = altered(self.plant, ("table", "emergency", field), tuple(n for n in names if n != name))
                title = f"{'signal' if field == 'signals' else 'switch'} {name} under emergency lever {lever.lever}"
                yield Lock(title, lever.place, (fault,), (_aim(Rule.OTHER, partial(iter, trials)),), frozenset())
