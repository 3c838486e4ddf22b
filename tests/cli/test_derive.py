from tests.support import TABLES, dogchart

LAYOUT = (TABLES / "junction.ixl").read_text().partition("\nroutes\n")[0]
TABLE = """\
routes
| route     | from | to     | switches | clear | approach | time | conflicts                 |
| 2R-east   | 2R   | east   | 1        | 1T ET | WT       | 90 s | 2R-branch 2L-west 4L-west |
| 2R-branch | 2R   | branch | (1)      | 1T BT | WT       | 90 s | 2R-east 2L-west 4L-west   |
| 2L-west   | 2L   | west   | 1        | 1T WT | ET       | 90 s | 2R-east 2R-branch 4L-west |
| 4L-west   | 4L   | west   | (1)      | 1T WT | BT       | 90 s | 2R-east 2R-branch 2L-west |
"""


def test_the_table_is_printed(write):
    run = dogchart("derive", write(LAYOUT))
    assert (run.returncode, run.stdout, run.stderr) == (0, TABLE, "")


def test_the_layout_keeps_its_text(write, tmp_path):
    assert dogchart("derive", write(LAYOUT), "-o", tmp_path / "out.ixl").returncode == 0
    assert (tmp_path / "out.ixl").read_text() == f"{LAYOUT}\n{TABLE}"


def test_an_old_table_gives_way(tmp_path):
    assert dogchart("derive", TABLES / "junction.ixl", "-o", tmp_path / "out.ixl").returncode == 0
    assert (tmp_path / "out.ixl").read_text().partition("\n\nroutes\n")[2] == TABLE.partition("\n")[2]
