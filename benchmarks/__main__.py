"""Measures each target and prints the table of docs/benchmarks.md. Exits 1 if one is missed."""

import compileall
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import click

import verifier
from benchmarks.measure import Measure, dogchart, measure, median
from verifier.plant.table import Route, Table
from verifier.writers.ixl import plant_text

ROOT = Path(__file__).resolve().parent.parent
SCALE, TABLES = ROOT / "benchmarks" / "plants", ROOT / "tables"
CORPUS = Path(os.environ.get("DOGCHART_CORPUS", ROOT.parent / "shared" / "corpus"))
PROVED, VIOLATED, REFUSED = 0, 1, 2
ENDINGS = {PROVED: "proved", VIOLATED: "violated", REFUSED: "refused", 3: "undecided", None: "no answer"}
TIMES_FASTER_THAN_ABC = 50


@dataclass(frozen=True)
class Row:
    """`met` is None for a row that has no target, or could not be run."""

    work: str
    measure: Measure | None
    target: str = ""
    met: bool | None = None
    remark: str = ""

    def __str__(self) -> str:
        m = self.measure
        figures = [ENDINGS.get(m.code, "failed"), f"{m.seconds:.1f} s", f"{m.megabytes:.0f} MB"] if m else ["", "", ""]
        met = {True: "met", False: "**missed**", None: ""}[self.met]
        return "| " + " | ".join([self.work, *figures, self.target, ", ".join(filter(None, [met, self.remark]))]) + " |"


