"""A hundred one-mistake edits, whose verdicts come from an exhaustive search of the semantics."""

import csv

import pytest

import verifier
from tests.support import ROOT, violations
from verifier.analysis.examination import Options, examine
from verifier.analysis.faults import suspects_of

EDITS = ROOT / "tests" / "edits"
with (EDITS / "expected.tsv").open(encoding="utf-8") as file:
    EXPECTED = [(row["file"], row["verdict"]) for row in csv.DictReader(file, delimiter="\t")]


def last_report(plant, **options):
    return list(examine(plant, Options(**options)))[-1]


@pytest.mark.parametrize(("name", "verdict"), EXPECTED)
def test_verdict_and_that_the_advice_mends_it(name, verdict):
    plant = verifier.load(EDITS / name)
    report = last_report(plant)
    assert report.verdict == verdict
    if verdict == "violated":
        assert not any(result.verdict == "proved" for result in report.results)
        advice = {result.fix for result in violations(report)}
        for suspect in suspects_of(plant):
            plant = suspect.mend(plant) if suspect.fix in advice else plant
        assert last_report(plant).verdict == "proved"


@pytest.mark.parametrize(("name", "verdict"), EXPECTED[::5])
def test_the_solver_alone_gives_the_same_verdict(name, verdict):
    assert last_report(verifier.load(EDITS / name), stories=False).verdict == verdict


def test_all_hundred_are_there():
    assert len(EXPECTED) == 100
    assert [verdict for _, verdict in EXPECTED].count("proved") == 25
