"""Relay circuits as the interlocking.

`order` says what may happen when, `timers` what a time guarantees, and `faults` what the plant may declare.
"""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import cast

from verifier.model.circuits import relays
from verifier.model.circuits.claimed import claimed_track_lemmas
from verifier.model.circuits.distants import accepting, aspect_sequence, distant_goals
from verifier.model.circuits.enforcement import Enforcement
from verifier.model.circuits.falling import Falling
from verifier.model.circuits.faults import Breaks, late_shunt, shunts
from verifier.model.circuits.goals import relay_goals, route_goals
from verifier.model.circuits.holding import holding_lemmas
from verifier.model.circuits.lemmas import as_at_the_start, circuit_lemmas
from verifier.model.circuits.order import Order, Pairs, then, ties
from verifier.model.circuits.settling import Settling
from verifier.model.circuits.timers import Timers
from verifier.model.controller import Controller
from verifier.model.goals import Goal
from verifier.model.hazards import hazard, sites
from verifier.model.movements import Movements
from verifier.model.track import Track, Updates
from verifier.plant.circuits import NEVER, WOUND, Circuit, Circuits, Control, ControlKind, Pace, SwitchControl
from verifier.plant.claims import Atom, Fact, atoms
from verifier.plant.events import Event, Field
from verifier.plant.layout import Setting
from verifier.plant.network import Family, Item, Network
from verifier.plant.properties import Property
from verifier.plant.table import Aspect
from verifier.plant.timing import comparisons
from verifier.symbolic.system import Action, Target
from verifier.symbolic.terms import FALSE, TRUE, Term, all_of, any_of, at_least, choose, substitute

_MOVING = (Circuit.PICK, Circuit.DROP, Circuit.MOVE, Circuit.TIE, Circuit.TIMED_TIE)


