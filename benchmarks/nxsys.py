"""Verifies the public NXSYS interlockings, and prints each property's verdict with the time that it took.

It stops there, where `verify` would go on to shorten the traces and look for repairs.

python -m benchmarks.nxsys NXSYS/Interlockings [NAME] ...
python -m benchmarks.nxsys NXSYS/Interlockings --accepted
"""

import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import click

import verifier
from benchmarks.measure import dogchart
from verifier.analysis.examination import SHORTENING, Options, Update, examine
from verifier.engine.workers import available_cores, stream
from verifier.plant.plant import Plant
from verifier.results import Report, Result, Verdict

ACCEPTED = Path(__file__).with_name("progman-accepted.ixl")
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
            if isinstance(update, str) and update.startswith(SHORTENING):
                break
    return results


def _prove_accepted(folder: Path, timeout: float, jobs: int) -> bool:
    """In a copy, since the file of acceptances must lie beside the plant, and nothing of that belongs here."""
    with TemporaryDirectory() as scratch:
        shutil.copytree(folder / "Progman", Path(scratch, "Progman"))
        shutil.copy(ACCEPTED, scratch)
        for name, *options in (("verify", "--jobs", str(jobs), "--timeout", str(timeout)), ("recheck",)):
            start = time.monotonic()
            code = subprocess.run(dogchart(name, ACCEPTED.name, "--proofs", "proofs", *options), cwd=scratch).returncode
            click.echo(f"{name}: exit code {code} in {time.monotonic() - start:.0f} s")
            if code:
                return False
    return True


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(list(PLANTS)))
@click.option("--accepted", is_flag=True, help="Prove Progman with its known weaknesses accepted, and recheck that.")
@click.option("--timeout", default=900.0, show_default=True, help="Seconds for each plant.")
@click.option("--jobs", default=available_cores(), help="Processes to work with.")
def main(folder: Path, names: tuple[str, ...], accepted: bool, timeout: float, jobs: int) -> None:
    if accepted:
        raise SystemExit(not _prove_accepted(folder, timeout, jobs))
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
