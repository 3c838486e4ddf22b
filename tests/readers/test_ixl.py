"""The language of layouts and route tables: what is read, and what each fault is told."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verifier
from tests.support import JUNCTION, WYE, edited, with_cell
from verifier.plant.layout import Lie, Setting


def renamed(text, names):
    """The plant with its objects renamed, but not its keywords or column titles."""
    return re.sub(r"[\w-]+", lambda word: names.get(word[0], word[0]), text)


@pytest.mark.parametrize(
    "names",
    [
        {"2R": "route", "1T": "normal", "a": "reverse", "b": "toe", "1": "switch", "WT": "routes", "2R-east": "from"},
        {"2R": "at", "1T": "into", "west": "boundary", "c": "track", "2L": "signal", "ET": "when", "BT": "and"},
        {"2R": "Вход-2", "1T": "区間/1", "1": "कांटा.१", "a": "a--b", "2R-east": "2R_ost.1"},
        {"2R": '"Down Home"', "1T": '"a|b #1"', "1": '"(1)"', "2R-east": r'"say \"east\""'},
    ],
)
def test_any_name_is_read_as_a_name(report, names):
    assert report(renamed(JUNCTION, names)).verdict == "proved"
    assert report(renamed(with_cell(JUNCTION, "2L-west", "conflicts", ""), names)).verdict == "violated"


@pytest.mark.parametrize(
    "change",
    [
        str.rstrip,
        lambda text: text.replace("\n| 2R-east ", "\n|---|:-:|---|---|---|---|---|---|\n| 2R-east "),
        lambda text: text.replace("\n| 2L-west ", "  # eastward\n\n# westward\n  | 2L-west "),
        lambda text: text.replace("| 1  ", "| 1N ").replace("| (1)", "| 1R "),
        lambda text: text.replace("120 s", "2\N{NO-BREAK SPACE}min").replace("1T ET", "1T, ET"),
        lambda text: re.sub(r" *\|$", "", text, flags=re.MULTILINE),
        lambda text: re.sub(r"^(\|[^|]*)(\|.*)\|$", r"\2\1|", text, flags=re.MULTILINE),
    ],
)
def test_other_spellings_give_the_same_rows(write, change):
    assert change(JUNCTION) != JUNCTION
    assert verifier.load(write(change(JUNCTION), "b.ixl")).table.routes == verifier.load(write(JUNCTION)).table.routes


def test_a_switch_whose_name_ends_in_r_is_not_taken_for_reverse(write):
    routes = verifier.load(write(renamed(JUNCTION, {"1": "1R"}))).table.routes
    assert [route.settings for route in routes[:2]] == [(Setting("1R", Lie.NORMAL),), (Setting("1R", Lie.REVERSE),)]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("section ET ", "sectoin ET ", "7:1: no statement starts with `sectoin`. Did you mean section?"),
        ("toe a normal", "toe a nromal", "6:28: expected `normal`, but found `nromal`. Did you mean normal?"),
        ("track b east", "track b", "7:20: expected a name, but found the end of the line."),
        ('Junction"', "Junction", "2:7: this quotation mark is never closed"),
        ("90 s", "soon", "3:15: expected a time such as `120 s` or `2 min`, but found `soon`"),
        ("90 s", "90 s\nstopping time 10 s", "4:1: this is stated already, at :3"),
        ("\nroutes\n", "\n", "15:1: this row belongs to no table. A route table starts with the line `routes`."),
        ("| conflicts ", "| confilcts ", "16:69: unknown column `confilcts`. Did you mean conflicts?"),
        ("| switches |", "| points   |", "16:31: unknown column `points`. Did you mean switches?"),
        (
            "| (1)      | 1T BT",
            "| (1       | 1T BT",
            "18:31: unexpected character '('. Reverse is one name in brackets: `(1)`.",
        ),
        ("| approach |", "| clear    |", "16:50: the table has the column `clear` twice"),
        ("| 1T ET | WT  ", "| 1T ET   WT  ", "17:3: this row has 7 cells, but the header has 8"),
        ("| 1T ET |", "| 1T+ET |", "17:44: unexpected character '+'. A name that holds it needs quotes."),
        ("| 2L   | west ", "|      | west ", "19:15: expected one name under `from`, but found nothing"),
        ("track c branch", "track b branch", "8:13: node b already joins two pieces, at :6 and :7"),
        (
            "west east branch",
            "west east",
            "8:13: the track stops at node branch, which is no boundary, exit or buffer.",
        ),
        ("west east branch", "west east branch a", "9:27: a is named as boundary, but the track goes on beyond it"),
        ("4L at c into 1T", "4L at c into ET", "13:8: signal 4L cannot lead into ET: node c is on 1T or BT"),
        ("4L at c into 1T", "2L at c into 1T", "13:8: signal 2L is defined twice: first at :12"),
        ("| 4L-west   |", "| 2L-west   |", "20:3: route 2L-west is defined twice: first at :19"),
        (
            "2R-east 2L-west 4L-west",
            "2R-east 2L-west 2L-west",
            "18:85: route 2R-branch lists 2L-west twice under `conflicts`",
        ),
        ("2R-east 2L-west 4L-west", "2R-branch", "18:69: route 2R-branch lists itself as a conflict"),
        (
            "2R-east 2L-west 4L-west",
            "2R-eats",
            "18:69: route 2R-branch lists the conflict 2R-eats, which the table does not have. Did you mean 2R-east?",
        ),
        ("\nroutes\n", "\nflank 1T needs 9\nroutes\n", "15:1: flank names switch 9, which the layout does not have."),
        (
            "\nroutes\n",
            "\nelectric lock 1\nroutes\n",
            "15:15: an electric lock is for a hand-throw switch, and 1 is not one",
        ),
        (
            "\nroutes\n",
            "\nfouling BT fouls 1T\nroutes\n",
            "15:1: route 2R-branch runs over both BT and 1T: say `when` they foul",
        ),
        ("\nroutes\n", '\ninvariant "x": (clear 1T\nroutes\n', "15:16: this bracket is never closed"),
    ],
)
def test_a_fault_is_told_with_its_place(errors, old, new, message):
    assert message in errors(edited(JUNCTION, old, new))


def test_all_faults_come_in_one_run(errors):
    text = edited(
        edited(edited(WYE, "| 1T MT XT ET", "| 1T M XT ET"), "6L at g", "6L at h"), "| NT       | 120 s", "| NT | x"
    )
    assert [error.partition(":")[0] for error in errors(text)] == ["16", "20", "23"]
    text = edited(edited(WYE, "section MT", "sect MT"), "signal 4L at", "signal 4L by")
    assert [error.partition(":")[0] for error in errors(text)] == ["7", "15"]


@settings(max_examples=300)
@given(start=st.integers(0, len(WYE)), length=st.integers(0, 12), insert=st.text(' \n|()"#:1aT-\\', max_size=3))
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, start, length, insert):
    path = tmp_path_factory.getbasetemp() / "damaged.ixl"
    path.write_text(WYE[:start] + insert + WYE[start + length :], encoding="utf-8")
    try:
        assert verifier.load(path).table.routes
    except verifier.InputError as error:
        assert all(problem.place.file == str(path) and problem.place.line >= 1 for problem in error.problems)


def test_a_table_by_itself_says_how_to_use_it(write):
    with pytest.raises(verifier.InputError, match=re.escape('with the line `routes from "table.csv"`')):
        verifier.load(write("route,from,to", "table.csv"))
