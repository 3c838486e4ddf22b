"""Helpers that tests share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
TABLES = ROOT / "tables"
EXAMPLES = ROOT / "examples"


def corpus(*parts):
    """A path in the corpus of other people's files. Without it a test skips, or in CI fails."""
    folder = Path(os.environ.get("DOGCHART_CORPUS", ROOT.parent / "shared" / "corpus"))
    if not folder.is_dir():
        message = f"the corpus is not at {folder}; set DOGCHART_CORPUS"
        if os.environ.get("DOGCHART_REQUIRE_ALL"):
            pytest.fail(message)
        pytest.skip(message)
    return folder.joinpath(*parts)


def dogchart(*arguments, cwd=ROOT, env=None, timeout=300):
    """Runs the real command."""
    return subprocess.run(
        [sys.executable, "-m", "verifier", *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, "PYTHONPATH": str(ROOT), **(env or {})},
        capture_output=True,
        encoding="utf-8",
        timeout=timeout,
    )


def edited(text, old, new):
    """The text with one change, which must apply at exactly one spot."""
    assert text.count(old) == 1, f"{old!r} stands {text.count(old)} times"
    return text.replace(old, new)


def with_cell(text, route, column, value):
    """The text of a plant with one cell rewritten. `value` may be a function of the old cell."""
    lines, header = text.split("\n"), []
    for number, line in enumerate(lines):
        cells = [cell.strip() for cell in line.strip().strip("|").split("|")]
        if not line.lstrip().startswith("|"):
            header = header if line.lstrip().startswith("#") else []
        elif not header:
            header = cells
        elif cells[0] == route and column in header:
            index = header.index(column)
            cells[index] = value(cells[index]) if callable(value) else value
            lines[number] = "| " + " | ".join(cells) + " |"
            return "\n".join(lines)
    raise LookupError(f"no row {route} with a column {column}")


def without(name):
    """For `with_cell`: drops one entry from a list."""

    def drop(cell):
        assert name in cell.split()
        return " ".join(word for word in cell.split() if word != name)

    return drop


def violations(report):
    return [result for result in report.results if result.verdict == "violated"]


def faults(report):
    """The property and the advice of each violation."""
    return [(result.property, result.fix) for result in violations(report)]


def proved(report):
    """The properties that are proved, in a plant that is."""
    assert report.verdict == "proved", [(r.property, r.message) for r in report.results if r.verdict != "proved"]
    return {result.property for result in report.results if result.verdict == "proved"}


JUNCTION = (TABLES / "junction.ixl").read_text(encoding="utf-8")
WYE = (TABLES / "wye.ixl").read_text(encoding="utf-8")
