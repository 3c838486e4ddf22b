"""Holds the model and the verdicts against the simulator, on random small circuits."""

import random
import re
from itertools import islice

import pytest

import verifier
from tests.circuits.plants import (
    AUTOMATIC,
    BLOCK,
    CROSSING,
    DISTANT,
    JUNCTION,
    LATE,
    ROWS,
    SERIES,
    report_on,
    violated,
    violations,
)
from verifier.analysis.replay import property_of
from verifier.engine.explicit import Runner
from verifier.model.build import build
from verifier.model.track import named
from verifier.plant.circuits import Circuit
from verifier.plant.properties import Property
from verifier.results import Verdict
from verifier.simulator.exhaustive import explore
from verifier.simulator.simulator import Simulator

MAX_STATES = 30_000
KINDS = ["relay {}"] * 4 + ["relay {} slow pick", "relay {} slow release", "relay {} starts up", "timer {} 5 s"]
KINDS += ["relay {} slow release 5 s", "device {}"]
CONTROLS = {
    "lever K positions L N R": ["K:L", "K:N", "K:R"],
    "button K push-pull": ["K", "K:pull"],
    "button K pulsed": ["K:push"],
    "clockwork K 10 s": ["K:N", "K:wound"],
}


def expression(rng, contacts, depth=2):
    if depth == 0 or rng.random() < 0.25:
        return rng.choice(["", "", "not "]) + rng.choice(contacts)
    return "(" + rng.choice([" and ", " or "]).join(expression(rng, contacts, depth - 1) for _ in range(2)) + ")"


def drawing(rng, coils, contacts):
    """A chain through each coil, and a few contacts across the chains."""
    parts = [contact if ":" in contact else f"{rng.choice(['front', 'back'])} {contact}" for contact in contacts * 2]
    lines, points = [], ["B", "C"]
    for number, coil in enumerate(coils):
        start, end = rng.sample(points, 2) if number and rng.random() < 0.6 else ("B", "C")
        points += [f"p{number}", f"q{number}"]
        lines.append(f"{start} -- {rng.choice(parts)} -- p{number} -- coil {coil} -- q{number} -- {end}")
        if rng.random() < 0.5:
            lines[-1] = lines[-1].replace(f"q{number} --", f"q{number} -- {rng.choice(parts)} --")
    lines += [f" -- {rng.choice(parts)} -- ".join(rng.sample(points, 2)) for _ in range(rng.randint(0, 3))]
    return ["circuit drawn", *lines]


def bare_circuits(rng):
    """Up to five relays of any kinds, with no layout, and a claim about them."""
    names = list("VWXYZ"[: rng.randint(2, 5)])
    control = rng.choice(list(CONTROLS))
    lines, contacts = [control, "lever J positions N R"], [*names, *CONTROLS[control], "J:R"]
    polar = names.pop() if rng.random() < 0.35 else None
    contacts += [f"{polar}:N", f"{polar}:R"] if polar else []
    if len(names) > 1 and rng.random() < 0.3:
        lines.append(f"interlocked {names[0]} {names[1]}")
        contacts += [f"{names[0]}:down", f"{names[1]}:caught"]
    if rng.random() < 0.3:
        lines.append(f"wire shared = {expression(rng, contacts, 1)}")
        contacts.append("shared")
    drawn = [name for name in [*names, polar] if name and rng.random() < 0.6] if rng.random() < 0.5 else []
    for name in names:
        lines.append(rng.choice(KINDS).format(name) + ("" if name in drawn else f" = {expression(rng, contacts)}"))
    if polar:
        feeds = f"N = {expression(rng, contacts, 1)}, R = {expression(rng, contacts, 1)}"
        lines.append(f"polar {polar}: {'N, R' if polar in drawn else feeds}")
    lines += drawing(rng, drawn, contacts) if drawn else []
    claim = " or ".join(expression(rng, contacts, 1) for _ in range(3))
    return "\n".join([*lines, f'invariant "claim": {claim}'])


EDITS = [
    (r" and (not )?\w+(?= and|\n)", ""),
    (r"(?<== )(not )?\w+ and ", ""),
    (r" or \w+(?=\))", ""),
    (r"\bnot (?=\w+ and)", ""),
    (r"(?<=\w) and (?=\w)", " or "),
    (r"(?<=relay \w{3}) (?==|starts)", " slow pick "),
    (r"(?<=relay \w{3}) (?==|starts)", " slow release "),
    (r"(?<=relay \w{3}) (?==|starts)", " slow release 60 s "),
    (r"relay(?= \w+ =)", "device"),
    (r" starts up", ""),
    (r"(?<=timer \w{3}) \d+ s", " 3 s"),
    (r"(?<=TE \d\d s = )not \w+ and ", ""),
    (r"\Z", "loss of shunt 5 s\n"),
    (r"(?=switch 1 normal)", "stroke time 4 s\n"),
    (r"(?=switch 1 normal)", "signal 2 restricting = 2:R and not 2AS and normal 1 and 1TP\ncall-on 2 into BT\n"),
    (r"(?=switch 1 normal)", "overlap 2 needs CT\n"),
    (r"(?<=\| )60 s", "90 s"),
]


