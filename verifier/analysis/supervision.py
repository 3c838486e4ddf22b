"""Runs an examination in a process of its own, so that a time limit holds whatever Z3 is doing."""

import gc
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Protocol

from verifier.analysis.examination import Options, Update, examine
from verifier.analysis.findings import UNFINISHED, Findings
from verifier.engine.errors import GaveUpError
from verifier.engine.workers import stream
from verifier.plant.plant import Plant
from verifier.results import Report, Result, Verdict
from verifier.scope import scope_of


class Progress(Protocol):
    def __call__(self, doing: str, found: Sequence[Result] = ()) -> None:
        """`found` has the violations so far."""


def supervise(plant: Plant, options: Options, timeout: float | None = None, progress: Progress | None = None) -> Report:
    """The last report that the examination gives before it ends, dies or runs out of time."""
    deadline = None if timeout is None else time.monotonic() + timeout
    report, doing = Findings(plant, scope_of(plant)).report(), ""
    try:
        with closing(stream([partial(_examine, plant, options)], deadline)) as updates:
            for update in updates:
                report, doing = (update, doing) if isinstance(update, Report) else (report, update)
                if progress:
                    progress(doing, [result for result in report.results if result.verdict is Verdict.VIOLATED])
    except TimeoutError:
        return _cut_short(report, "the time limit was reached")
    except GaveUpError as error:
        return _cut_short(report, f"the solver gave up: {error}")
    return report


def _examine(plant: Plant, options: Options) -> Iterator[Update]:
    # Terms live as long as this process, so collecting cycles among them would only cost time.
    gc.freeze()
    gc.set_threshold(2_000_000, 50, 1000)
    return examine(plant, options)


def _cut_short(report: Report, why: str) -> Report:
    def explained(result: Result) -> Result:
        is_open = result.verdict is Verdict.UNDECIDED
        return replace(result, message=result.message.replace(UNFINISHED, why, 1)) if is_open else result

    return replace(report, results=tuple(map(explained, report.results)))
