"""`dogchart mutate`."""

import time
from pathlib import Path

import click

from verifier.analysis import mutation
from verifier.analysis.examination import Options
from verifier.analysis.supervision import supervise
from verifier.cli import terminal
from verifier.cli.exits import Exit
from verifier.cli.limits import jobs_option, timeout_option
from verifier.engine.workers import available_cores
from verifier.readers.loading import load
from verifier.report import mutations, text
from verifier.results import Verdict


@click.command()
@click.argument("path", metavar="PLANT", type=click.Path(path_type=Path, readable=False))
@click.option("--format", "form", type=click.Choice(["text", "json"]), default="text", help="Form of the report.")
@timeout_option
@jobs_option
def mutate(path: Path, form: str, timeout: float | None, jobs: int | None) -> Exit:
    """Says what each table entry, lock or contact is needed for.

    Each is removed, and inverted where it has an opposite, and the plant is verified again.

    \b
    Examples:
      dogchart mutate elm.ixl
      dogchart mutate elm.ixl --timeout 600 --format json

    \b
    Exit codes:
      0  every mutation is decided
      1  the plant itself has a violation
      2  bad input or usage
      3  the plant itself, or a mutation, is undecided
    """
    deadline = None if timeout is None else time.monotonic() + timeout
    plant, jobs = load(path), jobs or available_cores()
    with terminal.progress(plant.name) as progress:
        left = None if deadline is None else deadline - time.monotonic()
        proof = supervise(plant, Options(jobs, keep_invariant=True), left, progress)
        is_proved = proof.verdict is Verdict.PROVED
        findings = mutation.mutate(plant, proof, jobs, deadline, progress) if is_proved else []
    if form == "json":
        click.echo(mutations.render_json(proof, findings), nl=False)
    else:
        terminal.show(mutations.lines(proof, findings) if is_proved else text.lines(proof))
    if not is_proved:
        click.echo("Nothing was mutated, since the plant is not proved as it stands.", err=True)
        return Exit.VIOLATED if proof.verdict is Verdict.VIOLATED else Exit.UNDECIDED
    effects = {trial.effect for finding in findings for trial in finding.trials.values()}
    return Exit.UNDECIDED if mutation.Effect.UNDECIDED in effects else Exit.PROVED
