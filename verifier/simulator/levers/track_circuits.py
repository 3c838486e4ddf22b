"""What trains do to a frame: electric locks and slots, or else what the leverman sees from the window."""

from collections.abc import Iterable

from verifier.plant.layout import Joint, Way
from verifier.plant.levers import Duty, Frame, Stand, Wire
from verifier.plant.plant import Plant
from verifier.review.levers.roads import sections_guarded
from verifier.simulator.roads import ahead_of, trace
from verifier.simulator.state import State


class TrackCircuits:
    def __init__(self, plant: Plant, frame: Frame) -> None:
        self.plant, self.layout, self.frame = plant, plant.layout, frame

    def applying(self, state: State, stand: Stand, duty: Duty) -> list[Wire]:
        return [wire for wire in self.frame.wired(stand, duty) if state.applies(wire.when)]

    def are_clear(self, state: State, stand: Stand, duty: Duty) -> bool:
        return all(state.shows_clear(wire.name) for wire in self.applying(state, stand, duty))

    def taken_by_trains(self, state: State, stand: Stand) -> list[Wire]:
        """The entries of a lever's route locking that have a train in them, or in one before them."""
        route = self.applying(state, stand, Duty.ROUTE)
        occupied = [wire for wire in route if not state.shows_clear(wire.name)]
        return [wire for wire in route if any(first == wire or self._precedes(first, wire) for first in occupied)]

    def _precedes(self, one: Wire, other: Wire) -> bool:
        cell = self.frame.wired(other.stand, Duty.ROUTE)
        exclusive = any(setting.other in other.when for setting in one.when)
        return one.stand == other.stand and cell.index(one) < cell.index(other) and not exclusive

    def releasable(self, state: State, section: str) -> set[Wire]:
        locked = state.logic.route_locked
        own = (wire for wire in locked if wire.name == section and state.shows_clear(section))
        return {wire for wire in own if not any(self._precedes(other, wire) for other in locked)}

    def route_locked(self, state: State) -> set[Wire]:
        taken = (wire for stand in state.logic.pulled for wire in self.taken_by_trains(state, stand))
        return {*state.logic.route_locked, *taken}

    def lock_is_free(self, state: State, stand: Stand) -> bool:
        if self.frame.sees_trains and not self.frame.has_switch_locks:
            return self._seen(state).isdisjoint(sections_guarded(self.plant, self.frame, stand.lever))
        listed = {wire.name for wire in self.applying(state, stand, Duty.DETECTOR)}
        locked = (wire.name for wire in self.route_locked(state) if wire.stand.lever != stand.lever) if listed else ()
        return all(map(state.shows_clear, listed)) and listed.isdisjoint(locked)

    def slot_is_free(self, state: State, signal: Wire) -> bool:
        if self.frame.sees_trains and not self.frame.has_slots:
            return not state.trains or not self._looks_blocked(state, signal)
        return self.are_clear(state, signal.stand, Duty.CLEAR)

    def _seen(self, state: State) -> set[str]:
        """The sections that trains are in, or are running towards with no signal in their way."""
        runs = (ahead_of(self.plant, state, train)[0] for train in state.trains)
        return {*state.occupied, *(self.layout.piece[joint.piece].section for run in runs for joint in run)}

    def road(self, state: State, signal: Wire) -> tuple[tuple[Joint, ...], tuple[Way, ...]]:
        """The track that the signal would give, were it cleared by this lever."""
        stops = self.plant.stops(main=not self.frame.wired(signal.stand, Duty.RESTRICTING))
        return trace(self.layout, state, self.layout.joint_of[signal.name], stops)

    def _looks_blocked(self, state: State, signal: Wire) -> bool:
        rules = self.plant.rules
        joints, ways = self.road(state, signal)
        road = {self.layout.piece[joint.piece].section for joint in joints}
        pairs = [(rule.section, rule.fouls) for rule in rules.foulings if state.applies(rule.when)]
        foul = {a for a, b in pairs if b in road} | {b for a, b in pairs if a in road}
        beyond: Iterable[str] = ()
        if self.frame.wired(signal.stand, Duty.RESTRICTING):
            road -= set(self.plant.calls_on(signal.name))
        else:
            ahead = (rule for rule in rules.overlaps if set(ways) & set(self.layout.run_in(rule.signal)))
            beyond = (section for rule in ahead if state.applies(rule.when) for section in rule.sections)
        return not self._seen(state).isdisjoint(road | foul) or not state.occupied.isdisjoint(beyond)
