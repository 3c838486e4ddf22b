"""`dogchart verify`."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from verifier.analysis.examination import Options
from verifier.analysis.supervision import supervise
from verifier.atomic import write_atomically
from verifier.cli import terminal
from verifier.cli.exits import Exit, exit_for
from verifier.cli.fixing import Fixing
from verifier.cli.gate_options import Gate, gate_options
from verifier.cli.limits import jobs_option, timeout_option
from verifier.cli.report_files import add_summary, output_option, save_scenarios, scenarios_option, summary_option
from verifier.engine.workers import available_cores
from verifier.plant.place import InputError
from verifier.plant.plant import Plant
from verifier.readers.loading import find_plants
from verifier.report import json_report, junit, sarif, text
from verifier.report.outcome import Outcome
from verifier.results import Report, Verdict

_RENDERERS = {"json": json_report.render, "junit": junit.render, "sarif": sarif.render}


def _a_page(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """With the page's name left out, `--html a.ixl b.ixl` would overwrite a plant."""
    if path and path.suffix.lower() not in ("", ".html", ".htm"):
        raise click.BadParameter(f"the page is HTML, so {path} should end in .html.")
    return path


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False))
@click.option("--format", "form", type=click.Choice(["text", *_RENDERERS]), default="text", help="Form of the report.")
@timeout_option
@jobs_option
@click.option(
    "--html",
    metavar="FILE",
    type=click.Path(path_type=Path, dir_okay=False, readable=False),
    callback=_a_page,
    help="Also write a page that steps through each counterexample on the track diagram.",
)
@scenarios_option
@output_option
@summary_option
@click.option("--strict", is_flag=True, help="Exit 1 if anything is not checked, or earns a warning.")
@click.option(
    "-v", "--verbose", is_flag=True, help="Print each plant of a folder in full, and each assumption by itself."
)
@click.option("--fix", is_flag=True, help="Print the edits that mend the violations, as a patch. No file is changed.")
@gate_options
def verify(
    paths: Sequence[Path],
    form: str,
    timeout: float | None,
    jobs: int | None,
    html: Path | None,
    scenarios: Path | None,
    output: Path | None,
    summary: Path | None,
    strict: bool,
    verbose: bool,
    fix: bool,
    gate: Gate,
) -> Exit:
    """Proves each plant safe, or shows how it fails.

    A PATH is a plant, or a folder that is searched for plants.

    \b
    Examples:
      dogchart verify elm.ixl
      dogchart verify elm.ixl --html elm.html
      dogchart verify elm.ixl --fix | git apply
      dogchart verify tables/ --timeout 300 --format json
      dogchart verify tables/ --since origin/main --proofs proofs/

    \b
    Exit codes:
      0  everything checked is proved
      1  a violation, with --since a change that weakens what is proved,
         or with --strict a warning or anything that is not checked
      2  bad input or usage
      3  undecided
    """
    if output and form == "text":
        raise click.UsageError("--output needs a --format other than text.")
    saved_form, form = form, "text" if output else form
    if fix and form != "text":
        raise click.UsageError("--fix prints a patch, so a --format needs --output.")
    form = "patch" if fix else form
    deadline = None if timeout is None else time.monotonic() + timeout
    outcome, plain = Outcome(strict=strict), Options(jobs or available_cores())
    found = _plants(paths, outcome)
    chosen, was_brief = gate.select(paths, found, outcome), False
    if form == "text":
        gate.show_changes(outcome)
    for path in chosen:
        with _noting_errors(outcome):
            plant = gate.load(path)
            options, settle = gate.prepare(plant, plain)
            report = _examine(options, deadline, plant)
            fixing = Fixing(plant, report, partial(_examine, replace(plain, until_violated=True), deadline))
            if fix:
                fixing.show()
            elif form == "text":
                passes = report.verdict is Verdict.PROVED and not outcome.refuses(report)
                is_brief = passes and len(found) > 1 and path not in paths and not verbose
                gap = [text.Line("")] if outcome.examined and not (is_brief and was_brief) else []
                terminal.show([*gap, *(text.brief(report) if is_brief else text.opening(report))])
                if not (was_brief := is_brief):
                    terminal.show(text.closing(report, fixing.outlook, verbose=verbose))
            outcome.examined.append((plant, report))
            settle(report)
    if form in _RENDERERS:
        click.echo(_RENDERERS[form](outcome), nl=False)
    elif form == "text" and len(outcome.examined) > 1:
        terminal.show([text.Line(""), text.summary(outcome.reports)])
    if form == "text":
        gate.show_closing(outcome)
    if output:
        write_atomically(output, _RENDERERS[saved_form](outcome))
    if summary:
        add_summary(summary, outcome)
    if scenarios:
        save_scenarios(scenarios, outcome)
    if outcome.falls_short:
        click.echo("--strict: there is a warning, or something that was not checked", err=True)
    if html:
        from verifier.report.html import render_html

        write_atomically(html, render_html(outcome))
    return exit_for(outcome)


def _examine(options: Options, deadline: float | None, plant: Plant, limit: float | None = None) -> Report:
    limits = [each for each in (limit, None if deadline is None else deadline - time.monotonic()) if each is not None]
    with terminal.progress(plant.name) as progress:
        return supervise(plant, options, min(limits, default=None), progress)


def _plants(paths: Sequence[Path], outcome: Outcome) -> list[Path]:
    found: dict[Path, Path] = {}
    for path in paths:
        with _noting_errors(outcome):
            for plant in find_plants(path):
                found.setdefault(plant.resolve(), plant)
    return list(found.values())


@contextmanager
def _noting_errors(outcome: Outcome) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        click.echo(str(error), err=True)
        outcome.errors += error.problems
