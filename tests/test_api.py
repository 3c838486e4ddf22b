"""The public API, which every later release must keep."""

import dataclasses

import pytest

import verifier
from tests.support import EXAMPLES, TABLES


def test_the_names_and_fields_that_are_promised():
    promised = {"InputError", "Place", "Plant", "Problem", "Report", "Result", "Step", "Verdict", "load", "verify"}
    assert promised <= set(verifier.__all__)
    for kind, names in {
        verifier.Report: {"name", "file", "results", "assumptions", "warnings"},
        verifier.Result: {"property", "verdict", "message", "subjects", "where", "trace", "fix"},
        verifier.Step: {"event", "changes", "note"},
        verifier.Problem: {"place", "message"},
    }.items():
        assert names <= {field.name for field in dataclasses.fields(kind)}
    assert [verdict.value for verdict in verifier.Verdict] == ["proved", "violated", "undecided", "not-checked"]


def test_load_and_verify():
    plant = verifier.load(str(TABLES / "wye.ixl"))
    assert plant.name == "Hazel Wye"
    assert verifier.verify(plant).verdict is verifier.Verdict.PROVED
    first = verifier.verify(verifier.load(EXAMPLES / "missing-conflict.ixl"), jobs=1).results[0]
    assert (first.verdict, first.where.line, len(first.trace)) == (verifier.Verdict.VIOLATED, 17, 4)


def test_no_time_proves_nothing():
    report = verifier.verify(verifier.load(TABLES / "wye.ixl"), timeout=1e-9)
    assert {result.verdict for result in report.results} == {verifier.Verdict.UNDECIDED}


@pytest.mark.parametrize("options", [{"timeout": 0}, {"timeout": float("nan")}, {"jobs": 0}])
def test_senseless_options_are_refused(options):
    with pytest.raises(ValueError, match="must be positive"):
        verifier.verify(verifier.load(TABLES / "wye.ixl"), **options)
