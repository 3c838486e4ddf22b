import dataclasses
from pathlib import Path

import pytest

from tests.support import TABLES, corpus
from verifier.plant.claims import And, Or
from verifier.plant.levers import Frame
from verifier.plant.place import Place
from verifier.plant.table import Origin
from verifier.readers.loading import find_plants, load
from verifier.writers.ixl import plant_text

PLANTS = [*sorted(Path(__file__).parent.glob("*.ixl")), *find_plants(TABLES)]


def essence(value):
    """The value, less all that says where it was written."""
    if isinstance(value, Place | Origin):
        return None
    if isinstance(value, And | Or) and len(value.operands) == 1:
        return essence(value.operands[0])
    if isinstance(value, Frame):  # The order of its entries means nothing.
        locks = {dataclasses.replace(lock, stands=frozenset(lock.stands)) for lock in value.locks}
        return value.levers, locks, set(value.wires), value.holds_when_levers, value.declared
    if dataclasses.is_dataclass(value):
        fields = (f.name for f in dataclasses.fields(value) if f.name not in ("file", "sources", "warnings"))
        return type(value).__name__, {name: essence(getattr(value, name)) for name in fields}
    return list(map(essence, value)) if isinstance(value, tuple) else value


@pytest.mark.parametrize("path", PLANTS, ids=lambda path: path.stem)
def test_a_plant_reads_back_the_same(path, write):
    plant = load(path)
    assert essence(load(write(plant_text(plant)))) == essence(plant)


def test_an_swtbahn_plant_reads_back_the_same(write):
    plant = load(corpus("swtbahn", "full"))
    assert essence(load(write(plant_text(plant)))) == essence(plant)


def test_the_text_is_laid_out_for_reading():
    lines = plant_text(load(TABLES / "junction.ixl")).splitlines()
    assert lines == (TABLES / "junction.ixl").read_text().splitlines()[1:]
