"""The locking of South Norwalk tower, from the corpus, put into our notation."""

import re

import verifier
from tests.levers.frames import report_on, verdicts, violations
from tests.support import corpus


def south_norwalk():
    source = corpus("ss44", "ss44interlocking").read_text()
    (count,) = re.findall(r"^interlocking (\d+)", source, re.MULTILINE)
    rules = re.findall(r"^\s*(?:when (.*) )?locking (\S+) (.*)$", source, re.MULTILINE)
    levers = "".join(f"| {number} |\n" for number in range(1, int(count) + 1))
    rows = "".join(f"| {lever} | {when} | {locks} |\n" for when, lever, locks in rules)
    return f"locking\n| lever | when | locks |\n{rows}levers\n| lever |\n{levers}"


def test_every_lever_can_be_pulled_and_twenty_locks_are_implied(write):
    plant = verifier.load(write(south_norwalk()))
    rows = plant.frame.sheet_rows
    assert (len(plant.frame.levers), len(rows), sum(bool(row.when) for row in rows)) == (68, 96, 55)
    report = report_on(plant)
    assert verdicts(report)["lever-usable"] == "proved"
    assert len(report.warnings) == 20
    assert report.warnings[-1].message == (
        "the lock `16 locks (49)` is implied: 16 locks (50) (line 55) and 50 locks (49) (line 69)"
    )


def test_signal_10_alone_leads_over_derail_49_without_the_bridge_lock(write):
    cases = {5: "34:R and 35:R and 38:N", 6: "35:R and 38:N", 10: "38:N", 11: "39:R and 38:N", 12: "39:R and 38:N"}
    claims = "".join(f'invariant "{n}": {n}:R and {case} -> 49:R and 54:R\n' for n, case in cases.items())
    report = report_on(write(south_norwalk() + claims))
    assert [violation.subjects for violation in violations(report)] == [("10",)]
