"""The columns of the route table and the switch table, and the other names they go by."""

from verifier.plant.table import Column
from verifier.readers.sheet import REMARKS, Content, Heading, Schema

ROUTES: Schema = {
    Column.ROUTE: Heading(Content.NAME, ("name", "route name"), required=True),
    Column.FROM: Heading(Content.NAME, ("entry", "entrance", "entry signal"), required=True),
    Column.TO: Heading(Content.NAME, ("exit", "exit signal"), required=True),
    Column.VIA: Heading(Content.NAMES, ("intermediate signals",)),
    Column.ASPECT: Heading(Content.WORD),
    Column.SWITCHES: Heading(Content.SETTINGS, ("points",)),
    Column.CLEAR: Heading(Content.NAMES, ("tracks", "sections", "track circuits"), required=True),
    Column.OCCUPIED: Heading(Content.NAMES),
    Column.FOULING: Heading(Content.NAMES),
    Column.OVERLAP: Heading(Content.NAMES),
    Column.OVERLAP_TIME: Heading(Content.DURATION),
    Column.APPROACH: Heading(Content.NAMES, ("approach locking",)),
    Column.TIME: Heading(Content.DURATION, ("time locking",)),
    Column.RELEASE: Heading(Content.WORD),
    Column.CONFLICTS: Heading(Content.NAMES, ("conflicting routes",)),
    **REMARKS,
}

SWITCHES: Schema = {
    "switch": Heading(Content.NAME, ("points",), required=True),
    "detector": Heading(Content.NAMES, ("detector sections", "tracks"), required=True),
    **REMARKS,
}
