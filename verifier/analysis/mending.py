"""The plant as the advice of its report would leave it."""

from verifier.plant.checks import check
from verifier.plant.plant import Plant
from verifier.results import Report, Result, Verdict


def mended(plant: Plant, report: Report) -> tuple[Plant, list[Result]]:
    """With it, the violations that no edit mends. To change the layout is to assume more, which is no mending."""
    violations = [result for result in report.results if result.verdict is Verdict.VIOLATED]
    whole, unmended = plant, []
    for result in violations:
        edited = result._mend(whole) if result._mend else None
        if edited and edited.layout is plant.layout:
            whole = edited
        else:
            unmended.append(result)
    is_unreadable = whole is not plant and check(whole)
    return (plant, violations) if is_unreadable else (whole, unmended)
