"""Verifies the public NXSYS interlockings, and prints each property's verdict with the time that it took.

python -m benchmarks.nxsys NXSYS/Interlockings
"""

import time
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import click

import verifier
from verifier.analysis.examination import Options, Update, examine
from verifier.engine.workers import available_cores, stream
from verifier.plant.plant import Plant
from verifier.results import Report, Result, Verdict

PLANTS = {
    "progman": "Progman/progman.trk",
    "islington": "Islington/islingtn.trk",
    "duckburg": "Duckburg/db7.trk",
    "atlantic": "Atlantic/atlantic.trk",
    "myrtle": "Myrtle/myrtle.trk",
    "240th-street": "irt240/irt.240tl.trk",
}


def _standing(result: Result) -> str:
    """A property that holds up to the first hazard of any run is reported under several verdicts."""
    if result.verdict in (Verdict.PROVED, Verdict.VIOLATED):
        return result.verdict.value
    if result.message.startswith("fails"):
        return Verdict.VIOLATED.value
    return "holds" if result.message.startswith("holds") else "open"


def _examine(plant: Plant, jobs: int) -> Iterator[Update]:
    return examine(plant, Options(jobs))


def _timed(plant: Plant, timeout: float, jobs: int) -> dict[str, tuple[Result, float]]:
    """The last result for each property, and when it first stood so."""
    start = time.monotonic()
    results: dict[str, tuple[Result, float]] = {}
    with suppress(TimeoutError), closing(stream([partial(_examine, plant, jobs)], start + timeout)) as updates:
        for update in updates:
            for result in update.results if isinstance(update, Report) else ():
                if result.property not in results or _standing(results[result.property][0]) != _standing(result):
                    results[result.property] = result, time.monotonic() - start
    return results


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(list(PLANTS)))
@click.option("--timeout", default=300.0, show_default=True, help="Seconds for each plant.")
@click.option("--jobs", default=available_cores(), help="Processes to work with.")
def main(folder: Path, names: tuple[str, ...], timeout: float, jobs: int) -> None:
    for name in names or PLANTS:
        start = time.monotonic()
        plant = verifier.load(folder / PLANTS[name])
        results = _timed(plant, timeout, jobs)
        click.echo(f"{name}: {len(plant.warnings)} warnings, {time.monotonic() - start:.0f} s in all")
        for result, seconds in results.values():
            when = "" if _standing(result) == "open" else f"{seconds:.0f} s"
            what = result.message if result.verdict is Verdict.VIOLATED else ""
            click.echo(f"  {result.property:24}{_standing(result):10}{when:>6}  {what}".rstrip())


if __name__ == "__main__":
    main()
