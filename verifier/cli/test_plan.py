"""`dogchart test-plan`."""

import importlib
import os
import time
from pathlib import Path

import click

from verifier.analysis.examination import Options
from verifier.analysis.supervision import supervise
from verifier.atomic import write_atomically
from verifier.cli import terminal
from verifier.cli.exits import Exit
from verifier.cli.limits import jobs_option, timeout_option
from verifier.cli.saving import spare_workbook
from verifier.engine.workers import available_cores
from verifier.gate import git, history
from verifier.plant.place import InputError, Place, Problem
from verifier.plant.plant import Plant
from verifier.readers.loading import load
from verifier.report import text
from verifier.report.legible import legible
from verifier.results import Verdict
from verifier.testplan.plan import NOTICE, plan_for

_SUFFIXES = (".steps", ".xlsx", ".html")
_MOST_LISTED = 10


def _known_suffixes(_: click.Context, __: click.Parameter, paths: tuple[Path, ...]) -> tuple[Path, ...]:
    for path in paths:
        if path.suffix.lower() not in _SUFFIXES:
            raise click.BadParameter(f"{path} must end in .steps, .xlsx or .html.")
    return paths


@click.command("test-plan")
@click.argument("path", metavar="PLANT", type=click.Path(path_type=Path, readable=False))
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="FILE",
    multiple=True,
    type=click.Path(path_type=Path, dir_okay=False, readable=False),
    callback=_known_suffixes,
    help="A .steps file to play, or a .xlsx or .html sheet to print. May be repeated. Default: standard output.",
)
@click.option("--since", metavar="GIT_REF", help="Only the tests that the changes since this commit call for.")
@click.option("--force", is_flag=True, help="Replace a workbook that dogchart did not write, or that has been edited.")
@click.option("--thorough", is_flag=True, help="Verify every fault that no test shows. Large circuits take far longer.")
@timeout_option
@jobs_option
def test_plan(
    path: Path,
    outputs: tuple[Path, ...],
    since: str | None,
    force: bool,
    thorough: bool,
    timeout: float | None,
    jobs: int | None,
) -> Exit:
    """Writes the locking tests of a proved plant.

    The plan comes from the design, so it does not replace independent testing of the principles.

    \b
    Examples:
      dogchart test-plan elm.ixl -o elm.html -o elm.steps
      dogchart test-plan elm.ixl --since commissioned -o changes.xlsx

    \b
    Exit codes:
      0  the plan is written
      1  the plant has a violation
      2  bad input or usage
      3  the plant is undecided; or the plan is written, but may miss an unsafe fault
    """
    deadline = None if timeout is None else time.monotonic() + timeout
    plant, jobs = load(path), jobs or available_cores()
    for output in outputs:
        if output.exists() and any(output.samefile(source) for source in plant.sources):
            raise InputError(Problem(Place(str(output)), "the plant was read from this file: write to another"))
        if not force:
            spare_workbook(output)
    earlier = None if since is None else (since, _as_it_was(path, since))
    with terminal.progress(plant.name) as progress:
        left = None if deadline is None else deadline - time.monotonic()
        proof = supervise(plant, Options(jobs, keep_invariant=True), left, progress)
        is_proved = proof.verdict is Verdict.PROVED
        plan = is_proved and plan_for(
            plant, proof, since=earlier, jobs=jobs, deadline=deadline, progress=progress, thorough=thorough
        )
    if not plan:
        terminal.show(text.lines(proof))
        click.echo("No plan was written, since the plant is not proved as it stands.", err=True)
        return Exit.VIOLATED if proof.verdict is Verdict.VIOLATED else Exit.UNDECIDED
    for form in outputs or [None]:
        content = importlib.import_module(
            f"verifier.testplan.as_{form.suffix.lower()[1:] if form else 'steps'}"
        ).render(plan)
        write_atomically(form, content) if form else click.echo(content, nl=False)
    doubts = [lock for lock in plan.untested if lock.undecided]
    said = [f"{plant.name}: {plan.summary}.", *(f"{x.place}: {x.title}: {x.why}" for x in doubts[:_MOST_LISTED])]
    said += [f"... and {len(doubts) - _MOST_LISTED} more, which the plan lists"] if doubts[_MOST_LISTED:] else []
    click.echo("\n".join(map(legible, [*said, NOTICE])), err=not outputs)
    return Exit.UNDECIDED if doubts else Exit.PROVED


def _as_it_was(path: Path, ref: str) -> Plant | None:
    """None, which calls for every test, if the plant was not there or could not be read."""
    try:
        with history.earlier(git.root_of(path), ref) as snapshot:
            then = snapshot.then(path)
            try:
                return snapshot.load(then)
            except InputError:
                was = "cannot be read" if os.path.lexists(then) else "is not there"
                click.echo(legible(f"{path} {was} at {ref}, so every lock is tested."), err=True)
                return None
    except git.HistoryError as error:
        raise click.BadParameter(f"{error}.", param_hint="'--since'") from None
