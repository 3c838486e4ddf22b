import csv
import io
import re
import unicodedata
from pathlib import Path

import openpyxl
import pytest

from verifier.plant.place import InputError
from verifier.readers.loading import load
from verifier.writers.levers import locking_grid
from verifier.writers.spreadsheet import spreadsheet_bytes
from verifier.writers.tables import route_grid

EVERYTHING = Path(__file__).with_name("everything.ixl")
TABLE = load(EVERYTHING).table


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_a_table_reads_back_the_same(name, write, tmp_path):
    (tmp_path / name).write_bytes(spreadsheet_bytes(route_grid(TABLE), "Routes", Path(name)))
    layout = EVERYTHING.read_text(encoding="utf-8").partition("\nroutes\n")[0]
    plant = load(write(f"{layout}\nroutes from {name}"))
    assert (plant.table.routes, plant.warnings) == (TABLE.routes, ())


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_a_locking_sheet_reads_back_the_same(name, write, tmp_path):
    source = EVERYTHING.with_name("frame.ixl")
    frame = load(source).frame
    (tmp_path / name).write_bytes(spreadsheet_bytes(locking_grid(frame), "Locking", Path(name)))
    layout = source.read_text(encoding="utf-8").partition("\nlocking\n")[0]
    assert set(load(write(f"{layout}\nlocking from {name}")).frame.locks) == set(frame.locks)


@pytest.mark.parametrize("delimiter", ",;")
def test_no_csv_field_is_a_formula_or_a_date(delimiter):
    text = spreadsheet_bytes(route_grid(TABLE), "Routes", Path("t.csv")).decode("utf-8-sig")
    for row in csv.reader(io.StringIO(text), delimiter=delimiter):
        for field in row:
            assert not re.match(r"[=+@-]|(\d+[-/]\d+|0\d+)$", unicodedata.normalize("NFKC", field))


def test_every_cell_of_a_workbook_is_text():
    content = spreadsheet_bytes([["route", "to"], ["=1+1", "#REF!"]], "Routes", Path("t.xlsx"))
    row = openpyxl.load_workbook(io.BytesIO(content))["Routes"][2]
    assert [(c.value, c.data_type, c.number_format) for c in row] == [("=1+1", "s", "@"), ("#REF!", "s", "@")]


def test_a_cell_that_excel_would_cut_short_is_refused():
    with pytest.raises(InputError, match="a cell in the row of A is too long for a workbook"):
        spreadsheet_bytes([["route", "conflicts"], ["A", "B " * 20_000]], "Routes", Path("t.xlsx"))
