"""The exit codes."""

from enum import IntEnum

from verifier.report.outcome import Outcome
from verifier.results import Verdict


class Exit(IntEnum):
    PROVED = 0
    VIOLATED = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    INTERNAL_ERROR = 70
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def exit_for(outcome: Outcome) -> Exit:
    """Bad input outranks a violation, and that outranks undecided."""
    if outcome.errors:
        return Exit.BAD_INPUT
    return {Verdict.PROVED: Exit.PROVED, Verdict.VIOLATED: Exit.VIOLATED}.get(outcome.verdict, Exit.UNDECIDED)
