"""`accept` covers the hazard that it names, and no other."""

import json
import random
from dataclasses import replace
from functools import cache

import pytest

from tests.circuits import test_differential as circuits
from tests.levers import test_differential as frames
from tests.random_plants import FEATURES, HERE, random_plant
from tests.support import JUNCTION, dogchart, edited, proved, violations, with_cell, without
from verifier.analysis.examination import Options, examine
from verifier.gate.comparison import compare
from verifier.plant.acceptances import Acceptance, Site, SiteKind
from verifier.plant.events import Event, Field
from verifier.plant.properties import Property
from verifier.plant.sites import sites_called
from verifier.readers.loading import load
from verifier.simulator.exhaustive import explore
from verifier.simulator.simulator import Simulator
from verifier.writers.ixl import plant_text


def accepting(text, *exceptions):
    return text + "".join(f'\naccept {exception} because "by standing instruction"\n' for exception in exceptions)


def hasty(*routes):
    text = JUNCTION
    for route in routes:
        text = with_cell(text, route, "time", "30 s")
    return text


def lines(report):
    return [result.accept.removeprefix("accept ").partition(" because")[0] for result in violations(report)]


@pytest.mark.parametrize("site", ["2R", "signal 2R", "2R-east"])
def test_an_accepted_plant_is_proved_and_says_so(report, site):
    found = report(accepting(hasty("2R-east"), f"approach-locked at {site}"))
    assert {"approach-locked", "no-collision", "route-usable"} <= proved(found)
    (result,) = (result for result in found.results if result.message)
    assert result.property == "approach-locked"
    assert "except at" in result.message
    assert "by standing instruction" in found.assumptions[0]
    assert not found.warnings


def test_the_same_fault_at_another_signal_is_not_hidden(report):
    found = report(accepting(hasty("2R-east", "4L-west"), "approach-locked at 2R"))
    assert lines(found) == ["approach-locked at 4L"]


def test_the_same_fault_in_another_route_of_the_signal_is_not_hidden(report):
    (violation,) = violations(report(accepting(hasty("2R-east", "2R-branch"), "approach-locked at 2R-east")))
    assert violation.subjects[0] == "2R-branch"


SINGLE_LINE = """
stopping time 90 s
section WT track west a
section MT track a b
section ET track b east
boundary west east
signal 2 at a into MT
signal 4 at b into MT
routes
| route | from | to | clear | time | conflicts |
| 2-east | 2 | east | MT ET | 30 s | 4-west |
| 4-west | 4 | west | MT WT | 30 s | 2-east |
"""


def test_an_overrun_is_not_accepted_at_the_signal_that_is_given_its_track(report):
    assert "approach-locked at 4" in lines(report(accepting(SINGLE_LINE, "approach-locked at 2")))


def test_what_follows_an_overrun_is_accepted_at_its_signal_and_no_other(report):
    text = accepting(hasty("2R-east"), "approach-locked at 1T", "approach-locked at ET")
    assert lines(report(text)) == ["no-collision at 2R"]
    text = accepting(text, "no-collision at 2R")
    assert violations(report(text))[0].message.endswith("BT is occupied")
    text = accepting(text, "approach-locked at BT")
    assert "no-derailment" in proved(report(text))
    text = accepting(with_cell(text, "2L-west", "time", "30 s"), "approach-locked at WT")
    assert "no-collision at 2L" in lines(report(text))


def test_an_early_release_needs_no_more_than_the_lemmas(write):
    updates = list(examine(load(write(accepting(hasty("2R-east"), "approach-locked at 2R"))), Options()))
    assert updates[-1].verdict == "proved"
    assert "searching what the lemmas leave open" not in updates


def test_another_fault_at_the_same_signal_is_not_hidden(report):
    text = with_cell(hasty("2R-east"), "2R-east", "clear", without("ET"))
    assert "signal-proves-route at 2R-east" in lines(report(accepting(text, "approach-locked at 2R")))


def test_another_switch_of_a_flank_rule_is_not_hidden(report):
    spurs = "".join(f"section {n}T derail {n} x{n} y{n}\nbuffer x{n} y{n}\n" for n in (7, 9))
    text = JUNCTION + spurs + "flank 1T needs 7 9\n"
    assert set(lines(report(accepting(text, "flank-protected at 7")))) == {"flank-protected at 9"}


TWINS = """
section W1 track w1 a
section 1T track a e1
section W2 track w2 b
section 2T track b e2
boundary w1 w2
entry e1 e2
signal 2 at a into 1T
signal 4 at b into 2T
lever L positions N R
signal 2 proceed = L:R
signal 4 proceed = L:R
"""


