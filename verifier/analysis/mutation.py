"""Finds what each entry of a proved plant's logic is needed for, by verifying the plant without it."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from enum import StrEnum
from functools import partial

from verifier.analysis.examination import Options, examine
from verifier.analysis.mutation_entries import Edit, Entry, Mutation, entries_of
from verifier.engine.errors import GaveUpError
from verifier.engine.workers import spread, stream
from verifier.plant.checks import check
from verifier.plant.events import Event
from verifier.plant.place import Place
from verifier.plant.plant import Plant
from verifier.plant.properties import OF_WORKING
from verifier.plant.wiring import short_circuit
from verifier.results import Report, Verdict

_LEAST_SECONDS = 5
_BATCH_PER_JOB = 16


class Effect(StrEnum):
    """What a mutation does to the plant."""

    UNSAFE = "unsafe"
    UNWORKABLE = "unworkable"  # Still safe, but a route, lever or claimed state is out of reach.
    HARMLESS = "harmless"
    NOT_CHECKED = "not-checked"  # It may break a property that the plant says too little to check.
    UNDECIDED = "undecided"


class Need(StrEnum):
    SAFETY = "needed-for-safety"
    WORK = "needed-to-work"
    REDUNDANT = "redundant"
    NOT_CHECKED = "not-checked"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Trial:
    """`property` is the one that is violated, if any is."""

    effect: Effect
    message: str = ""
    property: str | None = None
    events: tuple[Event, ...] = ()
    """The run that violates it."""


@dataclass(frozen=True)
class Finding:
    title: str
    place: Place
    trials: Mapping[Edit, Trial]

    @property
    def need(self) -> Need:
        """Only leaving the entry out counts. A contact is redundant if it can be either bridged or cut."""
        effects = {trial.effect for edit, trial in self.trials.items() if edit is not Edit.INVERTED}
        if Effect.HARMLESS in effects:
            return Need.REDUNDANT
        if Effect.NOT_CHECKED in effects:
            return Need.NOT_CHECKED
        if Effect.UNDECIDED in effects:
            return Need.UNDECIDED
        return Need.SAFETY if Effect.UNSAFE in effects else Need.WORK


_OUT_OF_TIME = Trial(Effect.UNDECIDED, "the time limit was reached")


def mutate(
    plant: Plant, proof: Report, jobs: int, deadline: float | None, progress: Callable[[str], None] | None = None
) -> list[Finding]:
    """`proof` is the report that the plant itself is proved. The deadline is on the monotonic clock."""
    entries = entries_of(plant)
    mutations = [mutation for entry in entries for mutation in entry.mutations]
    return list(_findings(entries, iter(trials_of(mutations, proof, jobs, deadline, progress))))


def trials_of(
    mutations: Sequence[Mutation],
    proof: Report,
    jobs: int,
    deadline: float | None,
    progress: Callable[[str], None] | None = None,
) -> list[Trial]:
    """Under a deadline each mutant first gets only a share of the time, so that a hard one cannot starve the rest.

    Those that run out are tried again with what is left.
    """
    trials = [_OUT_OF_TIME] * len(mutations)
    for _ in range(1 if deadline is None else 2):
        due = [index for index, trial in enumerate(trials) if trial == _OUT_OF_TIME]
        while due and (deadline is None or time.monotonic() < deadline):
            if progress:
                progress(f"{len(due)} of {len(mutations)} mutations to go")
            share = None if deadline is None else (deadline - time.monotonic()) * jobs / len(due)
            batch, due = due[: jobs * _BATCH_PER_JOB], due[jobs * _BATCH_PER_JOB :]
            for index, trial in zip(
                batch, _try_all([mutations[i] for i in batch], proof, jobs, deadline, share), strict=True
            ):
                trials[index] = trial
    return trials


def _findings(entries: Sequence[Entry], trials: Iterator[Trial]) -> Iterator[Finding]:
    for entry in entries:
        yield Finding(entry.title, entry.place, {mutation.edit: next(trials) for mutation in entry.mutations})


def _try_all(
    mutations: Sequence[Mutation], proof: Report, jobs: int, deadline: float | None, share: float | None
) -> list[Trial]:
    def attempt(mutation: Mutation) -> Trial:
        now = time.monotonic()
        if deadline is not None and now >= deadline:
            return _OUT_OF_TIME
        return _try(mutation, proof, deadline and min(deadline, now + max(share or 0, _LEAST_SECONDS)))

    try:
        return spread(attempt, mutations, jobs)
    except GaveUpError as error:
        return [_gave_up(error)] * len(mutations)


def _try(mutation: Mutation, proof: Report, deadline: float | None) -> Trial:
    """In a process of its own, which can be stopped at any moment and takes its terms with it."""
    try:
        with closing(stream([partial(_trial, mutation, proof)], deadline)) as trials:
            return next(trials)
    except TimeoutError:
        return _OUT_OF_TIME
    except GaveUpError as error:
        return _gave_up(error)


def _gave_up(error: GaveUpError) -> Trial:
    return Trial(Effect.UNDECIDED, f"the solver gave up: {error}")


def _trial(mutation: Mutation, proof: Report) -> Iterator[Trial]:
    """Stops at the first violation. Goals are looked at only once a plant is known to be safe."""
    mutant = mutation.mutant()
    if fault := _beyond_the_model(mutant):
        yield Trial(Effect.UNDECIDED, fault)
        return
    options = Options(earlier_invariant=proof._invariant, earlier_runs=proof._runs, repairs=0, until_violated=True)
    *_, report = (update for update in examine(mutant, options) if isinstance(update, Report))
    yield _judged(report, proof, mutation)


def _beyond_the_model(mutant: Plant) -> str | None:
    """A coil that no current can reach is an error in a plant as written, but in a mutant it just stays down."""
    if circuits := mutant.circuits:
        shorted = (drawing.name for drawing in circuits.drawings if short_circuit(circuits, drawing))
        return next((f"circuit {name} is then short-circuited, which is not modelled" for name in shorted), None)
    return next((f"the plant could not be written so: {problem.message}" for problem in check(mutant)), None)


def _judged(report: Report, proof: Report, mutation: Mutation) -> Trial:
    for result in report.results:
        if result.verdict is Verdict.VIOLATED:
            effect = Effect.UNWORKABLE if result.property in OF_WORKING else Effect.UNSAFE
            return Trial(effect, result.message, result.property, result._events)
    if report.verdict is Verdict.PROVED and (idle := [w for w in report._idle if w not in proof._idle]):
        return Trial(Effect.UNWORKABLE, idle[0].message)
    proved = {result.property for result in report.results if result.verdict is Verdict.PROVED}
    lost = [r.property for r in proof.results if r.verdict is Verdict.PROVED and r.property not in proved]
    if lost or report.verdict is not Verdict.PROVED:
        return Trial(Effect.UNDECIDED, f"{lost[0] if lost else 'the plant'} is no longer proved")
    if mutation.purpose:
        return Trial(Effect.UNWORKABLE, mutation.purpose)
    for result in (r for r in proof.results if r.verdict is Verdict.NOT_CHECKED and r.property in mutation.serves):
        return Trial(Effect.NOT_CHECKED, result.message, result.property)
    if added := [assumption for assumption in report.assumptions if assumption not in proof.assumptions]:
        return Trial(Effect.UNDECIDED, f"it is proved only with a new assumption: {added[0]}")
    return Trial(Effect.HARMLESS)