def edited_plant(rng):
    text = rng.choice([JUNCTION, JUNCTION, JUNCTION + ROWS, JUNCTION + ROWS, CROSSING, BLOCK])
    for pattern, new in rng.sample(EDITS, rng.randint(1, 3)):
        if matches := list(re.finditer(pattern, text)):
            match = rng.choice(matches)
            text = text[: match.start()] + new + text[match.end() :]
    return text


FAULTS = ["simultaneous events", "open circuits", "late shunt 3 s", ""]
SLOWER = [
    (r"relay 1TP", "relay 1TP slow release 1 s"),
    (r"relay 1TP", "relay 1TP slow release"),
    (r"relay 1LS", "relay 1LS slow release 1 s"),
    (r"relay 2HS", "relay 2HS slow release 2 s"),
    (r"relay 2HR", "relay 2HR slow release"),
    (r"(?<=D2 proceed = )proceed 2", "2HS"),
]


def rivals_in_time(rng):
    """Relays and timers that read each other, or run one after another."""
    kinds = ["relay {}", "relay {} slow pick", "timer {} 5 s", "timer {} 8 s", "relay {} slow release 4 s"]
    contacts, kind = ["J:R", "K:R", "V", "W", "X", "Y"], rng.choice(kinds)
    lines = ["lever J positions N R", "lever K positions N R", rng.choice(FAULTS[:2] + [""] * 2)]
    lines += [f"{kind.format(a)} = {rng.choice(contacts[:2])} and ({a} or not {b})" for a, b in ("VW", "WV")]
    lines += [f"{rng.choice(kinds[2:]).format(name)} = {expression(rng, contacts, 1)}" for name in "XY"]
    return "\n".join([*lines, f'invariant "claim": {" or ".join(expression(rng, contacts, 1) for _ in range(3))}'])


def plant_in_time(rng):
    """A declared fault, slow relays before a signal, timers in series, or a distant."""
    text = rng.choice([JUNCTION, JUNCTION + ROWS, SERIES, SERIES, LATE, DISTANT, DISTANT, BLOCK])
    for pattern, new in rng.sample(SLOWER, rng.randint(0, 2)):
        text = re.sub(pattern, new, text, count=1)
    return text + rng.choice(FAULTS) + "\n" + rng.choice(["", "", "simultaneous events"])


def slow_to_see(rng):
    """A signal that is clear at rest, with its distant, and slow relays between it and where trains stand."""
    kinds = ["relay {} slow release", "relay {} slow release 5 s", "relay {} slow pick", "device {} starts up"]
    text = AUTOMATIC.replace("relay H", rng.choice([*kinds, "relay {}"]).format("H"))
    text = text.replace("section AT track west a", "section WT track west w\nsection AT track w a")
    section, read = rng.choice(["B2", "ST"]), rng.choice(["P", "(P or H)", "Q:N", "not Q:R"])
    lines = [text.replace(f"clear {section}", read), f"{rng.choice(kinds).format('P')} = clear {section}"]
    lines += ["polar Q: N = P, R = not P", "distant D at w into AT for 2"]
    lines += [
        f"signal D proceed = {rng.choice(['proceed 2', 'DR'])}",
        f"{rng.choice(kinds).format('DR')} = H and clear AT",
    ]
    return "\n".join([*lines, rng.choice(FAULTS)])


def rising_and_falling(rng):
    """Two aspects over slow relays, a timer and the track, and a switch that its lever feeds, with any two faults."""
    contacts = ["clear 1T", "occupied 1T", "Y", "Y", "TP", "2:R", "1:N"]
    lines = [JUNCTION.partition("relay")[0], "timer TP 5 s = clear 1T", "call-on 2 into 1T BT CT"]
    lines += [f"relay Y slow release {rng.choice(['', '2 s'])} = {expression(rng, contacts, 1)}"]
    lines += [f"signal 2 {aspect} = Y and {expression(rng, contacts, 1)}" for aspect in ("proceed", "restricting")]
    lines += [f"relay LS = {expression(rng, contacts, 1)}", "switch 1 normal = LS and 1:N"]
    lines += [f"switch 1 reverse = 1:R and {expression(rng, ['LS', '2:N', 'TP'], 1)}"]
    return "\n".join([*lines, *rng.sample([*FAULTS, "late shunt 3 s", "loss of shunt 5 s"], 2)])


