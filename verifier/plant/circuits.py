"""Relay circuits, as written."""

from dataclasses import dataclass

from verifier.plant.place import Place


@dataclass(frozen=True)
class Circuits:
    place: Place
