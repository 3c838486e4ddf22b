"""Takes the runs that meet an accepted hazard out of a model, and no others.

A hazard involves a switch, a section or a relay if it is tagged so. It involves a signal or a route if it would be
gone without that aspect: the hazards are written a second time over signals that can be muted. It also involves a
signal that a train has passed at stop. What is left of a hazard when all that is accepted is taken away must still be
excluded, so the same fault elsewhere is never hidden.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace

from verifier.model.controller import Controller
from verifier.model.goals import Goal, state
from verifier.model.table.controller import TableController
from verifier.model.track import named
from verifier.plant.acceptances import Acceptance, Site, SiteKind
from verifier.plant.claims import Atom, Fact
from verifier.plant.events import Event, Field, Panel
from verifier.plant.layout import Joint, grouped
from verifier.plant.levers import Duty, Move, Stand
from verifier.plant.properties import OF_WORKING, RUN_THROUGH, SAID_TWICE, Property
from verifier.plant.table import Aspect, Route
from verifier.review.levers.roads import Use
from verifier.symbolic.system import Action, System, Target
from verifier.symbolic.terms import FALSE, TRUE, Term, all_of, any_of, substitute, support

_MUTED, _MUTED_OVERRUN = "muted", "muted overrun of"
_BY_TAG_ALONE = (Property.OVERLAP_PROTECTED, Property.TABLE_ENFORCED, Property.ASPECT_SEQUENCE)
"""To mute a signal would also excuse the overlaps of others, into which it leads."""


def mutable(controller: Controller) -> Controller:
    """The same logic, with a variable to mute each signal, and one for the overruns of each signal and route."""
    routes = grouped((signal, name) for name, signal, _ in _watched(controller))

    def aspect(real: Callable[[str], Term]) -> Callable[[str], Term]:
        return lambda signal: real(signal) & ~named(_MUTED, signal)

    def overrun(real: Callable[[str], Term]) -> Callable[[str], Term]:
        def unless_muted(signal: str) -> Term:
            by_route = (named(_MUTED_OVERRUN, signal, name) & _seen(name, signal) for name in routes.get(signal, ()))
            return real(signal) & ~any_of([named(_MUTED_OVERRUN, signal), *by_route])

        return unless_muted

    twin = copy(controller)
    vars(twin).update(proceed=aspect(controller.proceed), restricting=aspect(controller.restricting))
    vars(twin).update(accepted=overrun(controller.accepted), called_on=overrun(controller.called_on))
    return twin


def _aspects(controller: Controller) -> Iterator[tuple[str, str, Term]]:
    """Each route of a table, each signal that it clears, and the variable that says so."""
    for name, row in controller.rows.items() if isinstance(controller, TableController) else ():
        yield from ((name, signal, shows) for signal, shows in ((row.route.entrance, row.signal), *row.via.items()))


def _watched(controller: Controller) -> list[tuple[str, str, Term]]:
    """Those of the routes at which something is accepted. An overrun outlasts the aspect, so its route is noted."""
    sites = {acceptance.site for acceptance in controller.plant.acceptances}
    return [aspect for aspect in _aspects(controller) if Site(SiteKind.ROUTE, aspect[0]) in sites]


def _seen(route: str, signal: str) -> Term:
    return named("last accepted for", route, signal)


def overran(signal: str) -> Term:
    """A train has passed the signal at stop. It is noted only where an acceptance asks."""
    return named("passed at stop", signal)


def signal_passed(controller: Controller, event: Event) -> str:
    """The signal that a train passes in this step, or else nothing."""
    signals = controller.plant.layout.signal_at
    return signals.get(Joint(event.subject, event.detail), "") if event.kind is Field.ADVANCE else ""


def _follows_overruns(property: Property) -> bool:
    return property not in (Property.APPROACH_LOCKED, *_BY_TAG_ALONE, *OF_WORKING)


def left_of(controller: Controller, property: Property, hazards: Sequence[Target], sites: Iterable[Site]) -> list[Term]:
    """Where each of these hazards of the property, written over `mutable`, involves none of the sites."""
    sites, terms = dict.fromkeys(sites), [hazard.term for hazard in hazards]
    unmuted = {variable: FALSE for variable in support(terms) if variable.name.startswith(f"{_MUTED} ")}
    muted = unmuted | _muting(controller, property, sites)
    calm = [~overran(name) for kind, name in sites if kind is SiteKind.SIGNAL and _follows_overruns(property)]
    return [
        all_of([whole, rest, *calm, *(~hazard.tags.get(site, FALSE) for site in sites)])
        for hazard, whole, rest in zip(hazards, substitute(terms, unmuted), substitute(terms, muted), strict=True)
    ]


def _muting(controller: Controller, property: Property, sites: Mapping[Site, None]) -> dict[Term, Term]:
    """An overrun is laid at the door of its own signal alone, and not of one that is given its track."""
    if property in _BY_TAG_ALONE:
        return {}
    signals = [name for kind, name in sites if kind is SiteKind.SIGNAL]
    aspects = [a for a in _aspects(controller) if Site(SiteKind.ROUTE, a[0]) in sites or a[1] in signals]
    values = {named(_MUTED_OVERRUN, signal): TRUE for signal in signals}
    values |= {named(_MUTED_OVERRUN, signal, route): TRUE for route, signal, _ in aspects}
    if property is not Property.APPROACH_LOCKED:
        values |= {named(_MUTED, signal): TRUE for signal in signals} | {shows: FALSE for _, _, shows in aspects}
    return values


def _early_releases(controller: Controller, actions: Sequence[Action], site: Site) -> Iterator[Target]:
    """The steps that free the locking beyond a signal while a train cannot stop at it.

    That is the deviation which `approach-locked` accepts, even if the train gets past before anything moves.
    """
    freeing: dict[Hashable, list[tuple[Term, Term]]] = {}
    for name, row in controller.rows.items() if isinstance(controller, TableController) else ():
        signal = row.route.entrance
        flag = controller.accepted(signal) if row.route.aspect is Aspect.PROCEED else controller.called_on(signal)
        if site in (Site(SiteKind.ROUTE, name), Site(SiteKind.SIGNAL, signal)):
            freeing |= {Event(kind, name): [(row.has_cleared, flag)] for kind in (Panel.CANCEL, Panel.EXPIRE)}
    frame = controller.plant.frame
    for wire in frame.naming(Duty.SIGNAL, site.name) if frame and site.kind is SiteKind.SIGNAL else ():
        pulled = controller.atom(Atom(Fact.POSITION, wire.stand.lever, wire.place, wire.stand.position))
        flags = [(pulled, flag) for flag in controller.stopped_at(site.name)]
        freeing |= {Event(kind, *wire.stand): flags for kind in (Move.RESTORE, Move.TIME_OUT)}
    for action in actions:
        for locked, flag in freeing.get(action.label, ()):
            (is_early,) = substitute([flag & ~locked], action.updates)
            if (term := all_of([action.guard, locked, is_early])) is not FALSE:
                yield Target(Property.APPROACH_LOCKED, term, finale=action.label)


def sites_of(goal: Goal) -> list[Site]:
    """Where a goal of working may be accepted, the narrowest first."""
    signals = [Site(SiteKind.SIGNAL, signal) for signal in goal.signals]
    match goal.about:
        case Route(name=name):
            return [Site(SiteKind.ROUTE, name), *signals[:1]]
        case Stand(lever=lever):
            return [Site(SiteKind.LEVER, lever)]
        case Use(signals=wires):
            return [*signals, *(Site(SiteKind.LEVER, wire.stand.lever) for wire in wires)]
    return signals


class Accepting:
    """A plant's acceptances, as the states and steps at which a run is left."""

    def __init__(self, controller: Controller, mutable_hazards: Sequence[Target], actions: Sequence[Action]) -> None:
        self.controller, self.acceptances = controller, controller.plant.acceptances
        by_group = grouped((hazard.group, hazard) for hazard in mutable_hazards)
        self.left: dict[str, list[Target]] = {}
        self.met: list[Target] = []
        self.needs: dict[Acceptance, list[Target]] = {}
        for property, own in grouped((a.property, a) for a in self.acceptances if a.property not in OF_WORKING).items():
            self._split(property, by_group.get(property, ()), own)
        for acceptance in (a for a in self.acceptances if a.property is Property.APPROACH_LOCKED):
            releases = list(_early_releases(controller, actions, acceptance.site))
            self.met += releases
            self.needs[acceptance] += releases
        sites = (a.site for a in self.acceptances if _follows_overruns(a.property))
        self._overrun_signals = {name for kind, name in sites if kind is SiteKind.SIGNAL}
        self.ended = any_of(met.term for met in self.met if met.finale is None)
        self._barred = grouped((met.finale, met) for met in self.met if met.finale is not None)

    def _split(self, property: Property, hazards: Sequence[Target], own: Sequence[Acceptance]) -> None:
        def left(acceptances: Iterable[Acceptance]) -> list[Term]:
            return left_of(self.controller, property, hazards, (acceptance.site for acceptance in acceptances))

        def having(terms: Iterable[Term]) -> list[Target]:
            return [replace(h, term=term) for h, term in zip(hazards, terms, strict=True) if term is not FALSE]

        whole, rest = left(()), left(own)
        self.left[property] = having(rest)
        if property not in RUN_THROUGH:
            self.met += having(one & ~other for one, other in zip(whole, rest, strict=True))
        for acceptance in own:
            alone, others = left([acceptance]), left(other for other in own if other is not acceptance)
            self.needs[acceptance] = having(
                FALSE if a is w and o is r else all_of([w, ~r, ~a | o])
                for w, r, a, o in zip(whole, rest, alone, others, strict=True)
            )

    def system(self, system: System) -> System:
        kept = [hazard for hazard in system.hazards if hazard.group not in self.left]
        hazards = (self._first(hazard) for hazard in (*kept, *(h for left in self.left.values() for h in left)))
        actions = tuple(map(self._stopped, system.actions))
        return replace(system, actions=actions, hazards=tuple(h for h in hazards if h.term is not FALSE))

    def _first(self, hazard: Target) -> Target:
        """It is not judged after an accepted hazard. At the same moment it is, unless that says the same thing."""
        rivals = self._barred.get(hazard.finale, ()) if hazard.finale else [m for m in self.met if m.finale is None]
        along = any_of(met.term for met in rivals if {met.group, hazard.group} == SAID_TWICE)
        return replace(hazard, term=all_of([hazard.term, ~along, ~self.ended if hazard.finale else TRUE]))

    def _stopped(self, action: Action) -> Action:
        guard = all_of([action.guard, ~self.ended, *(~met.term for met in self._barred.get(action.label, ()))])
        event, noted = action.label, {}
        if isinstance(event, Event) and event.kind is Field.ACCEPT:
            noted = {
                _seen(r, signal): shows for r, signal, shows in _watched(self.controller) if signal == event.subject
            }
        if isinstance(event, Event) and (signal := signal_passed(self.controller, event)) in self._overrun_signals:
            noted = {overran(signal): overran(signal) | ~self.controller.shown(signal)}
        return replace(action, guard=guard, updates={**action.updates, **noted})

    def goals(self, goals: Iterable[Goal]) -> Iterator[Goal]:
        """No goal is met in an accepted hazard, one that is itself accepted is only tried, and each need is a goal."""
        for goal in goals:
            last = goal.feats[-1]
            end = last if last.stage.labels else state(last.stage.term & ~self.ended, last.failure)
            own = (a for a in self.acceptances if a.property is goal.property and goal.is_required())
            excuses = tuple(acceptance for acceptance in own if acceptance.site in sites_of(goal))
            property = None if excuses else goal.property
            yield replace(goal, property=property, feats=(*goal.feats[:-1], end), excused_by=excuses)
        for acceptance, needs in self.needs.items():
            needed = any_of(need.term & (~self.ended if need.finale else TRUE) for need in needs)
            yield Goal(None, str(acceptance), (state(needed, needless(acceptance)),), acceptance.place, acceptance)

    def targets(self) -> tuple[Target, ...]:
        """The accepted hazards, each where it is a run's first."""
        return tuple(replace(met, term=met.term & ~self.ended) if met.finale else met for met in self.met)


def needless(acceptance: Acceptance) -> str:
    return f"nothing needs this acceptance: {acceptance.property} is not violated at {acceptance.site}"
