"""Relays, contacts and controls in a signal engineer's words."""

from collections.abc import Iterable, Mapping

from verifier.plant.circuits import (
    ALWAYS,
    CAUGHT,
    PULL,
    PUSH,
    WOUND,
    Branch,
    Circuit,
    Circuits,
    Control,
    ControlKind,
    Pace,
)
from verifier.plant.claims import Atom, Expression, Fact, Not, atoms
from verifier.plant.events import Event
from verifier.plant.table import Aspect
from verifier.simulator.circuits.room import Room

_HANDLED = {PUSH: "is pushed", PULL: "is pulled"}
_FED = {"part": "", "signal": "signal ", "section": "track circuit ", "switch": "the detection of switch "}


def _title(control: Control) -> str:
    return f"{'button' if control.kind is ControlKind.PULSE else control.kind} {control.name}"


def controls(room: Room) -> Mapping[str, str]:
    circuits, rack = room.circuits, room.rack
    shown = {_title(circuits.control[name]): position for name, position in sorted(rack.positions)}
    shown |= {f"relay {name}": "up" for name in sorted(rack.up)}
    shown |= {f"relay {name}": CAUGHT for name in sorted(rack.caught)}
    return shown | {f"polarity of {name}": circuits.polar[name].positions[1] for name in sorted(rack.thrown)}


def at_rest(circuits: Circuits, title: str) -> str:
    resting = {_title(control): control.rest for control in circuits.controls}
    resting |= {f"polarity of {polar.name}": polar.positions[0] for polar in circuits.polars}
    return resting.get(title, "down")


def step(before: Room, event: Event, after: Room) -> str:
    """The event, and what the signals do in the same instant."""
    old, new = _shown(before), _shown(after)
    signals = [f"signal {name} goes to stop" for name in old if name not in new]
    signals += [f"signal {name} {how}" for name, how in new.items() if old.get(name) != how]
    moves = [_event(after, move) for move in before.moves_in(event)]
    return "; ".join([f"{' and '.join(moves)} at the same moment" if moves[1:] else _event(after, event), *signals])


def _shown(room: Room) -> dict[str, str]:
    restricting = {name: "shows restricting" for name, _ in room.lit}
    return restricting | {name: "clears" for name, aspect in room.lit if aspect is Aspect.PROCEED}


def _event(after: Room, event: Event) -> str:
    kind, name, detail = event
    match kind:
        case Circuit.PICK | Circuit.DROP:
            relay = after.circuits.relay.get(name)
            is_timed = relay and (relay.pick if kind is Circuit.PICK else relay.drop) is Pace.TIMED
            wait = f" after {relay.seconds:g} s" if relay and is_timed and relay.seconds else ""
            return f"{name} {kind}s{wait}{', and is caught half way' if name in after.rack.caught else ''}"
        case Circuit.POLE:
            return f"{name} is poled {detail}"
        case Circuit.MOVE:
            return _handling(after.circuits.control[name], detail)
        case Circuit.DRIVE:
            return f"switch {name} starts to move {detail}" if name in after.state.moving else f"{name} turns {detail}"
        case Circuit.RESET:
            return f"{name} loses the time it had run"
        case Circuit.FALLEN:
            return f"signal {name} is no longer only falling"
        case Circuit.SHUNT:
            return f"{name} shows occupied"
        case Circuit.BREAK | Circuit.MEND:
            return f"the feed of {_FED[detail]}{name} {'breaks' if kind is Circuit.BREAK else 'is whole again'}"
        case Circuit.MARK:
            return "the steps from here on can repeat for ever"
    return f"route {name} is {'signalled' if kind is Circuit.GIVE else 'no longer time locked'}"


def _handling(control: Control, position: str) -> str:
    if control.kind is ControlKind.CLOCKWORK:
        how = "is wound" if position == WOUND else f"runs down after {control.seconds:g} s"
    elif control.kind in (ControlKind.BUTTON, ControlKind.PULSE):
        how = _HANDLED.get(position, "is let go")
    else:
        how = f"is put to {position}"
    return f"{_title(control)} {how}"


def change(circuits: Circuits, atom: Atom, holds: bool, wanted: bool) -> str:
    """The change of a contact. `wanted` is the value of its atom that closes it."""
    motion = "closes" if holds == wanted else "opens"
    if atom.fact is Fact.UP and atom.name not in circuits.control:
        return f"{'front' if wanted else 'back'} contact of {atom.name} {motion}"
    if atom.fact in (Fact.UP, Fact.POSITION):
        return f"contact {'' if wanted else 'not '}{atom.name}:{atom.position or PUSH} {motion}"
    return _state(circuits, atom, holds)


def condition(circuits: Circuits, expression: Expression) -> str:
    match expression:
        case Atom():
            return _state(circuits, expression, True)
        case Not(Atom() as atom):
            return _state(circuits, atom, False)
    return f"the condition on {', '.join(names_in([expression]))} holds"


def _state(circuits: Circuits, atom: Atom, holds: bool) -> str:
    no = "" if holds else "not "
    match atom.fact:
        case Fact.UP if atom.name in circuits.control:
            return f"{atom.name} is {no}pushed"
        case Fact.UP:
            return f"{atom.name} is {'up' if holds else 'down'}"
        case Fact.POSITION:
            return f"{atom.name} is {no}{atom.position}"
        case Fact.CLEAR | Fact.OCCUPIED:
            return f"{atom.name} shows {'clear' if holds == (atom.fact is Fact.CLEAR) else 'occupied'}"
        case Fact.PROCEED:
            return f"signal {atom.name} is {'clear' if holds else 'at stop'}"
    return f"switch {atom.name} is {no}detected {atom.fact}"


def names_in(expressions: Iterable[Expression]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(atom.name for expression in expressions for atom in atoms(expression)))


def path(branches: Iterable[Branch]) -> str:
    return " -- ".join(["B", *(branch.label for branch in branches if branch.part != ALWAYS), "C"])
