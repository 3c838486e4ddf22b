"""What trains see of the logic, whatever its kind, and what its timers can know of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from functools import cached_property

from verifier.model.track import Track, Updates, named, on_way
from verifier.plant.events import Event
from verifier.plant.layout import Setting, Way
from verifier.plant.stopping import outlasts
from verifier.symbolic.terms import FALSE, TRUE, Term, any_of, choose


class Signalling(ABC):
    settled: Term = TRUE
    """Where the logic has nothing left to do by itself."""
    answers_at_once: bool = True
    """Whether it has always settled."""
    has_trains: bool = True
    is_timed: bool = True
    """Whether the logic says anything of approach or time locking."""

    def __init__(self, track: Track) -> None:
        self.track = track
        self.plant = track.plant

    @property
    def judged(self) -> Term:
        """Where signals and switches are judged."""
        return self.settled

    def lets(self, event: Event) -> Term:
        """Where the logic is not too busy for a train or a switch to do this."""
        return self.settled

    # What the logic shows and holds

    @abstractmethod
    def proceed(self, signal: str) -> Term:
        """The signal shows a full proceed aspect."""

    def restricting(self, signal: str) -> Term:
        """The signal shows an aspect on which a train runs at sight."""
        return FALSE

    def shown(self, signal: str) -> Term:
        return self.proceed(signal) | self.restricting(signal)

    def holds(self, way: Way) -> Term | None:
        """A route holds the way, or has its overlap over it. None if the logic has no routes to ask."""
        return None

    def unlocked(self, setting: Setting) -> Term:
        """Trainmen are free to throw this hand-throw switch."""
        return TRUE

    def loops(self) -> Mapping[tuple[Way, ...], Term]:
        """Stretches that start and end on one piece, and when one movement is meant to run over each."""
        return {}

    # What a train is about, until it has had time to stop

    def overruns(self, signal: str) -> bool:
        """Whether a train may be unable to stop at the signal when it is restored in its face."""
        return self.is_timed and self.plant.stopping.at(signal) != 0

    def accepted(self, signal: str) -> Term:
        """A train has seen proceed, and may pass."""
        may = self.overruns(signal) and self.proceed(signal) is not FALSE
        return named("train accepted", signal) if may else FALSE

    def called_on(self, signal: str) -> Term:
        """The same, for a restricting aspect."""
        may = self.overruns(signal) and self.restricting(signal) is not FALSE
        return named("train called on at", signal) if may else FALSE

    def arriving(self, signal: str) -> Term:
        """A train is running up to a signal that has an overlap, and has not come to a stand."""
        return named("train arriving at", signal) if signal in self.plant.overlaps_at else FALSE

    def sight(self, way: Way) -> Term:
        """The train whose head is on this way has stopped, or runs at sight, ready to stop short of another."""
        return self._sight.get(way, FALSE)

    @cached_property
    def _sight(self) -> dict[Way, Term]:
        plant, layout = self.plant, self.plant.layout
        starts = [joint for name, joint in layout.joint_of.items() if self.restricting(name) is not FALSE]
        starts += [w.start for w in layout.ways if w in plant.starts_at_sight or w.section in plant.call_on_sections]
        return {way: on_way("at sight on", way) for joint in dict.fromkeys(starts) for way in layout.run_from(joint)}

    def stopped_at(self, signal: str) -> Updates:
        """No train can pass the signal at stop any more."""
        return {flag: FALSE for flag in (self.accepted(signal), self.called_on(signal)) if flag is not FALSE}

    def halted_after(self, seconds: float | None, sections: Iterable[str]) -> Updates:
        """The trains have come to a stand in those of the sections for which this wait is long enough."""
        return self.halted_in(s for s in sections if outlasts(seconds, self.plant.stopping.within(s)))

    def halted_in(self, sections: Iterable[str]) -> Updates:
        """The trains in these sections have come to a stand. That matters only where a call-on may meet them."""
        return {sight: value for s in sections for sight, value in self._halts.get(s, {}).items()}

    @cached_property
    def _halts(self) -> dict[str, Updates]:
        """A train keeps its speed if its aspect takes it on into another section, unless it may stop where it is."""
        halting, train = self.plant.halting_ways, self.track.train
        return {
            section: {
                self.sight(way): choose(FALSE if way in halting else runs_on, self.sight(way), train[way])
                for way, runs_on in self._running_out_of(section).items()
            }
            for section in self.plant.layout.sections
            if section in self.plant.call_on_sections
        }

    def _running_out_of(self, section: str) -> dict[Way, Term]:
        """For each way, that the switches lead from it to another section, with no main signal in between."""
        layout, lies = self.plant.layout, self.track.lies
        leads = dict.fromkeys(layout.ways_in[section], FALSE)
        onward = {way: () if layout.ahead.get(way) in layout.main_posts else layout.after(way) for way in leads}
        for _ in range(len(leads)):
            before = leads
            leads = {
                way: any_of(lies(w.needs) & before[w] if w in before else TRUE for w in onward[way]) for way in leads
            }
            if leads == before:
                break
        return leads
