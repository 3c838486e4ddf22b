"""Likely ways to a goal under a route table: a train is brought to a route, and run over it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product

from verifier.model.goals import Goal
from verifier.model.scripts import Script, entering, running, standing_at, standing_in, traffic_for, way_in
from verifier.plant.events import Event, Field, Panel
from verifier.plant.layout import Setting, grouped
from verifier.plant.paths import sections_of
from verifier.plant.plant import Plant
from verifier.plant.rules import Approach, CallOn, EveryCallOn, Flank, Fouling, Overlap, SwitchingPair, Traffic
from verifier.plant.table import Aspect, Route, Table

_FEW = 4
"""How many choices are tried of a route over a section, or of one that brings its train."""


class Scripts:
    def __init__(self, plant: Plant, table: Table) -> None:
        self.plant = plant
        short_first = sorted(table.routes, key=lambda route: len(route.clear))
        self._to = grouped((exit, route.name) for route in short_first for exit in plant.exits_of(route))
        self._from = grouped((signal, route.name) for route in short_first for signal in (route.entrance, *route.via))
        self._over = grouped((way.section, route.name) for route in short_first for way in plant.paths[route.name])
        self._route = table.route

    def _routes(self, names: Iterable[str]) -> list[Route]:
        return [self._route[name] for name in names]

    def of(self, goal: Goal) -> Iterator[Script]:
        match goal.about:
            case Route() as route:
                yield from self._runs([route])
            case str(switch):
                yield self._throwing(Setting.both(switch)[::-1])
            case Flank(section=section, when=when):
                yield from self._runs(self._routes(self._over.get(section, ())), when)
            case Fouling(section=section, fouls=fouls, when=when):
                yield [*standing_in(self.plant, section), *self._throwing(when)]
                for name in (fouls, section):
                    yield from self._runs(self._routes(self._over.get(name, ())), when)
            case Overlap(signal=signal, when=when):
                routes = self._routes((*self._to.get(signal, ()), *self._from.get(signal, ())))
                yield from ([*self._throwing(when), *self._setting(r)] for r in routes if r.aspect is Aspect.PROCEED)
            case Traffic(sections=sections):
                yield standing_in(self.plant, sections[0])
                yield from self._runs(
                    self._routes(name for section in sections for name in self._over.get(section, ()))
                )
            case CallOn() as rule:
                yield from self._calling_on(rule)
            case EveryCallOn():
                yield from (script for rule in self.plant.call_ons for script in self._calling_on(rule))
            case SwitchingPair(signals=signals):
                shunts = (
                    [r for r in self._routes(self._from.get(s, ())) if r.aspect is Aspect.RESTRICTING] for s in signals
                )
                yield from ([*self._setting(one), *self._setting(other)] for one, other in product(*shunts))
            case Approach(signal=signal, when=when, sections=sections):
                for route in self._routes(self._from.get(signal, ())):
                    yield [*standing_in(self.plant, sections[0]), *self._throwing(when), *self._setting(route)]

    def _calling_on(self, rule: CallOn) -> Iterator[Script]:
        for route in self._routes(self._from.get(rule.signal, ())):
            proved = set(route.clear).difference(route.occupied)
            on_path = sections_of(self.plant.paths[route.name]) if route.aspect is Aspect.RESTRICTING else ()
            for section in (section for section in on_path if section in rule.sections and section not in proved):
                yield [*standing_in(self.plant, section), *self._setting(route)]
                leads = [r for r in self._routes(self._to.get(route.exit, ())) if r.clear[-1:] == (section,)]
                leads.sort(key=lambda lead: sum(setting.other in lead.settings for setting in route.settings))
                yield from ([*script, *self._setting(route)] for script in self._runs(leads, leave=False))

    def _runs(self, routes: Sequence[Route], first: Sequence[Setting] = (), *, leave: bool = True) -> Iterator[Script]:
        """Each route is set when its train has come, or else all are set before it starts."""
        likely = [route for route in routes if not any(setting.other in route.settings for setting in first)]
        for chain in (chain for route in likely[:_FEW] for chain in islice(self._chains(route), _FEW)):
            start = [*self._train_at(chain[0].entrance), *self._throwing(first)]
            end = [Event(Field.LEAVE, self.plant.paths[chain[-1].name][-1].exit)] * leave + self._freeing(chain[-1])
            yield [*start, *(event for r in chain for event in (*self._setting(r), *self._running(r))), *end]
            if chain[1:]:
                settings = (event for route in reversed(chain) for event in self._setting(route))
                yield [*start, *settings, *(event for route in chain for event in self._running(route)), *end]

    def _chains(self, last: Route) -> Iterator[list[Route]]:
        """The route, after others that bring a train up to it from where one can start. Shortest first."""
        queue, seen = [[last]], {last.entrance}
        for chain in queue:
            if self._train_at(chain[0].entrance):
                yield chain
                continue
            for feeder in self._routes(self._to.get(chain[0].entrance, ())):
                if feeder.entrance not in seen or self._train_at(feeder.entrance):
                    seen.add(feeder.entrance)
                    queue.append([feeder, *chain])

    def _train_at(self, signal: str) -> Script:
        if standing := standing_at(self.plant, signal):
            return standing
        run = way_in(self.plant, signal)
        return [*self._throwing(traffic_for(self.plant, run)), *entering(run)] if run else []

    def _throwing(self, settings: Iterable[Setting]) -> Script:
        kinds = ((Field.HAND if s.switch in self.plant.hand_thrown else Panel.THROW, s) for s in settings)
        return [event for kind, s in kinds for event in (Event(kind, *s), Event(Field.ARRIVE, s.switch))]

    def _setting(self, route: Route) -> Script:
        settings = [lock.setting for lock in route.switches]
        by_hand = self._throwing(setting for setting in settings if setting.switch in self.plant.hand_thrown)
        arrivals = (Event(Field.ARRIVE, setting.switch) for setting in settings)
        return [*by_hand, Event(Panel.SET, route.name), *arrivals, Event(Panel.CLEAR, route.name)]

    def _running(self, route: Route) -> Script:
        return [*running(self.plant.paths[route.name]), *self._freeing(route)]

    def _freeing(self, route: Route) -> Script:
        by_hand = (Event(Panel.CANCEL, route.name), Event(Panel.EXPIRE, route.name))
        releases = (Event(Panel.RELEASE, section) for section in route.clear)
        return [*by_hand, *releases, Event(Panel.RELEASE_WHOLE, route.name), Event(Panel.RELEASE_OVERLAP, route.name)]
