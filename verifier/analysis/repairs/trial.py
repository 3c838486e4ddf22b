"""Puts edits to the test: on the trace, and on runs that show the plant at its worst and at its work.

Those runs are picked from thousands of random ones, which the plant as it stands makes side by side.
"""

import random
from collections.abc import Collection, Hashable, Iterable, Sequence, Set
from functools import reduce
from operator import or_, sub
from typing import NamedTuple, cast

from verifier.analysis.repairs.bench import Bench, Rig
from verifier.analysis.repairs.edits import Edit
from verifier.plant.circuits import Circuit
from verifier.plant.events import Event, Field
from verifier.plant.layout import grouped

_SWEEPS_IN_ORDER, _SWEEPS_TO_SETTLE = 12, 32
_WALKS, _OWN_WALKS, _FEWEST_STEPS, _STEPS, _EFFORT = 8192, 1024, 32, 60, 300_000
_UNSAFE_RUNS, _USEFUL_RUNS, _WITNESSES = 56, 24, 2
_OFTEN = 16
_WORK = (Circuit.PICK, Circuit.DROP, Circuit.POLE, Circuit.MOVE, Circuit.DRIVE, Circuit.GIVE)
"""What else circuits do is a race, a fault or book-keeping, which nobody misses."""
_RUNNING = (Field.ADVANCE, Field.FOLLOW, Field.DIVIDE, Field.LEAVE, Field.TURN)
"""Trains seldom get far in a random run. Such a move is missed only where the plant as it stands often makes it."""
_RESTLESS = (Circuit.MOVE, Circuit.BREAK, Field.LOSE_SHUNT, Field.HAND, Field.TURN, Field.STAND, Field.ENTER)
"""Left to chance, these would come so often that no train got through."""


class Step(NamedTuple):
    """Actions by their numbers, each with a bit for each run that takes it; and whether all relays settle first."""

    runs: dict[int, int]
    settled: bool = False


Plan = list[Step]


class Score(NamedTuple):
    """What an edit no longer does, and in how many more runs it does less than it does more."""

    is_unsafe: bool
    lost: frozenset[Hashable]
    hindered: int


