"""The solvers in which the prover asks its questions, one for each gate."""

from collections.abc import Iterable, Sequence

from verifier.engine.conjectures import Conjecture, Ways
from verifier.engine.gates import conjuncts
from verifier.engine.sat import Sat
from verifier.symbolic.terms import Term, support

_EXPLANATION_DEPTH = 3
_LEAST_WEAR = 3000


class Context:
    """A solver that holds a gate and some facts. Each conjecture that it is told of has a switch of its own.

    Its models have a value for each term that is to be `asked`.
    """

    def __init__(self, gate: Term, facts: Iterable[Term], asked: Iterable[Term], ways: Ways) -> None:
        self.sat, self.parts, self._companions = Sat(), dict.fromkeys(conjuncts(gate)), ways.system.companions
        self.sat.add([gate, *facts])
        self.sat.prepare([*self.parts, *asked, *self._companions.values()])
        self._size = len(self.sat)
        self._switches: dict[Conjecture, int] = {}
        self.keepers: dict[Term, list[Term]] = {}
        """For each literal, the parts of the gate which say that no action is due to undo it."""
        for action, (_, guard) in zip(ways.system.actions, ways.guards, strict=True):
            for literal in action.losses if ~guard in self.parts else ():
                self.keepers.setdefault(literal, []).append(~guard)
        self.readers: dict[Term, list[tuple[Term, list[Term]]]] = {}
        """For each variable, the parts of the gate that read it, with all that they read."""
        for part in self.parts:
            for variable in (reads := support([part])):
                self.readers.setdefault(variable, []).append((part, reads))

    def _switch(self, conjecture: Conjecture) -> int:
        if conjecture not in self._switches:
            self._switches[conjecture] = self.sat.fresh()
            self.sat.add([conjecture.lemma], unless=[-self._switches[conjecture]])
        return self._switches[conjecture]

    def is_worn(self) -> bool:
        """Each model gives a value to all that earlier questions have left in the solver."""
        return len(self.sat) > self._size + max(self._size // 2, _LEAST_WEAR)

    def forget(self, conjecture: Conjecture) -> None:
        if switch := self._switches.pop(conjecture, None):
            self.sat.clause([-switch])

    def refutes(self, parts: Sequence[Term], assumed: Sequence[Conjecture]) -> list[Conjecture] | None:
        """Those of the conjectures that are needed to rule out the parts. None if there is a model."""
        switches = list(map(self._switch, assumed))
        if self.sat.solve([*map(self.sat.literal, parts), *switches]):
            return None
        failed = self.sat.failed()
        return [conjecture for conjecture, switch in zip(assumed, switches, strict=True) if switch in failed]

    def explained(self, case: list[Term]) -> list[Term]:
        """Literals of the model, with those that keep them so, and their companions.

        Two of these are often what no run has together.
        """
        found, last = dict.fromkeys(case), case
        for _ in range(_EXPLANATION_DEPTH):
            causes = self.sat.implicant(part for literal in last for part in self.keepers.get(literal, ()))
            last = [literal for literal in causes if literal not in found]
            found.update(dict.fromkeys(last))
        companions = [self._companions[literal] for literal in found if literal in self._companions]
        return list(found | dict.fromkeys(filter(self.sat.holds, companions)))
