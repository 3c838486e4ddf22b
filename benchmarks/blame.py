"""Seeds one-contact mistakes in the period relay plants, and counts how often the first violation names the feed.

python -m benchmarks.blame

A mistake counts once a trace shows it. It is passed over if the plant is then refused, if it is still safe (though it
may no longer work), or if neither is known within the limit.
"""

import gc
import random
import re
import signal
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import cycle
from pathlib import Path

import click

import verifier
from verifier.analysis.examination import Options, examine
from verifier.analysis.faults import Faults
from verifier.analysis.repairs.edits import Edit, How, contacts_of, opposite, spots_of
from verifier.analysis.replay import replay
from verifier.certificate.store import read
from verifier.engine.errors import GaveUpError
from verifier.engine.workers import stream
from verifier.model.build import build
from verifier.plant.circuits import ALWAYS, NEVER, Circuits
from verifier.plant.claims import Expression, Or
from verifier.plant.plant import Plant
from verifier.results import Report, Result
from verifier.symbolic import text
from verifier.writers.ixl import plant_text
from verifier.writers.notation import expression

PLANTS = ("wilkinson-mended", "pacific-junction-circuits", "western-avenue-circuits")
ROOT = Path(__file__).resolve().parent.parent
COUNTED = FIRST, ALSO, MISSED = "first", "also", "missed"
TARGET = 0.9


def _mistake(plant: Plant, circuits: Circuits, rng: random.Random) -> Edit:
    """A contact is left out, inverted, changed for any other or for its like, or has any other put in parallel."""
    spot = rng.choice([spot for spot in spots_of(circuits) if spot.is_contact and (spot.within or spot.is_drawn)])
    others = [contact for contact in contacts_of(plant, circuits) if contact != spot.part]
    other, alike = rng.choice(others), [contact for contact in others if _letters(contact) == _letters(spot.part)]
    instead = [NEVER if spot.within is Or else ALWAYS, opposite(spot.part), other, *rng.sample(alike, bool(alike))]
    edits = [Edit(spot, How.INSTEAD, contact) for contact in instead]
    return rng.choice(edits + [Edit(spot, How.PARALLEL, other)] * (not spot.is_drawn))


def _letters(contact: Expression) -> str:
    return re.sub(r"\d+[ABLR]?(?=[A-Z]{2})|\d+", "", expression(contact))


def _as_written(mutant: Plant) -> Plant:
    """Written out and read again, so that nothing but the contacts shows where it was edited."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "mutant.ixl")).write_text(plant_text(mutant), encoding="utf-8")
        return verifier.load(path)


def _proof(plant: Plant, name: str) -> Iterator[str]:
    """The invariant of the unedited plant: the stored one if that still serves, and else a new one."""
    path = ROOT / "proofs" / "tables" / f"{name}.ixl.proof"
    stored = text.dump(read(path).lemmas) if path.exists() else None
    for update in examine(plant, Options(earlier_invariant=stored, keep_invariant=True, repairs=0)):
        if isinstance(update, Report) and update._invariant is not None:
            yield update._invariant
            return


def _invariant(plant: Plant, name: str) -> str:
    for invariant in list(stream([partial(_proof, plant, name)])):
        return invariant
    raise click.ClickException(f"{name} is not proved as it stands")


def _advised(plant: Plant, result: Result) -> Result:
    """With no limit, so that a slow search for repairs cannot have its mistake passed over."""
    signal.setitimer(signal.ITIMER_PROF, 0)
    faults = Faults(plant, build(plant), repairs=1)
    return faults.violation(replay(faults.simulator, result._events), None)


def _outcome(plant: Plant, invariant: str, seconds: float) -> Iterator[Result | str]:
    """The system ends this process if it has found neither trace nor proof in its share of the processor."""
    gc.set_threshold(200_000, 50, 1000)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    for update in examine(plant, Options(earlier_invariant=invariant, keep_invariant=True, repairs=0)):
        if isinstance(update, Report):
            violation = next((result for result in update.results if result.trace), None)
            if violation or update._invariant is not None:
                yield _advised(plant, violation) if violation else "safe"
                return
    yield "undecided"


def _first_violation(mutant: Plant, invariant: str, seconds: float) -> Result | str:
    try:
        with closing(stream([partial(_outcome, _as_written(mutant), invariant, seconds)])) as outcomes:
            return next(outcomes)
    except verifier.InputError:
        return "refused"
    except GaveUpError:
        return "undecided"


def _naming(mistake: Edit, fix: str) -> str:
    """The advice may find fault with a timer and offer up to three repairs, or else point to up to four controls."""
    feed, name = re.escape(mistake.spot.owner), re.escape(mistake.spot.owner.split()[-1])
    lead, _, repairs = fix.rpartition("; try this: ")
    first, *others = [lead] * bool(re.match(r"\S+ (runs|can start)", lead)) + re.split("; or |, then of ", repairs)
    naming = rf"(?:\b(?:in|to|out of) {feed}|^check the control of (?:\w+ )?{name}|^{name})(?![\w-])"
    if re.search(naming, first):
        return FIRST
    listed = re.split(r", | and ", repairs.partition(", then of ")[2])
    return ALSO if any(re.search(naming, offer) for offer in others + listed) else MISSED


@click.command(help=__doc__)
@click.option("--count", default=50, help="Mistakes with a trace to judge.")
@click.option("--seed", default=4096)
@click.option("--timeout", default=10.0, help="Processor seconds for each mistake to show a trace.")
def main(count: int, seed: int, timeout: float) -> None:
    rng, tally = random.Random(seed), Counter[str]()
    plants = [verifier.load(ROOT / "tables" / f"{name}.ixl") for name in PLANTS]
    invariants = list(map(_invariant, plants, PLANTS))
    for plant, invariant in cycle(zip(plants, invariants, strict=True)):
        if not plant.circuits or sum(tally[outcome] for outcome in COUNTED) == count:
            break
        mistake = _mistake(plant, plant.circuits, rng)
        result = _first_violation(mistake.made(plant), invariant, timeout)
        outcome, fix = (result, "") if isinstance(result, str) else (_naming(mistake, result.fix), result.fix)
        tally[outcome] += 1
        click.echo(f"{outcome:<10}{plant.name}: {mistake}" + f"\n{'':<10}-> {fix}" * bool(fix))
    named = tally[FIRST] + tally[ALSO]
    passed = ", ".join(f"{number} {outcome}" for outcome, number in tally.items() if outcome not in COUNTED)
    click.echo(f"of {count}: {tally[FIRST]} named first, {named} among those offered; passed over: {passed or 'none'}")
    raise SystemExit(named < TARGET * count)


if __name__ == "__main__":
    main()
