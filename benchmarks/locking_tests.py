"""Measures test plans and the panel, and plays one-entry edits against the plans. Exits 1 if a target is missed.

python -m benchmarks.locking_tests [plan] [panel] [sample] [junction] [wilkinson] ...
"""

import os
import random
import shutil
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path

import click

import verifier
from benchmarks.measure import dogchart, measure
from verifier.analysis.examination import Options
from verifier.analysis.mutation import Effect, trials_of
from verifier.analysis.mutation_entries import entries_of
from verifier.analysis.supervision import supervise
from verifier.engine.workers import available_cores
from verifier.panel.server import PanelServer
from verifier.panel.session import Session
from verifier.plant.checks import check
from verifier.scenario import reading
from verifier.scenario.bench import Bench
from verifier.scenario.player import Player

TABLES = Path(__file__).resolve().parent.parent / "tables"
LARGE = TABLES / "pacific-junction.ixl"
SMALL = ("junction", "wye", "carpenter-street", "neemgaon", "wilkinson", "wilkinson-mended")
RELAYS = ("pacific-junction-circuits", "western-avenue-circuits")
GROUPS = ("plan", "panel", "sample", *SMALL, *RELAYS)
SAMPLES = {LARGE.stem: 40} | dict.fromkeys(RELAYS, 12)
PLAN_SECONDS, RELAY_SECONDS, CLICK_MILLISECONDS, CLICKED_ROUTES, SEED = 60, 600, 100, 30, 1942

_CLICK = """
const [selector, done] = arguments, start = performance.now();
const element = document.querySelector(selector);
if (!element) return done(null);
new MutationObserver((_, observer) => {
  if (document.body.ariaBusy !== "false") return;
  observer.disconnect();
  requestAnimationFrame(() => setTimeout(() => done(performance.now() - start)));
}).observe(document.body, { attributeFilter: ["aria-busy"] });
element.dispatchEvent(new MouseEvent("click"));
"""


def _row(work: str, found: str, target: str, is_met: bool) -> bool:
    click.echo(f"| {work} | {found} | {target} | {'met' if is_met else '**missed**'} |")
    return is_met


def _processor_seconds() -> float:
    return os.times().children_user + os.times().children_system


def _plan(path: Path, folder: Path, options: Sequence[object]) -> tuple[Path, bool]:
    steps = folder / f"{path.stem}.steps"
    if steps.exists():
        return steps, True
    before = _processor_seconds()
    run = measure(dogchart("test-plan", path, "-o", steps, "-o", steps.with_suffix(".html"), *options), 7200)
    cost = f"{run.seconds:.0f} s ({_processor_seconds() - before:.0f} s of CPU), {run.megabytes:.0f} MB"
    found = f"{run.output.splitlines()[0].partition(': ')[2].rstrip('.')}: {cost}"
    target, is_quick = (f"{PLAN_SECONDS} s", run.seconds <= PLAN_SECONDS) if path == LARGE else ("none undecided", True)
    if path.stem in RELAYS:  # Their proofs are limited, so some locks may be undecided.
        is_met = run.code in (0, 3) and run.seconds <= RELAY_SECONDS
        return steps, _row(f"plan for `{path.stem}`", found, f"{RELAY_SECONDS} s", is_met)
    return steps, _row(f"plan for `{path.stem}`", found, target, run.code == 0 and is_quick)


