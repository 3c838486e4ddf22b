"""Lays each gap in a locking sheet at the door of one cell, with the edit that mends it.

Nothing here decides a verdict. It says where to look for a counterexample, which cell to blame for
one, and what to warn of in a plant that is proved.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

from verifier.plant.events import Event
from verifier.plant.layout import Kind, Setting, grouped
from verifier.plant.levers import Duty, Frame, Hold, Lock, Move, Position, SheetRow, Stand
from verifier.plant.place import Place
from verifier.review.levers.faults import LeverOmission, mending, with_lock
from verifier.review.levers.gaps import Gap, gaps_of, meeting, needs_on, opposite
from verifier.review.levers.roads import Road, Roads

_MAX_TRIALS = 200


class _Remedy(NamedTuple):
    """A lock to write in a row, or in a new one; perhaps in place of another."""

    lock: Lock
    row: SheetRow | None = None
    instead_of: Lock | None = None

    def applied(self, frame: Frame) -> Frame:
        return with_lock(self.lock, frame, instead_of=self.instead_of)


class SheetReview:
    def __init__(self, roads: Roads) -> None:
        self.roads, self.frame, self.layout = roads, roads.frame, roads.layout
        found = ((stand, gaps_of(roads, stand, roads)) for stand in self.frame.pulls)
        self.gaps = {stand: gaps for stand, gaps in found if gaps}
        self._rows = grouped((row.holder, index) for index, row in enumerate(self.frame.sheet_rows))
        self._trials = _MAX_TRIALS

    def omissions(self) -> Iterator[LeverOmission]:
        """One wrong cell can open many gaps, so an edit that closes all those of a lever is told alone."""
        left, told = dict(self.gaps), set()
        for stand in sorted(left, key=self._turn):
            own = [gap for gap in left.get(stand, ()) if self._is_to_blame(gap)]
            first: dict[Lock, tuple[_Remedy, Gap]] = {}
            for gap in own:
                remedy = self._added(gap)
                first.setdefault(remedy.lock, (remedy, gap))
            added = list(first.values())
            if added and (found := self._sole_remedy(stand, added, left)):
                added = [(found[0], own[0])]
                left = {other: gaps for other, gaps in left.items() if other not in found[1]}
            for remedy, gap in added:
                if remedy.lock not in told:
                    told.add(remedy.lock)
                    yield self._omission(remedy, gap)

    def _turn(self, stand: Stand) -> tuple[bool, bool]:
        """Gaps that may cause others are looked at first: those in a road's own locking, and in a derail's."""
        gaps = self.gaps[stand]
        return all(gap.rival for gap in gaps), all(self._holder(gap) == stand for gap in gaps)

    def _sole_remedy(
        self, stand: Stand, added: Sequence[tuple[_Remedy, Gap]], left: dict[Stand, list[Gap]]
    ) -> tuple[_Remedy, list[Stand]] | None:
        """An edit that closes every gap of this lever, and all the levers that it puts right."""
        for remedy in islice(self._candidates(added), self._trials):
            self._trials -= 1
            mended = Roads(self.roads.plant, remedy.applied(self.frame))
            if mended.of(stand) and not gaps_of(mended, stand, self.roads):
                return remedy, [other for other in left if not gaps_of(mended, other, self.roads)]
        return None

    def _candidates(self, added: Sequence[tuple[_Remedy, Gap]]) -> list[_Remedy]:
        """Entries to turn round come first where the sheet forces the opposite of a need; else locks to add."""
        is_contrary = any(self.roads.is_forced(gap.road.forced, opposite(gap.need.stand)) for _, gap in added)
        additions, inversions = list(_additions([remedy for remedy, _ in added])), list(self._inversions(added))
        return inversions + additions if is_contrary else [*self._links(added), *additions, *inversions]

    def _links(self, added: Sequence[tuple[_Remedy, Gap]]) -> Iterator[_Remedy]:
        """A signal may hold a lever through one that works nothing, such as the other tower's traffic lever."""
        working = {wire.stand.lever for wire in self.frame.wires if wire.duty in (Duty.SIGNAL, Duty.SWITCH, Duty.BOLTS)}
        for _, gap in added:
            holder = opposite(gap.need.stand)
            rows = (self.frame.sheet_rows[index] for index in self._rows.get(holder, ()))
            row = next((row for row in rows if not row.when), None)
            held = (Stand(lever, Position.NORMAL) for lever in gap.road.forced if lever not in working)
            for stand in (stand for stand in held if self.roads.is_forced(gap.road.forced, stand)):
                if row and not gap.rival and gap.need == (Hold.PLAIN, Stand(holder.lever, Position.NORMAL)):
                    lock = Lock(holder, (), Hold.PLAIN, (opposite(stand),), _cell(row, Hold.PLAIN, opposite(stand)))
                    wrong = (x for x in self.frame.locks_on[holder.lever] if x == replace(lock, stands=(stand,)))
                    yield _Remedy(lock, row, next(wrong, None))

    def _inversions(self, added: Sequence[tuple[_Remedy, Gap]]) -> Iterator[_Remedy]:
        holders = {holder for remedy, gap in added for holder in (remedy.lock.holder, gap.road.stand)}
        holders |= {s for _, gap in added for s in self.frame.pulls if self.roads.is_forced(gap.road.forced, s)}
        needed = {gap.need.stand.lever for _, gap in added}
        entries = [x for x in self.frame.locks if x.holder in holders and x.hold is Hold.PLAIN and not x.stands[1:]]
        for lock in sorted(entries, key=lambda lock: lock.stands[0].lever not in needed):
            if not self.frame.wired(opposite(lock.stands[0]), Duty.SIGNAL):
                yield _Remedy(replace(lock, stands=(opposite(lock.stands[0]),)), instead_of=lock)

    # Whose lock it should be, and in which row

    @cached_property
    def _rank(self) -> dict[str, int]:
        """A lever locks those of higher rank. That is higher numbers, unless this sheet mostly does the reverse."""
        order = {lever.name: index for index, lever in enumerate(self.frame.levers)}
        signals = {wire.stand.lever for wire in self.frame.wires if wire.duty is Duty.SIGNAL}
        pairs = [(x.holder.lever, x.stands[0].lever) for x in self.frame.locks if x.stands[0].is_normal]
        votes = sum(1 if order[a] < order[b] else -1 for a, b in pairs if a in signals and b in signals)
        return order if votes >= 0 else {name: -index for name, index in order.items()}

    def _is_to_blame(self, gap: Gap) -> bool:
        """A gap between two signals shows on both their roads, and one lock closes it."""
        if gap.rival is None:
            return True
        one, other = self._derails_between(gap.road, gap.rival) or (gap.road.stand, gap.rival.stand)
        return (self._rank[one.lever], gap.road.signal.name) < (self._rank[other.lever], gap.rival.signal.name)

    def _first_derail(self, road: Road) -> Stand | None:
        derails = [way.needs for way in road.ways if way.needs and self.layout.piece[way.piece].kind is Kind.DERAIL]
        first = next(iter(self.roads.stands(derails)), None)
        return first if self.roads.is_forced(road.forced, first) else None

    def _derail(self, road: Road) -> Stand | None:
        """The lever of the road's first derail, where it and not the signal's lever locks the road."""
        return first if (first := self._first_derail(road)) in self._rows else None

    def _derails_between(self, road: Road, rival: Road) -> tuple[Stand, Stand] | None:
        """The derails that should keep two crossing roads apart, in a frame where derails lock."""
        one, other = self._first_derail(road), self._first_derail(rival)
        if not (one and other and (one in self._rows or other in self._rows)):
            return None
        return None if one in self.roads.wanted(rival) or other in self.roads.wanted(road) else (one, other)

    def _holder(self, gap: Gap) -> Stand:
        road, (hold, stand) = gap.road, gap.need
        if gap.rival:
            return (self._derails_between(road, gap.rival) or (road.stand,))[0]
        switches = self.frame.switches_of(stand.lever)
        names = [name for s in switches for name in (s, *(piece.name for piece in self.layout.switches.get(s, ())))]
        for wire in (wire for name in names for wire in self.frame.naming(Duty.BOLTS, name)):
            if hold is Hold.BOTH_WAYS and self.roads.is_forced(road.forced, wire.stand):
                return wire.stand
        derail = self._derail(road)
        is_switch = any(switch in self.layout.switches for switch in switches)
        return derail if derail and derail != stand and is_switch else road.stand

    def _added(self, gap: Gap) -> _Remedy:
        holder, (hold, stand), also = self._holder(gap), gap.need, gap.also
        stands: tuple[Stand, ...] = (stand,)
        if gap.rival and holder != gap.road.stand:
            stands = (opposite(self._first_derail(gap.rival) or gap.rival.stand),)
        elif gap.rival:
            stands = tuple(s for s in self.frame.lever[stand.lever].stands if s != gap.rival.stand)
            stands = stands if self._has_other_use(stand.lever, gap) else (stand,)
        if gap.rival:
            theirs = self._choices_made(gap.rival, (meeting(self.roads, gap.rival, gap.road) or 0) + 1)
            also = tuple(self.roads.stands(s for s in theirs if s not in gap.road.settings))
        rows = [self.frame.sheet_rows[index] for index in self._rows.get(holder, ())]
        row = min((row for row in rows if self._fits(row, gap, also)), key=lambda row: len(row.when), default=None)
        when = row.when if row else (*self.roads.stands(self._choices_made(gap.road, gap.at)), *also)
        if self.frame.wired(holder, Duty.BOLTS) and not row:
            when = ()
        row = row or next((row for row in rows if set(row.when) == set(when)), None)
        place = _cell(row, hold, stands[0]) if row else rows[0].place if rows else self.frame.place
        return _Remedy(Lock(holder, when, hold, stands, place), row)

    def _has_other_use(self, lever: str, gap: Gap) -> bool:
        """Whether the lever's other signal has no part in the conflict, and so must stay free."""
        others = (road for stand in self.frame.lever[lever].stands for road in self.roads.of(stand))
        others = (road for road in others if gap.rival and road.stand != gap.rival.stand)
        return any(
            road.excluded.isdisjoint(gap.road.settings) and meeting(self.roads, gap.road, road) is None
            for road in others
        )

    def _choices_made(self, road: Road, before: int) -> list[Setting]:
        """The facing switches ahead of that way at which the signal has another road."""
        others = self.roads.of(road.stand)
        return [
            setting
            for index, setting in road.choices
            if index < before and any(o.ways[:index] == road.ways[:index] and setting in o.excluded for o in others)
        ]

    def _fits(self, row: SheetRow, gap: Gap, also: Sequence[Stand]) -> bool:
        """The row applies to the gap, and every road of the signal that it applies to needs that lock."""

        def applies(road: Road) -> bool:
            known = [*self.roads.wanted(road), *also]
            return all(stand in known or self.roads.is_forced(road.forced, stand) for stand in row.when)

        roads = self.roads.of(gap.road.stand)
        return (
            set(also) <= set(row.when) and applies(gap.road) and all(self._needs(r, gap) for r in roads if applies(r))
        )

    def _needs(self, road: Road, gap: Gap) -> bool:
        if gap.rival:
            return any(meeting(self.roads, road, other) is not None for other in self.roads.of(gap.rival.stand))
        return any(other.need == gap.need for other in needs_on(self.roads, road))

    # In words

    def _omission(self, remedy: _Remedy, gap: Gap) -> LeverOmission:
        frame, roads, road = self.frame, self.roads, gap.road
        fault, fix = _worded(frame, remedy)
        lever = gap.need.stand.lever
        switches = frame.switches_of(lever)
        proved = [*road.signal.when, *(wire.setting for wire in roads.certain(road, Duty.DETECTS))]
        is_detected = any(setting.switch in switches for setting in proved)
        wanted, step = roads.wanted(road), Event(Move.PULL, *road.stand)
        loose: tuple[Stand, ...] = ()
        if gap.rival:
            wanted += roads.wanted(gap.rival)
        elif gap.need.hold is Hold.BOTH_WAYS or is_detected:
            loose = (Stand(lever, Position.REVERSE),)
            step = Event(Move.RESTORE if loose[0] in wanted else Move.PULL, *loose[0])
        else:
            wanted = [road.stand, *roads.stands(s for _, s in road.choices), opposite(gap.need.stand), *gap.also]
        return LeverOmission(
            remedy.lock.place,
            fault,
            fix,
            mending(partial(_Remedy.applied, remedy)),
            (step, fault),
            routes=(remedy.lock.holder.lever,),
            switches=tuple(switch for switch in switches if switch in roads.plant.hand_thrown),
            sections=tuple(section for switch in switches for section in roads.plant.own_sections[switch]),
            roads=(road, gap.rival) if gap.rival else (road,),
            wanted=tuple(wanted),
            loose=loose,
            needs_train=is_detected and frame.sees_trains,
        )