def random_plant(make, seed, write):
    """Texts are drawn until one loads: a random drawing may be a short circuit."""
    rng = random.Random(seed)
    for _ in range(50):
        try:
            return verifier.load(write(make(rng)))
        except verifier.InputError:
            continue
    raise AssertionError("no random plant loads")


def walk_in_step(plant, rng, steps):
    """The model and the simulator allow the same events, and see the same hazards, all along a random run."""
    model, simulator = build(plant), Simulator(plant)
    runner = Runner(model.system)
    bits, state = runner.start, simulator.start
    for _ in range(steps):
        ours = {a.label: after for a in model.system.actions if (after := runner.after(a, bits)) is not None}
        theirs = dict(simulator.successors(state))
        marks = {event for event in (*ours, *theirs) if event.kind is Circuit.MARK}
        crashes = {t.finale for t in model.system.hazards if t.finale and runner.holds(t.term, bits)}
        assert {event for event, after in theirs.items() if after.crash} <= crashes
        assert all(simulator.dangers(state, theirs[event]) for event in crashes)
        assert set(ours) - crashes - marks == set(theirs) - crashes - marks
        if crashes.issuperset(ours):
            bits, state = runner.start, simulator.start
            continue
        event = rng.choice(sorted(set(ours) - crashes))
        bits, before, state = ours[event], state, simulator.step(state, event)
        hazards = {property_of(t) for t in model.system.hazards if not t.finale and runner.holds(t.term, bits)}
        dangers = {danger.property for danger in simulator.dangers(before, state)}
        # The model gives up a mark on any change to a bit that the loop reads, the simulator only if a contact moves.
        still_marked = all(named("loop marked", mark.head) in bits for mark in state.logic.marks)
        assert hazards == dangers or (not still_marked and hazards == dangers - {Property.CIRCUITS_SETTLE}), event
        if dangers:
            bits, state = runner.start, simulator.start


@pytest.mark.parametrize(
    "make", [bare_circuits, edited_plant, rivals_in_time, plant_in_time, slow_to_see, rising_and_falling]
)
@pytest.mark.parametrize("seed", range(60))
def test_the_model_and_the_simulator_move_in_step(make, seed, write):
    walk_in_step(random_plant(make, seed, write), random.Random(seed), 150)


@pytest.mark.parametrize(
    ("make", "seed"),
    [
        (make, seed)
        for make, count in ((bare_circuits, 100), (edited_plant, 20), (rivals_in_time, 20))
        for seed in range(count)
    ],
)
def test_the_verdict_is_that_of_an_exhaustive_search(make, seed, write):
    plant = random_plant(make, seed + 1000, write)
    simulator, states, report = Simulator(plant), [], report_on(plant)
    found = violations(report)
    for state, dangers in islice(explore(simulator, max_trains=2), MAX_STATES):
        if dangers:
            assert any(violation.trace for violation in found)
            return
        states.append(state)
    assert len(states) < MAX_STATES
    goals = [goal.name for goal in build(plant).goals if goal.is_required()]
    unusable = [name for name in goals if not any(simulator.logic.is_usable(state, name) for state in states)]
    assert not any(violation.trace for violation in found)
    assert [v.subjects for v in found if "train" not in v.message] == [(name,) for name in unusable]
    assert report.verdict is (Verdict.VIOLATED if found else Verdict.PROVED)


def unsettled_states(plant):
    """Each reachable state in which the relays have not settled, with those that it leads to. No mark is used."""
    simulator = Simulator(plant)
    graph, queue = {simulator.start: None}, [simulator.start]
    for state in queue:
        steps = {event: after for event, after in simulator.successors(state) if event.kind is not Circuit.MARK}
        graph[state] = {after for event, after in steps.items() if simulator.logic.is_internal(event)}
        fresh = dict.fromkeys(after for after in steps.values() if after not in graph)
        queue += fresh
        graph |= fresh
    return {state: afters for state, afters in graph.items() if not simulator.logic.is_settled(state)}


def trapped(graph, stays):
    """The largest set of states for which `stays` (any or all) of the next states are in the set too."""
    inside = set(graph)
    while (kept := {state for state in inside if stays(after in inside for after in graph[state])}) != inside:
        inside = kept
    return inside


@pytest.mark.parametrize("seed", range(100))
def test_circuits_that_cannot_settle_are_refuted_and_those_that_must_are_proved(seed, write):
    plant = random_plant(lambda rng: bare_circuits(rng).rpartition("\n")[0], seed + 2000, write)
    graph, report = unsettled_states(plant), report_on(plant)
    if trapped(graph, all):
        assert violated(report) == {"circuits-settle"}
    elif not trapped(graph, any):
        assert report.verdict is Verdict.PROVED
    else:
        assert report.verdict is Verdict.PROVED or violated(report) == {"circuits-settle"}