class Trial:
    """The lanes of a copy make one run, unless they are `apart`."""

    def __init__(self, bench: Bench, *, apart: bool = False) -> None:
        self.bench, self.apart, self.lanes_of = bench, apart, int if apart else bench.lanes_of
        self.kinds = [action.label.kind if isinstance(action.label, Event) else None for action in bench.actions]
        internal = [n for n, a in enumerate(bench.actions) if a.internal and self.kinds[n] is not Circuit.TIE]
        self.quick = [n for n in internal if bench.actions[n].label in bench.quick]
        self.slow = [n for n in internal if bench.actions[n].label not in bench.quick]
        self.unsafe = self.hindered = self.helped = 0
        self.faithful = bench.all
        """The lanes that could take every step."""
        self.met: dict[int, int] = {}
        """For each hazard, the lanes in which it was the first."""
        self.seen: dict[Hashable, int] = {}
        """For each action, sight and branch that picks a relay, the lanes that had it before any hazard."""
        self._random = random.Random(0)

    def run(self, plan: Plan) -> "Trial":
        for step in plan:
            self.prepare(step)
            self.act(step)
        self._judge()
        self.settle(self.bench.all)
        return self

    def scores(self) -> list[Score]:
        bench = self.bench
        seen = {what: bench.in_any_copy(lanes) for what, lanes in self.seen.items() if lanes & bench.unedited}
        lost = [frozenset(what for what, lanes in seen.items() if not lanes >> n & 1) for n in range(bench.width)]
        net = (max(0, n) for n in map(sub, bench.counts(self.hindered), bench.counts(self.helped)))
        return list(map(Score, map(bool, bench.counts(self.unsafe)), lost, net))

    def prepare(self, step: Step) -> None:
        """Lanes that are not ready for what is done from outside let their relays settle first."""
        bench, asked, ready = self.bench, 0, 0
        for number, runs in () if step.settled else step.runs.items():
            if not bench.actions[number].internal:
                asked |= (lanes := self.lanes_of(runs))
                ready |= lanes & bench.holds(bench.actions[number].guard)
        if step.settled or any(not bench.actions[number].internal for number in step.runs):
            self.settle(bench.all if step.settled else asked ^ ready)

    def act(self, step: Step) -> None:
        bench, taken = self.bench, []
        for number, runs in step.runs.items():
            able = runs and self.lanes_of(runs) & bench.holds(bench.actions[number].guard) & ~self.unsafe
            taken.append((bench.actions[number], able))
            self._note_action(number, able)
        self.faithful &= reduce(or_, (able for _, able in taken), 0)
        bench.take(taken)

    def settle(self, lanes: int) -> None:
        """Each step has its own order of relays, but a slow one that moves goes last, so none waits for ever.

        Those that will not come to rest count as a hazard.
        """
        bench, shuffle = self.bench, self._random.shuffle
        if bench.starts_at_once:
            self._judge()
        moved = lanes & ~self.unsafe
        for sweep in range(_SWEEPS_TO_SETTLE):
            if not sweep or sweep > _SWEEPS_IN_ORDER:
                shuffle(self.quick)
                shuffle(self.slow)
            moving, moved = moved, 0
            for number in self.quick + self.slow:
                if able := bench.holds(bench.actions[number].guard) & moving:
                    self._note_action(number, able)
                    bench.take([(bench.actions[number], able)])
                    moved |= able
                    if number in self.slow:
                        self.slow.append(self.slow.pop(self.slow.index(number)))
            if not moved:
                break
        self._judge(buzzing=moved)
        for number, sight in enumerate(bench.sights):
            self._note(
                ("sight", number), bench.holds(sight) & bench.holds(bench.settled) & lanes, counts=True, among=lanes
            )

    def _judge(self, buzzing: int = 0) -> None:
        """An edit that meets a hazard in one run takes no more part in any."""
        safe = ~self.unsafe
        for number, lanes in enumerate([buzzing, *map(self.bench.holds, self.bench.hazards)]):
            if first := lanes and lanes & safe:
                self.met[number] = self.met.get(number, 0) | first
                self.unsafe |= first
        self.unsafe |= (self.bench.in_any_copy(self.unsafe) & ~1) * self.bench.unedited

    def _note_action(self, number: int, lanes: int) -> None:
        if isinstance(kind := self.kinds[number], Field) or kind in _WORK:
            self._note(number, lanes, counts=kind is Circuit.DRIVE)
        for spot, closed in self.bench.branches.get(cast(Event, self.bench.actions[number].label), ()) if lanes else ():
            self._note(spot, lanes & self.bench.holds(closed))

    def _note(self, what: Hashable, does: int, *, counts: bool = False, among: int = -1) -> None:
        if does := does & ~self.unsafe:
            self.seen[what] = self.seen.get(what, 0) | does
            if counts and not self.apart:
                self.hindered |= self.bench.whole_copies(does) & among & ~does
                self.helped |= does & self.bench.whole_copies(among & ~does & ~self.unsafe)


def following(rig: Rig, trace: Sequence[Event]) -> Plan:
    numbers = grouped((action.label, number) for number, action in enumerate(rig.actions))
    return [Step(dict.fromkeys(numbers[event], 1)) for event in trace if event in numbers]


def stopping(rig: Rig, trace: Sequence[Event], edits: Sequence[Edit]) -> list[Edit]:
    """Those that stop the trace. Where it ends in a loop, they must also be unable to go round that twice."""
    marks = [n for n, event in enumerate(trace) if event.kind is Circuit.MARK]
    bench = Bench(rig, edits, 1)
    trial = Trial(bench).run(following(rig, [*trace, *(trace[marks[-1] :] if marks else ())]))
    is_seen, *fails = bench.counts(trial.unsafe | (trial.faithful if marks else 0))
    return [edit for edit, has_failed in zip(edits, fails, strict=True) if is_seen and not has_failed]


class Runs(NamedTuple):
    """`seen` is all that the plant as it stands was seen to do."""

    plan: Plan
    number: int
    seen: Collection[Hashable]


