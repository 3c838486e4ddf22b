"""Plays a scenario. Relays may move in any order, so it keeps every moment that the plant may be in."""

from collections import Counter, deque
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from verifier.plant.circuits import Circuit
from verifier.plant.events import Event
from verifier.plant.layout import grouped
from verifier.plant.place import called
from verifier.scenario.bench import AT_REST, Bench, Moment, Refusal
from verifier.scenario.steps import Act, Answer, Do, Expect, Line, Title, Verb
from verifier.simulator.circuits.room import with_rack

MOST_MOMENTS = 500
"""Every order of the plant's answer to one act is followed, unless they pass through more moments than this."""
MOST_SLOWEST = 30
"""Beyond that, so many of the relays are each made the slowest in turn."""
_MOST_REMEMBERED = 50_000


class Trail(NamedTuple):
    """A moment that the plant may be in after a line, and the same for the line before."""

    moment: Moment
    before: "Trail | None" = None
    refusal: Refusal | None = None

    def unwound(self) -> list["Trail"]:
        trails = [self]
        while trails[-1].before:
            trails.append(trails[-1].before)
        return trails[::-1]


@dataclass(frozen=True)
class Playing:
    """`trail` has the start and each `Do` that was played. `failure` is empty if the scenario passed."""

    trail: Trail
    failure: str = ""
    line: Line | None = None
    title: str = ""


class Player:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.left_out_orders = False
        self._explored: dict[Hashable, tuple[list[Moment], list[Moment]]] = {}
        self._answers: dict[Hashable, list[tuple[Event, Moment]]] = {}

    def play(self, lines: Sequence[Line]) -> Playing:
        """Stops at the first line that fails."""
        acts = [line for line in lines if isinstance(line, Do)]
        hurried = iter([*(line.meanwhile for line in acts), False])
        settled, passing = self._answer(self.bench.switched_on, next(hurried))
        now, during, title = [Trail(m) for m in settled], [Trail(m) for m in passing], ""
        if failed := _hazard(now):
            return Playing(*failed)
        for index, line in enumerate(lines):
            if isinstance(line, Title):
                title = line.text
                continue
            if isinstance(line, Do):
                now, during = self._do(during if line.meanwhile else now, line, next(hurried))
            if _hazard(now) and not any(map(_expects, lines[index + 1 :])):
                # As in a proof, a run that meets an accepted hazard is not followed further.
                going = [t for t in now if not (t.moment.hazard and self.bench.is_accepted(t.moment.hazard))]
                if not going:
                    return Playing(now[0])
                now = going
            if failed := _hazard(now) or self._unmet(now, line):
                return Playing(*failed, line, title)
        return Playing(now[0])

    def _unmet(self, trails: Sequence[Trail], line: Do | Expect) -> tuple[Trail, str] | None:
        faults = [(trail, fault) for trail in trails if (fault := self._fault(trail, line))]
        is_race = len(faults) < len(trails)
        if not faults or (is_race and isinstance(line, Do) and line.meanwhile and line.answer is Answer.ALLOWED):
            return None
        return faults[0][0], faults[0][1] + (", if the plant answers in a certain order" if is_race else "")

    def _fault(self, trail: Trail, line: Do | Expect) -> str:
        if isinstance(line, Expect):
            shows = self.bench.view(trail.moment).get((line.kind, line.name), AT_REST[line.kind])
            is_so = f"{called(line.kind, line.name)} {'shows' if line.kind == 'signal' else 'is'} {shows}"
            return "" if shows == line.shows else f"{is_so}, not {line.shows}"
        if trail.refusal and line.answer is Answer.ALLOWED:
            return f"`{line.act}` is refused: {'; '.join(map(str, self.bench.reasons(trail.refusal)))}"
        is_leak = not trail.refusal and line.answer is Answer.REFUSED
        return f"`{line.act}` is allowed, and should be refused" if is_leak else ""

    def _do(self, trails: Iterable[Trail], line: Do, is_hurried: bool) -> tuple[list[Trail], list[Trail]]:
        """Where the plant may come to rest after the act, and the moments that it may pass on the way."""
        now: list[Trail] = []
        during: list[Trail] = []
        for trail in trails:
            outcome = self._whole(trail.moment, line.act, is_hurried)
            refusal = outcome if isinstance(outcome, Refusal) else None
            settled, passing = self._answer(trail.moment, is_hurried) if isinstance(outcome, Refusal) else outcome
            now += [Trail(moment, trail, refusal) for moment in settled]
            during += [Trail(moment, trail, refusal) for moment in passing]
        if line.answer is Answer.ALLOWED and line.meanwhile and not all(trail.refusal for trail in now):
            now, during = ([trail for trail in found if not trail.refusal] for found in (now, during))
        return _distinct(now), _distinct(during)

    def _whole(self, start: Moment, act: Act, is_hurried: bool) -> tuple[list[Moment], list[Moment]] | Refusal:
        settled: list[Moment] = []
        passing: list[Moment] = []
        due = {(start, act): None}
        while due:
            del due[first := next(iter(due))]
            progress = self.bench.begin(*first)
            if isinstance(progress, Refusal):
                return progress
            ends, ways = self._answer(progress[0], is_hurried and not progress[1])
            settled += [end for end in ends if end.hazard or not progress[1]]
            passing += [] if progress[1] else ways
            due |= {(end, progress[1]): None for end in ends if progress[1] and not end.hazard}
        return settled, passing

    def _answer(self, start: Moment, is_hurried: bool) -> tuple[list[Moment], list[Moment]]:
        """Tables and frames have no races, so their orders matter only if the next act will not wait."""
        if start.hazard or not (is_hurried or self.bench.plant.circuits):
            return [self.bench.settle(start)], []
        if len(self._answers) > _MOST_REMEMBERED:
            self._explored, self._answers = {}, {}
        if start.key not in self._explored:
            self._explored[start.key] = self._explore(start)
        return self._explored[start.key]

    def _next(self, moment: Moment) -> list[tuple[Event, Moment]]:
        if moment.key not in self._answers:
            self._answers[moment.key] = list(self.bench.answers(moment))
        return self._answers[moment.key]

    def _explore(self, start: Moment) -> tuple[list[Moment], list[Moment]]:
        usual = self.bench.settle(start)
        onward: dict[Moment, list[Moment]] = {start: []}
        queue, movers = deque([start]), dict[str, None]()
        while queue and len(onward) <= MOST_MOMENTS and not usual.hazard:
            moment = queue.popleft()
            for event, after in self._next(moment):
                if after.hazard:
                    return [after], []
                movers[event.subject] = None
                onward[moment].append(after)
                if after not in onward:
                    onward[after] = []
                    queue.append(after)
        if usual.hazard:
            return [usual], []
        if queue:
            self.left_out_orders = True
            ends = [self.bench.settle(start, slowest) for slowest in list(movers)[:MOST_SLOWEST]]
        else:
            ends = [moment for moment, after in onward.items() if not after] + self._buzzing(onward)
        return [end for end in ends if end.hazard] or list(dict.fromkeys([usual, *ends])), [*onward, usual]

    def _buzzing(self, onward: dict[Moment, list[Moment]]) -> list[Moment]:
        """Where relays can go round in a circle, the simulator is asked whether they can do so for ever."""
        if not _circling(onward):
            return []
        bench, logic = self.bench, self.bench.logic
        circle = _circling({m: [after for e, after in self._next(m) if logic.is_internal(e)] for m in onward})
        marks = ((m, e) for m in circle for e in logic.events(m.state) if e.kind is Circuit.MARK)
        found = list(dict.fromkeys(filter(None, (bench.happen(moment, mark) for moment, mark in marks))))
        seen = set(found)
        for moment in found:
            if moment.hazard:
                return [moment]
            ahead = (after for _, after in bench.answers(moment))
            fresh = [m for m in ahead if m.hazard or (m not in seen and _unmarked(m) in circle)]
            seen.update(fresh)
            found += fresh if len(seen) < 10 * MOST_MOMENTS else []
        return []


