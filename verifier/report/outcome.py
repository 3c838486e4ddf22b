"""Everything that one command found, over all its plants."""

from dataclasses import dataclass, field

from verifier.plant.place import Problem
from verifier.plant.plant import Plant
from verifier.results import Report, Verdict, overall


@dataclass
class Outcome:
    """`errors` are those of the inputs that could not be verified at all."""

    examined: list[tuple[Plant, Report]] = field(default_factory=list)
    errors: list[Problem] = field(default_factory=list)

    @property
    def reports(self) -> list[Report]:
        return [report for _, report in self.examined]

    @property
    def verdict(self) -> Verdict:
        """Never proved while an input is unread."""
        return overall([*(report.verdict for report in self.reports), *(Verdict.UNDECIDED for _ in self.errors)])
