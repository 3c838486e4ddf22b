"""Says whether the faults that no test shows make the plant unsafe.

A proof of each would take hours for real circuits, so there the cheap ways come first. Most such contacts are spare,
and the plant's own invariant holds without them. Most of the others lead to a hazard from a state in the `Pool`.
What is left is verified if that is little work, and is else undecided.
"""

import gc
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from verifier.analysis.mutation import Effect, Trial, trials_of
from verifier.analysis.mutation_entries import Edit, Mutation
from verifier.engine.errors import GaveUpError
from verifier.engine.induction import Houdini, survivors
from verifier.engine.workers import spread, stream
from verifier.model.build import build
from verifier.plant.plant import Plant
from verifier.plant.wiring import short_circuit
from verifier.results import Report
from verifier.scope import scope_of
from verifier.symbolic import text
from verifier.symbolic.system import Action, System
from verifier.symbolic.terms import Term
from verifier.testplan.pool import Pool

Fault = Callable[[], Plant]

_MOST_LEMMAS = 20_000
"""Faults are verified unasked if their number, times that of the lemmas in the plant's proof, is no more than this.

At a tenth of it, they are not worth a pool.
"""
_MOST_LOST = 0.015
"""Once more than this part of the invariant has fallen, the rest is likely to follow."""
_SHORTED = Trial(Effect.UNDECIDED, "a circuit is then short-circuited, which is not modelled")
_LIMITED = Trial(Effect.UNDECIDED, "a limited search found no hazard, and only `--thorough` goes on to a proof")


def judged(
    plant: Plant,
    faults: Sequence[Fault],
    proof: Report,
    jobs: int,
    deadline: float | None,
    progress: Callable[[str], None] | None,
    *,
    thorough: bool = False,
) -> list[Trial]:
    """`proof` is the report that the plant itself is proved. The deadline is on the monotonic clock."""
    trials: dict[int, Trial] = {}

    def left() -> list[int]:
        return [number for number in range(len(faults)) if number not in trials]

    def sift(doing: str, judge: Callable[[Plant], Trial | None]) -> None:
        due = left()
        if progress:
            progress(f"{doing}: {len(due):,} faults that no test shows")
        found = spread(partial(_apart, judge, deadline), [faults[number] for number in due], jobs)
        trials.update((number, trial) for number, trial in zip(due, found, strict=True) if trial)

    if faults and plant.circuits and _has_time(deadline):
        invariant = _Invariant(plant, proof)
        sift("trying the plant's own invariant", invariant.proves)
        if len(left()) * len(invariant.lemmas) > _MOST_LEMMAS // 10 and _has_time(deadline):
            sift("looking for hazards", Pool(plant).hazard_of)
        if len(left()) * len(invariant.lemmas) > _MOST_LEMMAS and _has_time(deadline) and not thorough:
            trials |= dict.fromkeys(left(), _LIMITED)
    mutations = [Mutation(Edit.REMOVED, faults[number]) for number in left()]
    trials |= zip(left(), trials_of(mutations, proof, jobs, deadline, progress), strict=True)
    return [trials[number] for number in range(len(faults))]


def _has_time(deadline: float | None) -> bool:
    return deadline is None or time.monotonic() < deadline


def _apart(judge: Callable[[Plant], Trial | None], deadline: float | None, fault: Fault) -> Trial | None:
    """In a process of its own, so that it can be stopped, and no answer depends on the faults before it."""

    def answer() -> Iterator[Trial | None]:
        gc.disable()  # The process ends with its answer.
        faulty = fault()
        circuits = faulty.circuits
        is_shorted = circuits and any(short_circuit(circuits, drawing) for drawing in circuits.drawings)
        yield _SHORTED if is_shorted else judge(faulty)

    if not _has_time(deadline):
        return None
    try:
        with closing(stream([answer], deadline)) as answers:
            return next(answers)
    except (TimeoutError, GaveUpError):
        return None


class _Invariant:
    def __init__(self, plant: Plant, proof: Report) -> None:
        system, self._scope = build(plant).system, scope_of(plant)
        self.lemmas = survivors(system, text.parse(proof._invariant) if proof._invariant else ())
        self._keeping = set(map(_effect, system.actions))

    def proves(self, faulty: Plant) -> Trial | None:
        """That as much is proved of the copy, under no more assumptions.

        While no lemma falls, the steps that the copy shares with the plant need no second look.
        """
        own, scope = self._scope, scope_of(faulty)
        if (scope.properties, scope.unchecked, scope.partial) != (own.properties, own.unchecked, own.partial):
            return None
        if not set(scope.assumptions) <= set(own.assumptions):
            return None
        system = build(faulty).system
        changed = tuple(action for action in system.actions if _effect(action) not in self._keeping)
        houdini = self._thinned(replace(system, actions=changed), self.lemmas)
        if houdini and houdini.standing < len(self.lemmas):
            houdini = self._thinned(system, houdini.survivors())
        return Trial(Effect.HARMLESS) if houdini and not houdini.left_open() else None

    def _thinned(self, system: System, lemmas: Sequence[Term]) -> Houdini | None:
        """With its rounds over; or None, as soon as too much has fallen."""
        houdini, least = Houdini(system, lemmas), (1 - _MOST_LOST) * len(self.lemmas)
        return None if any(houdini.standing < least for _ in houdini.rounds()) else houdini


def _effect(action: Action) -> object:
    return action.guard, frozenset(action.updates.items())
