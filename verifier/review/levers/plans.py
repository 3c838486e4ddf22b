"""Reasons about a locking sheet as a leverman would: what a pull needs first, and what it then holds.

This guides searches, lemmas and advice. No verdict rests on it.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from verifier.plant.layout import grouped
from verifier.plant.levers import Frame, Hold, Lock, Position, Stand

Open = dict[str, frozenset[Position]]
"""The positions still open to each lever. One that is left out may stand anywhere."""
Pulled = Mapping[str, Position]
"""A state of the frame. A lever that is left out stands normal."""

_MAX_TRIES = 2000
_NORMAL = Position.NORMAL


class _Clause(NamedTuple):
    lock: Lock
    ways_out: Open


def ways_out(frame: Frame, lock: Lock) -> Open:
    """Where each lever may stand for the lock to be met, or not to apply. What it locks comes first."""
    stands = list(lock.stands) if lock.hold is Hold.PLAIN else []
    stands += [other for s in (*lock.when, lock.holder) for other in frame.lever[s.lever].stands if other != s]
    return {lever: frozenset(positions) for lever, positions in grouped(stands).items()}


class Planner:
    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self._anywhere = {lever.name: frozenset(s.position for s in lever.stands) for lever in frame.levers}
        self._clauses: dict[str, list[_Clause]] = {lever.name: [] for lever in frame.levers}
        for lock in frame.locks:
            clause = _Clause(lock, ways_out(frame, lock))
            for lever in clause.ways_out if lock.hold is Hold.PLAIN else ():
                self._clauses[lever].append(clause)

    def implied(
        self, wanted: Iterable[Stand], given: Open | None = None, used: list[Lock] | None = None
    ) -> Open | None:
        """What these stands force, lock by lock; None if they cannot be had together. Locks that tell go in `used`."""
        return self._narrowed(given or {}, [(lever, frozenset([position])) for lever, position in wanted], used)

    def _narrowed(
        self, given: Open, queue: list[tuple[str, frozenset[Position]]], used: list[Lock] | None = None
    ) -> Open | None:
        found, anywhere = dict(given), self._anywhere
        for lever, allowed in queue:
            before = found.get(lever, anywhere[lever])
            if before <= allowed:
                continue
            found[lever] = before & allowed
            if not found[lever]:
                return None
            for lock, outs in self._clauses[lever]:
                if not outs[lever].isdisjoint(found[lever]):
                    continue
                left = [name for name, out in outs.items() if name not in found or not out.isdisjoint(found[name])]
                if len(left) > 1 or (left and found.get(left[0], anywhere[left[0]]) <= outs[left[0]]):
                    continue
                if used is not None:
                    used.append(lock)
                if not left:
                    return None
                queue.append((left[0], outs[left[0]]))
        return found

    def plan(self, wanted: Iterable[Stand], given: Open | None = None) -> Pulled | None:
        """A state with these stands that breaks no lock, and has few levers pulled; None if none is found."""
        start = self.implied(wanted, given)
        stack = [] if start is None else [start]
        for _ in range(_MAX_TRIES):
            if not stack:
                break
            found = stack.pop()
            pulled = {lever: max(positions) for lever, positions in found.items() if _NORMAL not in positions}
            broken = next((c for lever in pulled for c in self._clauses[lever] if not _meets(pulled, c.ways_out)), None)
            if broken is None:
                return pulled
            tries = (self._narrowed(found, [out]) for out in reversed(broken.ways_out.items()))
            stack += [narrowed for narrowed in tries if narrowed is not None]
        return None

    def is_free(self, pulled: Pulled, move: Stand) -> bool:
        """Whether the lever can be moved there from this state."""
        after = {**pulled, move.lever: move.position}
        if not all(_meets(after, clause.ways_out) for clause in self._clauses[move.lever]):
            return False
        here = Stand(move.lever, pulled.get(move.lever, _NORMAL))
        return not any(
            self._pins(lock, here)
            and all(pulled.get(s.lever, _NORMAL) is s.position for s in (lock.holder, *lock.when))
            for lock in self.frame.locks_on[move.lever]
        )

    def _pins(self, lock: Lock, here: Stand) -> bool:
        if self.frame.holds_when_levers and here in lock.when:
            return True
        if lock.hold is Hold.BOTH_WAYS:
            return lock.stands[0].lever == here.lever
        return lock.hold is Hold.SEQUENTIAL and lock.stands[0] == here

    def order(self, pulled: Pulled) -> list[Stand]:
        """The pulls that lead to this state, found by taking it apart. Any that are stuck come first."""
        left, undone = dict(pulled), []
        while last := next((lever for lever in left if self._may_be_last(left, lever)), None):
            undone.append(Stand(last, left.pop(last)))
        return [*(Stand(*pair) for pair in left.items()), *reversed(undone)]

    def _may_be_last(self, pulled: Pulled, lever: str) -> bool:
        before = {**pulled, lever: _NORMAL}
        is_sound = all(_meets(before, clause.ways_out) for clause in self._clauses[lever])
        return is_sound and self.is_free(before, Stand(lever, pulled[lever]))


def _meets(pulled: Pulled, outs: Open) -> bool:
    return any(pulled.get(lever, _NORMAL) in positions for lever, positions in outs.items())
