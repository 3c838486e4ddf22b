"""Writes a table as CSV or as a workbook, so that every cell stays text."""

import csv
import io
import re
import unicodedata
from pathlib import Path

from verifier.plant.place import InputError, Place, Problem
from verifier.writers.tables import Grid

SUFFIXES = (".csv", ".xlsx")
_LONGEST_CELL = 32_767  # Excel's limit.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")


def spreadsheet_bytes(grid: Grid, title: str, path: Path) -> bytes:
    """The content for `path`, in the format that its suffix names."""
    return _csv(grid) if path.suffix.lower() == ".csv" else _workbook(grid, title, path)


def _csv(grid: Grid) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_inert(cell) for cell in row] for row in grid)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to take the file for UTF-8.


def _inert(cell: str) -> str:
    """The same names, spelled so that a spreadsheet program sees no formula, date or fraction in them.

    A name that starts with = + - or @ is in quotes already, since it is no bare name.
    """
    first, space, rest = cell.partition(" ")
    is_formula = unicodedata.normalize("NFKC", first[:1]) in ("=", "+", "-", "@")
    is_mangled = not space and re.fullmatch(r"0\d+|\d{12,}|\d+([-./eE]\d+)+", first)
    if is_formula or is_mangled:
        cell = f'"{first.rstrip(",")}"{"," if first.endswith(",") else ""}{space}{rest}'
    return re.sub(r"([;\t] *)(?=[=+\-@])", r"\1\\", cell)  # Some locales split the line there.


def _workbook(grid: Grid, title: str, path: Path) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "B2"
    for number, row in enumerate(grid, 1):
        for index, text in enumerate(row, 1):
            _check_fits(text, row[0], path)
            cell = sheet.cell(number, index, text or None)
            cell.data_type, cell.number_format = "s" if text else "n", "@"
            cell.alignment = Alignment(vertical="top", wrap_text=True)
    for index, column in enumerate(zip(*grid, strict=True), 1):
        sheet.cell(1, index).font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(index)].width = min(max(map(len, column)) + 2, 60)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _check_fits(text: str, row: str, path: Path) -> None:
    if len(text) > _LONGEST_CELL or _CONTROL.search(text):
        fault = "is too long" if len(text) > _LONGEST_CELL else "has a control character"
        message = f"a cell in the row of {row} {fault} for a workbook: write a .csv or .ixl file instead"
        raise InputError(Problem(Place(str(path)), message))
