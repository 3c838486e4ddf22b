"""What trains and switch machines do, whatever the logic.

Each thing that a train may do is one function, whose docstring is its sentence in docs/semantics.md.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import cast

from verifier.model.latches import Latches
from verifier.model.movements import Movements
from verifier.model.track import Updates
from verifier.plant.events import Event, Field
from verifier.plant.layout import EndKind, Setting, Way
from verifier.plant.table import Aspect
from verifier.symbolic.system import Action
from verifier.symbolic.terms import FALSE, TRUE, Term, all_of, any_of, choose, constant


class Trains:
    def __init__(self, movements: Movements) -> None:
        self.movements, self.signalling = movements, movements.signalling
        self.plant, self.layout, self.track = movements.plant, movements.layout, movements.track
        self._overlap_of = {way: o.signal for o in self.plant.rules.overlaps for way in self.layout.run_in(o.signal)}
        self._way_of = {variable: way for way, variable in self.track.train.items()}

    def actions(self) -> Iterator[Action]:
        """Piece by piece, so that neighbours in this list are neighbours on the ground."""
        has_trains, layout = self.signalling.has_trains, self.layout
        doings = [self.enter, self.stand, self.accept, self.run, self.close_up, self.couple]
        doings += [self.follow, self.divide, self.turn_back, self.leave]
        actions: list[Action] = []
        for piece in layout.pieces:
            actions += (a for way in layout.ways_on[piece.name] if has_trains for do in doings for a in do(way))
            if (switch := layout.worked_by.get(piece.name)) and piece is layout.switches[switch][0]:
                actions += (*self.complete_stroke(switch), *self.throw_by_hand(switch))
        actions += (action for section in self.track.lost if has_trains for action in self.lose_shunt(section))
        for action in actions:
            updates = {**action.updates, **self._shunt_regained(action)}
            yield Action(action.label, action.guard & self.signalling.lets(cast(Event, action.label)), updates)

    # What a train may do

    def enter(self, way: Way) -> Iterator[Action]:
        """A train enters at a boundary unless its block is occupied, or is held for a movement or an overlap
        towards that boundary."""
        if way.entry in self.layout.blocks:
            guard = self.movements.admits(way.entry) & self.track.detected(way.needs)
            yield Action(Event(Field.ENTER, way.entry), guard, self._appear(way))

    def stand(self, way: Way) -> Iterator[Action]:
        """At the start, a train may stand anywhere in a berth, and vehicles in any track that ends at a buffer stop."""
        if run := self.plant.standing_ways.get(way):
            held = self.movements.under_way.over if self.plant.circuits else self.movements.held
            given = any_of(held(either) for own in run for either in (own, own.back))
            guard = all_of([~self.track.started, self.movements.is_vacant(run), ~given])
            yield Action(Event(Field.STAND, *way.start), guard, self._appear(way))

    def accept(self, way: Way) -> Iterator[Action]:
        """A train anywhere in the approach to a signal that shows an aspect may accept it, and may then pass it,
        even at stop, until the stopping time is over."""
        signalling, joint = self.signalling, self.layout.ahead.get(way)
        for signal in self.layout.posts.get(joint, ()) if joint and way == self.layout.ways_to[joint][0] else ():
            for aspect, shown, flag in (
                (Aspect.PROCEED, signalling.proceed(signal), signalling.accepted(signal)),
                (Aspect.RESTRICTING, signalling.restricting(signal), signalling.called_on(signal)),
            ):
                if flag is not FALSE:
                    anew = any(distant.home == signal for distant in self.plant.wired_distants)
                    guard = all_of([self.movements.near(signal), shown, TRUE if anew else ~flag])
                    yield Action(Event(Field.ACCEPT, signal, aspect), guard, {flag: TRUE})

    def run(self, way: Way) -> Iterator[Action]:
        """A train runs on over the switches as they lie, at any pace, and stops at a signal that it may not pass.
        Under a proceed aspect, and only then, it runs past shunt signals at stop and limits of shunt."""
        if way.start in self.layout.ways_to:
            at_sight = self.movements.at_sight(way.start)
            updates = self._mark(way, at_sight, self.movements.under_proceed(way.start))
            if signal := self._overlap_of.get(way):
                updates[self.signalling.arriving(signal)] = choose(at_sight, self.signalling.arriving(signal), TRUE)
            yield self._advance(way, ~self.track.on_piece[way.piece], updates)

    def close_up(self, way: Way) -> Iterator[Action]:
        """A train at sight may close up behind one that faces the same way."""
        if way.start in self.layout.ways_to and (at_sight := self.movements.at_sight(way.start)) is not FALSE:
            yield self._advance(way, at_sight & self.track.train[way], {})

    def couple(self, way: Way) -> Iterator[Action]:
        """A train at sight may couple to one that stands at its signal, facing it."""
        if way.start in self.layout.ways_to and self.layout.signal_ahead(way.back):
            standing = self.track.wholly_on(way.back) & self.signalling.sight(way.back)
            if (meets := self.movements.at_sight(way.start) & standing) is not FALSE:
                coupled = self._mark(way, TRUE, self.movements.under_proceed(way.start))
                yield self._advance(way, meets, self._vanish(way.back) | self._arrived(way.back) | coupled)

    def follow(self, way: Way) -> Iterator[Action]:
        """The tail of a train follows its head at any distance."""
        if joint := self.layout.ahead.get(way):
            across = self.track.across(joint)
            yield Action(Event(Field.FOLLOW, *joint), self._tail_on(way) & across, self._vanish(way) | {across: FALSE})

    def divide(self, way: Way) -> Iterator[Action]:
        """A train that leaves call-on track past a signal may leave a portion standing behind it."""
        if self.layout.signal_ahead(way) and way.section in self.plant.call_on_sections:
            joint = self.layout.ahead[way]
            across = self.track.across(joint)
            yield Action(
                Event(Field.DIVIDE, *joint), across & self.track.train[way], {across: FALSE} | self._mark(way, TRUE)
            )

    def turn_back(self, way: Way) -> Iterator[Action]:
        """A train wholly in a berth may turn to face that berth's signal, unless it is under traffic locking."""
        if way in self.plant.turning_ways:
            updates = self._vanish(way.back) | self._appear(way) | self._arrived(way.back)
            yield Action(Event(Field.TURN, way.exit, way.piece), self.track.wholly_on(way.back), updates)

    def leave(self, way: Way) -> Iterator[Action]:
        """A train leaves at any end but a buffer stop."""
        if way not in self.layout.ahead and self.layout.end[way.exit].kind is not EndKind.BUFFER:
            yield Action(Event(Field.LEAVE, way.exit), self._tail_on(way), self._vanish(way))

    # What switches and track circuits may do

    def complete_stroke(self, switch: str) -> Iterator[Action]:
        """A switch that has started takes any time to come to rest, in which it is detected neither way."""
        yield Action(Event(Field.ARRIVE, switch), self.track.moving[switch], {self.track.moving[switch]: FALSE})

    def throw_by_hand(self, switch: str) -> Iterator[Action]:
        """Trainmen may throw a hand-throw switch whenever it is unlocked and no train is on it."""
        vacant = all_of(~self.track.on_piece[piece.name] for piece in self.layout.switches[switch])
        for setting in Setting.both(switch) if switch in self.plant.hand_thrown else ():
            guard = all_of([~self.track.lies(setting), vacant, self.signalling.unlocked(setting)])
            yield Action(Event(Field.HAND, *setting), guard, self.track.throw(setting))

    def lose_shunt(self, section: str) -> Iterator[Action]:
        """Where a loss of shunt is declared, an occupied section may show clear for that long, again and again."""
        lost = self.track.lost[section]
        shows = all_of([self.track.occupied[section], ~lost, ~self.track.unseen.get(section, FALSE)])
        yield Action(Event(Field.LOSE_SHUNT, section), shows, {lost: TRUE})
        yield Action(Event(Field.REGAIN_SHUNT, section), lost, {lost: FALSE})

    # What goes with those

    def react(self, action: Action) -> Action:
        """A signal stays accepted only while a train is coming to it. One that stops short may let go of several."""
        updates = dict(action.updates)
        for _ in range(self._signals_deep):
            updates |= self._acceptances.drops(updates)
        return replace(action, updates=updates)

    @cached_property
    def _acceptances(self) -> Latches:
        latches = Latches()
        for signal in self.layout.signal:
            for flag in self.signalling.stopped_at(signal):
                latches.add(flag, [self.movements.coming(signal)])
        return latches

    @cached_property
    def _signals_deep(self) -> int:
        approaches = self.plant.approaches.values()
        return max((len({*map(self.layout.signal_ahead, own.ways)} - {None}) for own in approaches), default=0)

    def _advance(self, way: Way, finds: Term, updates: Updates) -> Action:
        """The head passes into the way's piece, where it finds what the caller says."""
        track, joint = self.track, way.start
        guard = all_of([self.movements.may_pass(joint), track.detected(way.needs), finds])
        moved = {track.across(joint): TRUE, track.train[way]: TRUE}
        for signal in self.layout.posts.get(joint, ()):
            moved |= self.signalling.stopped_at(signal) | self._arrived(self.layout.ways_to[joint][0])
        return Action(Event(Field.ADVANCE, *joint), guard, moved | updates)

    def _tail_on(self, way: Way) -> Term:
        return self.track.train[way] & ~self.track.across(way.start)

    def _appear(self, way: Way) -> Updates:
        return {self.track.train[way]: TRUE} | self._mark(way, constant(way in self.plant.starts_at_sight))

    def _vanish(self, way: Way) -> Updates:
        return {self.track.train[way]: FALSE} | self._mark(way, FALSE)

    def _mark(self, way: Way, at_sight: Term, under_proceed: Term = FALSE) -> Updates:
        marks = ((self.signalling.sight(way), at_sight), (self.track.main(way), under_proceed))
        return {mark: value for mark, value in marks if mark is not FALSE}

    def _arrived(self, way: Way) -> Updates:
        """The train on this way is no longer running up to the signal ahead of it."""
        signal = self.layout.signal_ahead(way) or self.layout.berth_of.get(way)
        arriving = self.signalling.arriving(signal) if signal else FALSE
        return {} if arriving is FALSE else {arriving: FALSE}

    def _shunt_regained(self, action: Action) -> Updates:
        """A loss of shunt ends, at the latest, when the last train leaves the section."""
        updates = {}
        for variable, value in action.updates.items():
            way = self._way_of.get(variable)
            if way and value is FALSE and way.section in self.track.lost:
                trains = (self.track.train[other] for other in self.layout.ways_in[way.section])
                lost = self.track.lost[way.section]
                updates[lost] = lost & any_of(action.updates.get(train, train) for train in trains)
        return updates
