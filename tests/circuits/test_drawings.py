"""Where current flows in a drawn circuit."""

import random

import pytest

import verifier
from tests.circuits.plants import line_of, report_on, violated, violation
from tests.circuits.test_differential import drawing
from tests.support import EXAMPLES, edited
from verifier.plant.circuits import Circuit
from verifier.plant.events import Event
from verifier.plant.wiring import currents
from verifier.results import Verdict
from verifier.simulator.simulator import Simulator

BUTTONS = "button a b c d e\ncircuit net\n"


def same(relay, feed):
    return f'\ninvariant "{relay}": ({relay} -> {feed}) and ({feed} -> {relay})\n'


@pytest.mark.parametrize(
    ("wiring", "feed"),
    [
        ("B -- front a -- back b -- coil X -- C", "a and not b"),
        ("C -- coil X -- a:push -- B", "a"),
        ("B -- front a -- p -- coil X -- C\nB -- front b -- p", "a or b"),
        ("B -- front a -- coil Y\n -- front b -- coil X -- C", "a and b"),
        ("B -- coil Y -- p -- coil X -- C\np -- front a -- C", "not a"),
        ("B -- front a -- p -- q -- coil X -- C\np -- coil Y -- q2 -- front b -- q", "a"),
        (
            "B -- front a -- p -- front b -- r -- coil X -- C\nB -- front c -- q -- front d -- r\np -- front e -- q",
            "a and b or c and d or a and e and d or c and e and b",
        ),
    ],
)
def test_a_coil_is_fed_by_every_path_that_is_not_bridged(check, wiring, feed):
    assert check(BUTTONS + wiring + same("X", f"({feed})")).verdict is Verdict.PROVED
    assert violated(check(BUTTONS + wiring + same("X", f"({feed} or e)"))) == {"invariant"}


def test_a_pole_changer_throws_a_polar_relay(check):
    text = """\
lever 1 positions N R
polar P: N, R
circuit pole-changer
  B -- 1:N -- left -- 1:R -- C
  B -- 1:R -- right -- 1:N -- C
  left -- coil P -- right
invariant "follows": P and (1:N -> P:N) and (1:R -> P:R)
"""
    assert check(text).verdict is Verdict.PROVED
    assert violated(check(edited(text, "left -- coil P -- right", "right -- coil P -- left"))) == {"invariant"}


def test_the_example_of_a_sneak_path_is_refuted_with_the_path(write):
    text = (EXAMPLES / "sneak-path.ixl").read_text()
    result = violation(report_on(verifier.load(EXAMPLES / "sneak-path.ixl")), "signal-proves-route")
    own, other = ("2", "4") if "2" in result.subjects else ("4", "2")
    path = f"B -- clear {other}T -- front {other}HR -- front {own}HR -- coil {own}HR -- C"
    assert result.trace[-1].note == f"{own}HR stays up: {path}"
    assert f"coil {own}HR" in line_of(text, result)
    mended = text.replace("p2 -- front 2HR", "B -- front 2HR").replace("p4 -- front 4HR", "B -- front 4HR")
    assert report_on(verifier.load(write(mended))).verdict is Verdict.PROVED


@pytest.mark.parametrize("seed", range(60))
def test_tracing_paths_agrees_with_following_the_current(seed, write):
    """The model's feeds against the simulator's search, in larger drawings than a whole proof could be checked on."""
    rng = random.Random(seed)
    while True:
        lines = drawing(rng, list("UVWXYZ"[: rng.randint(2, 6)]), list("abcde"))
        try:
            plant = verifier.load(write("\n".join(["button a b c d e", *lines])))
            break
        except verifier.InputError:
            continue
    simulator, traced = Simulator(plant), currents(plant.circuits, plant.circuits.drawings[0])
    for pushed in range(32):
        state = simulator.start
        for button in (button for bit, button in enumerate("abcde") if pushed >> bit & 1):
            state = simulator.step(state, Event(Circuit.MOVE, button, "push")) or state
            while not simulator.logic.is_settled(state):
                state = next(simulator.successors(state))[1]
        room = simulator.logic.room(state)
        for coil, (rightwards, leftwards) in traced.items():
            ways = {flow.rightwards for flow in room.flows[coil]}
            assert (room.value(rightwards), room.value(leftwards)) == (True in ways, False in ways)
