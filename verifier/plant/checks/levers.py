"""Checks of a lever frame."""

from collections.abc import Iterator

from verifier.plant.levers import Frame
from verifier.plant.place import Problem
from verifier.plant.plant import Plant


def check_frame(plant: Plant, frame: Frame) -> Iterator[Problem]:
    yield Problem(frame.place, "lever locking is not supported")
