"""The manual's commands, examples and links are real."""

import os
import re
import subprocess
import sys

import pytest

from tests.support import ROOT
from verifier.plant.properties import Property
from verifier.plant.table import Column

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), flags=re.MULTILINE | re.DOTALL)


def run_transcript(name, folder):
    """Runs the page's `$` lines in one shell. In the output shown, a line of dots stands for any lines."""
    steps = [step.partition("\n") for block in blocks(name, "console") for step in block.split("$ ")[1:]]
    script = f'dogchart() {{ "{sys.executable}" -m verifier "$@"; }}\n'
    script += "".join(f'{command}\ncode=$?; echo "<done>"; (exit $code)\n' for command, _, _ in steps)
    people = {f"GIT_{who}_{what}": "test" for who in ("AUTHOR", "COMMITTER") for what in ("NAME", "EMAIL")}
    env = {**os.environ, **people, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(["bash", "-c", script], cwd=folder, env=env, capture_output=True, text=True, timeout=300)
    assert steps
    assert done.stderr == ""
    for (command, _, shown), output in zip(steps, done.stdout.split("<done>\n")[:-1], strict=True):
        pattern = "".join(r"(?:.*\n)*" if line == "..." else re.escape(line) + "\n" for line in shown.splitlines())
        assert re.fullmatch(pattern, output), f"{command}\n{output}"


def test_the_readme():
    run_transcript("README.md", ROOT)


def test_the_route_table_example_is_proved_and_has_every_column(report):
    (text,) = blocks("docs/routes.md", "ixl")
    assert report(text).verdict == "proved"
    assert all(re.search(rf"\| {column} +\|", text) for column in Column)


def test_the_python_example(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(*blocks("docs/cli.md", "python"), {})
    assert capsys.readouterr().out.startswith("no-opposing-signals examples/missing-conflict.ixl:17:")


def test_every_property_is_described():
    assert [name for name in Property if f"`{name}`" not in page("docs/semantics.md")] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_to_headings_find_them(path):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", path.read_text(encoding="utf-8")):
        headings = re.findall(r"^#+ (.*)", (path.parent / (target or path.name)).read_text(encoding="utf-8"), re.M)
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    assert [path.name for path in PAGES[1:] if f"(docs/{path.name})" not in page("README.md")] == []
