"""A small safe plant of each kind of logic, and the same with one mistake."""

from tests.support import TABLES, with_cell, without

TABLE = (TABLES / "junction.ixl").read_text()

KINDS = {
    "table": (TABLE, with_cell(TABLE, "2R-east", "conflicts", without("2L-west"))),
}
