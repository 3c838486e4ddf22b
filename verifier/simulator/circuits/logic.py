"""Relay circuits as the interlocking, one event at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache

from verifier.plant.circuits import Circuit, Circuits, ControlKind, Pace, SwitchControl
from verifier.plant.claims import Atom
from verifier.plant.distants import Distant
from verifier.plant.events import Event, Field
from verifier.plant.falling import falls
from verifier.plant.layout import Joint, Lie, Setting
from verifier.plant.moments import section_entered, signals_passed, spots
from verifier.plant.network import Family, Item, Network
from verifier.plant.place import Place, listing
from verifier.plant.plant import Plant
from verifier.plant.properties import Property
from verifier.plant.table import Aspect
from verifier.plant.timing import comparisons
from verifier.simulator.circuits import words
from verifier.simulator.circuits.blame import Blame
from verifier.simulator.circuits.causes import Causes
from verifier.simulator.circuits.clock import Clock
from verifier.simulator.circuits.loops import Loops
from verifier.simulator.circuits.room import MOVES, Rack, Room, reset_of, with_rack
from verifier.simulator.circuits.rows import Rows
from verifier.simulator.logic import Logic
from verifier.simulator.movements import coming_to
from verifier.simulator.state import Danger, State

_NEED_NOT_WAIT = (Field.ARRIVE, Field.HAND, Circuit.MOVE, Circuit.GIVE)
_UNPROMPTED = (*MOVES, Circuit.TIE, Circuit.RESET, Circuit.MARK, Circuit.LAPSE, Circuit.FALLEN)


def _counts_as_clear(room: Room, distant: Distant) -> bool:
    home = distant.home, Aspect.PROCEED
    return distant.name in dict(room.aspects) and not (home in room.lit and home in room.falling)


class CircuitLogic(Logic):
    def __init__(self, plant: Plant, circuits: Circuits) -> None:
        super().__init__(plant)
        self.circuits, self.network = circuits, Network(circuits)
        self.watched = Loops(self.network)
        self.routes = plant.table.route if plant.table else {}
        self.falls = falls(plant, self.network)
        self.new_room: Callable[[State], Room] = lambda state: Room(self.network, state, self.falls)
        self.room = lru_cache(maxsize=256)(lambda state: self.new_room(state))
        self._prompt = lru_cache(maxsize=256)(self._next_by_itself)
        self.clock = Clock(self, self.room, comparisons(plant, self.network))

    def at_rest(self) -> Rack:
        return Rack(frozenset(relay.name for relay in self.circuits.relays if relay.starts_up))

    # What can happen

    def _next_by_itself(self, state: State) -> list[Event]:
        """What the circuits do next. When there is nothing, they have settled."""
        room = self.room(state)
        if quick := [event for event, pace in room.pending.items() if pace is Pace.QUICK]:
            return quick
        lapsed = [name for name in sorted(room.rack.owed) if Rows(self.plant, room).is_released(self.routes[name])]
        notes = [Event(Circuit.LAPSE, name) for name in lapsed]
        seen = (name for name in sorted(dict(room.rack.passed)) if self.falls[name].into not in state.unseen)
        notes += [Event(Circuit.FALLEN, name) for name in seen if name not in dict(room.falling)]
        if slow := [event for event, pace in room.pending.items() if pace is Pace.SLOW]:
            return notes or slow
        held = [self.circuits.control[name] for name, _ in sorted(room.rack.positions)]
        return [Event(Circuit.MOVE, c.name, c.rest) for c in held if c.kind is ControlKind.PULSE] + notes

    def is_settled(self, state: State) -> bool:
        return not self._prompt(state)

    def is_judged(self, state: State) -> bool:
        return all(self.room(state).pending.get(event) is Pace.SLOW for event in self._prompt(state)[:1])

    def lets(self, state: State, event: Event) -> bool:
        need_not_wait = event.kind in _NEED_NOT_WAIT
        if self.is_judged(state) if need_not_wait else self.is_settled(state):
            return True
        if not state.logic.unanswered or not (own := spots(self.plant.layout, self.circuits, event)):
            return False
        spot, had_settled = state.logic.unanswered
        post = signals_passed(self.plant.layout, event)
        needs_leave = post and Joint(*event[1:]) in self.plant.layout.main_posts and all(map(self.overruns, post))
        had_leave = not needs_leave or any(signal in post for signal, _ in state.accepted)
        return spot not in own and (had_settled or need_not_wait) and had_leave

    def is_internal(self, event: Event) -> bool:
        relay, control = self.circuits.relay.get(event.subject), self.circuits.control.get(event.subject)
        if relay and event.kind in (Circuit.PICK, Circuit.DROP):
            return (relay.pick if event.kind is Circuit.PICK else relay.drop) is not Pace.TIMED
        if control and event.kind is Circuit.MOVE:
            return control.kind is ControlKind.PULSE and event.detail == control.rest
        return event.kind in _UNPROMPTED

    def events(self, state: State) -> Iterator[Event]:
        """A mark changes nothing, so one at a time is enough."""
        prompt, rack = self._prompt(state), self.room(state).rack
        yield from prompt or self.room(state).pending
        due = {event.subject for event in prompt or self.room(state).pending}
        tie = Circuit.TIE if prompt else Circuit.TIMED_TIE
        yield from (Event(tie, *pair) for pair in self.network.mutual if due.issuperset(pair))
        yield from (Event(Circuit.MARK, head) for head in self.watched.loop if prompt and not rack.marks)
        if rack.unanswered or self.is_judged(state):
            yield from (Event(Circuit.MOVE, c.name, place) for c in self.circuits.controls for place in c.positions)
        yield from (Event(Circuit.DRIVE, *machine.setting) for machine in self.circuits.switches)
        yield from (Event(Circuit.GIVE, name) for name in self.routes if self.is_judged(state))
        yield from (Event(Circuit.SHUNT, section) for section in sorted(state.unseen))
        fault = Circuit.MEND if rack.broken else Circuit.BREAK
        yield from (Event(fault, name, family) for family, name in self.network.breakable)

    def apply(self, state: State, event: Event) -> State | None:
        room, (kind, name, detail) = self.room(state), event
        match kind:
            case Circuit.MARK:
                mark = self.watched.mark(room, name)
                others = {mark for mark in room.rack.marks if mark.head != name}
                return with_rack(state, marks=frozenset({*others, mark})) if mark else None
            case Circuit.DRIVE:
                return self._drive(state, Setting(name, Lie(detail)))
            case Circuit.BREAK | Circuit.MEND:
                return self._break_or_mend(state, kind is Circuit.BREAK, Item(Family(detail), name))
            case Circuit.TIE | Circuit.TIMED_TIE:
                return self._tie(state, event)
            case Circuit.GIVE:
                return self._give(state, name) if self.lets(state, event) else None
            case Circuit.SHUNT:
                is_late = name in state.unseen and self.lets(state, event)
                return state.but(unseen=state.unseen - {name}) if is_late else None
        if self.is_internal(event):
            return self._happen(state, event) if event in self._prompt(state) else None
        if not (self._can_move(room, name, detail) if kind is Circuit.MOVE else event in room.pending):
            return None
        if room.is_running(name) if kind is not Circuit.MOVE else self._runs_down(event):
            return self.clock.run_out(room, self._happen(state, event), name) if self.is_settled(state) else None
        return self._happen(state, event) if self.lets(state, event) else None

    def _runs_down(self, event: Event) -> bool:
        control = self.circuits.control[event.subject]
        return control.kind is ControlKind.CLOCKWORK and event.detail == control.rest

    def _tie(self, state: State, event: Event) -> State | None:
        """Both relays are free to move, and each by itself would forestall the other."""
        room, is_timed = self.room(state), event.kind is Circuit.TIMED_TIE
        moves = room.moves_in(event) if event[1:] in self.network.mutual else []
        free = (room.pending if self.is_settled(state) else ()) if is_timed else self._prompt(state)
        if len(moves) < 2 or any(move not in free for move in moves):
            return None
        if any(other in self.room(self._happen(state, one)).pending for one, other in (moves, moves[::-1])):
            return None
        after: State | None = state
        for move in moves:
            after = after and self._happen(after, move)
            after = after and (self.clock.run_out(room, after, move.subject) if is_timed else after)
        return after

    def _break_or_mend(self, state: State, breaks: bool, item: Item) -> State | None:
        if item not in self.network.breakable or state.logic.broken != (None if breaks else item):
            return None
        return with_rack(state, broken=item if breaks else None)

    def _can_move(self, room: Room, name: str, position: str) -> bool:
        return (room.position(name), position) in self.circuits.control[name].strokes

    def _happen(self, state: State, event: Event) -> State:
        rack, (kind, name, detail) = state.logic, event
        match kind:
            case Circuit.PICK:
                return with_rack(state, up=rack.up | {name}, caught=rack.caught - {name})
            case Circuit.DROP:
                other = self.circuits.other_side.get(name)
                is_caught = other is not None and other not in rack.up | rack.caught
                return with_rack(state, up=rack.up - {name}, caught=rack.caught | {name} if is_caught else rack.caught)
            case Circuit.POLE:
                return with_rack(state, thrown=rack.thrown ^ {name})
            case Circuit.MOVE:
                moved = {(name, detail)} if detail != self.circuits.control[name].rest else set()
                return with_rack(
                    state, positions=frozenset({pair for pair in rack.positions if pair[0] != name} | moved)
                )
            case Circuit.RESET:
                return with_rack(state, early=frozenset(c for c in rack.early if reset_of(c) != event))
            case Circuit.FALLEN:
                return with_rack(state, passed=frozenset(shown for shown in rack.passed if shown[0] != name))
        return with_rack(state, owed=rack.owed - {name})

    def _drive(self, state: State, setting: Setting) -> State | None:
        machines = (machine for machine in self.circuits.switches if machine.setting == setting)
        driven = not state.lies(setting) and any(self._starts(state, machine) for machine in machines)
        return self.throw(state, setting) if driven else None

    def _starts(self, state: State, machine: SwitchControl) -> bool:
        """It is fed, and the ordinary relays are still, or were until a control closed the feed."""
        room = self.room(state)
        if not room.value(machine.feed):
            return False
        if room.is_quiet:
            return True
        controls = self.network.controls_of(machine)
        earlier = (
            self.room(self._happen(state, Event(Circuit.MOVE, control.name, start)))
            for control in controls
            for start, end in control.strokes
            if end == room.position(control.name)
        )
        is_second = any(control.name == room.rack.second for control in controls)
        return is_second or any(then.is_quiet and not then.value(machine.feed) for then in earlier)

    def _give(self, state: State, name: str) -> State | None:
        rows, route, owed = Rows(self.plant, self.room(state)), self.routes[name], state.logic.owed
        if route.time is None or name in owed or not rows.is_given(route) or rows.is_released(route):
            return None
        return with_rack(state, owed=owed | {name})

    def unlocked(self, state: State, setting: Setting) -> bool:
        return all(self.room(state).value(lock.feed) for lock in self.circuits.locks if lock.switch == setting.switch)

    def react(self, before: State, event: Event, after: State) -> State:
        entered = section_entered(self.plant.layout, event) if self.circuits.late_shunt else None
        if entered and entered not in before.occupied:
            after = after.but(unseen=after.unseen | {entered})
        layout = self.plant.layout
        after = self._fallen_behind(self.room(before), event, after) if self.falls else after
        after = self.clock.after(self.room(before), event, after)
        for distant in self.plant.wired_distants:
            if event == distant.passing(layout) and _counts_as_clear(self.room(before), distant):
                after = self._accepted(before, distant.home, after)
        if after.logic.marks:
            after = with_rack(after, marks=self.watched.kept(self.room(before), event, self.room(after)))
        if self.circuits.simultaneous:
            own = spots(self.plant.layout, self.circuits, event) if self.is_judged(before) else ()
            is_first = own and event.kind is not Field.HAND and not self.is_settled(after)
            is_second = event.kind is Circuit.MOVE and not (self.is_internal(event) or self.is_judged(before))
            second = event.subject if is_second and event.subject in self.network.feeding_controls else ""
            after = with_rack(after, unanswered=(own[0], self.is_settled(before)) if is_first else None, second=second)
        return after

    def _fallen_behind(self, before: Room, event: Event, after: State) -> State:
        """Until a train shows, a signal may yet clear behind it. After that, the train must not raise it."""
        passed = set(after.logic.passed)
        for signal, fall in self.falls.items():
            follows = fall.follows(self.plant.layout, event)
            for aspect in fall.bound if follows or event == Event(Circuit.SHUNT, fall.into) else ():
                is_fed = (signal, aspect) in before.fed or (signal, Aspect.PROCEED) in before.fed
                had = is_fed or bool(before.rack.broken) or aspect not in fall.may_rise
                if follows and (had or fall.into in after.unseen):
                    passed.add((signal, aspect))
                elif not (follows or had):
                    passed.discard((signal, aspect))
        return with_rack(after, passed=frozenset(passed))

    def _accepted(self, before: State, home: str, after: State) -> State:
        if not (self.overruns(home) and coming_to(self.plant, after, home)):
            return after
        after = after.but(accepted=after.accepted | {(home, Aspect.PROCEED)})
        return self.clock.begin(self.room(before), Event(Field.ACCEPT, home, Aspect.PROCEED), after)

    # What is seen

    def aspects(self, state: State) -> Sequence[tuple[str, Aspect]]:
        return [shown for shown in self.room(state).aspects if shown[0] in self.plant.layout.signal]

    def lamps(self, state: State) -> Sequence[tuple[str, Aspect]]:
        return [shown for shown in self.room(state).lit if shown[0] in self.plant.layout.signal]

    def atom(self, state: State, atom: Atom) -> bool:
        return self.room(state).value(atom)

    def dangers(self, before: State, state: State) -> Iterator[Danger]:
        room = self.room(state)
        yield from self.watched.dangers(room)
        if not self.is_judged(state):
            return
        for exclusion in self.circuits.exclusions:
            if len(holding := [member for member in exclusion.members if room.value(member)]) > 1:
                message = f"{listing(words.condition(self.circuits, member) for member in holding)} together"
                yield Danger(Property.CROSSING_EXCLUSIVE, message, words.names_in(holding), exclusion.place)
        yield from Rows(self.plant, room).dangers()
        excused = {each.site.name for each in self.plant.acceptances if each.property is Property.ASPECT_SEQUENCE}
        for distant in (d for d in self.plant.wired_distants if excused.isdisjoint((d.name, d.home))):
            if _counts_as_clear(room, distant) and (distant.home, Aspect.PROCEED) not in room.aspects:
                message = f"distant {distant.name} shows clear while {distant.home} does not show proceed"
                yield Danger(Property.ASPECT_SEQUENCE, message, (distant.name, distant.home), distant.place)

    def is_usable(self, state: State, name: str) -> bool:
        if not self.is_settled(state):
            return False
        if name in self.routes:
            return Rows(self.plant, self.room(state)).is_given(self.routes[name])
        return any(signal == name for signal, _ in self.aspects(state))

    # For telling the story

    def never_usable(self, name: str) -> tuple[str, Place | None]:
        message, place = super().never_usable(name)
        controls = (control.place for control in self.circuits.signals if control.signal == name)
        return message, place if name in self.routes else next(controls, place)

    def controls(self, state: State) -> Mapping[str, str]:
        return words.controls(self.room(state))

    def at_rest_reads(self, control: str) -> str:
        return words.at_rest(self.circuits, control)

    def tell(self, before: State, event: Event, after: State) -> tuple[str, str]:
        return words.step(self.room(before), event, self.room(after)), ""

    def _causes(self, events: Sequence[Event], states: Sequence[State]) -> Causes:
        rooms = [Room(self.network, state, self.falls) for state in states]
        return Causes(self.plant, self.network, events, rooms, [self.is_internal(event) for event in events])

    def worth_telling(self, events: Sequence[Event], states: Sequence[State], danger: Danger) -> Sequence[bool]:
        return self._causes(events, states).worth_telling(danger)

    def causes(self, events: Sequence[Event], states: Sequence[State]) -> Mapping[int, str]:
        return self._causes(events, states).notes()

    def suspects(self, events: Sequence[Event], states: Sequence[State], danger: Danger) -> list[Item]:
        return Blame(self._causes(events, states), danger).suspects()

    def blame(self, events: Sequence[Event], states: Sequence[State], danger: Danger) -> tuple[Place | None, str]:
        return Blame(self._causes(events, states), danger).line()
