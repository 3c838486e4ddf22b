"""A plan as a page to print and sign. It has no script, and needs no other file."""

import math
import re
from collections.abc import Iterator
from importlib import resources

from verifier.diagram import svg
from verifier.diagram.drawing import draw
from verifier.report.html_markup import Content, Markup, tag
from verifier.testplan.ordering import Step
from verifier.testplan.plan import BLANKS, DIRECTIONS, HEADINGS, NOTICE, Plan, cells, on_paper

_PRINT_WIDTH = 1500
"""The most of a diagram, in its own units, that is legible across a sheet."""
_LAP = 60


def render(plan: Plan) -> bytes:
    title = f"Locking tests: {plan.plant.name}"
    footer = re.sub(r"[^\w .:]", lambda m: f"\\{ord(m[0]):06x} ", f"{plan.plant.name}, {plan.digest[:23]}")
    style = svg.stylesheet() + resources.files(__package__).joinpath("sheet.css").read_text(encoding="utf-8")
    style += f'@page {{ @bottom-left {{ content: "{footer}"; }} }}\n'
    facts = [("Plant", plan.plant.file), ("Digest", plan.digest), ("Scope", plan.summary)]
    facts += [(source.name, f"sha256:{source.digest}") for source in plan.sources if plan.sources[1:]]
    body = tag(
        "body",
        tag("h1", title),
        tag("table", (tag("tr", tag("th", name), tag("td", value)) for name, value in facts), kind="facts"),
        tag("p", NOTICE, kind="notice"),
        _diagram(plan),
        tag("p", DIRECTIONS),
        tag(
            "table",
            tag("thead", tag("tr", (tag("th", heading) for heading in HEADINGS))),
            tag("tbody", map(_row, plan.steps)),
            kind="steps",
        ),
        _untested(plan),
        tag("table", (tag("tr", (tag("td", blank) for blank in row)) for row in BLANKS), kind="signatures"),
    )
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
        f"{tag('title', title)}\n<style>\n{style}</style></head>\n{body}</html>\n"
    ).encode("utf-8", "replace")


def _diagram(plan: Plan) -> Iterator[Markup]:
    """A long one is cut into strips."""
    if not plan.plant.layout.pieces:
        return
    drawing = draw(plan.plant.layout)
    left, top, right, bottom = drawing.bounds
    whole, count = svg.element(drawing, plan.plant.name), math.ceil((right - left) / _PRINT_WIDTH)
    width, lap = (right - left) / count, _LAP * (count > 1)
    for index in range(count):
        box = f"{left + index * width - lap:.0f} {top:.0f} {width + 2 * lap:.0f} {bottom - top:.0f}"
        strip = re.sub(
            r'width="\d+" (height="\d+") viewBox="[^"]*"',
            rf'width="{width + 2 * lap:.0f}" \1 viewBox="{box}"',
            whole,
            count=1,
        )
        yield tag("figure", Markup(strip), tag("figcaption", f"Part {index + 1} of {count}") if lap else None)


def _row(step: Step) -> Markup:
    return Markup(tag("tr", (tag("td", cell) for cell in cells(step)), kind=step.role) + "\n")


def _untested(plan: Plan) -> Content:
    rows = [tag("tr", (tag("td", text) for text in (on_paper(x.title), x.place.row, x.why))) for x in plan.untested]
    head = tag("thead", tag("tr", (tag("th", text) for text in ("Lock", "Written at", "Why"))))
    return [tag("h2", "Locks with no test"), tag("table", head, rows, kind="untested")] if rows else None