def telling_runs(rig: Rig, trace: Sequence[Event]) -> Runs:
    """Runs that meet many different hazards, and runs that between them do all that was seen."""
    walks = _Walks(Bench(rig, (), _WALKS), following(rig, trace))
    trial = walks.trial
    ways_in = (met & seen for met in trial.met.values() for seen in (-1, *trial.seen.values()))
    unsafe = _covering(list(ways_in), _UNSAFE_RUNS // 2, 1)
    others = [run for run in range(_WALKS) if trial.unsafe >> run & 1]
    unsafe += random.Random(0).sample(others, min(len(others), _UNSAFE_RUNS - len(unsafe)))
    chosen = list(dict.fromkeys([*unsafe, *_covering(list(trial.seen.values()), _USEFUL_RUNS, _WITNESSES)]))

    def kept(runs: int) -> int:
        return sum((runs >> run & 1) << place for place, run in enumerate(chosen))

    plan = [step._replace(runs={n: kept(runs) for n, runs in step.runs.items()}) for step in walks.plan]
    return Runs(plan, len(chosen), trial.seen.keys())


class Working(NamedTuple):
    """What the plant does, with an edit, on runs of its own; and how many things it `lacks` that another restores."""

    does: Set[Hashable]
    lacks: int


def survivors(rig: Rig, trace: Sequence[Event], edits: Sequence[Edit], runs: Runs) -> dict[Edit, Working]:
    """Those that meet no hazard on random runs of their own, where an edit may show a fault that it brings in.

    A mistake often stops the plant from doing something, too. An edit restores that if it then does it often.
    """
    walks = _Walks(Bench(rig, edits, _OWN_WALKS), following(rig, trace))
    bench, trial = walks.bench, walks.trial
    safe = [lane for lane, count in enumerate(bench.counts(trial.unsafe)) if lane and not count]
    counts = {what: bench.counts(lanes) for what, lanes in trial.seen.items()}
    restored = {what for what in counts.keys() - runs.seen if any(counts[what][lane] >= _OFTEN for lane in safe)}
    moves = {n for n, kind in enumerate(trial.kinds) if kind in _RUNNING and counts.get(n, [0])[0] < _OFTEN}
    does = {edits[lane - 1]: {what for what in counts if counts[what][lane]} for lane in safe}
    return {edit: Working(own | moves, len(restored - own)) for edit, own in does.items()}


def _covering(sets: Iterable[int], most: int, times: int) -> list[int]:
    """A few runs, so that each set has some of them. The rarest sets are served first, and together if they can be."""
    rarest = sorted(filter(None, dict.fromkeys(sets)), key=int.bit_count)
    chosen, found = 0, list[int]()
    while len(found) < most and (
        wanting := [s & ~chosen for s in rarest if (s & chosen).bit_count() < times and s & ~chosen]
    ):
        common = wanting[0]
        for runs in wanting:
            common = common & runs or common
        found.append(common.bit_length() - 1)
        chosen |= 1 << found[-1]
    return found


class _Walks:
    """Each lane makes a random run of its own."""

    def __init__(self, bench: Bench, trace: Plan) -> None:
        trial = self.trial = Trial(bench, apart=True)
        self.bench, self.random = bench, random.Random(0)
        self.plan: Plan = []
        self.outside = [number for number, action in enumerate(self.bench.actions) if not action.internal]
        labels = (cast(Event, self.bench.actions[number].label) for number in self.outside)
        resting = {label.subject: self._some(1) for label in labels}
        self.restless = {
            n: resting[cast(Event, self.bench.actions[n].label).subject]
            for n in self.outside
            if trial.kinds[n] in _RESTLESS
        }
        self.follow(trace)
        for _ in (step for step in range(_STEPS) if step < _FEWEST_STEPS or bench.effort < _EFFORT):
            self.wander(bench.all)
        trial.settle(bench.all)

    def _some(self, halvings: int) -> int:
        """One run in two to that power."""
        runs = self.bench.all
        for _ in range(halvings):
            runs &= self.random.getrandbits(self.bench.all.bit_length())
        return runs

    def _take(self, step: Step) -> None:
        self.plan.append(step)
        self.trial.act(step)

    def follow(self, plan: Plan) -> None:
        """Half of the runs start along the trace, with slips, and leave it at some point."""
        runs = self._some(1)
        for step in plan:
            is_outside = any(number in self.outside for number in step.runs)
            runs &= ~self._some(4) if is_outside else runs
            own = Step(dict.fromkeys(step.runs, runs & ~self._some(4) if is_outside else runs))
            self.trial.prepare(own)
            self._take(own)

    def wander(self, runs: int) -> None:
        """Each run does one thing. It leaves half of the controls and boundaries alone throughout."""
        self.trial.settle(runs)
        step: dict[int, int] = {}
        self.random.shuffle(self.outside)
        for number in self.outside * 2:
            if able := self.bench.holds(self.bench.actions[number].guard) & runs & ~self.restless.get(number, 0):
                able &= self._some(4 if number in self.restless else 1)
                step[number] = step.get(number, 0) | able
                runs ^= able
        self._take(Step(step, settled=True))
