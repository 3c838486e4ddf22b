"""Chooses where runs start: walks from what is new, and hunts from what is nearest to their cube."""

import heapq
import random
from collections.abc import Sequence

from verifier.engine.backtrace import trails_of
from verifier.engine.conjectures import Cube, Ways
from verifier.engine.kernels import Numbers, numbers
from verifier.engine.roaming import habits_for, roam
from verifier.engine.samples import Samples

_NO_CUBE = numbers(())
_MOVES_OF_A_WALK = (20, 80, 150)
_MOVES_OF_A_HUNT, _RUNS_OF_A_HUNT = 30, 3


class Walker:
    def __init__(self, samples: Samples, ways: Ways) -> None:
        self.samples, self.machine = samples, samples.machine
        self._trails, self._habits = trails_of(self.machine, ways), habits_for(self.machine.net)
        self._random = random.Random(0)
        self._promising: list[tuple[float, int]] = []
        self._queued = 0

    def _roam(self, start: int, opening: int, moves: int, cube: Numbers = _NO_CUBE) -> bool:
        return bool(self.samples.run(roam, self._trails, self._habits, start, opening, moves, cube))

    def go_to(self, sample: int) -> None:
        self._roam(sample, -1, 0)

    def take(self, sample: int, action: int) -> None:
        """The action is allowed there. The state after it is kept."""
        self._roam(sample, action, 0)

    def walk(self, start: int, moves: int) -> None:
        self._roam(start, -1, moves)

    def wander(self) -> None:
        """The present sample is one that the walks missed, so a few short ones start from it."""
        new = self.samples.at
        for _ in range(3):
            self.walk(new, 8)

    def explore(self, lengths: Sequence[int] = _MOVES_OF_A_WALK) -> None:
        """One walk, from a sample that had much news for the length of its run. Each counts for less every time."""
        samples, rng, queue, start = self.samples, self._random, self._promising, 0
        for sample in range(self._queued, len(samples)):
            if news := samples.store.news[sample]:
                heapq.heappush(queue, (-news * rng.random() / (samples.depth[sample] + 20), sample))
        self._queued = len(samples)
        if queue and rng.random() < 0.97:
            promise, start = queue[0]
            heapq.heapreplace(queue, (promise / 8, start))
        self.walk(start, rng.choice(lengths))

    def hunt(self, cube: Cube, lead: int | None = None) -> bool:
        """Whether the cube now has a sample, at which the walker stands. The lead is a sample to start from."""
        rng, samples = self._random, self.samples
        samples.effort += 30 + len(cube) * len(samples) // 10_000
        bits = samples.within_all(()) if lead is None else 1 << lead
        bits ^= bits & samples.dead
        for literal in rng.sample(cube, len(cube)):
            bits = bits & samples.within(literal) or bits
        if not bits:
            return False
        # The shorter its run, the less there is in the way.
        start = (
            (bits & -bits).bit_length() - 1 if rng.random() < 0.2 else samples.shallow(bits, rng.choice((1, 8)), rng)
        )
        aim = numbers(self.machine.literal[literal] for literal in cube)
        return any(self._roam(start, -1, _MOVES_OF_A_HUNT, aim) for _ in range(_RUNS_OF_A_HUNT))
