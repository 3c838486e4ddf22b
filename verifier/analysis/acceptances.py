"""Finds the `accept` line that would match a violation."""

from collections.abc import Iterator, Sequence

from verifier.analysis.replay import Replay
from verifier.engine.explicit import Runner, State
from verifier.model.acceptances import left_of, overran, signal_passed, sites_of
from verifier.model.build import Model
from verifier.model.goals import Goal
from verifier.plant.acceptances import SITES, Site, SiteKind
from verifier.plant.plant import Plant
from verifier.plant.sites import names_of, statement
from verifier.symbolic.system import Target

_REASON = '"..."'


def line_for_goal(plant: Plant, goal: Goal) -> str:
    sites = sites_of(goal)
    return statement(plant, goal.property, sites[0], _REASON) if sites and goal.property in SITES else ""


def line_for_run(model: Model, runner: Runner, found: Replay, subjects: Sequence[str]) -> str:
    """The first that leaves nothing of that property wrong at the end of the run, or least. Empty if none helps."""
    plant, property = model.controller.plant, found.danger.property
    if property not in SITES:
        return ""
    accepted = [acceptance.site for acceptance in plant.acceptances if acceptance.property is property]
    hazards = [hazard for hazard in model.mutable_hazards if hazard.group == property]
    met = list(_met(model, runner, found, hazards))

    def count_left(*more: Site) -> int:
        terms = left_of(model.controller, property, [hazard for hazard, _ in met], [*accepted, *more])
        return sum(runner.holds(term, state) for term, (_, state) in zip(terms, met, strict=True))

    names = [*subjects, *(site.name for hazard, _ in met for site in hazard.tags if isinstance(site, Site))]
    names += _signals(plant, found, subjects)
    sites = [
        Site(kind, name)
        for kind in SITES[property]
        for name in dict.fromkeys(names)
        if name in names_of(plant, property, kind)
    ]
    overrun = (s for s in plant.layout.signal if any(overran(s) in state for _, state in met))
    sites[:0] = (Site(SiteKind.SIGNAL, s) for s in overrun if SiteKind.SIGNAL in SITES[property])
    best, least = None, count_left()
    for site in dict.fromkeys(sites):
        if least and (left := count_left(site)) < least:
            best, least = site, left
    return statement(plant, property, best, _REASON) if best else ""


def _signals(plant: Plant, found: Replay, subjects: Sequence[str]) -> Iterator[str]:
    routes = plant.table.route if plant.table else {}
    yield from (signal for name in subjects if name in routes for signal in (routes[name].entrance, *routes[name].via))
    yield from (signal for signal in plant.layout.signal if signal in found.danger.message)


def _met(model: Model, runner: Runner, found: Replay, hazards: Sequence[Target]) -> Iterator[tuple[Target, State]]:
    """Those of the hazards that the run ends in, each with the state in which it is judged."""
    before: State | None = None
    last: State | None = runner.start
    for event in found.events:
        before, actions = last, model.by_label.get(event, ())
        steps = (runner.after(action, before) for action in actions if before is not None)
        last = next((state for state in steps if state is not None), None)
        signal = signal_passed(model.controller, event)
        if (
            signal
            and last is not None
            and before is not None
            and not runner.holds(model.controller.shown(signal), before)
        ):
            last |= {overran(signal)}
    for hazard in hazards:
        state = last if hazard.finale is None else before if (hazard.finale,) == found.events[-1:] else None
        if state is not None and runner.holds(hazard.term, state):
            yield hazard, state
