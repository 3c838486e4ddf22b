import json

import pytest

from tests.support import ROOT, TABLES, dogchart, edited, with_cell

JUNCTION = (TABLES / "junction.ixl").read_text()
STATION = (ROOT / "tests" / "readers" / "station.railml").read_text()


def verdicts(path):
    (plant,) = json.loads(dogchart("verify", path, "--format", "json").stdout)["plants"]
    results = [(result["property"], result["subjects"], result["verdict"]) for result in plant["results"]]
    return plant["verdict"], plant["assumptions"], results


@pytest.mark.parametrize(
    ("text", "verdict"),
    [(STATION, "proved"), (edited(STATION, '<hasTvdSection ref="BT"/>', ""), "violated")],
    ids=["safe", "faulty"],
)
def test_a_converted_plant_gets_the_same_verdicts(write, tmp_path, text, verdict):
    source = write(text, "station.railml")
    assert dogchart("convert", source, "-o", tmp_path / "out.ixl").returncode == 0
    before = verdicts(source)
    assert (before[0], verdicts(tmp_path / "out.ixl")) == (verdict, before)


def test_a_violation_points_at_the_cell_of_a_written_workbook(write, tmp_path):
    write(with_cell(JUNCTION, "2R-east", "clear", "1T"), "faulty.ixl")
    write(JUNCTION.partition("\nroutes\n")[0] + '\nroutes from "t.xlsx"\n')
    assert dogchart("convert", "faulty.ixl", "-o", "t.xlsx", cwd=tmp_path).returncode == 0
    run = dogchart("verify", "plant.ixl", cwd=tmp_path)
    assert run.returncode == 1
    assert "t.xlsx:Routes!E2: add ET" in run.stdout


def test_what_a_spreadsheet_cannot_hold_is_told(write, tmp_path):
    write(JUNCTION + "release delay 5 s\n")
    assert dogchart("convert", "plant.ixl", "-o", "t.csv", cwd=tmp_path).stderr == (
        "t.csv holds the rows alone. The .ixl file that uses it needs this too:\nrelease delay 5 s\n"
    )


@pytest.mark.parametrize(
    ("output", "message"),
    [("plant.ixl", "the plant was read from this file"), ("t.pdf", "t.pdf must end in .ixl, .csv or .xlsx")],
)
def test_bad_outputs_are_refused(write, tmp_path, output, message):
    path = write(JUNCTION)
    run = dogchart("convert", path, "-o", output, cwd=tmp_path)
    assert (run.returncode, path.read_text()) == (2, JUNCTION)
    assert message in run.stderr
