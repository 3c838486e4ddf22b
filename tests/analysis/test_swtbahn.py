"""The model railways of the corpus."""

from dataclasses import replace

import verifier
from tests.support import corpus, dogchart, violations


def test_lite_is_proved():
    report = verifier.verify(verifier.load(corpus("swtbahn", "lite")))
    assert (report.verdict, report.warnings) == ("proved", ())


def test_standard_is_proved_for_trains_shorter_than_its_loop():
    report = verifier.verify(verifier.load(corpus("swtbahn", "standard")))
    assert report.verdict == "proved"
    assert sum("twice" in warning.message for warning in report.warnings) == 59
    assert any("shorter than the loop" in assumption for assumption in report.assumptions)


def test_full_fails_by_two_routes_and_is_proved_without_them():
    plant, faulty = verifier.load(corpus("swtbahn", "full")), {"160", "161"}
    found = violations(verifier.verify(plant))
    assert all(faulty.intersection(result.subjects) for result in found)
    assert faulty <= {subject for result in found for subject in result.subjects}
    routes = tuple(
        replace(route, conflicts=tuple(name for name in route.conflicts if name not in faulty))
        for route in plant.table.routes
        if route.name not in faulty
    )
    assert verifier.verify(replace(plant, table=replace(plant.table, routes=routes))).verdict == "proved"


def test_ultraloop_does_not_pass():
    run = dogchart("verify", corpus("swtbahn", "ultraloop"))
    assert run.returncode == 2
    assert "route 0 runs over point4" in run.stderr
    assert "route 1 starts at signal3a" in run.stderr
