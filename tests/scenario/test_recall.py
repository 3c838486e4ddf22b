"""What the bench remembers of a circuit is what the simulator would find again."""

import random

import pytest

import verifier
from tests.support import ROOT, TABLES
from verifier.scenario.bench import Bench
from verifier.simulator.circuits.room import Room

PERIOD = [TABLES / f"{name}.ixl" for name in ("wilkinson", "pacific-junction-circuits", "western-avenue-circuits")]


@pytest.mark.parametrize("path", [*PERIOD, ROOT / "tests/circuits/cases/open-circuit.ixl"], ids=lambda path: path.stem)
def test_along_a_random_run(path):
    bench, rng = Bench(verifier.load(path)), random.Random(0)
    logic, state = bench.logic, bench.simulator.start
    for _ in range(400):
        recalled, plain = logic.room(state), Room(logic.network, state, logic.falls)
        assert (list(recalled.pending.items()), recalled.aspects) == (list(plain.pending.items()), plain.aspects)
        events = [*logic.events(state), *bench.simulator.railway.events(state)]
        steps = (bench.simulator.step(state, event) for event in rng.sample(events, len(events)))
        state = next((after for after in steps if after and not after.crash), bench.simulator.start)
