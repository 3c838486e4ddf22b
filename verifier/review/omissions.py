"""A place where the logic seems to fall short of what the layout calls for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from verifier.plant.events import Event
from verifier.plant.place import Place
from verifier.plant.plant import Plant


@dataclass(frozen=True, eq=False)
class Omission:
    """Only a suspicion. It is a fault if it leads to a hazard that `mend` stops, and else a warning.

    `routes`, `switches` and `sections` say where to look for that hazard.
    """

    place: Place
    fault: str
    """Such as: route 2R-east does not list 2L-west as a conflict."""
    fix: str
    """Such as: add 2L-west to the conflicts of 2R-east."""
    mend: Callable[[Plant], Plant]
    remark: tuple[Event, str] | None = None
    """The step of a trace at which the omission tells, and what to say beside it."""
    routes: tuple[str, ...] = ()
    switches: tuple[str, ...] = ()
    sections: tuple[str, ...] = ()
    rivals: tuple[str, ...] = ()
    """Other routes that the hazard may take. A longer search tries each by itself, with the first of `routes`."""
    emergency: bool = False
    outer: bool = False
    """Whether it takes a train that stands back from its signal."""
    covered: bool = False
    """Whether other locking seems to make up for it, so that it is left to the proof."""
    derived: bool = False
    """Whether another omission often brings it about, so that the others are tried first."""
    count: int = 1
    parts: Callable[[], Iterable["Omission"]] | None = None
    """A table may leave out a hundred thousand conflicts, so one omission stands for all that are covered in a cell."""

    def singly(self) -> Iterable["Omission"]:
        return self.parts() if self.parts else (self,)
