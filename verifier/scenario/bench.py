"""The simulator as a tester meets it: with a clock, test shunts, and a plant that answers each act by itself."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

from verifier.plant.circuits import Circuit
from verifier.plant.events import Event, Field
from verifier.plant.place import listing
from verifier.plant.plant import Plant
from verifier.plant.properties import Property
from verifier.plant.table import Aspect
from verifier.scenario.recall import Recall
from verifier.scenario.requests import request
from verifier.scenario.steps import Act, Expect, Verb, wait
from verifier.simulator import timers
from verifier.simulator.accepted import seems_accepted
from verifier.simulator.circuits.logic import CircuitLogic
from verifier.simulator.refusals import Reason, why_refused
from verifier.simulator.simulator import Simulator
from verifier.simulator.state import Danger, State

_UNHURRIED = (Circuit.DRIVE, Field.ARRIVE, Circuit.SHUNT)
"""What happens out on the track is slower than anything in the tower."""
_PLACES = 6
"""Times are rounded to so many decimal places, so that ten waits of 0.1 s make a second."""


class _Tester(StrEnum):
    SHUNT = "test shunt"  # section: a test shunt is put on or taken off


@dataclass(frozen=True)
class Moment:
    state: State
    clock: tuple[tuple[timers.Timer, float], ...] = ()
    """The timers that are running, each with the time that it has run."""
    occupied_for: tuple[tuple[str, float], ...] = ()
    """How long sections have been occupied, as far as the logic asks."""
    obstructed: frozenset[str] = frozenset()
    hazard: Danger | None = field(default=None, compare=False)

    @cached_property
    def key(self) -> Hashable:
        """For remembering what came of it. Moments are equal whatever the numbers of their trains, and keys are not."""
        numbers = tuple((train.number, train.head) for train in self.state.in_order)
        return self, self.hazard, numbers, self.state.trains_so_far


@dataclass(frozen=True)
class Refusal:
    """Either the simulator refused `event` in `state`, or `why` says why it was not asked."""

    why: str = ""
    event: Event | None = None
    state: State | None = None


Progress = tuple[Moment, Act | None]
"""The moment after a part of an act, and what is left of the act."""
View = dict[tuple[str, str], str]
"""The signals that are not at stop and the switches that are not normal, as `("switch", "1")`: `"reverse"`."""
AT_REST = {"signal": "stop", "switch": "normal"}


class Bench:
    """Unless it is `judged`, it looks for no hazard but a crash, which is much quicker."""

    def __init__(self, plant: Plant, *, judged: bool = True) -> None:
        self.plant, self.judged = plant, judged
        self.simulator = Simulator(plant)
        self.logic = self.simulator.logic
        if isinstance(self.logic, CircuitLogic):
            self.logic.new_room = Recall(self.logic).room
        self._occupied_times = timers.occupied_times(self.logic)

    @cached_property
    def switched_on(self) -> Moment:
        """The start, before any relay has moved."""
        return self._at(Moment(self.simulator.start), self.simulator.start)

    @cached_property
    def start(self) -> Moment:
        return self.settle(self.switched_on)

    def view(self, moment: Moment) -> View:
        state = moment.state
        lit = self.logic.room(state).lit if isinstance(self.logic, CircuitLogic) else self.logic.aspects(state)
        shown = sorted(lit, key=lambda pair: pair[1] is Aspect.PROCEED)
        seen = {("signal", signal): aspect.value for signal, aspect in shown}
        return seen | {
            ("switch", s): "moving" if s in state.moving else "reverse" for s in state.reverse | state.moving
        }

    def reasons(self, refusal: Refusal) -> list[Reason]:
        if refusal.event and refusal.state:
            return why_refused(self.logic, refusal.state, refusal.event)
        return [Reason(refusal.why)]

    # One event

    def happen(self, moment: Moment, event: Event) -> Moment | None:
        after = self.simulator.step(moment.state, event)
        return None if after is None else self._at(moment, after, event)

    def _at(self, before: Moment, state: State, event: Event | None = None) -> Moment:
        """A timer keeps its time for as long as it goes on running."""
        if state.crash:
            return replace(before, state=state, hazard=state.crash)
        run = {timer.event: seconds for timer, seconds in before.clock if not (event and timer.ends_with(event))}
        clock = tuple((timer, run.get(timer.event, 0)) for timer in timers.running(self.logic, state))
        taken, ages = sorted(state.occupied | state.shunted) if self._occupied_times else [], dict(before.occupied_for)
        dangers = self.simulator.dangers(before.state, state) if self.judged else ()
        occupied_for = tuple((section, ages.get(section, 0)) for section in taken)
        return Moment(state, clock, occupied_for, before.obstructed, min(dangers, key=self.is_accepted, default=None))

    def is_accepted(self, danger: Danger) -> bool:
        return seems_accepted(self.plant, danger)

    def _too_soon(self, moment: Moment, event: Event) -> str:
        needs = timers.occupied_time(self.logic, moment.state, event) if moment.occupied_for else {}
        early = [section for section, age in moment.occupied_for if age < needs.get(section, 0)]
        return f"{listing(early)} must first be occupied for {needs[early[0]]:g} s" if early else ""

    # What the plant does by itself

    def is_own(self, event: Event) -> bool:
        """Whether the plant does this unasked, and with no time to wait."""
        if event.kind in (*_UNHURRIED, Circuit.GIVE):
            return True
        return self.logic.is_internal(event)

    def _due(self, moment: Moment) -> Iterator[Event]:
        """At least all that the plant can do unasked, the quickest first."""
        over = [timer.event for timer, run in moment.clock if run >= timer.seconds]
        for event in self.logic.unasked(moment.state):
            if event.kind is Circuit.TIMED_TIE:
                over += [event] if {timed.subject for timed in over}.issuperset(event[1:]) else []
            elif self.is_own(event) and event.kind is not Circuit.MARK and not self._too_soon(moment, event):
                yield event
        yield from (Event(Field.ARRIVE, switch) for switch in sorted(moment.state.moving - moment.obstructed))
        yield from over

    def answers(self, moment: Moment) -> Iterator[tuple[Event, Moment]]:
        """Each thing that the plant may do next by itself."""
        for event in () if moment.hazard else self._due(moment):
            if after := self.happen(moment, event):
                yield event, after

    def settle(self, moment: Moment, slowest: str | None = None) -> Moment:
        """The plant's whole answer, in one order: what has been due longest goes first, and `slowest` last."""
        queue: list[Event] = []
        seen: set[tuple[Moment, tuple[Event, ...]]] = set()
        while not moment.hazard:
            due = dict.fromkeys(self._due(moment))
            queue = list(dict.fromkeys([*(event for event in queue if event in due), *due]))
            if (moment, tuple(queue)) in seen:
                return replace(moment, hazard=Danger(Property.CIRCUITS_SETTLE, "the plant never comes to rest"))
            seen.add((moment, tuple(queue)))
            for event in sorted(queue, key=lambda e: (e.kind in _UNHURRIED, e.subject == slowest)):
                if after := self.happen(moment, event):
                    moment = after
                    queue.remove(event)
                    break
            else:
                break
        return moment

    # What a tester does

    def do(self, moment: Moment, act: Act) -> Moment | Refusal:
        """The whole act, with the plant's answer. It stops at a hazard."""
        rest: Act | None = act
        while rest and not moment.hazard:
            progress = self.begin(moment, rest)
            if isinstance(progress, Refusal):
                return progress
            moment, rest = self.settle(progress[0]), progress[1]
        return moment

    def begin(self, moment: Moment, act: Act) -> Progress | Refusal:
        """As much of the act as comes before the plant answers."""
        state, names = moment.state, frozenset(act.words)
        match act.verb:
            case Verb.RESTORE:
                return self.switched_on, None
            case Verb.OBSTRUCT:
                return replace(moment, obstructed=moment.obstructed | names), None
            case Verb.FREE:
                return replace(moment, obstructed=moment.obstructed - names), None
            case Verb.SHUNT | Verb.UNSHUNT:
                after = state.but(shunted=state.shunted | names if act.verb is Verb.SHUNT else state.shunted - names)
                return self._at(moment, self.logic.react(state, Event(_Tester.SHUNT, *names), after)), None
            case Verb.WAIT:
                return self._wait(moment, float(act.words[0]))
            case Verb.RUN_OUT:
                return self._run_out(moment, act.words[0])
        return self._ask(moment, act)

    def _ask(self, moment: Moment, act: Act) -> Progress | Refusal:
        asked = request(self.logic, moment.state, act)
        if isinstance(asked, str):
            return Refusal(asked)
        for event in asked.events:
            if why := self._too_soon(moment, event):
                return Refusal(why)
            if after := self.happen(self._numbering(moment, act, event), event):
                return after, asked.rest
        return Refusal("", asked.events[0], moment.state) if asked.events else (moment, None)

    @staticmethod
    def _numbering(moment: Moment, act: Act, event: Event) -> Moment:
        """A new train gets the number that the act gives it, and the rear of one that divides the next that is free."""
        if event.kind not in (Field.ENTER, Field.STAND, Field.DIVIDE):
            return moment
        state = moment.state
        highest = max([state.trains_so_far, *(train.number for train in state.trains)])
        last = highest if event.kind is Field.DIVIDE else int(act.words[0]) - 1
        return replace(moment, state=state.but(trains_so_far=last))

    def time_to_next(self, moment: Moment) -> float | None:
        """How long it is until a timer runs out; None if none is running."""
        left = [timer.seconds - run for timer, run in moment.clock]
        left += [seconds - age for seconds in self._occupied_times for _, age in moment.occupied_for]
        return min((round(seconds, _PLACES) for seconds in left if seconds > 0), default=None)

    def _wait(self, moment: Moment, seconds: float) -> Progress:
        span = min(seconds, self.time_to_next(moment) or seconds)
        return self.aged(moment, span), wait(seconds - span) if seconds > span else None

    def aged(self, moment: Moment, span: float) -> Moment:
        """The moment so many seconds later, before anything has come of it."""
        clock = tuple((timer, min(round(run + span, _PLACES), timer.seconds)) for timer, run in moment.clock)
        ages = tuple((s, min(round(age + span, _PLACES), self._occupied_times[-1])) for s, age in moment.occupied_for)
        return replace(moment, clock=clock, occupied_for=ages)

    def _run_out(self, moment: Moment, name: str) -> Progress | Refusal:
        for timer, _ in moment.clock:
            if timer.event.subject == name and (after := self.happen(moment, timer.event)):
                return after, None
        return Refusal(f"no timer of {name} can run out now")


def differing(view: View, other: View) -> tuple[Expect, ...]:
    """What the first view has, wherever the other has something else."""
    keys = sorted({key for key, _ in view.items() ^ other.items()})
    return tuple(Expect(kind, name, view.get((kind, name), AT_REST[kind])) for kind, name in keys)
