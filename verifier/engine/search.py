"""Decides the goals of one system. Walks, conjectures and hunts take turns, until each group has its answer.

Effort is counted, in steps of about a microsecond, and never timed.
"""

import heapq
import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from itertools import filterfalse
from typing import NamedTuple

from verifier.engine.conjectures import Conjecture, Ways, burdens, closure, cube_of, inductive, is_flat, runaway
from verifier.engine.gates import conjuncts
from verifier.engine.induction import confirms
from verifier.engine.machine import Machine
from verifier.engine.prover import Prover
from verifier.engine.samples import Samples
from verifier.engine.sifting import Sieve
from verifier.engine.walks import Errand, Walker
from verifier.symbolic.system import System
from verifier.symbolic.terms import Term

_TURN_PER_VARIABLE = 100
"""The effort that the prover gets in a turn."""
_WALKS, _HUNTS = 0.1, 1.0
"""What the others get beside it. Where there is nothing to hunt, compiled walks get both."""
_WALKS_IN_SIFTING = 0.5
_FIRST_TURNS = 4
"""Walks have so many turns before the first conjecture is made."""
_PATIENCE, _PATIENCE_PER_VARIABLE = 1_500_000, 2000
"""After so much effort of interpreted runs, or less in a large system, they are compiled."""
_TURNS_ONCE_COMPILED = 10
"""Walks then have so many turns to themselves."""
_MOST_HUNTS = 30
"""For a conjecture of weight one. Others get more by their weight."""
_NEXT_TO_A_GOAL = 3
"""How much more a conjecture weighs if a goal rests on it directly."""
_HUNTS_PER_LEAD = 4


class Decision(NamedTuple):
    """A run to a goal of the group, or else the lemmas that rule them all out, which Z3 has confirmed."""

    group: str
    run: list[int] | None
    lemmas: Sequence[Term] = ()


