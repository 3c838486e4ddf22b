"""Relay circuits as the statements of a `.ixl` file."""

from collections.abc import Collection, Iterator

from verifier.plant.circuits import (
    ALWAYS,
    BATTERY,
    COMMON,
    PULL,
    REST,
    Branch,
    Circuits,
    Coil,
    Control,
    ControlKind,
    Drawing,
    Pace,
    PolarRelay,
    Relay,
)
from verifier.plant.claims import Atom, Expression, Fact, Not
from verifier.plant.place import quote
from verifier.plant.table import Aspect
from verifier.writers.notation import duration, expression, guarded, names
from verifier.writers.tables import paragraphs


def circuits_text(circuits: Circuits, fixed: Collection[str]) -> str:
    return paragraphs(
        map(_control, circuits.controls),
        (f"wire {quote(wire.name)}{_fed(wire.feed)}" for wire in circuits.wires),
        map(_relay, circuits.relays),
        map(_polar, circuits.polars),
        (f"interlocked {names(interlock.sides)}" for interlock in circuits.interlocks),
        *map(_drawing, circuits.drawings),
        _field(circuits, fixed),
        (f"exclusive {', '.join(map(expression, rule.members))}" for rule in circuits.exclusions),
    )


def _fed(feed: Expression | None) -> str:
    return "" if feed is None else f" = {expression(feed)}"


def _control(control: Control) -> str:
    if control.kind is ControlKind.CLOCKWORK:
        return f"clockwork {quote(control.name)} {duration(control.seconds)}"
    if control.kind in (ControlKind.BUTTON, ControlKind.PULSE):
        options = " push-pull" * (PULL in control.positions) + " pulsed" * (control.kind is ControlKind.PULSE)
        return f"button {guarded(control.name)}{options}"
    start = "" if control.rest == REST else f" starts {quote(control.rest)}"
    return f"{control.kind} {quote(control.name)} positions {' '.join(map(guarded, control.positions))}{start}"


def _relay(relay: Relay) -> str:
    name, rest = quote(relay.name), " starts up" * relay.starts_up + _fed(relay.feed)
    if relay.pick is Pace.TIMED and not relay.seconds:
        return f"device {name}{' quick release' * (relay.drop is Pace.QUICK)}{rest}"
    if relay.pick is Pace.TIMED and relay.drop is Pace.QUICK:
        return f"timer {name} {duration(relay.seconds)}{rest}"
    options = [
        f" slow {motion}" + f" {duration(relay.seconds)}" * (pace is Pace.TIMED)
        for motion, pace in (("pick", relay.pick), ("release", relay.drop))
        if pace is not Pace.QUICK
    ]
    return f"relay {name}{''.join(options)}{rest}"


def _polar(relay: PolarRelay) -> str:
    sides = zip(relay.positions, relay.feeds or (None, None), strict=True)
    return f"polar {quote(relay.name)}: " + ", ".join(quote(position) + _fed(feed) for position, feed in sides)


def _drawing(drawing: Drawing) -> Iterator[str]:
    """A line runs on for as long as each branch starts where the one before it ended."""
    lines: list[list[str]] = []
    at = COMMON
    for branch in drawing.branches:
        if branch.left != at or at in (BATTERY, COMMON):
            lines.append([guarded(branch.left)])
        at = branch.right
        lines[-1] += [] if branch.part == ALWAYS else [_part(branch)]
        lines[-1] += [] if at.startswith("#") and at[1:].isdigit() else [guarded(at)]
    yield f"circuit {quote(drawing.name)}"
    yield from ("  " + " -- ".join(line) for line in lines)


def _part(branch: Branch) -> str:
    match branch.part:
        case Coil() | Not() | Atom(Fact.UP):
            return branch.label
        case contact:
            return expression(contact)


def _field(circuits: Circuits, fixed: Collection[str]) -> Iterator[str]:
    for signal in circuits.signals:
        is_fixed = signal.signal in fixed and signal.aspect is Aspect.PROCEED
        yield f"signal {quote(signal.signal)} " + ("fixed" if is_fixed else signal.aspect + _fed(signal.feed))
    for switch in circuits.switches:
        yield f"switch {quote(switch.setting.switch)} {switch.setting.lie}{_fed(switch.feed)}"
    for lock in circuits.locks:
        yield f"switch {quote(lock.switch)} unlocked{_fed(lock.feed)}"
    if circuits.stroke_time is not None:
        yield f"stroke time {duration(circuits.stroke_time)}"
    for fault in circuits.sticking:
        yield f"switch {quote(fault.switch)} sticks"
    yield from ["simultaneous events"] * circuits.simultaneous + ["open circuits"] * circuits.open_circuits
    if circuits.late_shunt is not None:
        yield f"late shunt {duration(circuits.late_shunt)}"
