"""The gate, in scratch repositories."""

import json
import os
import shlex
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

import jsonschema
import pytest
import yaml
from click.testing import CliRunner

from tests.gate.plants import KINDS
from tests.support import EXAMPLES, ROOT, TABLES, dogchart, edited, with_cell
from verifier.cli import dogchart as command

ELM, UNSAFE = KINDS["table"]
HARMLESS = with_cell(ELM, "2R-east", "time", "150 s")
WEAKER = edited(ELM, "time 90 s", "time 60 s")
WYE = (TABLES / "wye.ixl").read_text()


def git(*arguments, check=True):
    return subprocess.run(["git", *arguments], capture_output=True, text=True, check=check)


def commit():
    git("add", "--all")
    return git("commit", "--message", "Change", check=False)


def gate(*arguments):
    """The exit code, the plants that were verified, and what was said of the changes."""
    arguments = ["verify", "--since", "HEAD", "--format", "json", "--jobs", "1", *(arguments or ["tables"])]
    done = CliRunner().invoke(command, arguments, standalone_mode=False, catch_exceptions=False)
    report = json.loads(done.stdout)
    assert (report["verdict"] == "proved") == (done.return_value == 0)
    changes = [f"{change['effect']}: {change['message']}" for change in report["changes"]]
    return int(done.return_value), [plant["file"] for plant in report["plants"]], changes


