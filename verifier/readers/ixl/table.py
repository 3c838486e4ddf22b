"""Reads the route table and the statements that go with it."""

from collections import Counter
from collections.abc import Collection, Container, Iterator
from contextlib import suppress
from dataclasses import replace
from enum import StrEnum
from typing import TypeVar

from lark import Tree

from verifier.plant.checks.table import check_alike, check_size
from verifier.plant.layout import Layout, Setting
from verifier.plant.place import InputError, Place, Problem, suggest
from verifier.plant.table import (
    Aspect,
    Check,
    Column,
    Delay,
    Detector,
    ElectricLock,
    Emergency,
    Lock,
    Origin,
    Release,
    Route,
    Table,
)
from verifier.readers import cells
from verifier.readers.ixl.draft import Draft, Row
from verifier.readers.ixl.syntax import Node
from verifier.readers.route_names import Conflicts, Identity, route_names
from verifier.readers.sheet import Cell
from verifier.readers.spreadsheets.headings import ROUTES, SWITCHES

E = TypeVar("E", bound=StrEnum)

_TRACK = (Column.FROM, Column.TO, Column.SWITCHES, Column.CLEAR)
_NEED_ROUTES = (
    "switch_table",
    "release",
    "release_delay",
    "listed_once",
    "section_locking",
    "electric_lock",
    "emergency",
)


def read_table(draft: Draft, layout: Layout, switches: Container[str]) -> Table | None:
    """The plant's route table, which may be written in several parts."""
    parts = draft.all("routes")
    if not parts:
        for node in draft.all(*_NEED_ROUTES):
            draft.complain(node.place, "this statement belongs with a route table, and the plant has none")
        return None
    release = Release.SECTIONAL
    if stated := draft.one("release"):
        with draft.collecting():
            release = _keyword(Cell(stated.words[0], stated.places[0]), release)
    tables = draft.tables(parts, ROUTES, lambda outline: Conflicts([*_identities(outline)], layout.signal).spellings())
    rows = [row for table in tables for row in table]
    _refuse_too_many(rows)
    routes = []
    for row in rows:
        with draft.collecting():
            routes.append(_RowReader(row, switches).route(release))
    emergency = draft.one("emergency")
    return Table(
        tuple(_named(draft, routes, layout.signal)),
        parts[0].place,
        timed=any(Column.APPROACH in row or Column.TIME in row for row in rows),
        conflicts_listed_once=draft.one("listed_once") is not None,
        section_locking=draft.one("section_locking") is not None,
        detectors=tuple(_detectors(draft)),
        electric_locks=tuple(
            ElectricLock(name, place)
            for node in draft.all("electric_lock")
            for name, place in zip(node.parts[0].words, node.parts[0].places, strict=True)
        ),
        emergency=_emergency(emergency) if emergency else None,
        delays=tuple(
            Delay(draft.seconds(n.parts[0]), tuple(w for part in n.parts[1:] for w in part.words), n.place)
            for n in draft.all("release_delay")
        ),
    )


def _refuse_too_many(rows: list[Row]) -> None:
    """The limits that show in the text, before the time is spent on reading each row's conflicts."""
    places = [next(iter(row.values())).place for row in rows]
    tracks = (tuple(row[column].text for column in _TRACK if column in row) for row in rows)
    if problems := [*check_size(places)] or [*check_alike(zip(tracks, places, strict=True))]:
        raise InputError(*problems)


def _identities(outline: list[Row]) -> Iterator[Identity]:
    """A row that is at fault is left out here, and told of when it is read."""
    for row in outline:
        with suppress(InputError):
            yield _RowReader(row, ()).identity()


def _named(draft: Draft, routes: list[Route], signals: Collection[str]) -> Iterator[Route]:
    """The routes under their full names, each with the routes that its conflicts stand for."""
    rows = [Identity(r.name if Column.ROUTE in r.origin.cells else None, r.entrance, r.exit, r.aspect) for r in routes]
    conflicts = Conflicts(rows, signals)
    names_signals = any(map(conflicts.is_signal, set[str]().union(*(route.conflicts for route in routes))))
    for route, name in zip(routes, route_names(rows), strict=True):
        if Column.ROUTE in route.origin.cells and not name:
            draft.complain(route.origin.of(Column.ROUTE), "expected one name under `route`, but found nothing")
            continue
        if Column.CONFLICTS in route.origin.lists and conflicts.names.issuperset(route.conflicts) and not names_signals:
            yield replace(route, name=name)
            continue
        places: dict[tuple[Column, str], Place] = {}
        for word in route.conflicts:
            place = route.origin.of(Column.CONFLICTS, word)
            with draft.collecting():
                for other in conflicts.routes(word, place, name, names_signals=names_signals):
                    places.setdefault((Column.CONFLICTS, other), place)
        twice = [word for word, count in Counter(route.conflicts).items() if count > 1 and word in conflicts.names]
        origin = replace(route.origin, names={**route.origin.names, **places})
        yield replace(route, name=name, conflicts=(*(other for _, other in places), *twice), origin=origin)


