"""Checks of relay circuits."""

from collections.abc import Iterator

from verifier.plant.circuits import Circuits
from verifier.plant.place import Problem
from verifier.plant.plant import Plant


def check_circuits(plant: Plant, circuits: Circuits) -> Iterator[Problem]:
    yield Problem(circuits.place, "relay circuits are not supported")
