"""States that are known to be reachable, each with a run to it.

The samples in which a term holds are the bits of one number, so a cube is tried on all of them at once.
"""

import random
from collections.abc import Callable, Iterable, Iterator, Sequence

from verifier.engine.kernels import Numbers, call, filled
from verifier.engine.machine import WORK, Machine
from verifier.engine.store import AT, COUNT, HITS, LOGGED, MOST_STEPS, NEWS_OF_A_CUBE, keep, rewatch, store_for
from verifier.symbolic.terms import Term, nodes, positive

_MOST_BITS = 1 << 30
_EFFORT_PER_WORK = {False: 1.0, True: 1 / 60}
"""Interpreted, and compiled."""


def earliest(bits: int) -> int:
    """The first of these samples."""
    return (bits & -bits).bit_length() - 1


class Samples:
    """Sample 0 is the start. Nothing else may move the machine."""

    def __init__(self, machine: Machine, *, keeps_all: bool = False) -> None:
        """Unless it `keeps_all` the states that it is led through, it has those that show something new."""
        self.machine, self.effort = machine, 0.0
        recorded = [*machine.system.variables, *machine.gates, positive(machine.dead)]
        self._column = {term: column for column, term in enumerate(recorded)}
        literals = [machine.literal[term] for term in recorded]
        self.store = store_for(machine, literals, _MOST_BITS // max(len(recorded), 1000), keeps_all=keeps_all)
        self.depth = self.store.depth
        self._signatures: dict[Term, tuple[int, int]] = {}
        self._shares: dict[Term, tuple[float, int]] = {}
        self._make_room()
        keep(machine.net, self.store, 0)
        self._watched: list[object] = []
        self._read = 0

    def __len__(self) -> int:
        return self.store.n[COUNT]

    @property
    def at(self) -> int:
        """The last sample on the way to the machine's state."""
        return self.store.n[AT]

    def run(self, kernel: Callable[..., int], *arguments: object) -> int:
        """Calls a kernel with the net, the store and these."""
        self._make_room()
        net = self.machine.net
        before = net.n[WORK]
        result = call(kernel, net, self.store, *arguments, compiled=self.machine.is_compiled)
        self.effort += 20 + self.effort_of(net.n[WORK] - before)
        return result

    def effort_of(self, work: float) -> float:
        return work * _EFFORT_PER_WORK[self.machine.is_compiled]

    def _make_room(self) -> None:
        store = self.store
        if len(store.parent) <= len(self) + MOST_STEPS:
            for own in (store.parent, store.log_at, store.depth, store.news):
                _lengthen(own, 2 * MOST_STEPS)
            _lengthen(store.blocks, 2 * MOST_STEPS // 8 * len(store.recorded))
        if len(store.log) <= store.n[LOGGED] + MOST_STEPS:
            _lengthen(store.log, 2 * MOST_STEPS)

    def run_to(self, sample: int) -> list[int]:
        store, stretches = self.store, []
        while sample:
            stretches.append(store.log[store.log_at[sample] : store.log_at[sample + 1]])
            sample = store.parent[sample]
        return [action for stretch in reversed(stretches) for action in stretch]

    # Watching

    def watch(self, cube: Iterable[Term], name: object) -> None:
        """The first state in the cube is to be kept. Its terms are nodes of the machine, and it has no sample yet."""
        net, store = self.machine.net, self.store
        store.cubes.extend(map(self.machine.literal.__getitem__, cube))
        store.cube_at.append(len(store.cubes))
        store.next_watcher.append(-1)
        store.hits.extend((0, 0))
        self._watched.append(name)
        if rewatch(net, store, len(self._watched) - 1):
            self._make_room()
            keep(net, store, NEWS_OF_A_CUBE)

    @property
    def has_hits(self) -> bool:
        return self._read < self.store.n[HITS]

    def hits(self) -> Iterator[tuple[object, int]]:
        """The names of the cubes that have been entered since this was last asked, each with its sample."""
        while self.has_hits:
            cube, sample = self.store.hits[self._read : self._read + 2]
            self._read += 2
            yield self._watched[cube], sample

    # Asking

    @property
    def dead(self) -> int:
        """The samples that are in a hazard, as bits."""
        return self.within(self.machine.dead)

    def within(self, literal: Term) -> int:
        """The samples in which a literal or a gate holds, as bits."""
        (bits, done), count = self._signatures.get(literal, (0, 0)), len(self)
        if done < count:
            width, low = len(self.store.recorded), done & -8
            column = self.store.blocks[
                low // 8 * width + self._column[positive(literal)] : (count + 7) // 8 * width : width
            ]
            recent = int.from_bytes(column, "little")
            bits |= (recent if literal in self._column else recent ^ ((1 << (count - low)) - 1)) << low
            self._signatures[literal] = bits, count
        return bits

    def within_all(self, literals: Iterable[Term]) -> int:
        return self._narrowing(literals, (1 << len(self)) - 1)[-1]

    def within_each(self, terms: Iterable[Term]) -> dict[Term, int]:
        """The same for any terms."""
        every = (1 << len(self)) - 1
        bits: dict[Term, int] = {}
        for term in nodes(terms):
            value = self.within(term) if term in self._column else every
            for arg in () if term in self._column else term.args:
                value &= bits[arg]
            bits[term], bits[term.negation] = value, value ^ every
        return bits

    def _narrowing(self, literals: Iterable[Term], among: int) -> list[int]:
        """Those of the samples that have the first `n` literals, for each `n` until there are none."""
        bits = [among]
        for literal in literals:
            if bits[-1]:
                bits.append(bits[-1] & self.within(literal))
        return bits

    def fewest(self, literals: Sequence[Term], among: int) -> list[Term]:
        """Of literals that none of these samples has together, those needed for that. The later go first."""
        narrowing = self._narrowing(literals, among)
        kept, bits = [], narrowing[0]
        for index in reversed(range(len(narrowing) - 1)):
            if narrowing[index] & bits:
                kept.append(literals[index])
                bits &= self.within(literals[index])
        return kept

    def shallow(self, bits: int, tries: int, rng: random.Random) -> int:
        """Of so many of these samples, the one with the shortest run."""
        below = (bits & ((1 << rng.randrange(len(self))) - 1) for _ in range(tries))
        return min(((some or bits).bit_length() - 1 for some in below), key=self.depth.__getitem__)

    def share(self, literal: Term) -> float:
        """Roughly, the part of the samples in which the literal holds."""
        share, done = self._shares.get(literal, (0.0, 0))
        if 2 * done < len(self):
            share, _ = self._shares[literal] = self.within(literal).bit_count() / len(self), len(self)
        return share


def _lengthen(own: Numbers, by: int) -> None:
    own.extend(filled(by, kind=own.typecode))
