"""The review of a route table."""

from collections.abc import Iterator

from verifier.plant.plant import Plant
from verifier.plant.table import Table
from verifier.review.conflicts import missing_conflicts
from verifier.review.omissions import Omission
from verifier.review.requirements import conflicts_required
from verifier.review.rows import RowReview
from verifier.review.statements import statement_omissions


def omissions(plant: Plant, table: Table) -> Iterator[Omission]:
    """Row by row, then the statements that go with the table."""
    required = conflicts_required(plant, table)
    rows = {route.name: RowReview(plant, table, route) for route in table.routes}
    done: set[str] = set()
    for name, row in rows.items():
        if wrong_exit := row.wrong_exit():
            yield wrong_exit  # All else would be measured against the wrong track.
            continue
        yield from row.omissions()
        settled = {*table.conflicts[name], *(done if table.conflicts_listed_once else ())}
        yield from missing_conflicts(row, [rows[other] for other in required[name] if other not in settled])
        done.add(name)
    yield from statement_omissions(plant, table)
