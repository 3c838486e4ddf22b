import pytest

from tests.support import ROOT
from verifier import load
from verifier.analysis.mutation_entries import entries_of


@pytest.mark.parametrize(
    ("file", "titles"),
    [
        ("everything", ["007 when 1/3 in `switches` of route -a b", "30 s in `overlap time` of route 1-2"]),
        ("everything", ["1T in the detector of switch 1", "the electric lock of switch needs"]),
        ("frame", ["4 locks (6) sequentially", "lever 1 lists 1T under `detector`"]),
        ("circuits", ["contact 2:L in the N feed of relay WR", "contact K:closed in relay SR"]),
        ("circuits", ["front contact 4 in wire not", "back contact SP in circuit network"]),
    ],
)
def test_every_mutant_differs_from_the_plant_in_its_logic_alone(file, titles):
    plant = load(ROOT / f"tests/writers/{file}.ixl")
    entries = entries_of(plant)
    assert set(titles) <= {entry.title for entry in entries}
    for mutant in (mutation.mutant() for entry in entries for mutation in entry.mutations):
        assert (mutant.table, mutant.frame, mutant.circuits) != (plant.table, plant.frame, plant.circuits)
        assert (mutant.layout, mutant.rules, mutant.invariants) == (plant.layout, plant.rules, plant.invariants)
