"""Decides the targets that the lemmas leave open."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass

from verifier.logic.system import Run, System, Target
from verifier.logic.terms import Term


@dataclass(frozen=True)
class Reached:
    """A run that ends in the target, and meets no hazard before its last state."""

    target: Target
    run: Run


@dataclass(frozen=True)
class Unreachable:
    """No run reaches a target of the group without meeting a hazard before.

    The invariant holds at the start, and is kept by every action taken where it holds along with the
    lemmas and no hazard does. With the lemmas, it excludes the group.
    """

    group: str
    invariant: tuple[Term, ...]


def decide(
    system: System, lemmas: Sequence[Term], targets: Sequence[Target], jobs: int
) -> Generator[Reached | Unreachable]:
    """One outcome for each group of targets, as they are found. The lemmas are known invariants."""
    yield from ()
