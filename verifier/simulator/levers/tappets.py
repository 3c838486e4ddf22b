"""The state of a frame, and its mechanical locking: a move is tried, and every lock is looked at in mid-stroke."""

from collections.abc import Mapping
from typing import NamedTuple

from verifier.plant.levers import Duty, Frame, Hold, Lock, Position, Stand, Wire
from verifier.plant.plant import Plant
from verifier.simulator.state import State

_AT_REST = frozenset([Position.NORMAL])


class Levers(NamedTuple):
    pulled: frozenset[Stand] = frozenset()
    replaced: frozenset[Stand] = frozenset()
    """Pulled levers that have put their signals to stop, and wait to go fully normal."""
    route_locked: frozenset[Wire] = frozenset()


class Tappets:
    def __init__(self, plant: Plant, frame: Frame) -> None:
        self.plant, self.frame = plant, frame

    def position(self, state: State, lever: str) -> Position:
        return next((p for p in Position if Stand(lever, p) in state.logic.pulled), Position.NORMAL)

    def span(self, state: State, lever: str) -> set[Position]:
        """Where the lever is: two positions while it is between them."""
        position, reverse = self.position(state, lever), Stand(lever, Position.REVERSE)
        if Stand(lever, position) in state.logic.replaced:
            return {position, Position.NORMAL}
        runs_ahead = self.frame.wired(reverse, Duty.POWER) and not self.frame.wired(reverse, Duty.INDICATION)
        thrown = set(self.frame.switches_of(lever)) - self.plant.hand_thrown
        return {position} if runs_ahead or not thrown & state.moving else {Position.NORMAL, Position.REVERSE}

    def may_move(self, state: State, start: Stand, end: Stand) -> bool:
        if self.span(state, start.lever) != {start.position}:
            return False
        spans = dict.fromkeys(self.frame.lever, _AT_REST)
        busy = [stand.lever for stand in state.logic.pulled]
        busy += [wire.stand.lever for switch in state.moving for wire in self.frame.naming(Duty.SWITCH, switch)]
        spans |= {lever: frozenset(self.span(state, lever)) for lever in busy}
        spans[start.lever] = frozenset((start.position, end.position))
        in_force = (
            lock for lock in self.frame.locks_on[start.lever] if lock.holder.position in spans[lock.holder.lever]
        )
        return not any(self._bars(spans, lock, start, end) for lock in in_force)

    def _bars(self, spans: Mapping[str, frozenset[Position]], lock: Lock, start: Stand, end: Stand) -> bool:
        if not all(position in spans[lever] for lever, position in lock.when):
            return False
        if self.frame.holds_when_levers:
            unsettled = any(len(spans[stand.lever]) > 1 for stand in lock.when)
            if start in lock.when or (end == lock.holder and unsettled):
                return True
        if lock.hold is Hold.BOTH_WAYS:
            return len(spans[lock.stands[0].lever]) > 1
        if lock.hold is Hold.SEQUENTIAL:
            return start == lock.stands[0]
        return not any(self._is_met(lock, lever, spans[lever]) for lever, _ in lock.stands)

    @staticmethod
    def _is_met(lock: Lock, lever: str, span: frozenset[Position]) -> bool:
        """Wherever the lever is, it stands as listed, or undoes the lock's condition."""
        undoing = [stand for stand in lock.when if stand.lever == lever]
        return all(Stand(lever, p) in lock.stands or any(p is not s.position for s in undoing) for p in span)
