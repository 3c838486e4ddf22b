"""Follows one run of a system, by working out only what each step changes.

Every conjunction counts its false operands. A gate would wake very many guards each time that it changes,
so it is split off and looked at only when a step is chosen.
"""

from collections.abc import Iterable, Sequence

from verifier.engine.gates import gates_of, split
from verifier.symbolic.system import System
from verifier.symbolic.terms import AND, TRUE, VAR, Term, nodes

Pool = dict[int, None]
"""The numbers of some terms that hold but for their gate, in the order in which they came to."""


class Machine:
    """Variables come first among the nodes, in the system's order. Node `n` has the literals `2n` and `2n + 1`."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.gates = gates = gates_of(system)
        roots = [[a.guard for a in system.actions], [h.term for h in system.endings], [g.term for g in system.goals]]
        parts = [[split(root, gates) for root in some] for some in roots]
        terms = [term for some in parts for pair in some for term in pair]
        terms += [value for action in system.actions for value in action.updates.values()]
        self._number([*system.variables, *nodes([TRUE, *gates, *terms], set(system.variables))])
        self._pools: list[list[tuple[Pool, int]]] = [[] for _ in self._readers]
        self._guards = [(self.literal[gate], self.literal[rest]) for gate, rest in parts[0]]
        self._internal = self._watch((n, p) for n, p in enumerate(parts[0]) if system.actions[n].internal)
        self._external = self._watch((n, p) for n, p in enumerate(parts[0]) if not system.actions[n].internal)
        self._hazards, self._goals = self._watch(enumerate(parts[1])), self._watch(enumerate(parts[2]))
        self._updates = [[(self.literal[v], self.literal[x]) for v, x in a.updates.items()] for a in system.actions]
        self.start = self.state()

    def _number(self, order: Sequence[Term]) -> None:
        self.literal: dict[Term, int] = {}
        self._readers: list[list[int]] = [[] for _ in range(2 * len(order))]
        self._false: list[int] = []
        for node, term in enumerate(order):
            self.literal[term], self.literal[~term] = 2 * node, 2 * node + 1
            for arg in term.args:
                self._readers[self.literal[arg]].append(node)
            false = sum(not self.holds(self.literal[arg]) for arg in term.args)
            self._false.append(term not in self.system.initial if term.op is VAR else false)

    def _watch(self, numbered: Iterable[tuple[int, tuple[Term, Term]]]) -> list[tuple[int, Pool]]:
        pools: dict[int, Pool] = {}
        for number, (gate, rest) in numbered:
            pool = pools.setdefault(self.literal[gate], {})
            self._pools[self.literal[rest]].append((pool, number))
            if self.holds(self.literal[rest]):
                pool[number] = None
        return list(pools.items())

    def holds(self, literal: int) -> bool:
        return bool(self._false[literal >> 1]) == literal & 1

    def false_operands(self, term: Term) -> int:
        return self._false[self.literal[term] >> 1] if term.op is AND else 0

    def state(self) -> list[int]:
        """The literals of the variables that hold."""
        return [2 * node + self._false[node] for node in range(len(self.system.variables))]

    def _among(self, pools: list[tuple[int, Pool]]) -> list[int]:
        found: list[int] = []
        for gate, pool in pools:
            if pool and not self._false[gate >> 1]:
                found += pool
        return found

    def internal(self) -> list[int]:
        """The internal actions that can be taken, by their numbers. The last has been waiting least."""
        return self._among(self._internal)

    def external(self) -> list[int]:
        return self._among(self._external)

    def hazards(self) -> list[int]:
        """The system's `endings` that hold."""
        return self._among(self._hazards)

    def goals(self) -> list[int]:
        goals = self._among(self._goals)
        return [n for n in goals if self.system.goals[n].finale is None] if goals and self.hazards() else goals

    def allows(self, action: int) -> bool:
        gate, rest = self._guards[action]
        return self.holds(gate) and self.holds(rest)

    def take(self, action: int) -> list[int]:
        """Takes an action that is allowed. Gives the literals of variables that it made true."""
        false = self._false
        return self.put([v + (bool(false[x >> 1]) != x & 1) for v, x in self._updates[action]])

    def put(self, literals: Iterable[int]) -> list[int]:
        """Makes these literals of variables true. Gives those that were not."""
        false, readers, pools = self._false, self._readers, self._pools
        changed = [literal for literal in literals if false[literal >> 1] != literal & 1]
        for literal in changed:
            false[literal >> 1] = literal & 1
        queue = changed.copy()
        for literal in queue:
            for node in readers[literal ^ 1]:
                if not false[node]:
                    queue.append(2 * node + 1)
                false[node] += 1
            for node in readers[literal]:
                false[node] -= 1
                if not false[node]:
                    queue.append(2 * node)
            for pool, number in pools[literal]:
                pool[number] = None
            for pool, number in pools[literal ^ 1]:
                del pool[number]
        return changed
