"""Checks of a plant before any proof. Each stage is skipped if what it builds on is faulty."""

from verifier.plant.checks.circuits import check_circuits
from verifier.plant.checks.claims import check_claims
from verifier.plant.checks.layout import check_layout
from verifier.plant.checks.levers import check_frame
from verifier.plant.checks.rules import check_rules
from verifier.plant.checks.table import check_paths, check_table
from verifier.plant.place import Place, Problem
from verifier.plant.plant import Plant


def check(plant: Plant, *, complete: bool = True) -> list[Problem]:
    """Every fault of the plant. Where the reader had to drop parts, it is not `complete`."""
    layout_faults = list(check_layout(plant.layout))
    problems = [*layout_faults, *check_rules(plant, layout_is_sound=not layout_faults), *check_claims(plant)]
    if complete:
        problems += _check_logic(plant)
    if plant.table:
        problems += check_table(plant, plant.table, complete=complete)
        if not layout_faults:
            problems += check_paths(plant, plant.table)
    if plant.circuits:
        problems += check_circuits(plant, plant.circuits)
    if plant.frame:
        problems += check_frame(plant, plant.frame)
    return problems


def _check_logic(plant: Plant) -> list[Problem]:
    start = Place(plant.file)
    if not (plant.table or plant.circuits or plant.frame):
        if not plant.layout.pieces:
            return [Problem(start, "the file describes no plant")]
        return [Problem(start, "the plant has no logic to verify: no routes, locking sheet or circuits")]
    if plant.frame and (plant.table or plant.circuits):
        return [Problem(plant.frame.place, "a plant with a locking sheet can have no routes or circuits")]
    if plant.table and not plant.table.routes:
        return [Problem(plant.table.place, "the route table has no rows")]
    return []