@dataclass(frozen=True)
class Bench:
    scratch: Path
    runs: int

    def verify(self, work: str, path: Path, seconds: float, code: int = PROVED, megabytes: int = 2048) -> Row:
        target = f"{seconds:g} s, {megabytes // 1024} GB"
        if not path.exists():
            return Row(work, None, target, None, "not run: set DOGCHART_CORPUS")
        found = median(dogchart("verify", path), 5 * max(seconds, 10), self.runs)
        return Row(
            work, found, target, found.code == code and found.seconds <= seconds and found.megabytes <= megabytes
        )

    def edited(self, path: Path, edit: Callable[[Route, Table], Route]) -> Path:
        """A copy of the plant with its middle row edited."""
        plant = verifier.load(path)
        if plant.table is None:
            raise ValueError(f"{path} has no table")
        routes = list(plant.table.routes)
        routes[len(routes) // 2] = edit(routes[len(routes) // 2], plant.table)
        copy = self.scratch / path.name
        copy.write_text(plant_text(replace(plant, table=replace(plant.table, routes=tuple(routes)))), encoding="utf-8")
        return copy

    def tables(self) -> Iterator[Row]:
        yield self.verify("`junction`, 4 routes", TABLES / "junction.ixl", 1)
        yield self.verify("SWTbahn `lite`, 75 routes", CORPUS / "swtbahn" / "lite", 60)
        yield self.verify("SWTbahn `standard`, 263 routes", CORPUS / "swtbahn" / "standard", 10)
        yield self.verify("SWTbahn `full`, 162 routes", CORPUS / "swtbahn" / "full", 10, VIOLATED)
        yield self.verify("SWTbahn `ultraloop`", CORPUS / "swtbahn" / "ultraloop", 60, REFUSED)
        yield self.verify("`throat-186`", SCALE / "throat-186.ixl", 10)
        faulty = self.edited(SCALE / "throat-186.ixl", without_opposing_conflict)
        yield self.verify("`throat-186`, one opposing conflict removed", faulty, 60, VIOLATED)

    def chicago(self) -> Iterator[Row]:
        yield self.verify("`pacific-junction`", TABLES / "pacific-junction.ixl", 10)
        for name in ("47th-street", "western-avenue", "north-western-terminal", "carpenter-street"):
            yield self.verify(f"`{name}`", TABLES / f"{name}.ixl", 60)
        for name in ("pacific-junction-circuits", "wilkinson", "western-avenue-circuits"):
            yield self.verify(f"`{name}`", TABLES / f"{name}.ixl", 30)

    def line(self) -> Iterator[Row]:
        short = self.verify("`line-102`", SCALE / "line-102.ixl", 60)
        yield replace(short, target="", met=None)
        long = self.verify("`line-1020`", SCALE / "line-1020.ixl", 60, megabytes=1024)
        ratio = long.measure.seconds / short.measure.seconds if long.measure and short.measure else float("inf")
        target = f"{long.target}, 12 times `line-102`"
        yield replace(long, target=target, met=long.met and ratio <= 12, remark=f"{ratio:.1f} times")
        faulty = self.edited(SCALE / "line-1020.ixl", lambda route, _: replace(route, switches=route.switches[1:]))
        yield self.verify("`line-1020`, one switch left out", faulty, 30, VIOLATED)

    def reuse(self) -> Iterator[Row]:
        plant = self.edited(SCALE / "line-1020.ixl", lambda route, _: route)
        yield self._warm("`line-1020`, one time raised", plant, lambda: self.edited(SCALE / plant.name, with_more_time))
        for name in ("pacific-junction-circuits", "western-avenue-circuits", "wilkinson"):
            relays, text = self.scratch / f"{name}.ixl", (TABLES / f"{name}.ixl").read_text(encoding="utf-8")
            relays.write_text(text, encoding="utf-8")
            longer, count = re.subn(r"(?m)^(\s*timer \S+ +)(\d{2,} s|\d min)", r"\g<1>200 s", text, count=1)
            if not count:
                raise ValueError(f"{name} has no long timer")
            yield self._warm(f"`{name}`, one timer lengthened", relays, partial(relays.write_text, longer, "utf-8"))

    def _warm(self, work: str, plant: Path, edit: Callable[[], object]) -> Row:
        """Against the time of the same edited plant with no certificate."""
        stored, proofs = self.scratch / "stored", self.scratch / "proofs"
        subprocess.run(dogchart("verify", plant, "--proofs", stored), capture_output=True, check=True)
        edit()
        command = dogchart("verify", plant, "--proofs", proofs)
        cold = median(command, 300, self.runs, lambda: shutil.rmtree(proofs, ignore_errors=True))
        warm = median(command, 300, self.runs, lambda: shutil.copytree(stored, proofs, dirs_exist_ok=True))
        share = warm.seconds / cold.seconds
        met = warm.code == PROVED and share <= 1 / 3
        return Row(
            f"{work}, with its certificate", warm, "a third of cold", met, f"{share:.2f} of {cold.seconds:.1f} s"
        )

    def abc(self) -> Iterator[Row]:
        """ABC is stopped at twice the time that the target needs it to take."""
        ours = replace(self, runs=3 * self.runs).verify("`throat-34`", SCALE / "throat-34.ixl", 60)
        target = f"{TIMES_FASTER_THAN_ABC} times faster than ABC `pdr`"
        if not (ours.measure and (abc := shutil.which("berkeley-abc") or shutil.which("abc"))):
            yield replace(ours, target=target, met=None, remark="ABC is not installed")
            return
        model = self.scratch / "throat.aig"
        subprocess.run(
            dogchart("export", SCALE / "throat-34.ixl", "--to", "aiger", "-o", model), capture_output=True, check=True
        )
        theirs = measure([abc, "-c", f"read {model}; pdr"], max(120, 2 * TIMES_FASTER_THAN_ABC * ours.measure.seconds))
        ratio = theirs.seconds / ours.measure.seconds
        answered = "Property proved" in theirs.output
        remark = f"ABC took {theirs.seconds:.0f} s" if answered else f"ABC had no answer in {theirs.seconds:.0f} s"
        met = ours.met and ratio >= TIMES_FASTER_THAN_ABC and (answered or theirs.code is None)
        yield replace(ours, target=target, met=met, remark=f"{remark}: {'' if answered else 'over '}{ratio:.0f} times")


def without_opposing_conflict(route: Route, table: Table) -> Route:
    opposing = next(
        name
        for name in route.conflicts
        if set(table.route[name].settings) == set(route.settings) and table.route[name].entrance != route.entrance
    )
    return replace(route, conflicts=tuple(name for name in route.conflicts if name != opposing))


def with_more_time(route: Route, _: Table) -> Route:
    return replace(route, time=(route.time or 0) + 30)


GROUPS = ("tables", "chicago", "line", "reuse", "abc")


@click.command()
@click.argument("groups", nargs=-1, type=click.Choice(GROUPS))
@click.option("--runs", default=3, type=click.IntRange(min=1), help="Runs of each command; the median is shown.")
def main(groups: tuple[str, ...], runs: int) -> None:
    """Measures the speed and memory targets: all of them, or those of some groups."""
    click.echo("| work | verdict | time | memory | target | |\n| --- | --- | --- | --- | --- | --- |")
    compileall.compile_dir(ROOT / "verifier", quiet=1)  # As installing does.
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        for group in groups or GROUPS:
            for row in getattr(Bench(Path(scratch), runs), group)():
                click.echo(row)
                missed = missed or row.met is False
    sys.exit(missed)


main()