def _circling(onward: Mapping[Moment, Sequence[Moment]]) -> dict[Moment, None]:
    """The moments that lie on a circle, or between two."""
    left = dict.fromkeys(onward)
    backward = grouped((after, moment) for moment, own in onward.items() for after in own)
    for links in (onward, backward):
        ways_in = Counter(other for moment in left for other in links.get(moment, ()))
        queue = [moment for moment in left if not ways_in[moment]]
        for moment in queue:
            del left[moment]
            for other in links.get(moment, ()):
                ways_in[other] -= 1
                queue += [other] if other in left and not ways_in[other] else []
    return left


def _unmarked(moment: Moment) -> Moment:
    return replace(moment, state=with_rack(moment.state, marks=frozenset()))


def _expects(line: Line) -> bool:
    if isinstance(line, Do):
        return line.answer is not Answer.EITHER and line.act.verb is not Verb.WAIT
    return isinstance(line, Expect)


def _distinct(trails: Iterable[Trail]) -> list[Trail]:
    first: dict[object, Trail] = {}
    for trail in trails:
        first.setdefault((trail.moment, trail.moment.hazard, bool(trail.refusal)), trail)
    return list(first.values())


def _hazard(trails: Iterable[Trail]) -> tuple[Trail, str] | None:
    found = ((trail, trail.moment.hazard) for trail in trails)
    return next(((trail, f"{hazard.property}: {hazard.message}") for trail, hazard in found if hazard), None)
