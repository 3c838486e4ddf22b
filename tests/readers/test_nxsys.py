import shutil
from pathlib import Path

import pytest

import verifier
from tests.support import edited, proved, violations
from verifier.plant.circuits import NEVER, Pace
from verifier.plant.layout import Kind
from verifier.plant.place import InputError
from verifier.plant.table import Aspect
from verifier.readers.nxsys import is_plant
from verifier.writers.ixl import plant_text

FOLDER = Path(__file__).parent / "nxsys"
LOGIC, TRACK = ((FOLDER / name).read_text() for name in ("siding.trk", "siding-track.trk"))


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(logic=LOGIC, track=TRACK):
        Path("siding.trk").write_text(logic)
        Path("siding-track.trk").write_text(track)
        return verifier.load("siding.trk")

    return load


def test_reads_the_track_and_leaves_out_what_is_only_drawn(load):
    plant = load()
    assert plant.name == "Birch Spur"
    assert [(p.kind, p.section, p.nodes) for p in plant.layout.pieces] == [
        ("track", "110T", ("100", "110")),
        ("track", "130T", ("130", "140")),
        ("track", "230T", ("230", "240")),
        ("switch", "120T", ("110", "130", "230")),
    ]
    assert [(end.node, end.kind) for end in plant.layout.ends] == [
        ("100", "boundary"),
        ("140", "exit"),
        ("240", "exit"),
    ]
    assert [(s.name, s.node, s.into) for s in plant.layout.signals] == [("2", "110", "120T")]
    assert plant.sources == ("siding.trk", "siding-track.trk")
    assert plant.warnings == ()


def test_a_plant_with_a_train_stop_can_be_converted_and_read_again(load):
    plant = load()
    Path("siding.ixl").write_text(plant_text(plant))
    relay, again = plant.circuits.relay["2RVP"], verifier.load("siding.ixl").circuits.relay["2RVP"]
    assert (again.pick, again.drop, again.seconds) == (relay.pick, relay.drop, 0) == (Pace.TIMED, Pace.QUICK, 0)


def test_a_device_may_be_called_quick(tmp_path):
    (path := tmp_path / "quick.ixl").write_text("lever L positions N R\ndevice quick quick release = L:R\n")
    assert verifier.load(path).circuits.relay["quick"].drop is Pace.QUICK


def test_relays_start_as_the_simulator_loads_them(load):
    circuits = load().circuits
    assert [relay.name for relay in circuits.relays if relay.starts_up] == ["5LS", "5NWZ", "5NWC", "2AS"]
    assert (circuits.relay["2U"].pick, circuits.relay["2U"].seconds) == (Pace.TIMED, 30)
    assert circuits.relay["2RVP"].pick is Pace.TIMED


def test_the_release_of_all_approach_locking_is_held_down_and_told(load):
    plant = load()
    assert plant.circuits.wire["0RAS"].feed == NEVER
    assert any(assumption.startswith("0RAS, which releases all") for assumption in plant.assumptions)


def test_a_sound_plant_is_proved(load):
    assert verifier.verify(load(), jobs=1).verdict == "proved"


@pytest.mark.parametrize(
    ("old", "new", "property"),
    [
        ("(machine 5 (and 2AS 120T))", "(machine 5 2AS)", "switch-locked"),
        ("(and 5RWC 230T)", "5RWC", "signal-proves-route"),
        ("2AS 110T !120T 2U", "2AS T", "approach-locked"),
    ],
)
def test_a_missing_contact_is_a_violation(load, old, new, property):
    logic = edited(LOGIC, old, new)
    logic = edited(logic, " !5LS)", ")") if property == "switch-locked" else logic
    report = verifier.verify(load(logic), jobs=1)
    failing = [r.property for r in report.results if r.verdict == "violated" or r.message.startswith("fails too")]
    assert (report.verdict, property in failing) == ("violated", True)


