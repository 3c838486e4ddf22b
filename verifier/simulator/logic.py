"""What a route table, a lever frame and relay circuits have in common, as the simulator sees them."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace

from verifier.plant.claims import And, AtLeast, Atom, Expression, Fact, Not, Or
from verifier.plant.events import Event
from verifier.plant.layout import Lie, Setting, Way
from verifier.plant.place import Place
from verifier.plant.plant import Plant
from verifier.plant.stopping import outlasts
from verifier.plant.table import Aspect
from verifier.simulator.roads import trace
from verifier.simulator.state import Danger, State


class Logic(ABC):
    has_trains: bool = True
    is_timed: bool = True

    def __init__(self, plant: Plant) -> None:
        self.plant = plant

    def overruns(self, signal: str) -> bool:
        return self.is_timed and self.plant.stopping.at(signal) != 0

    @abstractmethod
    def at_rest(self) -> Hashable:
        """The logic's own state at the start."""

    @abstractmethod
    def events(self, state: State) -> Iterable[Event]:
        """At least all of its own events that can happen next."""

    def unasked(self, state: State) -> Iterable[Event]:
        """At least those of `events` that no operator asks for."""
        return self.events(state)

    @abstractmethod
    def apply(self, state: State, event: Event) -> State | None:
        """The state after one of its own events; None if that cannot happen."""

    def react(self, before: State, event: Event, after: State) -> State:
        """What the logic does in the same instant as any event."""
        return after

    def is_internal(self, event: Event) -> bool:
        """Whether the logic does this by itself, so that trains may still be put in their berths."""
        return False

    @abstractmethod
    def aspects(self, state: State) -> Sequence[tuple[str, Aspect]]:
        """Each signal that is not at stop, in a fixed order."""

    def lamps(self, state: State) -> Sequence[tuple[str, Aspect]]:
        """Those, and any that is taken to be at stop because it is falling."""
        return self.aspects(state)

    def is_settled(self, state: State) -> bool:
        return True

    def is_judged(self, state: State) -> bool:
        """Whether signals and switches are judged in this state."""
        return self.is_settled(state)

    def lets(self, state: State, event: Event) -> bool:
        """Whether the logic is not too busy for a train or a switch to do this."""
        return self.is_settled(state)

    def holds(self, state: State, way: Way) -> bool | None:
        """Whether a route holds the way, or has its overlap over it. None if the logic has no routes to ask."""
        return None

    def unlocked(self, state: State, setting: Setting) -> bool:
        return True

    def loops(self, state: State) -> Iterable[tuple[Way, ...]]:
        """Stretches, starting and ending on one piece, that one movement is now meant to run over."""
        return ()

    def dangers(self, before: State, state: State) -> Iterable[Danger]:
        """Those beyond what the layout and the rules give. Asked whether settled or not."""
        return ()

    @abstractmethod
    def is_usable(self, state: State, name: str) -> bool:
        """Whether this state shows the route, signal or lever of one of the logic's goals in use."""

    # For telling the story

    def never_usable(self, name: str) -> tuple[str, Place | None]:
        """What to say, and where, of one of the logic's goals that no run reaches."""
        if self.plant.table and name in self.plant.table.route:
            return f"the signal of route {name} can never clear", self.plant.table.route[name].origin.row
        signal = self.plant.layout.signal.get(name)
        return f"signal {name} can never clear", signal.place if signal else None

    @abstractmethod
    def tell(self, before: State, event: Event, after: State) -> tuple[str, str]:
        """One of its own events in words, and a note to go beside it."""

    def worth_telling(self, events: Sequence[Event], states: Sequence[State], danger: Danger) -> Sequence[bool]:
        """For each event, whether the trace shows it. `states` has one more entry than `events`."""
        return [True] * len(events)

    def causes(self, events: Sequence[Event], states: Sequence[State]) -> Mapping[int, str]:
        """Notes that only the whole run can give, by the number of the event."""
        return {}

    def blame(self, events: Sequence[Event], states: Sequence[State], danger: Danger) -> tuple[Place | None, str]:
        """The line to look at when no omission explains a run, and what to say of it."""
        return danger.where, ""

    @abstractmethod
    def controls(self, state: State) -> Mapping[str, str]:
        """Routes, levers and relays, as `route 2R-east`: `set`. Those at rest may be left out."""

    def at_rest_reads(self, control: str) -> str:
        """How a control that `controls` leaves out is described."""
        return "normal"

    def held_ways(self, state: State) -> Iterable[Way]:
        return ()

    def subjects(self, state: State, signal: str) -> Sequence[str]:
        """The routes or levers to name for a signal that is showing an aspect."""
        return (signal,)

    def culprits(self, state: State, section: str) -> Sequence[str]:
        """The routes that hold the section."""
        return ()

    def value(self, state: State, expression: Expression) -> bool:
        match expression:
            case Not(operand):
                return not self.value(state, operand)
            case And(operands):
                return all(self.value(state, operand) for operand in operands)
            case Or(operands):
                return any(self.value(state, operand) for operand in operands)
            case AtLeast(count, operands):
                return sum(self.value(state, operand) for operand in operands) >= count
        return self.atom(state, expression)

    def atom(self, state: State, atom: Atom) -> bool:
        match atom.fact:
            case Fact.CLEAR | Fact.OCCUPIED:
                return state.shows_clear(atom.name) == (atom.fact is Fact.CLEAR)
            case Fact.NORMAL | Fact.REVERSE:
                return state.detected(Setting(atom.name, Lie(atom.fact.value)))
            case Fact.PROCEED:
                return any(signal == atom.name for signal, _ in self.aspects(state))
        raise ValueError(f"{atom.place}: this logic has no {atom.fact} facts")

    def throw(self, state: State, setting: Setting) -> State:
        """Starts a switch, unless it lies that way already. A traffic lever turns at once."""
        if state.lies(setting):
            return state
        moves = {setting.switch} if setting.switch in self.plant.layout.switches else set()
        return state.but(reverse=state.reverse ^ {setting.switch}, moving=state.moving | moves)

    def stopped_at(self, state: State, signal: str) -> State:
        """The train in rear can no longer pass the signal at stop."""
        return state.but(accepted=frozenset(pair for pair in state.accepted if pair[0] != signal))

    def halted_after(self, state: State, seconds: float | None, sections: Iterable[str]) -> State:
        return self.halted_in(state, [s for s in sections if outlasts(seconds, self.plant.stopping.within(s))])

    def halted_in(self, state: State, sections: Iterable[str]) -> State:
        """The trains whose heads are in these sections have stopped. In call-on track, they go on at sight."""
        wanted = self.plant.call_on_sections.intersection(sections)
        halted = [t for t in state.trains if t.head.section in wanted and not self._has_further_to_go(state, t.head)]
        trains = (replace(t, at_sight=True) if t in halted else t for t in state.trains)
        return state.but(trains=frozenset(trains)) if halted else state

    def _has_further_to_go(self, state: State, head: Way) -> bool:
        """This is no place to stop, and its road leaves the section before it comes to a main signal."""
        layout = self.plant.layout
        if head in self.plant.halting_ways or (joint := layout.ahead.get(head)) is None or joint in layout.main_posts:
            return False
        joints, _ = trace(layout, state, joint, layout.main_posts)
        return any(layout.piece[each.piece].section != head.section for each in joints)
