"""Finds plants, picks the reader for each, and checks what it read."""

import os
from pathlib import Path

from verifier.plant.checks import check
from verifier.plant.place import InputError, Place, Problem
from verifier.plant.plant import Plant
from verifier.readers.ixl import read_ixl


def load(path: str | os.PathLike[str]) -> Plant:
    """Reads and checks one plant. Raises `InputError` with every fault found."""
    plant, problems = _read(Path(path))
    problems += check(plant, complete=not problems)
    if problems:
        raise InputError(*problems)
    return plant


def _read(path: Path) -> tuple[Plant, list[Problem]]:
    return read_ixl(path)


def find_plants(path: Path) -> list[Path]:
    """The plant at this path, or those in this folder and below it, in order of name."""
    if not path.is_dir():
        return [path]
    found = sorted(path.rglob("*.ixl"))
    if not found:
        raise InputError(Problem(Place(str(path)), "no plant found in this folder"))
    return found
