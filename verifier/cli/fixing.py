"""What `dogchart verify` says of the edits that it advises."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import click

from verifier.analysis.mending import mended
from verifier.plant.plant import Plant
from verifier.report import text
from verifier.report.legible import legible
from verifier.results import Report, Verdict

MOST_SECONDS = 60
"""The mended plant gets no longer than this, since the verdict is known without it."""


@dataclass
class Fixing:
    """`examine` verifies a plant within so many seconds, as far as its first violation."""

    plant: Plant
    report: Report
    examine: Callable[[Plant, float], Report]

    def __post_init__(self) -> None:
        self.mended, self.unmended = mended(self.plant, self.report)

    @cached_property
    def outlook(self) -> Report | None:
        """The report on the mended plant, if every violation has its edit."""
        return None if self.unmended or self.mended is self.plant else self.examine(self.mended, MOST_SECONDS)

    def show(self) -> None:
        """The patch, or else the cells. All other lines start with `#`, and `git apply` passes over them."""
        from verifier.report.edits import edits_between
        from verifier.report.patch import patch

        edits = list(edits_between(self.plant, self.mended))
        content = patch(self.plant, self.mended, edits) if edits else None
        for remark in self._remarks():
            click.echo(legible(f"# {remark}"))
        if content:
            click.echo(content, nl=False)
        else:
            for edit in edits:
                click.echo(legible(str(edit)))

    def _remarks(self) -> Iterator[str]:
        report = self.report
        said = text.of_outlook(self.outlook) if self.outlook else report.verdict
        yield f"{report.name} ({report.file}): {said}"
        for result in (result for result in report.results if result.verdict is Verdict.VIOLATED):
            lead = "no edit is made for" if result in self.unmended else "to mend"
            place = f" at {result.where.row}" if result.where else ""
            yield f"  {lead} {result.property}{place}: {result.fix or result.message}"
