"""Writes a counterexample as a scenario, which is played to see that it does end in a hazard."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from verifier.plant.circuits import PULL, PUSH, Circuit, ControlKind
from verifier.plant.events import Event, Field, Panel
from verifier.plant.layout import Joint, Lie
from verifier.plant.levers import Move, Position
from verifier.plant.plant import Plant
from verifier.results import Result
from verifier.scenario.bench import Bench, Moment
from verifier.scenario.names import FED
from verifier.scenario.player import Player
from verifier.scenario.steps import Act, Answer, Do, Verb, wait, written
from verifier.simulator import timers
from verifier.simulator.movements import coming_to
from verifier.simulator.state import State

_OF_ONE_NAME: dict[object, Verb] = {
    Panel.SET: Verb.SET,
    Panel.CANCEL: Verb.CANCEL,
    Field.LOSE_SHUNT: Verb.LOSE,
    Field.REGAIN_SHUNT: Verb.REGAIN,
}


def scenario_of(plant: Plant, result: Result) -> str | None:
    """None if no scenario shows it, as for a fault that shows only when another is mended."""
    lines = lines_of(plant, result._events)
    remarks = [
        f"{plant.name}: {result.property}: {result.message}",
        "Any step may be refused, so this fails only while the steps lead to a hazard.",
    ]
    return None if lines is None else written(remarks, lines or [Do(wait(1), Answer.ALLOWED)])


def lines_of(plant: Plant, events: Sequence[Event]) -> list[Do] | None:
    """The plainest wording that still ends in a hazard: `meanwhile` and `run out` are used only where they must be."""
    bench = Bench(plant)
    player = Player(bench)
    for by_the_clock in (True, False):
        hurried = list(_retold(Bench(plant, judged=False), events, by_the_clock))
        for lines in ([replace(line, meanwhile=False) for line in hurried], hurried):
            if not (playing := player.play(lines)).failure:
                continue
            lines = lines[: len(playing.trail.unwound()) - 1]
            for index, line in enumerate(lines):
                calmer = [*lines[:index], replace(line, meanwhile=False), *lines[index + 1 :]]
                lines = calmer if line.meanwhile and player.play(calmer).failure else lines
            return lines
    return None


def plainly(plant: Plant, events: Sequence[Event]) -> list[Do]:
    """The same handling by the clock and with no haste. It is not played, so it need not end in a hazard."""
    return [replace(line, meanwhile=False) for line in _retold(Bench(plant, judged=False), events, True)]


def _retold(bench: Bench, events: Sequence[Event], by_the_clock: bool) -> Iterator[Do]:
    moment = bench.switched_on
    for event in events:
        is_hurried = any(bench.answers(moment))
        if seconds := _time_before(bench, moment, event):
            is_timer = any(timer.event == event for timer, _ in moment.clock)
            act = Verb.RUN_OUT(event.subject) if is_timer and not by_the_clock else wait(seconds)
            yield Do(act, Answer.EITHER if act.verb is Verb.RUN_OUT else Answer.ALLOWED, is_hurried)
            moment = bench.aged(moment, seconds) if act.verb is Verb.WAIT else moment
        if not bench.is_own(event) and (asked := _act(bench, moment.state, event)):
            yield Do(asked, Answer.EITHER, is_hurried)
        if (after := bench.happen(moment, event)) is None:
            return
        moment = after


def _time_before(bench: Bench, moment: Moment, event: Event) -> float:
    needs = timers.occupied_time(bench.logic, moment.state, event)
    left = [needs[section] - age for section, age in moment.occupied_for if section in needs]
    return max([0, *left, *(timer.seconds - run for timer, run in moment.clock if timer.ends_with(event))])


def _act(bench: Bench, state: State, event: Event) -> Act | None:
    kind, name, detail = event
    if kind in _OF_ONE_NAME:
        return _OF_ONE_NAME[kind](name)
    if kind in (Panel.THROW, Field.HAND):
        return Verb.THROW(name, detail)
    if kind in (Circuit.BREAK, Circuit.MEND):
        fed = next(word for word, family in FED.items() if family == detail)
        return (Verb.BREAK if kind is Circuit.BREAK else Verb.MEND)(fed, name)
    if kind is Panel.EMERGENCY:
        return Verb.PUT(name, Position.REVERSE if detail == Lie.REVERSE else Position.NORMAL)
    if kind in (Move.PULL, Move.RESTORE, Move.REPLACE):
        return Verb.PUT(name, detail if kind is Move.PULL else Position.NORMAL)
    if kind is Circuit.MOVE and bench.plant.circuits:
        control = bench.plant.circuits.control[name]
        if control.kind is ControlKind.CLOCKWORK:
            return None if detail == control.rest else Verb.WIND(name)
        if control.kind in (ControlKind.BUTTON, ControlKind.PULSE):
            return {PUSH: Verb.PUSH, PULL: Verb.PULL}.get(detail, Verb.RELEASE)(name)
        return Verb.PUT(name, detail)
    return _of_train(bench.plant, state, event)


def _of_train(plant: Plant, state: State, event: Event) -> Act | None:
    layout, (kind, name, detail) = plant.layout, event
    match kind:
        case Field.ENTER:
            return Verb.ENTER(state.trains_so_far + 1, name)
        case Field.STAND:
            way, number = layout.ways_from[Joint(name, detail)][0], state.trains_so_far + 1
            signal = layout.signal_ahead(way)
            return Verb.STAND(number, signal) if signal else Verb.STAND_ON(number, way.entry, way.exit)
        case Field.ACCEPT:
            return next((Verb.ACCEPT(train.number, name) for train in coming_to(plant, state, name)), None)
        case Field.ADVANCE:
            trains = (train for train in state.trains if layout.ahead.get(train.head) == (name, detail))
            return next((Verb.RUN(train.number, layout.piece[detail].section) for train in trains), None)
        case Field.LEAVE:
            return next((Verb.LEAVE(train.number) for train in state.trains if train.head.exit == name), None)
    if kind not in (Field.FOLLOW, Field.TURN, Field.DIVIDE) or detail not in state.on_piece:
        return None
    train = state.on_piece[detail][0]
    if kind is Field.FOLLOW:
        tail, *others = (way.section for way in train.ways)
        return Verb.DRAW_UP(train.number) if tail in others else Verb.CLEAR(train.number, tail)
    return (
        Verb.TURN(train.number)
        if kind is Field.TURN
        else Verb.DIVIDE(train.number, layout.signal_at[Joint(name, detail)])
    )