def _edits(path: Path, steps: Path, jobs: int, timeout: float | None) -> bool:
    """An edit that passes the plan is verified. Hazards are not looked for in `play`, so an expectation must fail."""
    plant = verifier.load(path)
    titles = {mutation: entry.title for entry in entries_of(plant) for mutation in entry.mutations}
    lines, mutations = reading.read(steps, plant), list(titles)
    tried = random.Random(SEED).sample(mutations, SAMPLES[path.stem]) if path.stem in SAMPLES else mutations
    passing = [m for m in tried if not Player(Bench(m.mutant(), judged=False)).play(lines).failure]
    refused = [m for m in passing if not plant.circuits and check(m.mutant())]  # `play` takes these for bad input.
    passing = [m for m in passing if m not in refused]
    proof = supervise(plant, Options(jobs, keep_invariant=True))
    trials = trials_of(passing, proof, jobs, timeout and time.monotonic() + timeout)
    unsafe = [m for m, trial in zip(passing, trials, strict=True) if trial.effect is Effect.UNSAFE]
    missed = [m for m in unsafe if not Player(Bench(m.mutant())).play(lines).failure]
    for mutation in missed:
        click.echo(f"Unsafe, and passes: {titles[mutation]}, {mutation.edit}", err=True)
    undecided = sum(trial.effect is Effect.UNDECIDED for trial in trials)
    failing, safe = (
        len(tried) - len(passing) - len(refused) + len(unsafe) - len(missed),
        len(passing) - len(unsafe) - undecided,
    )
    found = f"{failing} fail it, {safe} are proved safe" + f", {len(refused)} cannot be read" * bool(refused)
    found += f", {undecided} are undecided" * bool(undecided) + f", {len(missed)} are unsafe and pass" * bool(missed)
    passes = not Player(Bench(plant)).play(lines).failure
    work = f"{len(tried)}{f' of {len(mutations):,}' * (path.stem in SAMPLES)} edits of `{path.stem}`"
    return _row(
        work,
        found + "; the plant itself fails" * (not passes),
        "no unsafe edit passes",
        passes and not (missed or undecided),
    )


def _panel() -> bool:
    """From the click to the frame that shows its answer: an entrance, an exit, a route, a cancel or a timer."""
    from selenium import webdriver

    options, server = webdriver.ChromeOptions(), PanelServer(Session(LARGE))
    options.binary_location = shutil.which("chromium") or shutil.which("google-chrome") or ""
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    for flag in ("--headless", "--disable-gpu", "--disable-background-networking", "--window-size=1400,950", *as_root):
        options.add_argument(flag)
    plant, times = server.session.plant, list[float]()
    assert plant and plant.table
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with server, webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as browser:
        browser.implicitly_wait(30)
        browser.get(server.url)
        browser.find_element("css selector", ".target")
        for number, route in enumerate(random.Random(SEED).sample(plant.table.routes, CLICKED_ROUTES)):
            clicks = [f'[data-kind=signal][data-name="{route.entrance}"]', f'.reachable[data-name="{route.exit}"]']
            clicks += [
                f'[data-key="chosen Set {route.name}"]',
                *["#routes button", "#timers button"] * (number % 3 == 2),
            ]
            times += filter(None, [browser.execute_async_script(_CLICK, selector) for selector in clicks])
        server.shutdown()
    found = f"median {statistics.median(times):.0f} ms, slowest {max(times):.0f} ms"
    return _row(
        f"{len(times)} clicks on the panel of `{LARGE.stem}`",
        found,
        f"{CLICK_MILLISECONDS} ms",
        max(times) <= CLICK_MILLISECONDS,
    )


@click.command(help=__doc__)
@click.argument("groups", nargs=-1, type=click.Choice(GROUPS))
@click.option("--jobs", default=available_cores(), help="Processes to work with.")
@click.option("--timeout", type=float, help="Seconds for the proofs of each small plan, and for those of its edits.")
@click.option(
    "--keep", type=click.Path(exists=True, file_okay=False), help="A folder for the plans. One there is reused."
)
def main(groups: tuple[str, ...], jobs: int, timeout: float | None, keep: str | None) -> None:
    met = []
    with tempfile.TemporaryDirectory() as folder:
        for group in groups or GROUPS:
            if group == "panel":
                met.append(_panel())
                continue
            path = TABLES / f"{group}.ixl" if group in SMALL + RELAYS else LARGE
            limit = ("--timeout", timeout) if timeout and path != LARGE else ()
            steps, is_met = _plan(path, Path(keep or folder), ("--jobs", jobs, *limit))
            met += [is_met, group == "plan" or _edits(path, steps, jobs, timeout)]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
