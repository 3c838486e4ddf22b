"""Houdini for candidates of which many are false, or hold only up to a run's first hazard. CaDiCaL answers.

`induction` starts again after each round of failures, which suits the lemmas of a table, since they seldom fail. Here
a candidate is dropped the moment that it is broken. A state that breaks one satisfies all that will survive, and so
does each state that follows from it, so a short walk from there drops more (van Eijk, 1998).
"""

import random
from collections.abc import Sequence

from verifier.engine.claims import Claims
from verifier.engine.conjectures import Ways
from verifier.engine.machine import Machine
from verifier.engine.sat import Sat
from verifier.symbolic.terms import TRUE, Term, any_of

_PATIENCE = 30
"""A walk ends after so many steps that drop nothing."""


class Sieve:
    def __init__(self, ways: Ways, lemmas: Sequence[Term], candidates: Sequence[Term]) -> None:
        self.ways, self.system, self.lemmas, self.effort = ways, ways.system, lemmas, 0
        self._claims, self._machine = Claims(candidates), Machine(ways.system, [~term for term in candidates])
        self._random = random.Random(0)
        self._asked: dict[int, list[tuple[Term, list[int]]]] = {}

    def survivors(self) -> list[Term]:
        """Each pass assumes what was alive when it began, so only one that drops nothing shows that to be inductive."""
        alive, before = self._claims.alive, -1
        self._walk()
        while alive and len(alive) != before:
            before, solvers = len(alive), dict[tuple[Term, bool], Sat]()
            for action, (gate, guard) in enumerate(self.ways.guards):
                key = gate, self.ways.minds_hazards(gate, action)
                while denials := [denial for denial, owners in self._denials(action) if not alive.isdisjoint(owners)]:
                    sat = solvers.get(key) or solvers.setdefault(key, self._solver(*key))
                    if not self._is_broken(sat, guard, denials):
                        break
                    self._machine.take(action)
                    self._walk()
        return [self._claims.terms[number] for number in sorted(alive)]

    def _denials(self, action: int) -> list[tuple[Term, list[int]]]:
        if action not in self._asked:
            claims = self._claims.of(self.system.actions[action], None)
            self._asked[action] = [(~any_of(claim), owners) for claim, owners in claims]
        return self._asked[action]

    def _solver(self, gate: Term, is_safe: bool) -> Sat:
        """A hazard that lies behind no gate, in a system that has some, is large and says little of the others."""
        telling = (h for h in self.system.endings if not self.ways.gates or self.ways.to(h).gate is not TRUE)
        absent = [~hazard.term for hazard in telling] if is_safe else []
        sat = Sat()
        sat.prepare(self.system.variables)
        sat.add([gate, *absent, *self.lemmas, *(self._claims.terms[number] for number in sorted(self._claims.alive))])
        self.effort += 5 * len(sat)
        return sat

    def _is_broken(self, sat: Sat, guard: Term, denials: Sequence[Term]) -> bool:
        """If so, the machine is put in the state before the step."""
        asked = sat.fresh()
        sat.prepare(denials)
        sat.clause([-asked, *map(sat.literal, denials)])
        if is_broken := sat.solve([sat.literal(guard), asked]):
            self._machine.put([2 * n + (not sat.holds(v)) for n, v in enumerate(self.system.variables)])
        sat.clause([-asked])
        self.effort += 100 + len(sat) // (4 if is_broken else 100)
        return is_broken

    def _walk(self) -> None:
        machine, alive, left = self._machine, self._claims.alive, _PATIENCE
        while left:
            broken = alive.intersection(machine.watched())
            alive -= broken
            left = _PATIENCE if broken else left - 1
            self.effort += 20
            if machine.hazards() or not (possible := machine.internal() or machine.external()):
                return
            machine.take(self._random.choice(possible))