def test_the_same_fault_at_the_same_moment_elsewhere_is_not_hidden(report):
    first = violations(report(accepting(TWINS, "signal-proves-route at 2")))[0]
    assert first.message.startswith("4 shows")
    assert first.accept.startswith("accept signal-proves-route at 4 ")


def test_what_is_left_must_be_usable(report):
    text = with_cell(JUNCTION, "2R-east", "switches", "(1)")
    (line,) = lines(report(text))
    found = report(accepting(text, line))
    assert lines(found) == ["route-usable at 2R-east"]
    found = report(accepting(text, line, "route-usable at 2R-east"))
    assert "no-collision" in proved(found)
    assert not [warning for warning in found.warnings if "nothing needs" in warning.message]


@pytest.mark.parametrize("exception", ["approach-locked at 4L", "route-usable at 2L-west", "no-collision at 1T"])
def test_one_that_nothing_needs_earns_a_warning(report, exception):
    text = accepting(hasty("2R-east"), "approach-locked at 2R", exception)
    (warning,) = report(text).warnings
    assert warning.message.startswith("nothing needs this acceptance")
    assert exception in text.split("\n")[warning.place.line - 1]


def test_a_buzzer_is_accepted_and_another_is_not(report):
    text = "lever L positions N R\nlever M positions N R\nrelay A = L:R and not A\nrelay B = M:R and not B\n"
    assert lines(report(accepting(text, "circuits-settle at A"))) == ["circuits-settle at B"]
    assert "circuits-settle" in proved(report(accepting(text, "circuits-settle at A", "circuits-settle at B")))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('accept approach-lock at 2R because "x"', "Did you mean approach-locked?"),
        ('accept approach-locked at 2X because "x"', "and 2X is none"),
        ('accept approach-locked at switch 2R because "x"', "and switch 2R is none"),
        ('accept approach-locked at 2R because " "', "must give its reason"),
        ("accept approach-locked at 2R", "`because`"),
        ('accept invariant at 2R because "x"', "a claim cannot be accepted"),
        ('accept no-collision at 1T because "x"\naccept no-collision at section 1T because "y"', "accepted already"),
        ('section 1 track p q\nbuffer p q\naccept no-collision at 1 because "x"', "`at section 1` or `at switch 1`"),
    ],
)
def test_a_faulty_line_is_refused(errors, line, message):
    assert message in str(errors(f"{JUNCTION}\n{line}\n"))


def test_it_is_kept_by_convert_and_is_a_weakening(write):
    old = load(write(hasty("2R-east")))
    new = load(write(accepting(hasty("2R-east"), "approach-locked at 2R")))
    (change,) = compare(old, new)
    assert (change.effect, change.place) == ("weakened", new.acceptances[0].place)
    assert [change.effect for change in compare(new, old)] == ["changed"]
    assert not compare(new, load(write(plant_text(new))))


def test_the_line_of_a_report_makes_the_gate_pass_and_is_in_the_certificate(tmp_path):
    plant = tmp_path / "elm.ixl"
    plant.write_text(hasty("2R-east"))
    found = json.loads(dogchart("verify", plant, "--format", "json", "--jobs", 1).stdout)
    plant.write_text(hasty("2R-east") + edited(found["plants"][0]["results"][0]["accept"], "...", "Walking pace"))
    run = dogchart("verify", plant, "--strict", "--proofs", tmp_path, "--jobs", 1)
    assert (run.returncode, run.stdout.splitlines()[-1]) == (0, "PROVED Elm Junction, 1 accepted")
    run = dogchart("recheck", plant, "--proofs", tmp_path)
    assert run.returncode == 0
    assert "Walking pace" in run.stdout


# Against the simulator, on random plants


def last_report(plant):
    report = list(examine(plant, Options()))[-1]
    assert report.verdict != "undecided"
    return report


def with_line(plant, line):
    _, property, _, *words = line.partition(" because")[0].split()
    site = Site(SiteKind(words[0]), words[1]) if words[1:] else sites_called(plant, Property(property), words[0])[0]
    return replace(plant, acceptances=(*plant.acceptances, Acceptance(Property(property), site, "known", HERE)))


def may_be_accepted(plant, danger):
    """By the danger's words alone, so that the model's own idea of what it involves has no part."""
    words = {*danger.subjects, *danger.message.replace(",", " ").split()}
    routes = plant.table.routes if plant.table else ()
    words |= {route.entrance for route in routes if route.name in words}
    words |= {route.name for route in routes if route.entrance in words}
    words |= {piece.section for piece in plant.layout.pieces if piece.name in words}
    words |= {plant.layout.worked_by[name] for name in plant.layout.worked_by if name in words}
    return any(a.property is danger.property and a.site.name in words for a in plant.acceptances)


