"""What the examination needs to know of relay circuits."""

from verifier.plant.circuits import Circuits
from verifier.plant.plant import Plant
from verifier.plant.scope import Scope


def add_circuits(scope: Scope, plant: Plant, circuits: Circuits) -> None:
    """Adds the properties, assumptions and warnings that come with circuits."""
