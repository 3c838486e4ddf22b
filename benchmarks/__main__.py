"""Measures each target and prints the table of docs/benchmarks.md. Exits 1 if one is missed."""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import cast

import click

import verifier
from benchmarks.measure import Measure, dogchart, measure, median
from benchmarks.shapes import edits, station, thin, with_routes
from verifier.plant.plant import Plant
from verifier.plant.table import Route, Table
from verifier.writers.ixl import plant_text

ROOT = Path(__file__).resolve().parent.parent
SCALE, TABLES, CASES = ROOT / "benchmarks" / "plants", ROOT / "tables", ROOT / "tests" / "analysis" / "hard"
CORPUS = Path(os.environ.get("DOGCHART_CORPUS", ROOT.parent / "shared" / "corpus"))
PROVED, VIOLATED, REFUSED = 0, 1, 2
ENDINGS = {PROVED: "proved", VIOLATED: "violated", REFUSED: "refused", 3: "undecided", None: "no answer"}
TIMES_FASTER_THAN_ABC = 100
RELEASE = "005c434"
EDITED = {
    **{f"`{name}`": TABLES / f"{name}.ixl" for name in ("pacific-junction", "western-avenue", "47th-street")},
    "SWTbahn `standard`": CORPUS / "swtbahn" / "standard",
}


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
    count: int

    def verify(self, work: str, path: Path, seconds: float, code: int = PROVED, megabytes: int = 2048) -> Row:
        target = f"{seconds:g} s, {megabytes // 1024} GB"
        if not path.exists():
            return Row(work, None, target, None, "not run: set DOGCHART_CORPUS")
        found = median([measure(dogchart("verify", path), 5 * max(seconds, 10)) for _ in range(self.runs)])
        return Row(
            work, found, target, found.code == code and found.seconds <= seconds and found.megabytes <= megabytes
        )

    def edited(self, path: Path, edit: Callable[[Route, Table], Route]) -> Path:
        """A copy of the plant with its middle row edited."""
        plant = verifier.load(path)
        if plant.table is None:
            raise ValueError(f"{path} has no table")
        return self.written(with_routes(plant, edit(plant.table.routes[len(plant.table.routes) // 2], plant.table)))

    def written(self, plant: Plant) -> Path:
        (copy := self.scratch / "copy.ixl").write_text(plant_text(plant), encoding="utf-8")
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

    def shapes(self) -> Iterator[Row]:
        for name, path in {**EDITED, "`throat-186`": SCALE / "throat-186.ixl"}.items():
            full = self.verify(name, path, 60)
            if full.measure:
                # 47th Street frees its switches behind a train, so there opposite positions do not keep routes apart.
                code = VIOLATED if path.stem == "47th-street" else PROVED
                row = self.verify(f"{name}, thinned", self.written(thin(verifier.load(path))), 60, code)
                yield against(row, full.measure, 2, "twice the full table")
        yield self.verify("`thin-conflicts`", CASES / "thin-conflicts.ixl", 2)
        yield self.verify("`thin-conflicts-faulty`", CASES / "thin-conflicts-faulty.ixl", 2, VIOLATED)
        yield self.derived("`many-alternates`", SCALE / "many-alternates.ixl", 10)
        yield self.verify("`47th-street-all-routes`", TABLES / "47th-street-all-routes.ixl", 20)
        (layout := self.scratch / "station.ixl").write_text(station(), encoding="utf-8")
        yield self.derived("a station with shunt routes and six berths called on from both ends", layout, 10)

    def derived(self, name: str, layout: Path, seconds: float) -> Row:
        draft = self.scratch / "draft.ixl"
        subprocess.run(dogchart("derive", layout, "-o", draft, "--force"), capture_output=True, check=True)
        return self.verify(f"{name}, {len(cast(Table, verifier.load(draft).table).routes)} routes", draft, seconds)

    def edits(self) -> Iterator[Row]:
        """The verdict is asked for as JSON: the text goes on to verify the mended plant as well."""
        for name, path in EDITED.items():
            whole = self.verify(name, path, 60)
            if not whole.measure:
                yield whole
                continue
            allowed, results = max(3, 3 * whole.measure.seconds), []
            for what, plant in islice(edits(verifier.load(path), seed=1), self.count):
                results.append(measure(dogchart("verify", self.written(plant), "--format", "json"), 3 * allowed))
                click.echo(f"{name} {what}: {ENDINGS.get(results[-1].code)}, {results[-1].seconds:.1f} s", err=True)
            worst = max(results, key=lambda found: found.seconds)
            endings = Counter(ENDINGS.get(found.code, "failed") for found in results)
            late = sum(found.seconds > allowed for found in results)
            most = max(found.megabytes for found in results)
            met = not late and most <= 2048 and endings.keys() <= {"proved", "violated", "refused"}
            middle = statistics.median(found.seconds for found in results)
            remark = ", ".join([*(f"{n} {ending}" for ending, n in endings.most_common()), f"{late} late"])
            work, target = f"{name}, the slowest of {self.count} edits", f"all decided in {allowed:.1f} s, 2 GB"
            yield Row(work, replace(worst, megabytes=most), target, met, f"{remark}, median {middle:.1f} s")

    def release(self) -> Iterator[Row]:
        """Runs of the two versions take turns."""
        old = self.scratch / RELEASE
        subprocess.run(["git", "archive", RELEASE, "-o", f"{old}.tar"], cwd=ROOT, check=True)
        shutil.unpack_archive(f"{old}.tar", old)
        compileall.compile_dir(old / "verifier", quiet=1)
        for file in ("tables/pacific-junction.ixl", "benchmarks/plants/line-1020.ixl"):
            pairs = [[measure(dogchart("verify", file), 300, cwd) for cwd in (ROOT, old)] for _ in range(self.runs)]
            ours, theirs = map(median, zip(*pairs, strict=True))
            yield against(Row(f"`{Path(file).stem}`", ours, met=ours.code == PROVED), theirs, 0.5, f"half of {RELEASE}")

    def abc(self) -> Iterator[Row]:
        yield replace(self, runs=3 * self.runs).beside_abc(SCALE / "throat-34.ixl", TIMES_FASTER_THAN_ABC)

    def relays(self) -> Iterator[Row]:
        for name, times in (("wilkinson", 1), ("western-avenue-circuits", 5), ("pacific-junction-circuits", 5)):
            yield self.beside_abc(TABLES / f"{name}.ixl", times)

    def beside_abc(self, path: Path, times: int) -> Row:
        """ABC is stopped once it has taken a quarter longer than the target needs it to, but not within 30 s."""
        ours = self.verify(f"`{path.stem}`", path, 60)
        target = f"{times} times faster than ABC `pdr`" if times > 1 else "no slower than ABC `pdr`"
        if not (ours.measure and (abc := shutil.which("berkeley-abc") or shutil.which("abc"))):
            return replace(ours, target=target, met=None, remark="ABC is not installed")
        model = self.scratch / f"{path.stem}.aig"
        subprocess.run(dogchart("export", path, "--to", "aiger", "-o", model), capture_output=True, check=True)
        theirs = measure([abc, "-c", f"read {model}; pdr"], max(30, 1.25 * times * ours.measure.seconds))
        ratio = theirs.seconds / ours.measure.seconds
        answered = "Property proved" in theirs.output
        remark = f"ABC took {theirs.seconds:.1f} s" if answered else f"ABC had no answer in {theirs.seconds:.0f} s"
        met = ours.met and ratio >= times and (answered or theirs.code is None)
        return replace(ours, target=target, met=met, remark=f"{remark}: {'' if answered else 'over '}{ratio:.1f} times")


def without_opposing_conflict(route: Route, table: Table) -> Route:
    opposing = next(
        name
        for name in route.conflicts
        if set(table.route[name].settings) == set(route.settings) and table.route[name].entrance != route.entrance
    )
    return replace(route, conflicts=tuple(name for name in route.conflicts if name != opposing))


def against(row: Row, other: Measure, most: float, target: str) -> Row:
    ratio = cast(Measure, row.measure).seconds / other.seconds
    return replace(row, target=target, met=row.met and ratio <= most, remark=f"{ratio:.2f} of {other.seconds:.1f} s")


GROUPS = ("tables", "chicago", "line", "shapes", "release", "abc", "relays", "edits")


@click.command()
@click.argument("groups", nargs=-1, type=click.Choice(GROUPS))
@click.option("--runs", default=3, type=click.IntRange(min=1), help="Runs of each command; the median is shown.")
@click.option("--edits", "count", default=100, type=click.IntRange(min=1), help="Edits of each plant.")
def main(groups: tuple[str, ...], runs: int, count: int) -> None:
    """Measures the speed and memory targets: all of them, or those of some groups."""
    click.echo("| work | verdict | time | memory | target | |\n| --- | --- | --- | --- | --- | --- |")
    compileall.compile_dir(ROOT / "verifier", quiet=1)  # As installing does.
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        for group in groups or GROUPS:
            for row in getattr(Bench(Path(scratch), runs, count), group)():
                click.echo(row)
                missed = missed or row.met is False
    sys.exit(missed)


main()
