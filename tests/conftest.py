import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

import verifier
from verifier import load
from verifier.plant.derive import derive_table
from verifier.readers.loading import load_layout
from verifier.writers.tables import table_text

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

BROWSER_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1300,900"
)


def pytest_configure(config):
    """The tests leave nothing in the user's own cache."""
    os.environ["XDG_CACHE_HOME"] = str(config.rootpath / ".pytest_cache")


@pytest.fixture(params=["default", "spawn"])
def either_start(request, monkeypatch):
    """Runs a test twice: with workers started as this system starts them, and spawned, as on Windows."""
    monkeypatch.setenv("DOGCHART_START_METHOD", request.param)


@pytest.fixture
def write(tmp_path):
    """Writes a file in a scratch folder and gives its path."""

    def write(text, name="plant.ixl"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def report(write):
    """Verifies the text of a plant through the public API."""
    return lambda text: verifier.verify(verifier.load(write(text)), timeout=240, jobs=1)


@pytest.fixture
def errors(write):
    """The errors in the text of a plant, each as `line:column: message`."""

    def errors(text):
        path = write(text)
        with pytest.raises(verifier.InputError) as caught:
            verifier.load(path)
        return [str(problem).replace(f"{path}:", "", 1).replace(str(path), "") for problem in caught.value.problems]

    return errors


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    driver = shutil.which("chromedriver")
    if not (program and driver):
        (pytest.fail if os.environ.get("DOGCHART_REQUIRE_ALL") else pytest.skip)("needs chromium and chromedriver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in (*BROWSER_FLAGS.split(), *as_root, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture
def with_derived_table(write):
    """The plant that a layout makes with the table that is drafted for it."""
    return lambda layout: load(write(layout + table_text(derive_table(load_layout(write(layout))))))