class Search:
    def __init__(self, system: System, lemmas: Sequence[Term], hints: Iterable[Term], jobs: int = 1) -> None:
        """The lemmas are known invariants. The hints may be invariants up to the first hazard."""
        self.system, self.ways, self.jobs = system, Ways(system), jobs
        self.machine = Machine(system)
        self.samples = Samples(self.machine)
        self.walker = Walker(self.samples, self.ways)
        self.prover = Prover(self.walker, self.ways, lemmas)
        self.goals = [Conjecture(self.ways, ()) for _ in system.goals]
        self.open: dict[str, list[int]] = {}
        """The groups that have no answer yet, with the numbers of their goals."""
        for number, target in enumerate(system.goals):
            self.goals[number].open = [self.ways.to(target)]
            self.open.setdefault(target.group, []).append(number)
        for group in self.open:
            self.samples.watch([self.machine.reached[group]], group)
        self._found: list[tuple[str, int]] = []
        self._hints = list(dict.fromkeys(part for hint in hints for part in conjuncts(hint)))
        self._spent = dict.fromkeys(self.open, 0)
        self._turn = _TURN_PER_VARIABLE * max(len(system.variables), 50)
        self._given = self._confirmed = len(lemmas)
        self._work = 0

    @property
    def effort(self) -> int:
        return self._work + self.prover.effort + int(self.samples.effort)

    def turns(self) -> Iterator[list[Decision]]:
        """What each turn brings. The open groups get equal effort."""
        yield list(self._dismissed())
        self._explore(_FIRST_TURNS * self._turn * bool(self.open))
        yield list(self._reached())
        if self.open:
            self._hasten()
            yield list(self._reached())
        if self.open:
            yield from self._sift()
        while self.open:
            group, before = min(self.open, key=self._spent.__getitem__), self.effort
            needed = self._needed([group])
            hunts = list(self._hunts(needed))
            spare = 0 if hunts or not self.machine.is_compiled else _HUNTS
            with self.walker.away([*hunts, *self._walks((_WALKS + spare) * self._turn)], has_a_core=self.jobs > 1):
                self._advance(needed)
                proved = list(self._proved())
            self._hasten()
            self._spent[group] += self.effort - before
            yield [*proved, *self._reached()]

    def _needed(self, groups: Iterable[str]) -> dict[Conjecture, Conjecture]:
        goals = (self.goals[number] for group in groups for number in self.open[group])
        needed = closure(goal for goal in goals if not goal.is_proved)
        self._work += 2 * len(needed)
        return needed

    # Looking for runs

    def _explore(self, effort: float) -> None:
        end = self.effort + effort
        while self.effort < end and not self._has_found_all():
            self.walker.explore()

    def _has_found_all(self) -> bool:
        self._heed_hits()
        return len(self._found) >= len(self.open)

    def _hasten(self) -> None:
        patience = _PATIENCE - _PATIENCE_PER_VARIABLE * len(self.system.variables)
        if not self.machine.is_compiled and self.samples.effort > patience and not self._has_found_all():
            self.machine.is_compiled = True
            self._explore(_TURNS_ONCE_COMPILED * self._turn)

    def _walks(self, effort: float) -> list[Errand]:
        return [self.walker.next_walk() for _ in range(self.walker.errands_in(effort) if effort else 0)]

    def _hunts(self, needed: dict[Conjecture, Conjecture]) -> Iterator[Errand]:
        """To refute conjectures: first those with a lead, then those next to a goal or with many behind them."""
        weight = {
            c: math.sqrt(burden) * (1 if needed[c].cube else _NEXT_TO_A_GOAL)
            for c, burden in burdens(needed).items()
            if is_flat(c.cube)
        }
        quarry = list(weight)

        def rank(number: int) -> tuple[float, int]:
            conjecture = quarry[number]
            return (1 + conjecture.hunts) / weight[conjecture] * (conjecture.lead is None), number

        queue = sorted(map(rank, range(len(quarry))))
        for _ in range(self.walker.errands_in(_HUNTS * self._turn)):
            if queue and queue[0][0] < _MOST_HUNTS:
                conjecture = quarry[number := queue[0][1]]
                yield self.walker.hunt(conjecture.cube, conjecture.lead)
                conjecture.hunts += 1
                conjecture.lead = conjecture.lead if conjecture.hunts % _HUNTS_PER_LEAD else None
                heapq.heapreplace(queue, rank(number))

    def _heed_hits(self) -> list[Conjecture]:
        """Refutes the conjectures that runs have entered. Gives those that rested on them."""
        reopened = []
        for name, sample in self.samples.hits():
            if isinstance(name, Conjecture):
                for user in self.prover.refute(name):
                    user.lead = sample
                    reopened.append(user)
            elif isinstance(name, str):
                self._found.append((name, sample))
        return reopened

    def _reached(self) -> Iterator[Decision]:
        self._heed_hits()
        found, self._found = self._found, []
        for group, sample in found:
            if self.open.pop(group, None):
                yield Decision(group, self.samples.run_to(sample))

    # Looking for invariants

    def _sift(self) -> Iterator[list[Decision]]:
        """A hint that fails only for want of others stands as a conjecture. Compiled walks go on meanwhile."""
        sieve, goes_on, spent = Sieve(self.ways, self.prover.lemmas, self._unbroken(self._hints)), True, 0
        while goes_on and self.open:
            walks, before = self._walks(_WALKS_IN_SIFTING * spent * self.machine.is_compiled), sieve.effort
            with self.walker.away(walks, has_a_core=self.jobs > 1) if walks else nullcontext():
                goes_on = sieve.sift()
            spent = sieve.effort - before
            self._work += spent
            yield list(self._reached())
        if self.open:
            self.prover.learn(proved := sieve.survivors())
            likely = self._unbroken(list(filterfalse(set(proved).__contains__, self._hints)))
            for cube in filter(None, dict.fromkeys(cube_of(conjuncts(~hint)) for hint in likely)):
                self.prover.conjecture(cube)
            yield list(self._dismissed())

    def _unbroken(self, hints: Sequence[Term]) -> list[Term]:
        within = self.samples.within_each(hints)
        return [hint for hint in hints if not within[~hint]]

    def _dismissed(self) -> Iterator[Decision]:
        for goal in (goal for goal in self.goals if goal.open):
            self.prover.dismiss(goal)
        return self._proved()

    def _advance(self, needed: dict[Conjecture, Conjecture]) -> None:
        """Answers the open questions of a closure, nearest first."""
        if conjecture := runaway(needed):
            conjecture.reopen_users()
            needed = closure(goal for goal in needed if not goal.cube)
        end, due = self.prover.effort + self._turn + 20 * len(needed), deque(needed)
        while due and self.prover.effort < end:
            if (conjecture := due[0]).is_refuted or not conjecture.open:
                new = [reason for reason in dict.fromkeys(due.popleft().rests_on()) if reason not in needed]
                needed.update(dict.fromkeys(new, conjecture))
                due += new
            elif not self.prover.answer(conjecture, end):
                if not conjecture.cube:
                    return
                users = self.prover.refute(conjecture) if not is_flat(conjecture.cube) else []
                self.walker.wander()
                due.extendleft(user for user in (*users, *self._heed_hits()) if user in needed)
            elif conjecture.regrade():
                due.popleft()
                due.extendleft(user for user in conjecture.reopen_users() if user in needed)

    def _proved(self) -> Iterator[Decision]:
        for conjecture in inductive(self._needed(self.open)):
            self.prover.accept(conjecture)
        proved = [group for group, own in self.open.items() if all(self.goals[n].is_proved for n in own)]
        if proved:
            lemmas, targets = self.prover.lemmas, [self.system.goals[n] for g in proved for n in self.open.pop(g)]
            if not confirms(self.system, lemmas[: self._confirmed], lemmas[self._confirmed :], targets):
                raise RuntimeError("Z3 does not confirm the invariant")
            self._confirmed = len(lemmas)
            yield from (Decision(group, None, lemmas[self._given :]) for group in proved)
