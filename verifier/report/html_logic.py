"""A plant's tables as they were understood, whatever they were read from, with the place of each cell."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from verifier.plant.layout import grouped
from verifier.plant.levers import Duty, Frame, Hold, LeverRow, Lock, SheetRow, Wire
from verifier.plant.place import Place, quote
from verifier.plant.plant import Plant
from verifier.plant.rules import Condition
from verifier.plant.table import Aspect, Column, Release, Route, Table
from verifier.report.html_grid import Cell, Grid, Row

_SHEET_COLUMNS = {
    "locks": (Hold.PLAIN, ("locks", "released by", "locks normal", "releases")),
    "locks both ways": (Hold.BOTH_WAYS, ("locks both ways",)),
    "sequential": (Hold.SEQUENTIAL, ("sequential",)),
}
"""Each column that is shown, its kind of lock, and the written columns that it stands for."""


def grids(plant: Plant) -> list[Grid]:
    found = [_route_grid(plant.table)] if plant.table else []
    found += [_locking_grid(plant.frame), _lever_grid(plant.frame)] if plant.frame else []
    return [_without_unused_columns(grid) for grid in found if grid.rows]


def _without_unused_columns(grid: Grid) -> Grid:
    used = [n for n in range(len(grid.header)) if any(any(row.cells[n]) for row in grid.rows)]
    rows = (Row(row.place, tuple(row.cells[n] for n in used)) for row in grid.rows)
    return Grid(grid.title, tuple(grid.header[n] for n in used), tuple(rows))


def _names(names: Iterable[str]) -> str:
    return " ".join(map(quote, names))


def _entries(entries: Sequence[tuple[str, Condition]]) -> str:
    texts = (f"{text} when {' and '.join(map(str, when))}" if when else text for text, when in entries)
    return (", " if any(when for _, when in entries) else " ").join(texts)


def _seconds(seconds: float | None) -> str:
    return "" if seconds is None else f"{seconds:g}\N{NO-BREAK SPACE}s"


_ROUTE_CELLS: Mapping[Column, Callable[[Route], str]] = {
    Column.ROUTE: lambda route: route.name,
    Column.FROM: lambda route: route.entrance,
    Column.TO: lambda route: route.exit,
    Column.VIA: lambda route: _names(route.via),
    Column.ASPECT: lambda route: "" if route.aspect is Aspect.PROCEED else route.aspect,
    Column.SWITCHES: lambda route: _entries([(str(lock.setting), lock.when) for lock in route.switches]),
    Column.CLEAR: lambda route: _names(route.clear),
    Column.OCCUPIED: lambda route: _names(route.occupied),
    Column.OCCUPIED_TIME: lambda route: _seconds(route.occupied_time),
    Column.FOULING: lambda route: _entries([(quote(check.section), check.when) for check in route.fouling]),
    Column.OVERLAP: lambda route: _entries([(quote(check.section), check.when) for check in route.overlap_cell]),
    Column.OVERLAP_TIME: lambda route: _seconds(route.overlap_time),
    Column.APPROACH: lambda route: _entries([(quote(check.section), check.when) for check in route.approach]),
    Column.TIME: lambda route: _seconds(route.time),
    Column.RELEASE: lambda route: "" if route.release is Release.SECTIONAL else route.release,
    Column.CONFLICTS: lambda route: _names(route.conflicts),
}


def _route_grid(table: Table) -> Grid:
    rows = (Row(route.origin.row, tuple(_route_cell(route, c) for c in _ROUTE_CELLS)) for route in table.routes)
    return Grid("Route table", tuple(_ROUTE_CELLS), tuple(rows))


def _route_cell(route: Route, column: Column) -> Cell:
    names = [place for (within, _), place in route.origin.names.items() if within is column]
    names += (route.origin.of(column, name) for name in route.origin.lists.get(column, "").split())
    own = [route.origin.cells[column]] if column in route.origin.cells else []
    return Cell(_ROUTE_CELLS[column](route), (*own, *names))


def _written(rows: Sequence[SheetRow | LeverRow], *columns: str) -> tuple[Place, ...]:
    return tuple(row.cells[column] for row in rows for column in columns if column in row.cells)


def _locking_grid(frame: Frame) -> Grid:
    """A row for each lever and condition, wherever its locks were written."""
    written = grouped(((row.holder, row.when), number) for number, row in enumerate(frame.sheet_rows))
    locks = grouped(((lock.holder, lock.when), number) for number, lock in enumerate(frame.locks))
    rows = []
    for holder, when in written | locks:
        sources = [frame.sheet_rows[number] for number in written.get((holder, when), ())]
        own = [frame.locks[number] for number in locks.get((holder, when), ())]
        cells = (
            Cell(frame.label(holder), _written(sources, "lever")),
            Cell(" ".join(map(frame.written, when)), _written(sources, "when")),
            *(_lock_cell(frame, own, hold, _written(sources, *columns)) for hold, columns in _SHEET_COLUMNS.values()),
        )
        rows.append(Row((sources or own)[0].place, cells))
    return Grid("Locking sheet", ("lever", "when", *_SHEET_COLUMNS), tuple(rows))


def _lock_cell(frame: Frame, locks: Sequence[Lock], hold: Hold, places: tuple[Place, ...]) -> Cell:
    own = [lock for lock in locks if lock.hold is hold]
    gap = ", " if any(len(lock.stands) > 1 for lock in own) else " "
    return Cell(gap.join(map(frame.locked, own)), (*places, *(lock.place for lock in own)))


def _lever_grid(frame: Frame) -> Grid:
    columns = tuple(dict.fromkeys(duty.column for duty in Duty))
    wires = grouped((_row_of(wire.place), number) for number, wire in enumerate(frame.wires))
    rows = []
    for (stand, when), numbers in grouped(((r.stand, r.when), n) for n, r in enumerate(frame.lever_rows)).items():
        sources = [frame.lever_rows[number] for number in numbers]
        lines = dict.fromkeys(_row_of(place) for row in sources for place in row.cells.values())
        own = [frame.wires[number] for line in lines for number in wires.get(line, ())]
        cells = (
            Cell(frame.label(stand), _written(sources, "lever")),
            Cell(" ".join(map(str, when)), _written(sources, "when")),
            *(_wire_cell(sources, column, [w for w in own if w.duty.column == column]) for column in columns),
        )
        rows.append(Row(sources[0].place, cells))
    return Grid("Levers", ("lever", "when", *columns), tuple(rows))


def _row_of(place: Place) -> tuple[str, int, str | None]:
    return place.file, place.line, place.cell


def _wire_cell(rows: Sequence[LeverRow], column: str, wires: Sequence[Wire]) -> Cell:
    entries = [(_wire(wire), tuple(s for s in wire.when if s not in rows[0].when)) for wire in wires]
    return Cell(_entries(entries), (*_written(rows, column), *(wire.place for wire in wires)))


def _wire(wire: Wire) -> str:
    if wire.name:
        return str(wire.setting)
    if wire.duty in (Duty.TIME, Duty.OCCUPIED_TIME):
        return _seconds(wire.seconds)
    return "restricting" if wire.duty is Duty.RESTRICTING else "yes"
