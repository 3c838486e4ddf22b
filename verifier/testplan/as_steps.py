"""A plan as a scenario, for `dogchart play`."""

import textwrap
from collections.abc import Iterator

from verifier.scenario.steps import Line, Title, comment, written
from verifier.testplan.ordering import Role
from verifier.testplan.plan import NOTICE, Plan, purpose, rules


def render(plan: Plan) -> bytes:
    remarks = [f"Locking tests for {plan.plant.name}: {plan.summary}.", plan.digest, *textwrap.wrap(NOTICE, 116)]
    return written(remarks, _lines(plan)).encode("utf-8", "replace")


def _lines(plan: Plan) -> Iterator[Line | str]:
    """Each title stands before the set-up of its test, and the numbers are those of the printed sheet."""
    pending: list[Line | str] = []
    for step in plan.steps:
        pending += [f"{step.line!s:44}  # {step.number}", *(f"  {shown}" for shown in step.expected)]
        if step.role is not Role.SET_UP:
            title = f"{rules(step)}: {purpose(step)}" if step.role is Role.TEST else purpose(step)
            yield from (Title(title), *pending, "")
            pending = []
    yield from pending
    yield from [comment("These locks have no test:")] if plan.untested else []
    yield from (comment(f"  {left.title} ({left.place.row}): {left.why}") for left in plan.untested)
