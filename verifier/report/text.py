"""The report that people read."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from textwrap import wrap
from typing import NamedTuple

from verifier.plant.layout import grouped
from verifier.plant.place import listing
from verifier.report.folding import in_short, with_answers
from verifier.report.grouping import folded
from verifier.report.legible import legible
from verifier.results import Report, Result, Step, Verdict
from verifier.scope.record import of_acceptance

STYLES = {
    Verdict.PROVED: "green",
    Verdict.VIOLATED: "bold red",
    Verdict.UNDECIDED: "yellow",
    Verdict.NOT_CHECKED: "dim",
}
_WIDEST_EVENT, _WIDEST_ANSWER = 48, 100


class Line(NamedTuple):
    """A line of the report, and how a terminal may colour it."""

    text: str
    style: str = ""


def render(report: Report) -> str:
    return "".join(f"{line.text}\n" for line in lines(report))


def lines(report: Report, *, verbose: bool = False) -> Iterator[Line]:
    yield from (*opening(report), *closing(report, verbose=verbose))


def opening(report: Report) -> Iterator[Line]:
    """The plant's name and its violations."""
    return (Line(legible(text), style) for text, style in _opening(report))


def closing(report: Report, outlook: Report | None = None, *, verbose: bool = False) -> Iterator[Line]:
    """The rest. `outlook` is the report on the plant with the edits that its violations advise."""
    return (Line(legible(text), style) for text, style in _closing(report, outlook, verbose=verbose))


def of_outlook(outlook: Report) -> str:
    if outlook.verdict is Verdict.PROVED:
        return f"with these edits, the plant is proved{_left_open([outlook])}"
    result = next((result for result in outlook.results if result.verdict is outlook.verdict), outlook.results[0])
    if outlook.verdict is Verdict.VIOLATED:
        return f"with these edits, the plant is not yet proved: {result.property} is violated, as {result.message}"
    return f"with these edits, the plant is undecided: {result.message}"


def brief(report: Report) -> Iterator[Line]:
    """A proved plant among many. What it accepts is never left out."""
    assumed = _counted(len(report.assumptions) - len(report._accepted) - len(report._unchecked), "assumption")
    verdict = f"{report.verdict.upper()} {report.name} ({report.file}){assumed}{_left_open([report])}"
    yield Line(legible(verdict), STYLES[report.verdict])
    yield from (Line(legible(f"  accepted: {acceptance}"), "yellow") for acceptance in report._accepted)


def _opening(report: Report) -> Iterator[Line]:
    yield Line(f"{report.name} ({report.file})", "bold")
    for violation in (result for result in report.results if result.verdict is Verdict.VIOLATED):
        yield Line("")
        yield from violation_lines(violation)


def _closing(report: Report, outlook: Report | None, *, verbose: bool) -> Iterator[Line]:
    violations = [result for result in report.results if result.verdict is Verdict.VIOLATED]
    yield Line("")
    if outlook:
        is_proved = outlook.verdict is Verdict.PROVED
        yield Line(f"{'outlook':<12}{of_outlook(outlook)}{'; --fix prints them' * is_proved}", "cyan")
        if is_proved:  # What only the violations kept from being checked is then no news.
            report = replace(report, results=(*violations, *(r for r in report.results if r in outlook.results)))
    others = (result for result in report.results if result.verdict is not Verdict.VIOLATED)
    for (verdict, message), names in grouped(((r.verdict, r.message), title(r)) for r in others).items():
        if verdict is Verdict.PROVED:
            yield from (Line(f"{verdict:<12}{name}{message and ', '}{message}", STYLES[verdict]) for name in names)
        else:
            what = names[0] if len(names) == 1 else f"{len(names)} properties" if len(names) > 6 else listing(names)
            each = "each " * (bool(names[1:]) and message.startswith(("holds", "fails")))
            yield Line(f"{verdict:<12}{what}: {each}{message}", STYLES[verdict])
    accepted = [of_acceptance(acceptance) for acceptance in report._accepted]
    yield from (Line(f"{'accepted':<12}{each.partition(' ')[2]}", "yellow") for each in accepted)
    yield from (Line(f"{Verdict.NOT_CHECKED:<12}{each}", "dim") for each in report._unchecked)
    assumed = [each for each in report.assumptions if each not in accepted and each not in report._unchecked]
    yield from (Line(f"{'assumed':<12}{assumed[n]}{more}") for n, more in _shown(assumed, verbose=verbose))
    for n, more in _shown([warning.message for warning in report.warnings], verbose=verbose):
        yield Line(f"{'warning':<12}{report.warnings[n]}{more}", "yellow")
    counts = _counted(len(violations), "violation") + _left_open([report])
    yield Line(f"{report.verdict.upper()} {report.name}{counts}", f"bold {STYLES[report.verdict]}")


def _shown(sentences: Sequence[str], *, verbose: bool) -> list[tuple[int, str]]:
    return [(number, "") for number in range(len(sentences))] if verbose else sorted(folded(sentences))


def _left_open(reports: Sequence[Report]) -> str:
    unchecked = sum(result.verdict is Verdict.NOT_CHECKED for report in reports for result in report.results)
    unchecked += sum(len(report._unchecked) for report in reports)
    warnings = sum(len(report.warnings) for report in reports)
    tallies = ((sum(len(report._accepted) for report in reports), "accepted"), (unchecked, "not checked"))
    return "".join(f", {count} {what}" for count, what in tallies if count) + _counted(warnings, "warning")


def _counted(count: int, noun: str) -> str:
    return f", {count} {noun}{'s' * (count > 1)}" if count else ""


def title(result: Result) -> str:
    return " ".join([result.property, *(f'"{subject}"' for subject in result.subjects)])


def violation_lines(result: Result) -> Iterator[Line]:
    yield Line(f"VIOLATED {result.property}: {result.message}", STYLES[Verdict.VIOLATED])
    yield from map(Line, _story(result.trace))
    if result.where:
        advice = f"{result.where.row}: {result.fix}" if result.fix else f"at {result.where.row}"
        yield Line(f"  {advice}{result.where.expansion}", "cyan")
    if result.accept:
        yield Line(f"  if it is a known exception: {result.accept}", "dim")


def _story(trace: Sequence[Step]) -> Iterator[str]:
    """The relays that answer the last outside event are told one by one, and the others in short."""
    groups = with_answers(trace)
    last = [f"  {step.event}" for _, answers in groups[-1:] for step in answers]
    width = min(max(map(len, [*(step.event for step, _ in groups), *last]), default=0), _WIDEST_EVENT) + 4

    def line(number: object, event: str, step: Step) -> str:
        note = f"{step.note}  <- hazard".strip() if step is trace[-1] else step.note
        return f"{number:>3}  {event + '  ':<{width}}{note}".rstrip()

    for number, (step, answers) in enumerate(groups, 1):
        yield line(number, step.event, step)
        if number < len(groups):
            yield from (f"       {part}" for part in wrap(in_short(answers), _WIDEST_ANSWER, break_on_hyphens=False))
        else:
            yield from (line("", event, answer) for event, answer in zip(last, answers, strict=True))


def summary(reports: Sequence[Report]) -> Line:
    counts = Counter(report.verdict for report in reports)
    tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
    unviolated = [report for report in reports if report.verdict is not Verdict.VIOLATED]
    return Line(f"{len(reports)} plants: {tally}{_left_open(unviolated).replace(',', ';', 1)}", "bold")
