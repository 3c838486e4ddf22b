from xml.etree import ElementTree

from tests.diagram import layouts
from tests.support import TABLES, dogchart


def texts(picture):
    return [text.text for text in ElementTree.fromstring(picture).iter("{http://www.w3.org/2000/svg}text")]


def test_a_plant_is_drawn_with_all_its_names(tmp_path):
    run = dogchart("draw", TABLES / "junction.ixl", "-o", tmp_path / "plan.svg")
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
    names = ["Elm Junction", "1", "2R", "2L", "4L", "west", "east", "branch", "WT", "1T", "ET", "BT"]
    assert texts((tmp_path / "plan.svg").read_bytes()) == names


def test_a_bare_layout_goes_to_standard_output_the_same_under_any_hash_seed(write):
    plant = write(layouts.TRIANGLE + layouts.FLYOVER.replace("T ", "X ").replace("switch ", "switch f"))
    first, second = (dogchart("draw", plant, env={"PYTHONHASHSEED": seed}).stdout for seed in "12")
    assert first == second
    assert 'class="bridge"' in first


def test_names_stay_text(write):
    plant = write('plant "a\\"<b>"\nsection "<script>&" track "two\\nlines" 東京\nboundary "two\\nlines" 東京\n')
    assert texts(dogchart("draw", plant).stdout.encode()) == ['a"<b>', "two\ufffdlines", "東京", "<script>&"]


def test_a_faulty_layout_is_an_error_and_the_old_picture_stays(write):
    plant, picture = write("section AT track a b\nboundary a\n"), write("old", "plan.svg")
    run = dogchart("draw", plant, "-o", picture)
    assert (run.returncode, picture.read_text()) == (2, "old")
    assert run.stderr.startswith(f"{plant}:1:12: the track stops at node b")


def test_the_picture_never_overwrites_the_plant(write):
    for name, message in (("oval.ixl", "should end in .svg"), ("oval", "would overwrite a file of the plant")):
        plant = write(layouts.OVAL, name)
        run = dogchart("draw", plant, "-o", plant)
        assert (run.returncode, plant.read_text()) == (2, layouts.OVAL)
        assert message in run.stderr
