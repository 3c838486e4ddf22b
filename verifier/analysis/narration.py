"""Tells a replayed run as numbered steps, in a signal engineer's words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from verifier.analysis.replay import Replay
from verifier.plant.events import Event, Field, Panel
from verifier.plant.layout import Joint
from verifier.plant.network import Family
from verifier.plant.place import listing
from verifier.results import Scene, Step
from verifier.simulator.circuits.current import path_of
from verifier.simulator.circuits.logic import CircuitLogic
from verifier.simulator.logic import Logic
from verifier.simulator.movements import Source, coming_to, movements
from verifier.simulator.state import State, Train

_MOTION = (Field.ADVANCE, Field.FOLLOW)
_AT_REST = {"section": "clear", "signal": "stop", "switch": "normal"}


def narrate(logic: Logic, run: Replay, remark: tuple[Event, str] | None = None) -> tuple[Step, ...]:
    teller = _Teller(logic, run)
    spans = list(teller.spans())
    remarked = max((i for i, event in enumerate(run.events) if remark and event == remark[0]), default=None)
    causes = logic.causes(run.events, run.states)
    steps, start = [], _pictured(logic, run.states[spans[0][0] if spans else -1])
    for number, span in enumerate(spans):
        text, note = teller.tell(span)
        note = next((causes[index] for index in span if index in causes), note)
        state = run.states[-1 if number == len(spans) - 1 else span[-1] + 1]
        changes = _changes(logic, run.states[span[0]], run.states[span[-1] + 1])
        note = remark[1] if remark and remarked in span else note
        is_answer = isinstance(logic, CircuitLogic) and logic.is_internal(run.events[span[0]])
        folded = is_answer and not all(logic.is_internal(run.events[earlier[0]]) for earlier in spans[:number])
        steps.append(Step(text, changes, note, _pictured(logic, state), start, folded))
    return tuple(steps) or (Step("the plant is at rest", {}, "", start, start),)


def _pictured(logic: Logic, state: State) -> Scene:
    if not isinstance(logic, CircuitLogic):
        return scene(logic, state)
    room = logic.room(state)
    contacts = frozenset(filter(room.value, logic.network.atoms))
    currents = {relay: tuple(path_of(room.value, flows[0])) for relay, flows in room.flows.items() if flows}
    broken = room.rack.broken.name if room.rack.broken and room.rack.broken.family is Family.PART else ""
    return replace(scene(logic, state), contacts=contacts, currents=currents, broken=broken)


def scene(logic: Logic, state: State) -> Scene:
    given = [way for m in movements(logic, state) if m.source is Source.SIGNAL for way in m.ways]
    switches = dict.fromkeys(sorted(state.reverse), "reverse")
    switches |= {s: f"moving to {'reverse' if s in state.reverse else 'normal'}" for s in sorted(state.moving)}
    return Scene(
        trains=tuple(train.ways for train in state.in_order),
        train_numbers=tuple(train.number for train in state.in_order),
        held=tuple(dict.fromkeys([*logic.held_ways(state), *given])),
        switches=switches,
        signals={signal: aspect.value for signal, aspect in logic.lamps(state)},
        controls=dict(logic.controls(state)),
    )


def _facts(logic: Logic, state: State) -> dict[str, str]:
    view = scene(logic, state)
    facts = dict(view.controls)
    facts |= {f"switch {name}": lie for name, lie in view.switches.items()}
    facts |= {f"signal {name}": aspect for name, aspect in view.signals.items()}
    facts |= {f"section {s}": "shunt lost" if s in state.lost else "occupied" for s in sorted(state.occupied)}
    return facts | {f"section {section}": "not yet shunted" for section in sorted(state.unseen)}


def _changes(logic: Logic, before: State, after: State) -> Mapping[str, str]:
    old, new = _facts(logic, before), _facts(logic, after)
    ended = {key: _AT_REST.get(key.partition(" ")[0]) or logic.at_rest_reads(key) for key in old if key not in new}
    return {key: value for key, value in new.items() if old.get(key) != value} | ended


class _Teller:
    def __init__(self, logic: Logic, run: Replay) -> None:
        self.logic, self.layout = logic, logic.plant.layout
        self.events, self.states = run.events, run.states
        self.shown = logic.worth_telling(run.events, run.states, run.danger)

    def spans(self) -> Iterator[list[int]]:
        """The events to show, with those that read better as one step put together."""
        span: list[int] = []
        for index in (index for index, shown in enumerate(self.shown) if shown):
            if span and not self._continues(span, index):
                yield span
                span = []
            span.append(index)
        yield from [span] if span else []

    def _continues(self, span: Sequence[int], index: int) -> bool:
        first, event = self.events[span[0]], self.events[index]
        if self.states[index + 1].crash:
            return False
        if event.kind in _MOTION and first.kind in _MOTION:
            return not self._signal_passed(index) and self._mover(index).number == self._mover(span[0]).number
        if event.kind is Panel.RELEASE:
            return first.kind in (*_MOTION, Panel.RELEASE)
        return event.kind is Field.ARRIVE and first.kind is Field.ARRIVE

    def _signal_passed(self, index: int) -> str | None:
        kind, node, piece = self.events[index]
        return self.layout.signal_at.get(Joint(node, piece)) if kind is Field.ADVANCE else None

    def _mover(self, index: int) -> Train:
        """The train that an event moves, as it was before."""
        kind, name, detail = self.events[index]
        state = self.states[index]
        if kind is Field.LEAVE:
            return state.on_piece[self.layout.nodes[name][0].name][0]
        if kind is Field.ACCEPT:
            return coming_to(self.logic.plant, state, name)[0]
        if kind is Field.ADVANCE:
            return state.on_piece[self.layout.ways_to[Joint(name, detail)][0].piece][0]
        return state.on_piece[detail][0]

    def tell(self, span: Sequence[int]) -> tuple[str, str]:
        index = span[0]
        event, before, after = self.events[index], self.states[index], self.states[index + 1]
        if event.kind is Panel.RELEASE:
            return self._released(span), ""
        if not isinstance(event.kind, Field):
            return self.logic.tell(before, event, after)
        if event.kind in _MOTION:
            return "; ".join(filter(None, [self._motion(span), self._released(span)])), ""
        if event.kind is Field.ARRIVE:
            return self._arrivals([self.events[i].subject for i in span], after), ""
        return self._single(index), ""

    def _arrivals(self, switches: Sequence[str], state: State) -> str:
        lies = {switch: "reverse" if switch in state.reverse else "normal" for switch in switches}
        if len(switches) == 1:
            return f"{self.logic.plant.switch_called(switches[0])} is detected {lies[switches[0]]}"
        return "the switches come to rest: " + ", ".join(f"{switch} {lie}" for switch, lie in lies.items())

    def _released(self, span: Sequence[int]) -> str:
        sections = [self.events[index].subject for index in span if self.events[index].kind is Panel.RELEASE]
        return f"{listing(sections)} {'are' if sections[1:] else 'is'} released" if sections else ""

    def _motion(self, span: Sequence[int]) -> str:
        before, after = self.states[span[0]], self.states[span[-1] + 1]
        moves = [self.events[index] for index in span]
        heads = [self.layout.piece[event.detail].section for event in moves if event.kind is Field.ADVANCE]
        left = [self._mover(index).ways[0].section for index in span if self.events[index].kind is Field.FOLLOW]
        left = [section for section in left if section not in after.occupied]
        parts = []
        if signal := self._signal_passed(span[0]):
            showing = [name for name, _ in self.logic.aspects(before) if name in self.layout.post_of(signal)]
            parts.append(f"passes {showing[0]}" if showing else f"passes {signal} at stop")
        parts += [f"runs into {heads[-1]}"] if heads else []
        parts += [f"clears {left[-1]}"] if left else []
        return f"train {self._mover(span[0]).number} {listing(parts) if parts else 'draws forward'}"

    def _single(self, index: int) -> str:
        (kind, name, detail), after = self.events[index], self.states[index + 1]
        match kind:
            case Field.STAND:
                way = self.layout.ways_from[Joint(name, detail)][0]
                signal = self.layout.berth_of.get(way)
                where = f", {'at' if self.layout.signal_ahead(way) else 'short of'} signal {signal}" if signal else ""
                return f"train {after.trains_so_far} stands in {way.section}{where}"
            case Field.ENTER:
                number = after.trains_so_far + bool(after.crash)
                return f"train {number} enters {self.layout.nodes[name][0].section} from {name}"
            case Field.ACCEPT:
                train = self._mover(index)
                where = (
                    ""
                    if self.layout.signal_ahead(train.head) in self.layout.post_of(name)
                    else f" from {train.head.section}"
                )
                return f"{train.name} sees {name} clear{where} and runs on"
            case Field.LEAVE:
                return f"train {self._mover(index).number} leaves at {name}"
            case Field.TURN:
                return f"train {self._mover(index).number} turns back in {self.layout.piece[detail].section}"
            case Field.DIVIDE:
                return f"train {self._mover(index).number} divides; its rear becomes train {after.trains_so_far}"
            case Field.HAND:
                return f"trainmen throw switch {name} {detail}"
            case Field.LOSE_SHUNT:
                return f"{name} loses its shunt and shows clear"
        return f"{name} shows occupied again"
