"""Works back through a run: which contact moved each relay, and which relays played a part."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from verifier.plant.circuits import Branch, Circuit, Coil, Drawing
from verifier.plant.claims import And, AtLeast, Atom, Expression, Fact, Not, Or
from verifier.plant.events import Event, Field
from verifier.plant.layout import Joint
from verifier.plant.network import Family, Item, Network
from verifier.plant.plant import Plant
from verifier.plant.properties import Property
from verifier.simulator.circuits import words
from verifier.simulator.circuits.current import path_of
from verifier.simulator.circuits.room import MOVES, TIES, Room
from verifier.simulator.state import Danger

ALWAYS_SO = -1
"""In place of the number of an event, for what has been so from the start."""


class _Contact(NamedTuple):
    """An atom, the value of it that closes the circuit, and the number of the event that last changed it."""

    since: int
    atom: Atom
    wanted: bool


class Causes:
    """Event `n` leads from `rooms[n]` to `rooms[n + 1]`."""

    def __init__(
        self, plant: Plant, network: Network, events: Sequence[Event], rooms: Sequence[Room], internal: Sequence[bool]
    ) -> None:
        self.plant, self.network, self.circuits = plant, network, network.circuits
        self.events, self.rooms, self.internal = events, rooms, internal

    # Why something is so

    def since(self, expression: Expression, time: int) -> int:
        now = self.rooms[time].value(expression)
        return next((n for n in reversed(range(time)) if self.rooms[n].value(expression) != now), ALWAYS_SO)

    def _reasons(self, expression: Expression, time: int, wanted: bool = True) -> list[_Contact]:
        """Contacts that are enough to give the expression its value. Of several sets, the oldest is taken."""
        room = self.rooms[time]
        match expression:
            case Not(operand):
                return self._reasons(operand, time, not wanted)
            case And(operands) | Or(operands) | AtLeast(_, operands):
                value = room.value(expression)
                found = [self._reasons(part, time, wanted) for part in operands if room.value(part) == value]
                one_will_do = isinstance(expression, Or if value else And)
                return min(found, key=_latest) if one_will_do else [contact for more in found for contact in more]
        return [_Contact(self.since(expression, time), expression, wanted)]

    def through_wires(self, contacts: Iterable[_Contact], time: int, *, signals: bool) -> list[_Contact]:
        """The same, with the contacts behind each wire, and perhaps each signal, in its place."""
        found, queue, seen = [], list(contacts), set()
        for contact in queue:
            item = Item.of(contact.atom)
            if not self.network.is_instant(item) or (item.family is Family.SIGNAL and not signals):
                found.append(contact)
            elif item not in seen:
                seen.add(item)
                queue += self._reasons(Or(tuple(self.network.feeds.get(item, ()))), time, contact.wanted)
        return found

    def reasons_for(self, time: int) -> list[_Contact]:
        """The contacts that let an event happen."""
        kind, name, detail = self.events[time]
        if moves := self.rooms[time].moves_in(self.events[time]):
            return [contact for move in moves for contact in self._reasons(self._feed(move, time), time)]
        if kind in (Circuit.DRIVE, Field.HAND):
            feeds = [machine.feed for machine in self.circuits.switches if machine.setting == (name, detail)]
            return self._reasons(Or((*feeds, *(c.feed for c in self.circuits.locks if c.switch == name))), time)
        if kind is Circuit.GIVE and self.plant.table:
            return self._reasons(self.clear(self.plant.table.route[name].entrance), time)
        passed = self.plant.layout.signal_at.get(Joint(name, detail)) if kind is Field.ADVANCE else None
        signal = name if kind is Field.ACCEPT else passed
        return self._reasons(self.clear(signal), time) if signal else []

    def clear(self, signal: str) -> Atom:
        return Atom(Fact.PROCEED, signal, self.circuits.place)

    def _feed(self, move: Event, time: int) -> Expression:
        """What feeds the relay that moves, or has ceased to."""
        kind, name, detail = move
        if self.rooms[time].rack.broken == Item.part(name):
            return And(())
        if name in self.drawn:
            if kind is not Circuit.DROP:
                return And(tuple(_contacts(self._path(name, time))))
            return self._broken(name, time)
        if polar := self.circuits.polar.get(name):
            side = polar.positions.index(detail) if detail else int(name in self.rooms[time].rack.thrown)
            feeds = self.network.feeds[Item.part(name)]
            return And((feeds[side], Not(feeds[1 - side])))
        return self.network.feeds[Item.part(name)][0]

    @cached_property
    def drawn(self) -> Mapping[str, tuple[Drawing, Branch]]:
        drawings = self.circuits.drawings
        return {b.part.relay: (d, b) for d in drawings for b in d.branches if isinstance(b.part, Coil)}

    def _path(self, relay: str, time: int) -> list[Branch]:
        return path_of(self.rooms[time].value, self.rooms[time].flows[relay][0])

    def _broken(self, relay: str, time: int) -> Expression:
        """The contacts of a drawn circuit whose change took the current from a coil."""

        def directions(n: int) -> list[bool]:
            return sorted(flow.rightwards for flow in self.rooms[n].flows[relay])

        last = next((n for n in reversed(range(time)) if directions(n) != directions(time)), None)
        if last is None:
            return Or(())
        before, after = self.rooms[last], self.rooms[last + 1]
        path = self._path(relay, last) if directions(last) else []
        opened = [contact for contact in _contacts(path) if not after.value(contact)]
        shunts = [c for c in _contacts(self.drawn[relay][0].branches) if after.value(c) and not before.value(c)]
        return AtLeast(1, tuple(opened)) if opened else Or(tuple(shunts))

    # The notes beside the steps

    def notes(self) -> dict[int, str]:
        times = (time for time, event in enumerate(self.events) if event.kind in (*MOVES, *TIES, Circuit.DRIVE))
        return {time: self._note(time) for time in times} | self._sneaks()

    def _sneaks(self) -> dict[int, str]:
        """The last thing done may open a coil's circuit, and yet the coil finds another."""
        last = max((time for time, is_internal in enumerate(self.internal) if not is_internal), default=None)
        if last is None:
            return {}
        before, end = self.rooms[last], self.rooms[-1]
        held = [relay for relay in self.drawn if before.flows[relay] and end.flows[relay] and relay in end.rack.up]
        moved = [
            relay for relay in held if not all(map(self.rooms[last + 1].value, _contacts(self._path(relay, last))))
        ]
        notes = [f"{relay} stays up: {words.path(self._path(relay, -1))}" for relay in moved]
        return {last: notes[0]} if notes else {}

    def _note(self, time: int) -> str:
        kind, name, _ = self.events[time]
        if kind is Circuit.DROP and self.rooms[time].rack.broken == Item.part(name):
            return "its feed is broken"
        contacts = self.through_wires(self.reasons_for(time), time, signals=False)
        note = ""
        if contacts and _latest(contacts) != ALWAYS_SO:
            _, atom, wanted = max(contacts, key=lambda contact: contact.since)
            note = words.change(self.circuits, atom, self.rooms[time].value(atom), wanted)
        since_then = self.events[_latest(contacts) + 1 : time]
        if kind is not Circuit.DROP and Event(Circuit.MEND, name, Family.PART) in since_then:
            note = "its feed is whole again"
        if kind in (Circuit.PICK, Circuit.POLE) and name in self.drawn:
            return f"{note or 'fed'}: {words.path(self._path(name, time))}"
        return note or ("never fed" if kind is Circuit.DROP else "fed from the start")

    # What played a part

    def behind(self, contacts: Iterable[_Contact], time: int) -> set[int]:
        """The events that led to these contacts' standing as they do."""
        found: set[int] = set()
        queue = [contact.since for contact in self.through_wires(contacts, time, signals=True)]
        for event in queue:
            if event != ALWAYS_SO and event not in found:
                found.add(event)
                queue += [c.since for c in self.through_wires(self.reasons_for(event), event, signals=True)]
        return found

    def signals_in(self, danger: Danger) -> list[str]:
        routes = self.plant.table.route if self.plant.table else {}
        names = (routes[name].entrance if name in routes else name for name in danger.subjects)
        return [name for name in names if name in self.plant.signal_names]

    def at_fault(self, danger: Danger) -> list[_Contact]:
        """The contacts that make up the danger itself."""
        said = [claim.expression for claim in self.plant.invariants if claim.place == danger.where]
        said += [AtLeast(2, rule.members) for rule in self.circuits.exclusions if rule.place == danger.where]
        said += map(self.clear, self.signals_in(danger))
        return [contact for expression in said for contact in self._reasons(expression, len(self.events))]

    def _repeating(self, danger: Danger) -> list[int]:
        """The mark of a loop that does not settle, and the moves after it."""
        if danger.property is not Property.CIRCUITS_SETTLE:
            return []
        head = next(loop.relays[0] for loop in self.network.loops if danger.subjects[0] in loop.relays)
        mark = max(time for time, event in enumerate(self.events) if event == Event(Circuit.MARK, head))
        later = enumerate(self.events[mark:], mark)
        return [mark, *(time for time, event in later if event.kind in MOVES and event.subject in danger.subjects)]

    def worth_telling(self, danger: Danger) -> list[bool]:
        """Of the settling at the start, only relays that could have ended up otherwise are told."""
        repeating = self._repeating(danger)
        told = {time for time, is_internal in enumerate(self.internal) if not is_internal}
        start = min(told, default=0)
        causes = self.behind(self.at_fault(danger), len(self.events))
        if self.events and self.events[last := len(self.events) - 1].kind in (Circuit.DRIVE, Field.HAND):
            shown = (self._reasons(self.clear(signal), last) for signal in self.signals_in(danger))
            causes |= self.behind(chain(*shown), last)  # A switch is judged by the signals as it finds them.
        causes |= {time for time, event in enumerate(self.events) if self._follows_a_break(time, event)}
        for time in [*told, *repeating]:
            causes |= self.behind(self.reasons_for(time), time)
        told |= {time for time in causes if time >= start or self._is_by_chance(time, start)}
        return [time in told or time in repeating for time in range(len(self.events))]

    def _follows_a_break(self, time: int, event: Event) -> bool:
        return event.kind is Circuit.DROP and self.rooms[time].rack.broken == Item.part(event.subject)

    def _is_by_chance(self, time: int, start: int) -> bool:
        """A relay moved over a contact that was closed only while the others found their places."""
        return any(self.rooms[time].value(c.atom) != self.rooms[start].value(c.atom) for c in self.reasons_for(time))


def _latest(contacts: Iterable[_Contact]) -> int:
    return max((contact.since for contact in contacts), default=ALWAYS_SO)


def _contacts(branches: Iterable[Branch]) -> Iterator[Expression]:
    return (branch.part for branch in branches if not isinstance(branch.part, Coil))
