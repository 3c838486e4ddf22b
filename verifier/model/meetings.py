"""What a movement can meet on a piece of track, and which of those meetings the rules excuse."""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

from verifier.model.authority import Reach
from verifier.model.movements import Movements
from verifier.plant.layout import Joint, Piece, Way, grouped
from verifier.symbolic.terms import FALSE, Term, all_of, any_of


def joints_of(piece: Piece) -> list[Joint]:
    return [Joint(node, piece.name) for node in piece.nodes]


class Meetings:
    def __init__(self, movements: Movements) -> None:
        self.movements, self.signalling = movements, movements.signalling
        self.plant, self.layout, self.track = movements.plant, movements.layout, movements.track
        rules = self.plant.rules
        self._pairs = [order for pair in rules.switching_pairs for order in (pair.signals, pair.signals[::-1])]
        self._exempt = self.plant.exempt_signals
        self._restricted = {signal: movements.reach_of([signal], self._only_restricting) for signal in self._exempt}
        self._overrun_by = {signal: movements.reach_of([signal], self._overruns_at_sight) for signal, _ in self._pairs}
        self._loops = grouped((ways[-1].start, (ways, held)) for ways, held in self.signalling.loops().items())

    def _only_restricting(self, signal: str) -> Term:
        others = (self.signalling.shown(other) for other in self.layout.post_of(signal) if other != signal)
        return self.signalling.restricting(signal) & ~any_of([self.signalling.proceed(signal), *others])

    def _alone(self, signal: str, joint: Joint) -> Term:
        """The signal shows a restricting aspect up to the joint, and no proceed aspect in rear runs past it."""
        overtaken = self.movements.cleared.at(joint) if self.plant.shunt_stops else FALSE
        return self._restricted[signal].at(joint) & ~overtaken

    def _overruns_at_sight(self, signal: str) -> Term:
        return self.signalling.called_on(signal) & ~self.signalling.shown(signal)

    @cached_property
    def overrun(self) -> Reach:
        """The track beyond signals that were restored in the face of a train at speed."""
        return self.movements.authority.reach(lambda s: self.signalling.accepted(s) & ~self.signalling.shown(s))

    @cached_property
    def overrun_at_sight(self) -> Reach:
        """The same for a train at sight, where no exemption lets that signal send it up to another."""
        return self.movements.reach_of(set(self.layout.signal).difference(self._exempt), self._overruns_at_sight)

    @cached_property
    def exempt_overrun(self) -> Reach:
        """And where one does."""
        return self.movements.reach_of(self._exempt, self._overruns_at_sight)

    # Movements that meet

    def rivals(self, piece: Piece, reach: Reach) -> Iterator[tuple[Joint, Joint, Term]]:
        """Each two sides of the piece, and that two movements are to enter it by them."""
        for one, other in combinations(joints_of(piece), 2):
            yield one, other, all_of([reach.at(one), reach.at(other), ~self.one_movement(one, other)])

    def given_to_another(self, joint: Joint) -> Term:
        others = (other for other in joints_of(self.layout.piece[joint.piece]) if other != joint)
        return any_of(self.movements.granted.at(other) & ~self.one_movement(joint, other) for other in others)

    def one_movement(self, one: Joint, other: Joint) -> Term:
        """A route is meant to pass both joints of a piece, one after the other."""
        pairs = ((one, other), (other, one))
        return any_of(held for a, b in pairs for ways, held in self._loops.get(b, ()) if ways[0].start == a)

    def head_on(self, one: Joint, other: Joint) -> Term:
        return any_of(self.track.lies(way.needs) for way in self.layout.ways_from[one] if way.exit == other.node)

    def switching(self, one: Joint, other: Joint) -> Term:
        """The two signals of a switching pair show restricting aspects up to these joints."""
        return any_of(self._alone(a, one) & self._alone(b, other) for a, b in self._pairs)

    def given_to_one_unexcused(self, joint: Joint) -> Term:
        """For an exempt overrun: the piece is another's, and not just a train at sight or its pair, head-on."""
        movements, unexcused = self.movements, []
        for other in (other for other in joints_of(self.layout.piece[joint.piece]) if other != joint):
            paired = any_of(self._overrun_by[a].at(joint) & self._restricted[b].at(other) for a, b in self._pairs)
            harmless = (paired | ~movements.signalled.at(other)) & ~movements.at_speed.at(other)
            excused = (self.head_on(joint, other) & harmless) | self.one_movement(joint, other)
            unexcused.append(movements.granted.at(other) & ~excused)
        return any_of(unexcused)

    # Trains that are in the way

    def obstructed(self, joint: Joint) -> Term:
        """A train is on the piece, other than the one whose route comes back to it here."""
        loops = self._loops.get(joint, ())
        return any_of(
            self.track.train[way] & ~any_of(held for ways, held in loops if ways[0] == way)
            for way in self.layout.ways_on[joint.piece]
        )

    def called_on(self, joint: Joint) -> Term:
        """A signal that may call on into this section shows a restricting aspect up to the joint."""
        section = self.layout.piece[joint.piece].section
        return any_of(self._alone(r.signal, joint) for r in self.plant.call_ons if section in r.sections)

    def on_own_track(self, joint: Joint) -> Term:
        """A train is on the very road that leads on from the joint, and its head is not coming there under proceed."""
        track, ahead = self.track, self.layout.ahead

        def is_no_threat(back: Way) -> Term:
            return track.train[back] & (self.signalling.sight(back) | track.across(ahead.get(back)))

        ways = self.layout.ways_from[joint]
        return any_of(track.lies(way.needs) & (track.train[way] | is_no_threat(way.back)) for way in ways)

    def own_tail(self, joint: Joint) -> Term:
        """The train at the joint has come round a loop of its route, and is taken to be shorter than that."""
        track = self.track
        return any_of(
            all_of([held, track.train[ways[0]], *(track.across(way.start) for way in ways[1:-1])])
            for ways, held in self._loops.get(joint, ())
        )

    def foul(self, joint: Joint) -> Term:
        """Passing the joint brings a train foul of one in another section."""
        section, behind = self.layout.piece[joint.piece].section, self.layout.ways_to.get(joint, ())
        return any_of(
            self.track.applies(rule.when) & self.track.occupied[other]
            for rule in self.plant.rules.foulings
            for own, other in ((rule.section, rule.fouls), (rule.fouls, rule.section))
            if own == section and all(way.section not in (own, other) for way in behind)
        )