@pytest.fixture
def empty(tmp_path, tmp_path_factory, monkeypatch):
    """A repository with no commit, where `dogchart` is a command."""
    tools = tmp_path_factory.mktemp("tools")
    (tools / "dogchart").write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m verifier "$@"\n')
    (tools / "dogchart").chmod(0o755)
    (tools / "config").write_text("[user]\nname = Test\nemail = test@example.invalid\n")
    for name in [name for name in os.environ if name.startswith("GIT_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tools / "config"))
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    monkeypatch.setenv("PATH", str(tools), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.chdir(tmp_path)
    git("init")
    return tmp_path


@pytest.fixture
def repository(empty, write):
    write(ELM, "tables/elm.ixl")
    write(WYE, "tables/wye.ixl")
    assert commit().returncode == 0
    return empty


def test_with_no_change_nothing_is_verified_and_that_passes(repository):
    (repository / "tables/elm.ixl").write_bytes(ELM.replace("\n", "\r\n").encode())
    done = dogchart("verify", ".", "--since", "HEAD", cwd=repository)
    assert (done.returncode, done.stdout) == (0, "2 plants not verified: unchanged since HEAD\n")


def test_only_the_changed_plant_is_verified(repository, write):
    write(HARMLESS, "tables/elm.ixl")
    assert gate() == (0, ["tables/elm.ixl"], ["changed: route 2R-east: 120 s becomes 150 s in its time"])
    write(UNSAFE, "tables/elm.ixl")
    assert gate("tables", "--accept-weakening")[:2] == (1, ["tables/elm.ixl"])
    assert git("status", "--short").stdout == " M tables/elm.ixl\n"


def test_a_weakening_fails_though_the_plant_is_proved_unless_it_is_accepted(repository, write):
    write(WEAKER, "tables/elm.ixl")
    done = dogchart("verify", "elm.ixl", "--since", "HEAD", cwd=repository / "tables")
    assert done.returncode == 1
    assert done.stdout.startswith("elm.ixl, since HEAD\nWEAKENED    the stopping time was 90 s and is now 60 s\n\n")
    assert done.stdout.endswith(
        "PROVED Elm Junction\n\nFAILED 1 change weakens what is proved. If that is meant, pass --accept-weakening.\n"
    )
    assert gate("tables", "--accept-weakening")[::2] == (0, ["accepted: the stopping time was 90 s and is now 60 s"])


def test_a_deleted_plant_is_a_lost_check_even_if_archives_leave_it_out(repository, write):
    write("*.ixl export-ignore\n", ".gitattributes")
    commit()
    Path("tables/wye.ixl").rename("tables/wye.old")
    assert gate() == (1, [], ["weakened: the plant Hazel Wye is deleted, so nothing of it is checked"])
    assert gate("tables", "--accept-weakening")[0] == 0
    assert gate("tables/elm.ixl") == (0, [], [])


def test_a_moved_plant_is_compared_with_its_earlier_self(repository, write):
    Path("tables/elm.ixl").unlink()
    write(ELM, "tables/north/elm.ixl")
    assert gate() == (0, ["tables/north/elm.ixl"], ["changed: it is moved from tables/elm.ixl"])
    write(WEAKER, "tables/north/elm.ixl")
    assert gate()[0] == 1


def test_a_change_in_a_spreadsheet_outside_the_path_counts(repository, write):
    def save(text):
        layout, _, rows = text.partition("routes\n|")
        write(f'{layout}routes from "../sheets/elm.csv"\n', "tables/elm.ixl")
        write("\n".join(row.strip("| ").replace("|", ",") for row in rows.splitlines()), "sheets/elm.csv")

    save(ELM)
    assert gate() == (0, ["tables/elm.ixl"], ["changed: its text changed, but none of its track, logic or rules"])
    commit()
    save(UNSAFE)
    assert gate() == (1, ["tables/elm.ixl"], ["changed: route 2R-east: 2L-west is removed from its conflicts"])


def test_a_change_in_an_include_counts_for_each_plant_that_has_it(repository, write):
    for name in ("Ash", "Oak"):
        write(f'plant {name}\ninclude "parts/logic.ixl"\n', f"tables/{name}.ixl")
    safe, unsafe = KINDS["circuits"]
    write(safe, "tables/parts/logic.ixl")
    commit()
    assert gate() == (0, [], [])
    write(unsafe, "tables/parts/logic.ixl")
    change = "changed: relay RH: front contact XP is removed from its circuit"
    assert gate() == (1, ["tables/Ash.ixl", "tables/Oak.ixl"], [change] * 2)


def test_a_plant_that_reads_a_file_from_outside_the_repository_is_never_passed_over(
    repository, write, tmp_path_factory
):
    outside = tmp_path_factory.mktemp("outside") / "claims.ixl"
    outside.write_text("reachable clear: proceed 2R\n")
    write(f'{ELM}include "{os.path.relpath(outside, "tables")}"\n', "tables/elm.ixl")
    commit()
    code, files, (change,) = gate()
    assert (code, files) == (0, ["tables/elm.ixl"])
    assert change.endswith("claims.ixl held, so no change in it is seen")
    write(edited(Path("tables/elm.ixl").read_text(), "time 90 s", "time 60 s"), "tables/elm.ixl")
    assert gate()[0] == 1


def test_a_submodule_is_compared_at_the_commit_that_was_recorded(repository, write, monkeypatch):
    write("reachable clear: proceed 2R\n", "common/claims.ixl")
    write(f'{ELM}include "../common/claims.ixl"\n', "tables/elm.ixl")
    monkeypatch.chdir("common")
    git("init")
    commit()
    monkeypatch.chdir(repository)
    commit()
    assert git("ls-files", "--stage", "common").stdout.startswith("160000")
    assert gate() == (0, [], [])
    write("# Nothing.\n", "common/claims.ixl")
    assert gate()[::2] == (
        1,
        ['weakened: reachable state "clear" is removed', "weakened: reachable is no longer checked"],
    )


def test_an_unreadable_plant_is_an_error_and_mending_it_passes(repository, write):
    write("plant", "tables/elm.ixl")
    assert gate()[0] == 2
    commit()
    write(ELM, "tables/elm.ixl")
    assert gate() == (0, ["tables/elm.ixl"], ["changed: it could not be read at HEAD, so it counts as new"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--since=--output=leak"], "'--output=leak' is not the name of a commit"),
        (["--since="], "'' is not the name of a commit"),
        (["--since=nowhere"], "there is no commit 'nowhere'"),
        (["--since=HEAD:tables"], "there is no commit 'HEAD:tables'"),
        (["--since=HEAD..HEAD"], "there is no commit 'HEAD..HEAD'"),
        (["--accept-weakening"], "has a meaning only with --since"),
        *((["--shard", shard], "is not I/N with I from 1 to N") for shard in ("0/2", "3/2", "1", "1/0", "")),
    ],
)
def test_usage_errors(repository, arguments, message):
    done = CliRunner().invoke(command, ["verify", "tables", *arguments])
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert git("status", "--short").stdout == ""


def test_outside_a_repository_since_is_a_usage_error(repository):
    Path(".git").rename("hidden")
    done = dogchart("verify", "tables", "--since", "HEAD", cwd=repository)
    assert done.returncode == 2
    assert "tables is not in a git repository" in done.stderr


def test_shards_share_out_every_plant_and_every_change_once(repository, write):
    write(HARMLESS, "tables/elm.ixl")
    write(ELM.replace("Elm", "Ash"), "tables/ash.ixl")
    Path("tables/wye.ixl").unlink()
    shares = [gate("tables", "--shard", f"{number}/4") for number in (1, 2, 3, 4)]
    assert [(code, files, len(changes)) for code, files, changes in shares] == [
        (0, ["tables/ash.ixl"], 1),
        (0, ["tables/elm.ixl"], 1),
        (1, [], 1),
        (0, [], 0),
    ]
    done = dogchart("verify", "tables", "--shard", "2/2", cwd=repository)
    assert done.returncode == 0
    assert done.stdout.endswith("PROVED Elm Junction\n\n1 plant not verified: in another shard\n")


def test_as_a_hook_it_lets_a_good_commit_through_and_stops_a_bad_one(empty, write):
    (hook,) = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    write(f"#!/bin/sh\n{hook['entry']} {shlex.join(hook['args'])}\n", ".git/hooks/pre-commit").chmod(0o755)
    for text, passes in ((ELM, True), (HARMLESS, True), (UNSAFE, False), (WEAKER, False)):
        write(text, "tables/elm.ixl")
        done = commit()
        assert (done.returncode == 0) == passes, done.stderr
    assert git("show", "HEAD:tables/elm.ixl").stdout == HARMLESS
    assert git("show", ":tables/elm.ixl").stdout == WEAKER


def follows(schema, document):
    path = distribution("check-jsonschema").locate_file(f"check_jsonschema/builtin_schemas/vendor/{schema}.json")
    jsonschema.Draft7Validator(json.loads(path.read_bytes())).validate(document)
    return document


def shell(script, variables):
    return subprocess.run(["bash", "-e", "-c", script], env=os.environ | variables, capture_output=True).returncode


def test_the_action_fetches_the_base_and_gives_the_exit_code_of_the_gate(repository, write, monkeypatch):
    action = follows("github-actions", yaml.safe_load((ROOT / "action.yml").read_text()))
    step = action["runs"]["steps"][-1]
    base = git("rev-parse", "HEAD").stdout.strip()
    write(WEAKER, "tables/elm.ixl")
    commit()
    git("clone", "--depth=1", repository.as_uri(), "runner")
    monkeypatch.chdir("runner")

    def run(given):
        inputs = {name: value["default"] for name, value in action["inputs"].items()} | {"since": base, **given}
        return shell(step["run"], {name: inputs[value.split()[1][7:]] for name, value in step["env"].items()})

    assert run({"format": "sarif", "output": "a report.sarif"}) == 1
    assert json.loads(Path("a report.sarif").read_text())["runs"][0]["results"][0]["ruleId"] == "weakened"
    assert run({"accept-weakening": "true", "proofs": "proofs", "shard": "1/1", "timeout": "100"}) == 0
    assert os.listdir("proofs/tables") == ["elm.ixl.proof"]


def test_the_gitlab_example_runs(repository, write):
    jobs = follows("gitlab-ci", yaml.safe_load((EXAMPLES / "ci/gitlab-ci.yml").read_text()))

    def run(job, **variables):
        return shell("\n".join(jobs[job]["script"]), variables)

    write(WEAKER, "tables/elm.ixl")
    assert run("verify changes", CI_MERGE_REQUEST_DIFF_BASE_SHA="HEAD") == 1
    assert (
        run("verify changes", CI_MERGE_REQUEST_DIFF_BASE_SHA="HEAD", CI_MERGE_REQUEST_LABELS="a,accept-weakening") == 0
    )
    assert run("verify all", CI_NODE_INDEX="2", CI_NODE_TOTAL="2") == 0
    assert "Hazel Wye" in Path("dogchart.xml").read_text()
