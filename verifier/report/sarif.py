"""The report as SARIF 2.1.0, which code review tools show on the rows at fault.

Violations, undecided properties and unreadable inputs are errors. What is proved has no result,
since those tools show every result as a finding.
"""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

from verifier.gate.change import Effect
from verifier.plant.place import Place
from verifier.report.outcome import Outcome
from verifier.results import Report, Result, Verdict

Json = dict[str, Any]

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_RULES = {
    "bad-input": "The plant cannot be read, so nothing about it is proved",
    "undecided": "A property is neither proved nor violated",
    "not-checked": "A property is not checked",
    "warning": "Something is amiss that leads to no hazard",
    Effect.WEAKENED: "A change loses a check, or adds an assumption or an exemption",
    Effect.ACCEPTED: "A change weakens what is proved, and was accepted",
}
_LEVELS = {Effect.WEAKENED: "error", Effect.ACCEPTED: "warning"}


def render(outcome: Outcome) -> str:
    results = [result for report in outcome.reports for result in _of_plant(report)]
    results += [_result("bad-input", "error", error.message, error.place) for error in outcome.errors]
    results += [
        _result(c.effect, _LEVELS[c.effect], c.message, c.place) for c in outcome.changes if c.effect in _LEVELS
    ]
    rules = [
        {"id": rule, "shortDescription": {"text": _RULES.get(rule, f"The property {rule} is violated")}}
        for rule in dict.fromkeys(result["ruleId"] for result in results)
    ]
    plants = [
        {"name": r.name, "file": r.file, "verdict": r.verdict, "assumptions": r.assumptions} for r in outcome.reports
    ]
    changes = [{"file": c.file, "effect": c.effect, "message": c.message} for c in outcome.changes]
    run = {
        "tool": {"driver": {"name": "dogchart", "rules": rules}},
        "invocations": [{"executionSuccessful": not outcome.errors}],
        "columnKind": "unicodeCodePoints",
        "results": results,
        "properties": {"verdict": outcome.verdict, "plants": plants, "changes": changes},
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _of_plant(report: Report) -> Iterator[Json]:
    start = Place(report.file)
    is_moot = report.verdict is Verdict.VIOLATED
    is_unchecked = all(result.verdict is Verdict.NOT_CHECKED for result in report.results)
    for result in report.results:
        said = f"{' '.join([result.property, *result.subjects])} is {result.verdict}: {result.message}"
        if result.verdict is Verdict.VIOLATED:
            yield _violation(result, result.where or start)
        elif result.verdict is Verdict.UNDECIDED or is_unchecked:
            yield _result("undecided", "error", said, result.where or start)
        elif result.verdict is Verdict.NOT_CHECKED and not is_moot:
            yield _result("not-checked", "note", said, result.where or start)
    for warning in report.warnings:
        yield _result("warning", "warning", warning.message, warning.place)


def _violation(result: Result, place: Place) -> Json:
    fix = f". To mend it, {result.fix}" if result.fix else ""
    found = _result(result.property, "error", f"{result.message}{fix}", place)
    steps = [
        {"location": {**_location(place), "message": _message(f"{s.event}: {s.note}" if s.note else s.event)}}
        for s in result.trace
    ]
    return found | {"codeFlows": [{"threadFlows": [{"locations": steps}]}]} if steps else found


def _result(rule: str, level: str, message: str, place: Place) -> Json:
    cell = f"{place.cell}: " if place.cell else ""
    return {"ruleId": rule, "level": level, "message": _message(cell + message), "locations": [_location(place)]}


def _message(text: str) -> Json:
    """In SARIF, brackets would make a link of a name."""
    return {"text": text.replace("[", "\\[").replace("]", "\\]")}


def _location(place: Place) -> Json:
    region = {"startLine": max(place.line, 1), "startColumn": max(place.column, 1)}
    return {"physicalLocation": {"artifactLocation": {"uri": _uri(place.file)}, "region": region}}


def _uri(file: str) -> str:
    """Relative to the working folder where it can be, which is how review tools find a file."""
    path = Path(os.path.abspath(file))
    if not path.is_relative_to(Path.cwd()):
        return path.as_uri()
    return quote(os.fsencode(path.relative_to(Path.cwd()).as_posix()))
