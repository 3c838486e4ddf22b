"""Reading and checking a frame."""

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font

import verifier
from tests.levers.frames import BRITISH, JUNCTION, LADDER, report_on, violations
from tests.support import edited

BARE = "locking\n| lever | when | locks |\n| 1 | 3 | 2 |\n"


def entries(path):
    frame = verifier.load(path).frame
    return [frame.describe(entry) for entry in frame.entries]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (BARE, "| 1 | 3 | 2 |\n", "", "1:1: the locking sheet has no rows"),
        (BARE, "| 1 |", "|   |", "3:3: expected one lever under `lever`, but found nothing"),
        (BARE, "| 1 |", "| 1 4 |", "3:3: expected one lever under `lever`, but found `1 4`"),
        (BARE, "| 2 |", "| (1) |", "3:11: lever 1 cannot lock itself"),
        (BARE, "| 3 |", "| 1 |", "3:11: lever 1 cannot be a condition of its own lock"),
        (BARE, "| 3 |", "| 3 (3) |", "3:15: this lock can never apply: it needs lever 3 in two positions at once"),
        (BARE, "| 3 |", "| 3B |", "3:7: 3B means both ways, which a lever cannot be here"),
        (BARE, "| 3 |", "| 3 or 4 |", "3:9: a condition cannot have `or`: give each case a row"),
        (BARE, "| 2 |", "| 2 or |", "3:13: expected a lever after `or`"),
        (BARE, "| 2 |", "| (2N) |", "3:11: brackets mean reverse, so they cannot go with 2N"),
        (BARE, "| 1 | 3 | 2 |", "| 1N | | (2) |", "3:10: `1N locks (2)` is broken while every lever is normal"),
        (BARE, "| 2 |", "| 2 |\n| 4 | | 1L |", "3:3: lever 1 has three positions: write 1L or 1R"),
        (BARE, "| locks |", "| remarks |", "1:1: the locking sheet has no `locks` column"),
        (BARE, "| 2 |", "| 2 |\nwhen levers hold", "4:13: expected held or free, but found `hold`"),
        (BARE, "| 2 |", '| 2 |\ninvariant "x": 1:L', "4:16: lever 1 has the positions N and R, not L"),
        (BARE, "| 2 |", '| 2 |\ninvariant "x": 11:R', "4:16: there is no lever 11. Did you mean 1?"),
        (JUNCTION, "| 1B ", "| 11B ", "there is no lever 11. Did you mean 1?"),
        (JUNCTION, "| (1)  | 4 ", "| (1) | 4L ", "lever 4 has no position L: give 4L a row under `levers`"),
        (JUNCTION, "ET when 1", "EX when 1", "lever 2R lists section EX, which the layout does not have."),
        (JUNCTION, "ET when 1", "ET when 9", "this names switch 9, which the layout does not have."),
        (JUNCTION, "1T, ET", "1T, 1T, ET", "lever 2R lists 1T under `clear` twice"),
        (JUNCTION, "| yes   |", "| ja |", "expected yes or no, but found `ja`"),
        (JUNCTION, "| 1T       |      ", "| 1T | 1T", "lever 1 works no signal, so it can have nothing under `clear`"),
        (
            BRITISH,
            "| 6     | up ",
            "| 6 | upp ",
            "the layout has no signal, switch or traffic lever upp. Did you mean up?",
        ),
        (BRITISH, "| 1     |       |", "| 1 | 1P |", "switch 1P is worked by lever 1 already"),
        (BRITISH, "| 5 6 ", "| (5) 6 ", "(5) contradicts its column, `locks normal`"),
        (BRITISH, "| 4 5 ", "| 4N 5 ", "4N contradicts its column, `released by`"),
        (BRITISH, "levers\n", 'invariant "x": clear 1T\nlevers\n', "this claim needs trains, and the frame has no"),
        (
            LADDER,
            "| CT    |       |          |      |",
            "| CT | | | 9 s |",
            "this `time` entry cannot have a condition",
        ),
    ],
)
def test_a_mistake_is_a_located_error(text, old, new, message, write):
    with pytest.raises(verifier.InputError) as caught:
        verifier.load(write(edited(text, old, new)))
    assert message in str(caught.value)


def test_an_entry_can_be_taken_out_without_its_twin(write):
    frame = verifier.load(write(BARE + "| 1 | 3 | 2 |\n")).frame
    assert [lock.place.line for lock in frame.without(frame.entries[0]).entries] == [4]


def test_a_csv_sheet_is_read_as_it_was_saved(write):
    write("Frame A\nNo.;Released by;Locks normal;Locks both ways\n1;2, 3;4;\n;;5;\n4;;;6\n", "frame.csv")
    assert entries(write('locking from "frame.csv"')) == [
        "1 locks (2)",
        "1 locks (3)",
        "1 locks 4",
        "1 locks 5",
        "4 locks 6B",
    ]


def workbook(tmp_path, rows, change=lambda tab: None):
    book = Workbook()
    book.active.title = "Locking"
    for row in [("Lever", "When", "Locks"), *rows]:
        book.active.append(row)
    change(book.active)
    book.save(tmp_path / "frame.xlsx")


def test_a_lever_merged_down_its_rows_keeps_each_condition_apart(write, tmp_path):
    workbook(tmp_path, [(1, 3, -4), (None, -3, "5B"), (-2, None, "③")], lambda tab: tab.merge_cells("A2:A3"))
    path = write('locking from "frame.xlsx"')
    assert entries(path) == ["1 locks (4) when 3", "1 locks 5B when (3)", "2 locks (3)"]


def test_the_locks_of_a_struck_out_lever_do_not_pass_to_the_one_above(write, tmp_path):
    workbook(tmp_path, [(1, None, 3), (2, None, 4)], lambda tab: setattr(tab["A3"], "font", Font(strike=True)))
    with pytest.raises(verifier.InputError, match="Locking!A3: expected one lever"):
        verifier.load(write('locking from "frame.xlsx"'))


def test_a_violation_points_into_the_workbook(write, tmp_path):
    workbook(tmp_path, [(2, None, "1B"), (None, 1, None)])
    head, _, rest = LADDER.partition("locking\n")
    (violation,) = violations(report_on(write(f'{head}locking from "frame.xlsx"\n{rest[rest.index("levers") :]}')))
    assert (violation.where.cell, violation.fix) == ("Locking!C3", "add 3B to the locks of lever 2 when 1")