class CircuitController(Controller):
    answers_at_once = False

    def __init__(self, track: Track, circuits: Circuits) -> None:
        super().__init__(track)
        self.circuits, self.network = circuits, Network(circuits)
        self.initial = frozenset(relays.up(relay.name) for relay in circuits.relays if relay.starts_up)
        self._wires: dict[str, Term] = {}
        self._aspects: dict[tuple[str, Aspect], Term] = {}
        self.breaks = Breaks(self.network)
        self._trace_instants()
        self._home_of = {distant.name: distant.home for distant in self.plant.wired_distants}
        self.falling = Falling(self, self.network, self.breaks.all_whole)
        self._falling = self.falling.aspects
        self.moves = list(relays.moves(self.network, self.term, self.breaks.whole))
        self.ties = list(ties(self.network, self.moves))
        self.rivals = relays.rivals(self.moves, self.initial)
        self.timers = Timers(self, comparisons(self.plant, self.network), self._running())
        self.settling = Settling(self.network.loops, self.moves, self.term)
        self.enforcement = Enforcement(self)
        self._resets = list(self.timers.resets())
        self._notes = [*self.enforcement.lapses(), *self.falling.notes()]
        self.order = Order([*self.moves, *self._resets], self._notes, list(self._springs()))
        self.settled = self.order.settled
        self._pairs = Pairs(self, self.network, self.order) if circuits.simultaneous else None
        self._slow = {move.event for move in self.moves if move.pace is Pace.SLOW}

    def _trace_instants(self) -> None:
        feeds = {(control.signal, control.aspect): control.feed for control in self.circuits.signals}
        for (item,) in self.network.instants:
            if item.family is Family.SIGNAL:
                for key in ((item.name, aspect) for aspect in Aspect):
                    self._aspects[key] = self.term(feeds.get(key, NEVER)) & self.breaks.whole(item)
            else:
                self._wires[item.name] = self.term(self.circuits.wire[item.name].feed)

    def _running(self) -> dict[str, Term]:
        running = {c.name: relays.stands(c, WOUND) for c in self.circuits.controls if c.kind is ControlKind.CLOCKWORK}
        for move in self.moves:
            if move.pace is Pace.TIMED:
                running[move.event.subject] = running.get(move.event.subject, FALSE) | move.due
        return running

    # Terms

    def proceed(self, signal: str) -> Term:
        """A distant is taken to be at caution while its home signal is falling."""
        home = self._home_of.get(signal, ""), Aspect.PROCEED
        return self._seen(signal, Aspect.PROCEED) & ~(self._aspects.get(home, FALSE) & self._falling.get(home, FALSE))

    def restricting(self, signal: str) -> Term:
        return self._seen(signal, Aspect.RESTRICTING)

    def as_lit(self) -> Controller | None:
        twin = copy(self)
        twin._falling = {}
        return twin if self._falling else None

    def _seen(self, signal: str, aspect: Aspect) -> Term:
        return self._aspects.get((signal, aspect), FALSE) & ~self._falling.get((signal, aspect), FALSE)

    def _lit(self, signal: str) -> Term:
        return any_of(self._aspects.get((signal, aspect), FALSE) for aspect in (Aspect.PROCEED, Aspect.RESTRICTING))

    @property
    def judged(self) -> Term:
        return self.order.judged

    def lets(self, event: Event) -> Term:
        return self.order.turn_of(event) | (self._pairs.may_be_second(event) if self._pairs else FALSE)

    def unlocked(self, setting: Setting) -> Term:
        return all_of(self.term(lock.feed) for lock in self.circuits.locks if lock.switch == setting.switch)

    def atom(self, atom: Atom) -> Term:
        if atom.fact is Fact.UP:
            return self._wires[atom.name] if atom.name in self.circuits.wire else relays.front(self.circuits, atom.name)
        if atom.fact is Fact.POSITION:
            return relays.contact(self.circuits, atom.name, atom.position)
        if atom.fact is Fact.PROCEED:
            return self._lit(atom.name)
        closed, whole = super().atom(atom), self.breaks.whole(Item.of(atom))
        return closed | ~whole if atom.fact is Fact.OCCUPIED else closed & whole

    # Actions

    def actions(self) -> Iterator[Action]:
        order = self.order
        for move in sorted([*self.moves, *self._resets], key=lambda move: move.pace is not Pace.QUICK):
            if move.pace is not Pace.TIMED:
                yield Action(move.event, move.due & order.of_pace(move.pace), move.updates, internal=True)
        yield from (replace(spring, guard=spring.guard & order.still, internal=True) for spring in self._springs())
        yield from (replace(note, guard=note.guard & order.quiet, internal=True) for note in self._notes)
        for control in self.circuits.controls:
            yield from self._handling(control)
        yield from (self._timed(move.event, move.due, move.updates) for move in self.moves if move.pace is Pace.TIMED)
        for event, guard, updates in (
            (a.label, a.guard, a.updates) for a in (*self.enforcement.gifts(), *shunts(self.track))
        ):
            yield Action(event, guard & self.lets(cast(Event, event)), updates)
        yield from (action for machine in self.circuits.switches for action in self.start_machine(machine))
        yield from (self._tie(*tie) for tie in self.ties)
        yield from self.breaks.open_circuits()
        yield from self.settling.actions()

    def start_machine(self, machine: SwitchControl) -> Iterator[Action]:
        """A feed that outlasts the ordinary relays may start a switch machine. So may one that a control has just
        closed, with no relay between."""
        feed, quiet = self.term(machine.feed), self.order.quiet
        event, updates = Event(Circuit.DRIVE, *machine.setting), self.track.throw(machine.setting)
        is_called = feed & ~self.track.lies(machine.setting)
        yield Action(event, is_called & quiet, updates)
        controls = self.network.controls_of(machine)
        just_closed = any_of(
            relays.stands(control, end) & substitute([quiet & ~feed], relays.put(control, start))[0]
            for control in controls
            for start, end in control.strokes
        )
        just_closed |= any_of(self._pairs.second[control.name] for control in controls) if self._pairs else FALSE
        if just_closed is not FALSE:
            yield Action(event, all_of([is_called, ~quiet, just_closed]), updates)

    def _tie(self, one: relays.Move, other: relays.Move, guard: Term) -> Action:
        names = one.event.subject, other.event.subject
        if one.pace is not Pace.TIMED:
            guard &= self.order.of_pace(one.pace)
            return Action(Event(Circuit.TIE, *names), guard, then(one.updates, other.updates), internal=True)
        first, second = (self._timed(move.event, guard, move.updates) for move in (one, other))
        updates = then(dict(first.updates), dict(second.updates))
        return Action(Event(Circuit.TIMED_TIE, *names), first.guard & second.guard, updates)

    def _handling(self, control: Control) -> Iterator[Action]:
        for position in control.positions:
            guard = any_of(relays.stands(control, start) for start, end in control.strokes if end == position)
            event, updates = Event(Circuit.MOVE, control.name, position), relays.put(control, position)
            if position != control.rest or control.kind not in (ControlKind.PULSE, ControlKind.CLOCKWORK):
                yield Action(event, guard & self.lets(event), updates)
            elif control.kind is ControlKind.CLOCKWORK:
                yield self._timed(event, guard, updates)

    def _timed(self, event: Event, guard: Term, updates: Updates) -> Action:
        guard &= self.timers.may_run_out(event.subject)
        return Action(event, guard & self.settled, updates | self.timers.run_out(event.subject))

    def _springs(self) -> Iterator[Action]:
        for control in self.circuits.controls:
            if control.kind is ControlKind.PULSE:
                event = Event(Circuit.MOVE, control.name, control.rest)
                yield Action(event, ~relays.stands(control, control.rest), relays.put(control, control.rest))

    def react(self, action: Action) -> Action:
        if not isinstance(event := action.label, Event):
            return action
        action = late_shunt(self.track, event, action)
        updates = dict(action.updates)
        updates |= self.falling.noted(event, updates)
        moved = event[1 : 3 if event.kind in (Circuit.TIE, Circuit.TIMED_TIE) else 2] if event.kind in _MOVING else ()
        takes_time = not action.internal or event in self._slow or event.kind is Circuit.TIE
        updates |= self.timers.overtaken(updates, moved, takes_time=takes_time)
        updates |= self.timers.begun(event) | self.settling.noted(event, updates)
        for home, accepts in list(accepting(self, event, updates)):
            seen = {self.accepted(home): TRUE} | self.timers.begun(Event(Field.ACCEPT, home, Aspect.PROCEED))
            updates |= {bit: choose(accepts, value, updates.get(bit, bit)) for bit, value in seen.items()}
        updates |= self._pairs.noted(event) if self._pairs else {}
        return Action(event, action.guard, updates, action.internal)

    # What is asked

    def hazards(self, movements: Movements) -> Iterator[Target]:
        for exclusion in self.circuits.exclusions:
            names = [atom.name for member in exclusion.members for atom in atoms(member)]
            both = at_least(2, map(self.term, exclusion.members)) & self.judged
            yield hazard(Property.CROSSING_EXCLUSIVE, both, at=sites(relay=names, lever=names, signal=names))
        if self.for_proof:
            yield from self.settling.hazards(
                relays.never_resting_up(self.rivals, self.moves, self.ties), self.plant.acceptances
            )
        yield from self.enforcement.hazards()
        yield from aspect_sequence(self)

    def throws(self, switch: str) -> Sequence[Event]:
        return [Event(Circuit.DRIVE, *setting) for setting in Setting.both(switch)]

    def goals(self) -> Iterable[Goal]:
        return (
            *route_goals(self, self.circuits, self.enforcement, ~self.breaks.so_far),
            *distant_goals(self),
            *relay_goals(self.circuits),
        )

    def lemmas(self, movements: Movements) -> Iterable[Term]:
        yield from circuit_lemmas(self.circuits, self.timers, self.rivals)
        yield self.breaks.one_at_most
        yield from as_at_the_start(self.track, self.circuits, self.moves, self.initial)
        yield from (unseen >> self.track.occupied[section] for section, unseen in self.track.unseen.items())
        yield from (~train for train in self.track.train.values())
        yield from claimed_track_lemmas(movements, self._pairs.unanswered if self._pairs else FALSE)
        yield from holding_lemmas(movements, self.moves)