def test_warns_once_of_each_undefined_relay(load):
    plant = load(LOGIC + "(relay 9K 2RPG (or 2RPG 7T))\n(relay 9K 2RPG)")
    assert list(map(str, plant.warnings)) == [
        "siding.trk:21:1: relay 9K is already defined at siding.trk:20; NXSYS keeps this later one",
        "siding.trk:20:11: relay 2RPG is not defined, so it stays down",
        "siding.trk:20:25: relay 7T is not defined, so it stays down",
    ]


def test_a_dwarf_and_a_call_on_are_restricting_and_exempt(load):
    dwarf = load(track=edited(TRACK, "(GYR GYR)", "(YR) NOSTOP"))
    call_on = load(LOGIC + "(relay 2CO lined 2COPB)", edited(TRACK, "(GYR GYR)", "(GYR GYR Y)"))
    assert [control.aspect for control in dwarf.circuits.signals] == [Aspect.RESTRICTING]
    assert [control.aspect for control in call_on.circuits.signals] == [Aspect.PROCEED, Aspect.RESTRICTING]
    for plant in (dwarf, call_on):
        assert [(rule.signal, rule.sections) for rule in plant.rules.call_ons] == [("2", ("120T", "130T", "230T"))]


def test_tells_of_the_signals_and_the_track_that_it_cannot_judge(load):
    track = edited(TRACK, "(SWITCHKEY", "(SIGNAL 140 (GYR) ID 141) (SIGNAL 230 6 L (RZR)) (SWITCHKEY")
    plant = load(track=edited(track, "(TC 230)", "(TC 0)"))
    assert list(plant.layout.signal) == ["2", "6"]
    assert plant.layout.end["140"].kind == "boundary"
    assert plant.assumptions[-3:] == (
        "with no H relay, these signals stay at stop: 6",
        "with no track in rear, these signals are neither judged nor obeyed: 141",
        "no relay sees a train in dark-230",
    )


@pytest.mark.parametrize(("x", "diamonds"), [(0, ["X1-3"]), (200, [])])
def test_crossovers_that_are_drawn_across_each_other_meet_on_a_diamond(load, x, diamonds):
    upper, lower = ("STEM 1 A 100", "NORMAL 3 A"), ("STEM 3 B", "NORMAL 1 B 200")
    south = f"(SWITCH {lower[1]}) (SWITCH {lower[0]} 300)" if x else f"(SWITCH {lower[0]} 100) (SWITCH {lower[1]})"
    track = f"""(LAYOUT
      (PATH (IJ 10 0 0) (TC 1) (SWITCH {upper[0]}) (SWITCH {upper[1]} {200 + x}) (IJ 11 500))
      (PATH (IJ 20 0 100) (TC 2) {south} (IJ 21 500))
      (PATH (SWITCH REVERSE 1 A) (TC 1) (IJ 31 140 40) (TC 2) (SWITCH REVERSE 1 B))
      (PATH (SWITCH REVERSE 3 A) (TC 1) (IJ 33 {160 + x} 40) (TC 2) (SWITCH REVERSE 3 B)))"""
    layout = load(track=track).layout
    assert [piece.name for piece in layout.pieces if piece.kind is Kind.CROSSING] == diamonds
    assert [(crossover.name, crossover.ends) for crossover in layout.crossovers] == [
        ("1", ("1A", "1B")),
        ("3", ("3A", "3B")),
    ]


def test_a_switch_that_only_repeats_another_is_an_end_of_it(load):
    track = edited(TRACK, "(IJ 130 200)", "(SWITCH STEM 7 0 170) (IJ 130 200)")
    track = edited(track, "(SIGNAL", "(PATH (SWITCH REVERSE 7 0) (TC 120) (IJ 330 200 20)) (SIGNAL")
    logic = LOGIC + "(relay 7NWZ 5NWZ) (relay 7RWZ 5RWZ)"
    tied = load(logic, track)
    assert [(crossover.name, crossover.ends) for crossover in tied.layout.crossovers] == [("5", ("5A", "7"))]
    assert "switch 7, whose controls repeat those of 5, moves only with it and is detected with it" in tied.assumptions
    assert list(load(logic + "(relay 7NWC 7NWP)", track).layout.switches) == ["5", "7"]


