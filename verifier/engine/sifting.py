"""Houdini for candidates of which many are false, or hold only up to a run's first hazard. CaDiCaL answers.

`induction` starts again after each round of failures, which suits the lemmas of a table, since they seldom fail. Here
a candidate is dropped the moment that it is broken.
"""

from collections.abc import Sequence

from verifier.engine.claims import Claims
from verifier.engine.conjectures import Ways
from verifier.engine.sat import Sat
from verifier.symbolic.terms import TRUE, Term, any_of, support


class Sieve:
    def __init__(self, ways: Ways, lemmas: Sequence[Term], candidates: Sequence[Term]) -> None:
        """The lemmas are known invariants, and the candidates hold at the start."""
        self.ways, self.lemmas, self.effort = ways, lemmas, 0
        self._claims, self._near = Claims(candidates), list[int]()
        self._denials = [
            [(~any_of(claim), owners) for claim, owners in self._claims.of(action, None)]
            for action in ways.system.actions
        ]

    def sift(self) -> bool:
        """Makes a pass, and says whether another is needed.

        Each assumes what was alive when it began, so only one that drops nothing shows that to be inductive.
        A candidate's fall brings down its neighbours, so the actions that write what it reads are asked again first.
        """
        alive, before, asked = self._claims.alive, set(self._claims.alive), self._near
        self._pass(asked or range(len(self.ways.system.actions)))
        read = support(self._claims.terms[number] for number in before - alive)
        self._near = sorted({n for v in read for x in (v, ~v) for n in self.ways.gainers.get(x, ())})
        return bool(alive and (asked or alive != before))

    def survivors(self) -> list[Term]:
        """They are inductive only once no pass is needed."""
        return [self._claims.terms[number] for number in sorted(self._claims.alive)]

    def _pass(self, actions: Sequence[int]) -> None:
        alive, solvers = self._claims.alive, dict[tuple[Term, bool], Sat]()
        for action in actions:
            gate, guard = self.ways.guards[action]
            key = gate, self.ways.minds_hazards(gate, action)
            while at_risk := [claim for claim in self._denials[action] if not alive.isdisjoint(claim[1])]:
                sat = solvers.get(key) or solvers.setdefault(key, self._solver(*key))
                if not self._allows(sat, guard, [denial for denial, _ in at_risk]):
                    break
                alive.difference_update(*(owners for denial, owners in at_risk if sat.holds(denial)))

    def _solver(self, gate: Term, is_safe: bool) -> Sat:
        """A hazard that lies behind no gate, in a system that has some, is large and says little of the others."""
        telling = (h for h in self.ways.system.endings if not self.ways.gates or self.ways.to(h).gate is not TRUE)
        absent = [~hazard.term for hazard in telling] if is_safe else []
        sat = Sat()
        sat.add([gate, *absent, *self.lemmas, *(self._claims.terms[number] for number in sorted(self._claims.alive))])
        self.effort += 5 * len(sat)
        return sat

    def _allows(self, sat: Sat, guard: Term, denials: Sequence[Term]) -> bool:
        """Whether the guard can hold along with any of these."""
        asked = sat.fresh()
        sat.prepare(denials)
        sat.clause([-asked, *map(sat.literal, denials)])
        is_possible = sat.solve([sat.literal(guard), asked])
        sat.clause([-asked])
        self.effort += 100 + len(sat) // (4 if is_possible else 100)
        return is_possible
