"""Reads the statements of relay circuits."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import count

from verifier.plant.circuits import (
    ALWAYS,
    BATTERY,
    COMMON,
    DOWN,
    NEVER,
    PULL,
    PUSH,
    REST,
    WOUND,
    Branch,
    Circuits,
    Coil,
    Control,
    ControlKind,
    Drawing,
    Exclusion,
    Interlock,
    LockControl,
    Pace,
    PolarRelay,
    Relay,
    SignalControl,
    Sticking,
    SwitchControl,
    Wire,
)
from verifier.plant.claims import Atom, Expression, Fact, Not
from verifier.plant.layout import Layout, Lie, Setting
from verifier.plant.table import Aspect
from verifier.readers.ixl.claims import read_expression
from verifier.readers.ixl.draft import Draft
from verifier.readers.ixl.syntax import Node

_RELAYS = ("relay", "timer", "device")
_CONTROLS = ("lever", "knife_switch", "button", "clockwork")
_ASPECTS = {"signal_proceed": Aspect.PROCEED, "signal_restricting": Aspect.RESTRICTING, "signal_fixed": Aspect.PROCEED}
_LIES = {"switch_normal": Lie.NORMAL, "switch_reverse": Lie.REVERSE}
_OTHERS = ("polar", "interlocked", "wire", "circuit", "exclusive", "stroke_time", "switch_unlocked", "switch_sticks")
_FAULTS = ("simultaneous_events", "late_shunt", "open_circuits")
_OPTIONS = ("duration", "slow_pick", "slow_release", "quick_release", "starts_up")


def read_circuits(draft: Draft, layout: Layout) -> Circuits | None:
    statements = draft.all(*_RELAYS, *_CONTROLS, *_ASPECTS, *_LIES, *_OTHERS)
    if all(statement.rule == "signal_fixed" for statement in statements):
        for fault in draft.all(*_FAULTS):
            draft.complain(
                fault.place, f"`{fault.rule.replace('_', ' ')}` is for relay circuits, and this plant has none"
            )
        return None
    reader, stroke, late = _Reader(draft), draft.one("stroke_time"), draft.one("late_shunt")
    circuits = Circuits(
        statements[0].place,
        relays=tuple(map(reader.relay, draft.all(*_RELAYS))),
        polars=tuple(map(reader.polar, draft.all("polar"))),
        interlocks=tuple(Interlock((n.words[0], n.words[1]), n.place) for n in draft.all("interlocked")),
        wires=tuple(Wire(n.words[0], reader.feed(n), n.place) for n in draft.all("wire")),
        controls=tuple(control for node in draft.all(*_CONTROLS) for control in reader.controls(node)),
        signals=tuple(
            SignalControl(n.words[0], _ASPECTS[n.rule], reader.feed(n), n.place) for n in draft.all(*_ASPECTS)
        ),
        switches=tuple(
            SwitchControl(Setting(n.words[0], _LIES[n.rule]), reader.feed(n), n.place) for n in draft.all(*_LIES)
        ),
        locks=tuple(LockControl(n.words[0], reader.feed(n), n.place) for n in draft.all("switch_unlocked")),
        exclusions=tuple(Exclusion(tuple(map(reader.expression, n.parts)), n.place) for n in draft.all("exclusive")),
        stroke_time=reader.time(stroke.parts[0]) if stroke else None,
        sticking=tuple(Sticking(n.words[0], n.place) for n in draft.all("switch_sticks")),
        simultaneous=draft.one("simultaneous_events") is not None,
        late_shunt=reader.time(late.parts[0]) if late else None,
        open_circuits=draft.one("open_circuits") is not None,
    )
    return _with_drawings(circuits, draft)


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft

    def expression(self, node: Node) -> Expression:
        with self.draft.collecting():
            return read_expression(node)
        return ALWAYS

    def feed(self, statement: Node) -> Expression:
        return self.expression(statement.parts[-1]) if statement.parts else NEVER

    def time(self, duration: Node) -> float:
        known = len(self.draft.problems)
        seconds = self.draft.seconds(duration)
        if seconds <= 0 and len(self.draft.problems) == known:
            self.draft.complain(duration.place, "this time must be more than 0 s")
        return seconds

    def relay(self, node: Node) -> Relay:
        has_feed = bool(node.parts) and node.parts[-1].rule not in _OPTIONS
        relay = Relay(node.words[0], self.feed(node) if has_feed else None, node.place)
        if node.rule == "device":
            relay = replace(relay, pick=Pace.TIMED, drop=Pace.TIMED)
        options = [part for part in node.parts if part.rule in _OPTIONS]
        for index, option in enumerate(options):
            if any(earlier.rule == option.rule for earlier in options[:index]):
                self.draft.complain(option.place, f"this is stated already for relay {relay.name}")
                break
            relay = self._with_option(relay, option)
        return relay

    def _with_option(self, relay: Relay, option: Node) -> Relay:
        if option.rule == "starts_up":
            return replace(relay, starts_up=True)
        if option.rule == "quick_release":
            return replace(relay, drop=Pace.QUICK)
        durations = [option] if option.rule == "duration" else option.parts
        for seconds in map(self.time, durations):
            if relay.seconds not in (0, seconds):
                self.draft.complain(option.place, f"relay {relay.name} can have only one time: use two relays")
            relay = replace(relay, seconds=seconds)
        pace = Pace.TIMED if durations else Pace.SLOW
        return replace(relay, drop=pace) if option.rule == "slow_release" else replace(relay, pick=pace)

    def polar(self, node: Node) -> PolarRelay:
        name, first, second = node.words
        feeds = [self.expression(part) for part in node.parts]
        return PolarRelay(name, (first, second), (feeds[0], feeds[1]) if feeds else None, node.place)

    def controls(self, node: Node) -> Iterator[Control]:
        if node.rule == "button":
            names, *options = node.parts
            rules = [option.rule for option in options]
            kind = ControlKind.PULSE if "pulsed" in rules else ControlKind.BUTTON
            for name, place in zip(names.words, names.places, strict=True):
                yield Control(name, kind, (PULL, REST, PUSH) if "push_pull" in rules else (REST, PUSH), REST, place)
        elif node.rule == "clockwork":
            seconds = self.time(node.parts[0])
            yield Control(node.words[0], ControlKind.CLOCKWORK, (REST, WOUND), REST, node.place, seconds)
        else:
            (name, *start), positions = node.words, tuple(node.parts[0].words)
            rest = [*start, *(usual for usual in (REST, "normal") if usual in positions), positions[0]][0]
            yield Control(name, ControlKind(node.rule.replace("_", " ")), positions, rest, node.place)


def _with_drawings(circuits: Circuits, draft: Draft) -> Circuits:
    """A coil that is declared nowhere else is that of an ordinary relay. Both sides of an interlocking one start up."""
    sides = circuits.other_side
    drawings = tuple(_drawing(node, sides, draft) for node in draft.all("circuit"))
    declared = {*circuits.relay, *circuits.polar}
    coils = {b.part.relay: b.place for d in drawings for b in reversed(d.branches) if isinstance(b.part, Coil)}
    undeclared = [Relay(name, None, place) for name, place in coils.items() if name not in declared]
    relays = [*circuits.relays, *sorted(undeclared, key=lambda relay: relay.place[:3])]
    _check_points(draft, circuits, {*declared, *coils, *circuits.wire})
    started = (replace(relay, starts_up=True) if relay.name in sides else relay for relay in relays)
    return replace(circuits, relays=tuple(started), drawings=drawings)


def _drawing(node: Node, sides: Collection[str], draft: Draft) -> Drawing:
    branches = []
    unnamed = (f"#{number}" for number in count(1))
    for line in node.parts:
        first, *rest = line.parts
        for end in (first, rest[-1]):
            if end.rule != "point":
                draft.complain(end.place, "a line of a circuit must start and end at B, C or a named point")
        left, after_point = first.words[0], True
        for element, following in zip(rest, [*rest[1:], None], strict=True):
            if element.rule == "point":
                branches += [Branch(left, element.words[0], ALWAYS, element.place)] if after_point else []
                left = element.words[0]
            else:
                right = following.words[0] if following and following.rule == "point" else next(unnamed)
                branches.append(Branch(left, right, _part(element, sides), element.place))
                left = right
            after_point = element.rule == "point"
    return Drawing(node.words[0], tuple(branches), node.place)


def _part(element: Node, sides: Collection[str]) -> Coil | Expression:
    name, place = element.words[0], element.places[0]
    if element.rule == "coil":
        return Coil(name)
    if element.rule == "back":
        return Atom(Fact.POSITION, name, place, DOWN) if name in sides else Not(Atom(Fact.UP, name, place))
    return read_expression(element)


def _check_points(draft: Draft, circuits: Circuits, relays: Collection[str]) -> None:
    """A relay's name alone would be taken for a point, and its contact would be lost."""
    points = (e for node in draft.all("circuit") for line in node.parts for e in line.parts if e.rule == "point")
    for point in (point for point in points if point.words[0] not in (BATTERY, COMMON)):
        if (name := point.words[0]) in relays:
            draft.complain(point.place, f"{name} is a relay: write `front {name}`, `back {name}` or `coil {name}`")
        elif control := circuits.control.get(name):
            contacts = " or ".join(f"`{name}:{position}`" for position in control.positions)
            draft.complain(point.place, f"{name} is a {control.kind}: write {contacts}")
