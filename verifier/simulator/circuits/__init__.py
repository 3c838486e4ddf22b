"""Relay circuits in the simulator."""

from verifier.plant.circuits import Circuits
from verifier.plant.plant import Plant
from verifier.simulator.circuits.logic import CircuitLogic
from verifier.simulator.logic import Logic


def circuit_logic(plant: Plant, circuits: Circuits) -> Logic:
    return CircuitLogic(plant, circuits)