class Obedient(Simulator):
    """No train passes at stop a signal at which something is accepted, nor is too fast for its approach locking."""

    def __init__(self, plant, acceptances):
        super().__init__(plant)
        self.stops = {Event(Field.ADVANCE, *plant.layout.joint_of[a.site.name]): a.site.name for a in acceptances}
        self.slow = {(Field.ACCEPT, a.site.name) for a in acceptances if a.property is Property.APPROACH_LOCKED}

    def step(self, state, event):
        is_overrun = event in self.stops and self.stops[event] not in dict(self.logic.aspects(state))
        return None if is_overrun or event[:2] in self.slow else super().step(state, event)


def check_accepting_line_by_line(plant):
    """The plant stays violated while the simulator can meet a danger that no line names. Gives the lines taken."""
    start = plant
    endings_with = cache(lambda obeyed: [d for _, d in explore(Obedient(start, obeyed), max_trains=2) if d])
    for count in range(12):
        endings = endings_with(frozenset(a for a in plant.acceptances if a.site.kind is SiteKind.SIGNAL))
        found = violations(last_report(plant))
        unnamed = [dangers for dangers in endings if not any(may_be_accepted(plant, danger) for danger in dangers)]
        assert not unnamed or any(result.trace for result in found), (plant.acceptances, unnamed[0])
        if not found:
            return count
        if found[0].property in (Property.INVARIANT, Property.REACHABLE):
            return count
        assert found[0].accept, found[0]
        plant = with_line(plant, found[0].accept)
        assert plant.acceptances[-1] not in plant.acceptances[:-1]
    raise AssertionError(f"the lines do not come to an end: {plant.acceptances}")


def small_plant(seed):
    features = random.Random(seed).sample(FEATURES, seed % 2)
    return random_plant(seed, size=1, most_routes=2, features=features, slips=2, open_ends=0.3)


def test_the_offered_lines_end_in_a_proof_and_hide_nothing():
    assert sum(check_accepting_line_by_line(small_plant(seed)) for seed in range(8)) >= 4


def test_so_they_do_for_frames_and_circuits(write):
    plants = [frames.random_plant(seed, write) for seed in (5, 11, 16, 20)]
    plants += [circuits.random_plant(circuits.edited_plant, seed, write) for seed in (1, 20)]
    plants += [circuits.random_plant(circuits.bare_circuits, seed, write) for seed in (1, 9)]
    assert sum(map(check_accepting_line_by_line, plants)) >= 4


def test_a_graver_hazard_at_the_same_moment_is_not_hidden(report):
    """The switch is both on the route and named for its flank. To waive the flank does not waive its locking."""
    text = JUNCTION + 'flank ET needs 1\naccept flank-protected at 1 because "The branch is out of use"\n'
    found = violations(report(with_cell(text, "2R-east", "switches", "")))
    assert {"switch-locked", "signal-proves-route"} & {violation.property for violation in found}


def test_nor_is_one_that_only_ever_comes_with_the_accepted_hazard(report):
    """The crossover is the route's own switch and its flank, so each run that moves it breaks both at once."""
    text = """
section WT track west a
section 1T switch 1A toe a normal b reverse x
section ET track b east
section UT track up c
section 2T switch 1B toe d normal c reverse x
section VT track d down
crossover 1 of 1A 1B
entry west
exit east down up
signal 2 at a into 1T
flank 1T needs 1
accept flank-protected at 1 because "The other line is out of use"
routes
| route | from | to   | clear | approach | time  |
| 2e    | 2    | east | 1T ET | WT       | 120 s |
"""
    assert "switch-locked" in {violation.property for violation in violations(report(text))}


def test_a_race_that_is_accepted_in_a_large_loop_hides_no_other_there(report):
    """A ring of repeaters carries no pulse, since each also needs a lever that is never there with the one before."""
    ring = "".join(f"relay R{n} = R{n - 1} and L:{'NR'[n % 2]}\n" for n in range(1, 104))
    text = f"lever L positions N R\nlever M positions N R\nrelay R0 = A and B\n{ring}"
    text += "relay A = L:R and not A and not R103\nrelay B = M:R and not B and not R103\n"
    assert lines(report(accepting(text, "circuits-settle at A"))) == ["circuits-settle at B"]
    assert "circuits-settle" in proved(report(accepting(text, "circuits-settle at A", "circuits-settle at B")))
