"""Finds the tests of each lock. Where none of its trials shows a fault, the prover says whether the fault matters."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from verifier.analysis import mutation
from verifier.analysis.mutation import Effect
from verifier.engine.workers import spread
from verifier.plant.place import listing
from verifier.plant.plant import Plant
from verifier.results import Report
from verifier.testplan.circuits import CircuitLocks
from verifier.testplan.classing import classed
from verifier.testplan.frames import FrameLocks
from verifier.testplan.isolation import Isolator
from verifier.testplan.judging import judged
from verifier.testplan.locks import Lock, Rule, Test, Untested
from verifier.testplan.rehearsal import Rehearsal
from verifier.testplan.tables import TableLocks

_BATCH = 40
_MOST_NAMED = 3


@dataclass
class _Found:
    """`open` are the faults that no test shows yet, by number. `others` are the locks that forbid the same moves."""

    tests: list[Test] = field(default_factory=list)
    open: list[int] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    is_tried: bool = True
    why: str = ""
    doubt: str = ""


def locks_of(plant: Plant) -> list[Lock]:
    if plant.circuits:
        return list(CircuitLocks(plant, plant.circuits).locks())
    if plant.frame:
        return list(FrameLocks(plant, plant.frame).locks())
    return list(TableLocks(plant, plant.table).locks()) if plant.table else []


def search(
    isolator: Isolator,
    locks: Sequence[Lock],
    proof: Report,
    jobs: int,
    deadline: float | None,
    progress: Callable[[str], None] | None,
    *,
    thorough: bool = False,
) -> tuple[list[Test], list[Untested]]:
    """The deadline is on the monotonic clock. The locks that are left by then are undecided."""
    if progress:
        progress(f"trying {len(locks):,} locks")
    found = [_try(isolator, lock) for lock in locks[:1]]  # What it works out once is then there for every worker.
    batches = [range(at, min(at + _BATCH, len(locks))) for at in range(1, len(locks), _BATCH)]
    found += (one for batch in spread(_Batches(isolator, locks, deadline), batches, jobs) for one in batch)
    due = [(lock, one, number) for lock, one in zip(locks, found, strict=True) for number in _for_prover(lock, one)]
    faults = [lock.faults[number] for lock, _, number in due]
    trials = judged(isolator.bench.plant, faults, proof, jobs, deadline, progress, thorough=thorough)
    for (lock, one, number), trial in zip(due, trials, strict=True):
        _heed(isolator, lock, one, number, trial)
    tests = [test for one in found for test in one.tests]
    tests = [classed(isolator.bench, test) for test in tests] if isolator.bench.plant.circuits else tests
    return tests, [left for lock, one in zip(locks, found, strict=True) for left in _untested(lock, one)]


@dataclass(frozen=True)
class _Batches:
    """Tries some of the locks. A spawned worker cannot be sent a simulator, so it builds its own."""

    isolator: Isolator
    locks: Sequence[Lock]
    deadline: float | None

    def __call__(self, numbers: range) -> list[_Found]:
        return [_try(self.isolator, self.locks[n]) if self._has_time() else _Found(is_tried=False) for n in numbers]

    def _has_time(self) -> bool:
        return self.deadline is None or time.monotonic() < self.deadline

    def __reduce__(self) -> tuple[Callable[..., "_Batches"], tuple[object, ...]]:
        return _rebuilt, (self.isolator.bench.plant, {_identity(lock) for lock in self.locks}, self.deadline)


def _identity(lock: Lock) -> object:
    return lock.title, lock.place, lock.about


def _rebuilt(plant: Plant, wanted: set[object], deadline: float | None) -> _Batches:
    return _Batches(Isolator(plant), [lock for lock in locks_of(plant) if _identity(lock) in wanted], deadline)


def _try(isolator: Isolator, lock: Lock) -> _Found:
    found = _Found()
    for number, fault in enumerate(lock.faults):
        faulty = Rehearsal(fault(), judged=False)
        if number and isolator.is_caught_by(found.tests, faulty):
            continue
        others = [] if number else found.others
        tests = filter(None, (isolator.isolate(aim, lock.title, faulty, others) for aim in lock.aims))
        new = list(tests) if number == 0 else [test for test in [next(tests, None)] if test]
        found.tests += new
        found.open += [] if new else [number]
    return found


def _for_prover(lock: Lock, found: _Found) -> list[int]:
    return [] if lock.exhausted and found.others else found.open


def _heed(isolator: Isolator, lock: Lock, found: _Found, number: int, trial: mutation.Trial) -> None:
    if trial.effect is Effect.UNSAFE:
        faulty = Rehearsal(lock.faults[number](), judged=False)
        rule = lock.aims[0].rule if lock.aims else Rule.OTHER
        if not (test := isolator.from_counterexample(trial.events, faulty, rule, lock.title, trial.message)):
            found.doubt = f"with a fault in it {trial.message}, but no steps were found that show it"
            return
        found.tests.append(test)
        found.open.remove(number)
    elif trial.effect is Effect.UNDECIDED:
        found.doubt = f"whether a fault in it is unsafe is undecided: {trial.message or 'no answer was found'}"
    elif number == 0:
        found.why = {
            Effect.HARMLESS: "the plant is proved safe without it",
            Effect.UNWORKABLE: f"the plant is safe without it, though {trial.message}",
            Effect.NOT_CHECKED: f"{trial.property} is not checked",
        }[trial.effect]


def _untested(lock: Lock, found: _Found) -> Iterator[Untested]:
    if not found.is_tried:
        yield Untested(lock.title, lock.place, "the time limit was reached before it was tried", True)
    if 0 not in found.open and not found.doubt:
        return
    others = list(dict.fromkeys(found.others))[:_MOST_NAMED] if 0 in found.open else []
    seen = f"other locking forbids the same moves ({listing(others)})" if others else "no test was found"
    why = [seen if 0 in found.open else "its absence is tested", found.why, found.doubt]
    yield Untested(lock.title, lock.place, "; ".join(filter(None, why)), bool(found.doubt), bool(others))