def _additions(remedies: Sequence[_Remedy]) -> Iterator[_Remedy]:
    """The plainest first. A facing switch that is not held may be meant to be locked one way, and not both."""
    for remedy in sorted(remedies, key=lambda r: (r.lock.hold is Hold.PLAIN, r.row is None, len(r.lock.when))):
        yield remedy
        target = remedy.lock.stands[0]
        for stand in (target, opposite(target)) if remedy.lock.hold is Hold.BOTH_WAYS else ():
            yield remedy._replace(lock=replace(remedy.lock, hold=Hold.PLAIN, stands=(stand,)))


def _columns(hold: Hold, stand: Stand) -> tuple[str, str]:
    """The columns that can take such a lock."""
    return (
        "locks",
        "locks both ways" if hold is Hold.BOTH_WAYS else "locks normal" if stand.is_normal else "released by",
    )


def _cell(row: SheetRow, hold: Hold, stand: Stand) -> Place:
    return next((row.cells[name] for name in _columns(hold, stand) if name in row.cells), row.place)


def _worded(frame: Frame, remedy: _Remedy) -> tuple[str, str]:
    """The fault, and its fix."""
    lock, row, old = remedy
    holder, target = frame.label(lock.holder), lock.stands[0]
    when = f" when {' '.join(map(frame.written, lock.when))}" if lock.when else ""
    if old:
        fault = (
            f"lever {holder} locks {target.lever} {frame.in_words(old.stands[0])}{when}, not {frame.in_words(target)}"
        )
        return fault, f"change {frame.locked(old)} to {frame.locked(lock)} in the locks of lever {holder}{when}"
    how = "both ways" if lock.hold is Hold.BOTH_WAYS else frame.in_words(target)
    what = f"{target.lever} {how}"
    if lock.stands[1:]:
        what = f"out {frame.locked(lock).removeprefix('not ')}"
    fault = f"lever {holder} does not lock {what}{when}"
    if row is None:
        return fault, f"add a row in which {frame.describe(lock)}"
    british = _columns(lock.hold, target)[1]
    if "locks" not in row.cells and british in row.cells and not lock.stands[1:]:
        return fault, f"add {target.lever} under `{british}` for lever {holder}{when}"
    return fault, f"add {frame.locked(lock)} to the locks of lever {holder}{when}"
