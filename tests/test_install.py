"""Installed outside the checkout, dogchart carries its grammar and its other files with it."""

import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.support import ROOT


def run(*command, cwd):
    done = subprocess.run([*map(str, command)], cwd=cwd, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def a_wheel(folder):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, folder / "source", cwd=folder)
    return next(folder.glob("dogchart-*.whl"))


def a_git_url(folder):
    git = ("git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    for arguments in (("init", "-q"), ("add", "."), ("commit", "-qm", "Release")):
        run(*git, *arguments, cwd=folder / "source")
    return f"git+{(folder / 'source').as_uri()}"


@pytest.mark.parametrize("source", [a_wheel, a_git_url])
def test_it_verifies_a_plant_once_installed(tmp_path, source):
    for name in ("verifier", "grammar"):
        shutil.copytree(ROOT / name, tmp_path / "source" / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path / "source")
    target = tmp_path / "installed"
    pip = (sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--no-index")
    run(*pip, "--target", target, source(tmp_path), cwd=tmp_path)
    shutil.rmtree(tmp_path / "source")
    # -S keeps the editable install out of the path; the dependencies are put back by hand.
    paths = [str(target), sysconfig.get_path("purelib")]
    command = str(target / "bin" / "dogchart")
    script = f"import runpy, sys; sys.path[:0] = {paths!r}; runpy.run_path({command!r}, run_name='__main__')"
    dogchart = (sys.executable, "-S", "-c", script)
    run(*dogchart, "init", "elm.ixl", cwd=tmp_path)
    assert "PROVED Elm Junction" in run(*dogchart, "verify", "elm.ixl", "--html", "elm.html", cwd=tmp_path)
    assert run(*dogchart, "--version", cwd=tmp_path).startswith("dogchart, version ")
