"""What the examination needs to know of a lever frame."""

from collections.abc import Sequence

from verifier.plant.levers import Frame
from verifier.plant.omissions import Omission
from verifier.plant.place import Problem
from verifier.plant.plant import Plant
from verifier.plant.scope import Scope


def add_frame(scope: Scope, plant: Plant, frame: Frame) -> None:
    """Adds the properties, assumptions and warnings that come with a lever frame."""


def frame_omissions(plant: Plant, frame: Frame) -> Sequence[Omission]:
    """Where the sheet seems to fall short of the layout."""
    return ()


def frame_warnings(plant: Plant, frame: Frame) -> Sequence[Problem]:
    """Findings that take a solver, such as a lock that others imply."""
    return ()
