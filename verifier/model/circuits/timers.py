"""What it means that a timer has run out.

For each comparison there is one bit: the timer was running already when the span began, so it proves
nothing about that span. The bit falls when the timer loses its run. That takes a step of its own, which
races the relays, so a break too short to be sure of is not counted on.
"""

from collections.abc import Iterator, Mapping, Sequence

from verifier.model.circuits.enforcement import owed
from verifier.model.circuits.relays import Move, up
from verifier.model.controller import Controller
from verifier.model.track import Updates, named
from verifier.plant.circuits import Circuit, Pace
from verifier.plant.events import Event, Field
from verifier.plant.layout import Lie, grouped
from verifier.plant.moments import section_entered, signals_passed
from verifier.plant.table import Aspect
from verifier.plant.timing import Comparison, Span
from verifier.symbolic.terms import FALSE, Term, all_of, any_of, choose, substitute, support


def early(comparison: Comparison) -> Term:
    return named(f"timer began before {comparison.span}", comparison.subject, comparison.timer)


class Timers:
    def __init__(self, controller: Controller, compared: Sequence[Comparison], running: Mapping[str, Term]) -> None:
        self.controller, self.track, self.running = controller, controller.track, running
        self.layout = self.track.layout
        self.compared = grouped((comparison.timer, comparison) for comparison in compared)
        self._begun_by = grouped((event, c) for c in compared for event in self._beginnings(c))
        races = [comparison for comparison in compared if comparison.span is Span.TIMER]
        self._bits = grouped((race.subject, early(race)) for race in races)
        self._reading = grouped((v, shorter) for shorter in self._bits for v in support([running[shorter]]))
        self._alone = {early(race): self.under_way(race) & ~running[race.subject] for race in races}
        self._in_time = {bit: bit | alone for bit, alone in self._alone.items()}

    def _beginnings(self, comparison: Comparison) -> list[Event]:
        """A train may accept a signal in the last instant that it is clear, so that event can stand for the stop."""
        subject = comparison.subject
        accepting = [Event(Field.ACCEPT, subject, aspect) for aspect in Aspect]
        match comparison.span:
            case Span.STOPPING:
                return accepting
            case Span.PASSING:
                return accepting + self._entries(self._beyond(subject))
            case Span.ARRIVAL:
                return [Event(Field.ADVANCE, *way.start) for way in self.layout.run_in(subject)]
            case Span.HALT:
                return [event for event in self._entries(subject) if event.kind is Field.ADVANCE]
            case Span.LATE:
                return self._entries(subject)
            case Span.LOSS:
                return [Event(Field.LOSE_SHUNT, subject)]
            case Span.STROKE:
                return [Event(Circuit.DRIVE, subject, lie) for lie in Lie]
            case Span.LOCKING:
                return [Event(Circuit.GIVE, subject)]
        return []

    def _beyond(self, signal: str) -> str:
        return self.layout.piece[self.layout.joint_of[signal].piece].section

    def _entries(self, section: str) -> list[Event]:
        joints = dict.fromkeys(way.start for way in self.layout.ways_in[section])
        events = (Event(Field.ADVANCE, *j) if j in self.layout.ways_to else Event(Field.ENTER, j.node) for j in joints)
        return [event for event in events if section_entered(self.layout, event)]

    def under_way(self, comparison: Comparison) -> Term:
        """Timers in series add."""
        moved = (up(relay) if is_up else ~up(relay) for relay, is_up in comparison.series)
        return any_of([self.running[comparison.first], *moved])

    def begun(self, event: Event) -> Updates:
        """The updates for the spans that begin with this event. An overrun began when the signal went to stop."""
        passed = signals_passed(self.layout, event)
        updates = {}
        for c in self._begun_by.get(event, ()):
            overruns = ~self.controller.shown(c.subject) if c.span is Span.PASSING and c.subject in passed else FALSE
            updates[early(c)] = choose(overruns, early(c), self.under_way(c))
        return updates

    def overtaken(self, updates: Updates, moved: Sequence[str], *, takes_time: bool) -> Updates:
        """A timer gets ahead of a shorter one if time passes while it alone runs, or if the shorter one stops."""
        found = dict(self._in_time) if takes_time else {}
        for bit in (bit for bit in updates if bit in found):
            found[bit] = updates[bit] | self._alone[bit]
        for shorter in dict.fromkeys(name for variable in updates for name in self._reading.get(variable, ())):
            runs = self.running[shorter]
            stops = runs if shorter in moved else runs & ~substitute([runs], updates)[0]
            for bit in self._bits[shorter]:
                found[bit] = any_of([updates.get(bit, bit), self._alone[bit] if takes_time else FALSE, stops])
        return found

    def resets(self) -> Iterator[Move]:
        for timer, comparisons in self.compared.items():
            for series, alike in grouped((comparison.series, comparison) for comparison in comparisons).items():
                bits = [early(comparison) for comparison in alike]
                event = Event(Circuit.RESET, timer, " ".join(stance.relay for stance in series))
                yield Move(
                    event, FALSE, ~self.under_way(alike[0]) & any_of(bits), Pace.QUICK, dict.fromkeys(bits, FALSE)
                )

    def may_run_out(self, timer: str) -> Term:
        """A timer that is shorter and started no later runs out first. So does a stroke, or a fault of a shunt."""
        return all_of(self._lasts(comparison) >> early(comparison) for comparison in self.compared.get(timer, ()))

    def _lasts(self, comparison: Comparison) -> Term:
        track = self.track
        if comparison.span is Span.PASSING:
            return track.unseen[self._beyond(comparison.subject)]
        lasting = {Span.LOSS: track.lost, Span.LATE: track.unseen, Span.STROKE: track.moving, Span.TIMER: self.running}
        return lasting[comparison.span][comparison.subject] if comparison.span in lasting else FALSE

    def run_out(self, timer: str) -> Updates:
        """A train that began to stop before the timer started has stopped."""
        updates: Updates = {}
        for comparison in self.compared.get(timer, ()):
            updates |= {} if comparison.series else {early(comparison): FALSE}
            updates |= {flag: flag & early(comparison) for flag in self._ended(comparison) if flag is not FALSE}
            halted = self.controller.halted_in([comparison.subject]) if comparison.span is Span.HALT else {}
            updates |= {sight: choose(early(comparison), sight, value) for sight, value in halted.items()}
        return updates

    def _ended(self, comparison: Comparison) -> list[Term]:
        match comparison.span:
            case Span.STOPPING:
                return list(self.controller.stopped_at(comparison.subject))
            case Span.ARRIVAL:
                return [self.controller.arriving(comparison.subject)]
            case Span.LOCKING:
                return [owed(comparison.subject)]
        return []