def _detectors(draft: Draft) -> list[Detector]:
    detectors = []
    for row in (row for table in draft.tables(draft.all("switch_table"), SWITCHES) for row in table):
        with draft.collecting():
            sections = tuple(word.name for word in cells.names(row["detector"]))
            detectors.append(Detector(_single(row["switch"], "switch").name, sections, row["detector"].place))
    return detectors


def _emergency(node: Node) -> Emergency:
    signals, switches = (
        tuple(Node(child, node.file).words) if isinstance(child, Tree) else None for child in node.tree.children[1:]
    )
    return Emergency(node.words[0], signals, switches, node.place)


def _single(cell: Cell, column: str) -> cells.Word:
    words = cells.names(cell)
    if len(words) != 1:
        found = f"`{cell.text}`. A name with a space needs quotes." if words else "nothing"
        raise InputError(Problem(cell.place, f"expected one name under `{column}`, but found {found}"))
    return words[0]


def _keyword(cell: Cell, default: E) -> E:
    choices = {choice.value: choice for choice in type(default) if choice is not Aspect.STOP}
    word = {"call-on": Aspect.RESTRICTING.value}.get(cell.text.casefold(), cell.text.casefold())
    if word and word not in choices:
        message = f"expected {' or '.join(choices)}, but found `{cell.text}`.{suggest(word, choices)}"
        raise InputError(Problem(cell.place, message))
    return choices.get(word, default)


class _RowReader:
    """Reads the cells of one row, and remembers where each name stood."""

    def __init__(self, row: Row, switches: Container[str]) -> None:
        self.row = row
        self.switches = switches
        self.place = next(iter(row.values())).place
        self.places: dict[tuple[Column, str], Place] = {}
        self.lists: dict[Column, str] = {}

    def identity(self) -> Identity:
        cell = self.row.get(Column.ROUTE)
        label = cell and (self.name(Column.ROUTE) if cells.names(cell) else "")
        aspect = _keyword(self.cell(Column.ASPECT), Aspect.PROCEED)
        return Identity(label, self.name(Column.FROM), self.name(Column.TO), aspect)

    def route(self, release: Release) -> Route:
        clear, fouling = self.checks(Column.CLEAR), self.checks(Column.FOULING)
        overlap = self.checks(Column.OVERLAP)
        conditional = [check for check in clear if check.when]
        for check in conditional:
            self.places[Column.FOULING, check.section] = self.places[Column.CLEAR, check.section]
        where = {column: self.row[column].place for column in Column if column in self.row}
        label, entrance, exit, aspect = self.identity()
        return Route(
            name=label or "",
            entrance=entrance,
            exit=exit,
            origin=Origin(self.place, where, self.places, self.lists),
            switches=tuple(
                Lock(self.setting(Column.SWITCHES, item.word), self.condition(Column.SWITCHES, item))
                for item in cells.items(self.cell(Column.SWITCHES))
            ),
            clear=tuple(check.section for check in clear if not check.when),
            approach=tuple(self.checks(Column.APPROACH)),
            time=cells.seconds(self.cell(Column.TIME)),
            conflicts=self.names(Column.CONFLICTS),
            via=self.names(Column.VIA),
            release=_keyword(self.cell(Column.RELEASE), release),
            aspect=aspect,
            occupied=self.names(Column.OCCUPIED),
            fouling=(*conditional, *fouling),
            overlap=tuple(check.section for check in overlap if not check.when),
            swinging=tuple(check for check in overlap if check.when),
            overlap_time=cells.seconds(self.cell(Column.OVERLAP_TIME)),
            occupied_time=cells.seconds(self.cell(Column.OCCUPIED_TIME)),
        )

    def cell(self, column: Column) -> Cell:
        return self.row.get(column) or Cell("", self.place)

    def name(self, column: Column) -> str:
        return _single(self.cell(column), column).name

    def names(self, column: Column) -> tuple[str, ...]:
        if (bare := cells.bare_names(cell := self.cell(column))) is not None:
            self.lists[column] = cell.text
            return tuple(bare)
        words = cells.names(cell)
        self.places.update(((column, word.name), word.place) for word in words)
        return tuple(word.name for word in words)

    def setting(self, column: Column, word: cells.Word) -> Setting:
        setting = cells.setting(word, self.switches)
        self.places[column, setting.switch] = word.place
        return setting

    def condition(self, column: Column, item: cells.Item) -> tuple[Setting, ...]:
        return tuple(self.setting(column, word) for word in item.when)

    def checks(self, column: Column) -> list[Check]:
        checks = []
        for item in cells.items(self.cell(column)):
            if item.word.bracketed:
                raise InputError(Problem(item.word.place, "brackets mean reverse, which a section cannot be"))
            self.places[column, item.word.name] = item.word.place
            checks.append(Check(item.word.name, self.condition(column, item)))
        return checks
