"""Tables kept in CSV files and workbooks."""

from pathlib import Path

from verifier.plant.place import InputError, Place, Problem
from verifier.readers.sheet import Schema, Sheet


def read_spreadsheet(path: Path, tab: str | None, schema: Schema, asked_at: Place) -> Sheet:
    raise InputError(Problem(asked_at, f"cannot read {path}: spreadsheets are not supported"))
