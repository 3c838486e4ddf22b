"""Signals that are only falling. Each rule is one function, whose docstring is its sentence in docs/circuits.md."""

from collections.abc import Iterator

from verifier.model.controller import Controller
from verifier.model.track import Updates, named
from verifier.plant.circuits import Circuit
from verifier.plant.events import Event
from verifier.plant.falling import falls
from verifier.plant.network import Network
from verifier.plant.table import Aspect
from verifier.symbolic.system import Action
from verifier.symbolic.terms import FALSE, TRUE, Term, any_of, substitute


def _passed(signal: str, aspect: Aspect) -> Term:
    return named("train has just passed", signal, aspect)


class Falling:
    def __init__(self, controller: Controller, network: Network, all_whole: Term) -> None:
        self._all_whole = all_whole
        self.controller, self.track, self._falls = controller, controller.track, falls(controller.plant, network)
        controls = (control for control in network.circuits.signals if control.signal in self._falls)
        self._fed = {(control.signal, control.aspect): controller.term(control.feed) for control in controls}
        self.aspects = dict(self._aspects())

    def _aspects(self) -> Iterator[tuple[tuple[str, Aspect], Term]]:
        """A signal that is only falling behind its own train is taken to be at stop for the next train."""
        shunted = dict.fromkeys(self.track.unseen.values(), FALSE)
        for signal, fall in self._falls.items():
            for aspect, bound in fall.bound.items():
                yield (signal, aspect), _passed(signal, aspect) & substitute([self.controller.term(bound)], shunted)[0]

    def _had(self, signal: str, aspect: Aspect) -> Term:
        """One that is out for a broken feed may come back at any moment, and is taken to be fed."""
        fed = (self._fed.get((signal, own), FALSE) for own in (aspect, Aspect.PROCEED))
        return any_of([*fed, ~self._all_whole]) if aspect in self._falls[signal].may_rise else TRUE

    def noted(self, event: Event, updates: Updates) -> Updates:
        """An aspect that the train may help to feed is falling only if it, or a higher, was fed before that showed."""
        noted = {}
        for signal, fall in self._falls.items():
            follows, shows = fall.follows(self.track.layout, event), event == Event(Circuit.SHUNT, fall.into)
            unseen = updates.get(self.track.unseen.get(fall.into, FALSE), FALSE)
            for aspect in fall.bound if follows or shows else ():
                flag, had = _passed(signal, aspect), self._had(signal, aspect)
                noted[flag] = any_of([flag, had, unseen]) if follows else flag & had
        return noted

    def notes(self) -> Iterator[Action]:
        """Once its train shows, a signal that has lost its feed, or is no longer bound to, counts again as it is."""
        for signal, fall in self._falls.items():
            falling = any_of(self._fed[signal, aspect] & self.aspects[signal, aspect] for aspect in fall.bound)
            falling |= self.track.unseen.get(fall.into, FALSE)
            flags = [_passed(signal, aspect) for aspect in fall.bound]
            yield Action(Event(Circuit.FALLEN, signal), any_of(flags) & ~falling, dict.fromkeys(flags, FALSE))
