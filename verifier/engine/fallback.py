"""Decides the targets that the lemmas leave open."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass

from verifier.engine.explicit import Runner
from verifier.engine.pdr import OutOfEffortError, Progress, Search
from verifier.engine.steps import Cube, Index
from verifier.logic.system import Run, System, Target
from verifier.logic.terms import Term, all_of

_FIRST_EFFORT = 500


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
    index, runner = Index(system, lemmas), Runner(system)
    never: list[Cube] = []
    waiting = {target: Progress() for target in targets}
    effort = _FIRST_EFFORT
    while waiting:
        for target in list(waiting):
            if target not in waiting:
                continue
            try:
                at_once = runner.holds(target.term, system.initial)
                run = () if at_once else Search(index, target.term, never, waiting[target], effort).decide()
            except OutOfEffortError:
                continue
            del waiting[target]
            if run is not None:
                waiting = {other: progress for other, progress in waiting.items() if other.group != target.group}
                yield Reached(target, run)
            elif all(other.group != target.group for other in waiting):
                yield Unreachable(target.group, tuple(~all_of(cube) for cube in never))
        effort *= 2
