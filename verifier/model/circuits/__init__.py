"""Relay circuits as a controller."""

from verifier.model.circuits.controller import CircuitController
from verifier.model.controller import Controller
from verifier.model.track import Track
from verifier.plant.circuits import Circuits


def circuit_controller(track: Track, circuits: Circuits) -> Controller:
    return CircuitController(track, circuits)
