"""Follows one run of a system, by working out only what each step changes.

Every conjunction counts its false operands. A gate would wake very many guards each time that it changes,
so it is split off and looked at only when a step is chosen.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from itertools import accumulate
from typing import NamedTuple

from verifier.engine.gates import gates_of, split
from verifier.engine.kernels import Numbers, filled, inlined, numbers, rows
from verifier.symbolic.system import System, Target
from verifier.symbolic.terms import TRUE, VAR, Term, all_of, any_of, evaluate, nodes, support

VARIABLES, DEAD, CHANGED, RISEN, CLOCK, WORK = range(6)
"""What `Net.n` holds: the number of variables, the literal for any hazard, two lengths, and two counts."""
INTERNAL, EXTERNAL = range(2)


class Net(NamedTuple):
    """Variables come first among the nodes, in the system's order. Node `n` has the literals `2n` and `2n + 1`.

    A pool has those actions of one kind and gate whose guards hold but for that gate.
    """

    reader_at: Numbers
    readers: Numbers
    """By literal, the conjunctions that have it as an operand."""
    guarded_at: Numbers
    guarded: Numbers
    """By literal, the actions that have it as their guard."""
    update_at: Numbers
    updates: Numbers
    """By action, the literal of each variable that it writes, and then that of its new value."""
    guard: Numbers
    pool: Numbers
    kind_at: Numbers
    pool_at: Numbers
    gate: Numbers

    holds: Numbers
    false: Numbers
    since: Numbers
    """By literal, the `CLOCK` when it last turned true."""
    pool_end: Numbers
    members: Numbers
    place: Numbers
    queue: Numbers
    is_queued: Numbers
    changed: Numbers
    """The literals of variables that the last step made true."""
    risen: Numbers
    """All that it made true, if only for a moment."""
    n: Numbers


_STATE = Net._fields[Net._fields.index("holds") :]


@inlined
def spread(net: Net) -> None:
    """Makes the `changed` literals true, with all that follows."""
    holds, false, queue, is_queued, readers, n = net.holds, net.false, net.queue, net.is_queued, net.readers, net.n
    head, tail, wrap, risen, now = 0, n[CHANGED], len(queue) - 1, 0, n[CLOCK] + 1
    for index in range(tail):
        literal = net.changed[index]
        false[literal >> 1], queue[index] = literal & 1, literal >> 1
    while head < tail:
        node = queue[head & wrap]
        head, literal, is_queued[node] = head + 1, 2 * node + (false[node] > 0), 0
        if holds[literal]:
            continue
        lost = literal ^ 1
        holds[literal], holds[lost] = 1, 0
        if net.since[literal] < now:
            net.since[literal], net.risen[risen] = now, literal
            risen += 1
        for index in range(net.reader_at[lost], net.reader_at[lost + 1]):
            node = readers[index]
            if not false[node] and not is_queued[node]:
                queue[tail & wrap], is_queued[node] = node, 1
                tail += 1
            false[node] += 1
        for index in range(net.reader_at[literal], net.reader_at[literal + 1]):
            node = readers[index]
            false[node] -= 1
            if not false[node] and not is_queued[node]:
                queue[tail & wrap], is_queued[node] = node, 1
                tail += 1
        for index in range(net.guarded_at[literal], net.guarded_at[literal + 1]):
            action = net.guarded[index]
            end = net.pool_end[net.pool[action]]
            net.members[end], net.place[action], net.pool_end[net.pool[action]] = action, end, end + 1
        for index in range(net.guarded_at[lost], net.guarded_at[lost + 1]):
            action = net.guarded[index]
            end, place = net.pool_end[net.pool[action]] - 1, net.place[action]
            last = net.members[end]
            net.members[place], net.place[last], net.pool_end[net.pool[action]] = last, place, end
    n[RISEN], n[CLOCK], n[WORK] = risen, now, n[WORK] + tail + 4


@inlined
def take(net: Net, action: int) -> None:
    """Takes an action that is allowed."""
    holds, updates, count, start, end = net.holds, net.updates, 0, net.update_at[action], net.update_at[action + 1]
    for index in range(start, end, 2):
        literal = updates[index] + 1 - holds[updates[index + 1]]
        if not holds[literal]:
            net.changed[count] = literal
            count += 1
    net.n[CHANGED] = count
    net.n[WORK] += (end - start) >> 4
    spread(net)


@inlined
def put(net: Net, content: Numbers, start: int, bit: int) -> None:
    """Gives the variables their values from one bit of each of some bytes."""
    holds, count = net.holds, 0
    for variable in range(net.n[VARIABLES]):
        literal = 2 * variable + 1 - (content[start + variable] >> bit & 1)
        if not holds[literal]:
            net.changed[count] = literal
            count += 1
    net.n[CHANGED] = count
    net.n[WORK] += net.n[VARIABLES] >> 3
    spread(net)


@inlined
def allows(net: Net, action: int) -> int:
    return net.holds[net.guard[action]] & net.holds[net.gate[net.pool[action]]]


@inlined
def first(net: Net, kind: int) -> int:
    """An action of this kind that can be taken, or else -1."""
    for pool in range(net.kind_at[kind], net.kind_at[kind + 1]):
        if net.holds[net.gate[pool]] and net.pool_end[pool] > net.pool_at[pool]:
            return net.members[net.pool_at[pool]]
    return -1


class Machine:
    def __init__(self, system: System) -> None:
        self.system, self.gates = system, gates_of(system)
        self.guards = [split(action.guard, self.gates) for action in system.actions]
        self.reads = [support([rest]) for _, rest in self.guards]
        """By action, the variables that its guard reads, but for its gate."""
        self.dead = self._any(system.endings)
        groups: dict[str, tuple[list[Target], list[Target]]] = {}
        for goal in system.goals:
            groups.setdefault(goal.group, ([], []))[goal.finale is not None].append(goal)
        self.reached = {
            group: self._any(plain) | (self._any(with_finale) & ~self.dead)
            for group, (plain, with_finale) in groups.items()
        }
        """For each group of goals, that one of them is met."""
        terms = [TRUE, *self.gates, self.dead, *self.reached.values(), *(rest for _, rest in self.guards)]
        terms += dict.fromkeys(value for action in system.actions for value in action.updates.values())
        self.nodes = [*system.variables, *nodes(terms, set(system.variables))]
        self.literal = {term: 2 * node for node, term in enumerate(self.nodes)}
        self.literal |= {~term: 2 * node + 1 for node, term in enumerate(self.nodes)}
        self.net = self._wired()
        self.start = self.net.holds[: 2 * len(system.variables) : 2]
        self.is_compiled = False
        """Whether kernels that work on it are to be compiled."""

    def _any(self, targets: Iterable[Target]) -> Term:
        behind: dict[Term, list[Term]] = {}
        for gate, rest in (split(target.term, self.gates) for target in targets):
            behind.setdefault(gate, []).append(rest)
        return any_of(all_of([gate, any_of(rests)]) for gate, rests in behind.items())

    def _wired(self) -> Net:
        system, literal, size = self.system, self.literal, len(self.nodes)
        readers, guarded = ([list[int]() for _ in range(2 * size)] for _ in range(2))
        holds, false = filled(0, kind="B"), filled(0)
        for node, term in enumerate(self.nodes):
            for arg in term.args:
                readers[literal[arg]].append(node)
            false.append(term not in system.initial if term.op is VAR else sum(holds[literal[~a]] for a in term.args))
            holds.extend((not false[node], bool(false[node])))
        keys = [(not a.internal, literal[gate]) for a, (gate, _) in zip(system.actions, self.guards, strict=True)]
        pools = dict(sorted(Counter(keys).items()))
        pool, guard = numbers(map(list(pools).index, keys)), numbers(literal[rest] for _, rest in self.guards)
        pool_at = numbers(accumulate(pools.values(), initial=0))
        pool_end, members, place = pool_at[:-1], filled(len(keys)), filled(len(keys))
        for action, own in enumerate(pool):
            guarded[guard[action]].append(action)
            if holds[guard[action]]:
                members[pool_end[own]], place[action] = action, pool_end[own]
                pool_end[own] += 1
        return Net(
            *rows(readers),
            *rows(guarded),
            *rows([[literal[term] for pair in a.updates.items() for term in pair] for a in system.actions]),
            guard=guard,
            pool=pool,
            kind_at=numbers(sum(own < kind for own, _ in pools) for kind in range(3)),
            pool_at=pool_at,
            gate=numbers(gate for _, gate in pools),
            holds=holds,
            false=false,
            since=filled(2 * size, kind="q"),
            pool_end=pool_end,
            members=members,
            place=place,
            queue=filled(1 << size.bit_length()),
            is_queued=filled(size, kind="B"),
            changed=filled(len(system.variables)),
            risen=filled(2 * size),
            n=Numbers("q", [len(system.variables), literal[self.dead], 0, 0, 0, 0]),
        )

    def twin(self) -> "Machine":
        """Another that is in the same state, and moves by itself."""
        twin = copy(self)
        twin.net = self.net._replace(**{name: getattr(self.net, name)[:] for name in _STATE})
        return twin

    def holds(self, term: Term) -> bool:
        """For a term that is one of the nodes, or the negation of one."""
        return bool(self.net.holds[self.literal[term]])

    def meeting(self, targets: Sequence[Target]) -> list[int]:
        """The numbers of those that are met."""
        is_dead, true = self.holds(self.dead), set(filter(self.holds, self.system.variables))
        values = evaluate((target.term for target in targets), true)
        return [n for n, target in enumerate(targets) if values[n] and not (is_dead and target.finale is not None)]