def test_only_what_the_interpreter_would_evaluate_is_read(load):
    relays = load(LOGIC + "(eval-when (load) (relay 8K T)) (eval-when (load eval) (relay 9K T))").circuits.relay
    assert ("8K" in relays, "9K" in relays) == (False, True)


def violated(plant):
    return [result.property for result in violations(verifier.verify(plant, jobs=1))]


CLICKED = """(route "Clicked" #\\B 0 north) (include "siding-track.trk")
(relay 2PBS (or 2PB 2PBS) 120T)
(relay 2AS !2PBS !2H (or 2AS 110T !120T 2U 0RAS))
(timer 2U 30 !2AS !2PBS !2H)
(relay 2H 2PBS !2AS (or (and 5NWP 130T) (and 5RWP 230T)))
"""
LOCKED = "(relay 5LS 2AS 120T)"


@pytest.mark.parametrize(
    "more",
    [LOCKED, f"{LOCKED} (relay 5NWC 5NWP 5NWZ !5RWZ)", f"{LOCKED} (relay 5K 5NL)", f"{LOCKED} (relay 5LK 5LS)"],
)
def test_a_switch_that_is_thrown_by_a_click_is_locked_by_ls(load, more):
    assert "switch-locked" in proved(verifier.verify(load(CLICKED + more), jobs=1))


@pytest.mark.parametrize(
    "more",
    ["", "(relay 5LS 110T)", "(relay 5LS NIL)", f"{LOCKED} (relay 5LK T)", "(relay 5NWZ 5NL) (relay 5RWZ NIL)"],
    ids=["no LS", "wrong track", "LS never reports", "the key's LK", "NL alone"],
)
def test_a_click_throws_a_switch_that_ls_does_not_lock(load, more):
    assert "switch-locked" in violated(load(CLICKED + more))


def test_a_click_works_the_contacts_of_nwz_and_rwz(load):
    logic = edited(CLICKED, "(and 5NWP 130T) (and 5RWP 230T)", "(and 5RWP 5RWZ !5NWZ 230T)") + LOCKED
    assert "route-usable" in proved(verifier.verify(load(logic), jobs=1))


def test_an_undefined_nwc_stays_up(load):
    plant = load(edited(LOGIC, "(relay 1NWC 1NWP 1NWZ !1RWZ)", ""))
    assert [warning.message for warning in plant.warnings] == ["relay 5NWC is not defined, so it stays up"]
    assert "signal-proves-route" in violated(plant)


def test_stick_relays_start_as_the_order_of_loading_leaves_them(load):
    """Track circuits clear one by one, so 9S sees 110T up while 130T is still down."""
    relays = load(LOGIC + "(relay 9S (or 9S (and 110T !130T))) (relay 8S (or 8S (and 130T !110T)))").circuits.relay
    assert (relays["9S"].starts_up, relays["8S"].starts_up) == (True, False)


def test_block_comments(load):
    plant = load(edited(LOGIC, "(relay 2V 2H)", '#| (relay 2V T) " ||#(relay 2V#|\n|#2H) ; #|') + "(relay 9K 7T)")
    assert plant.circuits.relay["2V"].feed.name == "2H"
    assert [warning.place.line for warning in plant.warnings] == [21]


@pytest.mark.parametrize(("option", "rest"), [("", "N"), (":TRAFFIC-LEVERS-TRISTATE NIL", "C")])
def test_the_panel(load, option, rest):
    track = edited(TRACK, "(SWITCHKEY", '(TRAFFICLEVER 1 9 0 0 0) (PANELSWITCH 1 8 2 "Key" 0 0 "ks") (SWITCHKEY')
    controls = load(edited(LOGIC, "north", f"north {option}") + "(relay 9K 9NL 8KS)", track).circuits.control
    assert (controls["traffic-9"].positions, controls["traffic-9"].rest) == (("N", "C", "R"), rest)
    assert "8KS-switch" in controls


BOMB = "(defrmacro m0 1 (arg 1))" + "".join(f"(defrmacro m{n + 1} 1 (m{n} (or (arg 1) (arg 1))))" for n in range(30))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("(relay 9K 2H", "20:1: this ( is never closed"),
        ("#| a\n(relay 9K T) |", "20:1: this comment is never closed with |#"),
        (")", "20:1: this ) closes nothing"),
        ('(include "a', "20:10: this string is never closed"),
        ("(relay 9K !)", "20:12: ! needs a contact after it"),
        ("(" * 200, "20:101: forms are nested more than 100 deep"),
        ("(relya 9K T)", "20:1: RELYA is not a form of NXSYS 2, or a macro defined above. Did you mean RELAY?"),
        ("(relay K9 T)", "20:8: expected the name of a relay: digits and then letters, such as 4HS"),
        ("(relay 9K lind)", "20:11: LIND is neither a relay nor a label defined above. Did you mean LINED?"),
        ("(relay 9K (label lined T))", "20:11: label LINED is already defined at siding.trk:14"),
        ("(timer 9U soon T)", "20:11: expected the time in seconds, a whole number"),
        ("(machine 7)", "20:1: macro MACHINE takes 2 arguments, not 1"),
        ("(machine (or) T)", "20:10: the macro makes a relay's name from this, so it must be a number or a relay"),
        (
            "(defrmacro m 1 2H)\n(relay 9K (m 1))",
            "20:16: macro M has no argument 2 (in the template used at siding.trk:21)",
        ),
        ("(defrmacro m 1 (m 1H))(m 2)", "20:16: forms, macros and includes are nested more than 100 deep"),
        (BOMB + "(relay 9K (m30 2H))", "the plant has more than 100,000 forms once its macros are expanded"),
        ('(include "siding.trk")', "20:1: the includes go round in a circle: siding.trk -> siding.trk"),
        ('(include "none.trk")', "20:1: cannot read none.trk: No such file or directory"),
        ('(route "Again" #\\B 0 north)', "20:1: the plant already has a ROUTE form, at siding.trk:2"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_in_the_logic_are_located(load, more, message):
    with pytest.raises(InputError) as caught:
        load(LOGIC + more)
    assert str(caught.value).startswith("siding.trk:20:")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("SIGNAL 110", "SIGNAL 111", "6:11: the signal stands at joint 111, which no PATH before it has"),
        ("2 R (GYR", "2 T (GYR", "6:3: no track leaves joint 110 the way that this signal faces (L, R, T or B)"),
        ("REVERSE 5 0", "NORMAL 5 0", "4:47: switch 5 already has a normal branch"),
        ("(SWITCH REVERSE 5 0)", "(IJ 220 160 60)", "3:55: switch 5 has no reverse branch"),
        ("(180 80)", "(180 80) (TC 7)", "4:48: the track circuit changes at a bend, where there is no insulated joint"),
        ("(SWITCHKEY", "(SWITCHKYE", "7:3: a LAYOUT cannot hold SWITCHKYE. Did you mean SWITCHKEY?"),
    ],
)
def test_faults_in_the_layout_are_located(load, old, new, message):
    with pytest.raises(InputError) as caught:
        load(track=edited(TRACK, old, new))
    assert str(caught.value) == f"siding-track.trk:{message}"


def test_a_file_that_is_only_included_is_no_plant(tmp_path):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    (tmp_path / "notes.trk").write_text('; (route\n(comment "(route")')
    assert [path.name for path in sorted(tmp_path.iterdir()) if is_plant(path)] == ["siding.trk"]
    with pytest.raises(InputError, match="this file has no ROUTE form"):
        verifier.load(tmp_path / "siding-track.trk")
