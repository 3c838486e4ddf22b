"""Runs a system state by state: searches a slice of it, and shortens runs.

What is found here is a real run of the whole system. Finding nothing proves nothing.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from verifier.symbolic.system import Action, Run, Slice, System, Target
from verifier.symbolic.terms import AND, FALSE, NOT, TRUE, VAR, Term, constant, nodes, substitute, support

State = frozenset[Term]
"""The variables that are true."""

_WORTH_NARROWING, _WORTH_WATCHING, _WORTH_OPENING = 20, 8, 2000


class _Conjunction(NamedTuple):
    """States have few true variables, so an operand is looked at only if one of them could make it false."""

    true: State
    false: State
    compound: tuple[Term, ...]
    watched: dict[Term, list[Term]]
    """The other operands, under those variables."""


class _Effect(NamedTuple):
    may_fall: State
    may_rise: State


class Runner:
    """Evaluates terms lazily, and keeps what it learns of their shape."""

    def __init__(self, system: System) -> None:
        self.start: State = system.initial
        self.searched = 0
        """How many states all searches have gone on from."""
        self._shapes: dict[Term, _Conjunction] = {}
        self._effects: dict[Action, _Effect] = {}

    def holds(self, root: Term, state: State, known: dict[Term, bool] | None = None) -> bool:
        """`known` caches the values of conjunctions in this state."""
        atom = root.negation if root.op is NOT else root
        if atom.op is VAR:
            return (atom in state) == (atom is root)
        known = {} if known is None else known
        if atom not in known:
            try:
                self._value(atom, state, known)
            except RecursionError:
                for term in (term for term in nodes([atom], known) if term.op is not VAR):
                    self._value(term, state, known)
        return known[atom] == (atom is root)

    def _value(self, term: Term, state: State, known: dict[Term, bool]) -> bool:
        true, false, compound, watched = self._shapes.get(term) or self._shape(term)
        value = true <= state and false.isdisjoint(state)
        if value and watched:
            awake = state.intersection(watched) if len(watched) < len(state) else watched.keys() & state
            compound += tuple([operand for variable in awake for operand in watched[variable]])
        for operand in compound if value else ():
            atom = operand.negation if operand.op is NOT else operand
            if (known[atom] if atom in known else self._value(atom, state, known)) != (atom is operand):
                value = False
                break
        known[term] = value
        return value

    def _shape(self, term: Term) -> _Conjunction:
        true, false, compound, operands = [], [], [], list(term.args)
        for arg in operands:
            if arg.op is VAR:
                true.append(arg)
            elif arg.negation.op is VAR:
                false.append(arg.negation)
            elif arg.op is AND and len(operands) < _WORTH_OPENING:
                operands += arg.args
            else:
                compound.append(arg)
        watched: dict[Term, list[Term]] = {}
        if len(compound) >= _WORTH_WATCHING:
            wakers = [(operand, _needed_by(operand.negation, 1)) for operand in compound]
            compound = [operand for operand, variables in wakers if variables is None]
            for operand, variables in wakers:
                for variable in variables or ():
                    watched.setdefault(variable, []).append(operand)
        shape = self._shapes[term] = _Conjunction(frozenset(true), frozenset(false), tuple(compound), watched)
        return shape

    def after(self, action: Action, state: State, known: dict[Term, bool] | None = None) -> State | None:
        """The next state, or None where the action's guard is false."""
        known = {} if known is None else known
        if not self.holds(action.guard, state, known):
            return None
        if action not in self._effects:
            falling = frozenset(literal for literal in action.losses if literal.op is VAR)
            self._effects[action] = _Effect(falling, frozenset(~x for x in action.losses if x.op is NOT))
        may_fall, may_rise = self._effects[action]
        updates = action.updates
        falls = [v for v in may_fall & state if not self.holds(updates[v], state, known)]
        rises = [v for v in may_rise - state if updates[v] is TRUE or self.holds(updates[v], state, known)]
        return state.difference(falls).union(rises)

    def first_hit(self, targets: Iterable[Target], state: State) -> Target | None:
        known: dict[Term, bool] = {}
        return next((target for target in targets if self.holds(target.term, state, known)), None)

    def search(self, part: Slice, limit: int, *, deep: bool = False) -> Iterator[tuple[Target, Run]]:
        """Runs of the slice that end in one of its targets: fewest moves first, unless `deep`."""
        moves, eager = ([(action, _needed_by(action.guard)) for action in some] for some in (part.moves, part.eager))
        queue: deque[tuple[State, Run]] = deque([self._settle(self.start, (), eager)])
        seen = {queue[0][0]}
        if target := self.first_hit(part.targets, queue[0][0]):
            yield target, queue.pop()[1]
        narrowed = False
        while queue and len(seen) < limit:
            if not narrowed and len(seen) > _WORTH_NARROWING:
                part, narrowed = self._narrowed(part), True
            self.searched += 1
            state, run = queue.pop() if deep else queue.popleft()
            known: dict[Term, bool] = {}
            for move in (move for move, needed in moves if not (needed and needed.isdisjoint(state))):
                moved = self.after(move, state, known)
                if moved is None or moved in seen:
                    continue
                # A target is not marked as seen: another way to it may have another cause.
                if target := self.first_hit(part.targets, moved):
                    yield target, (*run, move)
                    continue
                seen.add(moved)
                settled, longer = self._settle(moved, (*run, move), eager)
                if settled != moved and settled in seen:
                    continue
                if target := self.first_hit(part.targets, settled):
                    seen.discard(moved)
                    yield target, longer
                else:
                    seen.add(settled)
                    queue.append((settled, longer))

    def _narrowed(self, part: Slice) -> Slice:
        """The slice, with the variables that it cannot change taken out of its targets."""
        lost = {literal for action in (*part.moves, *part.eager) for literal in action.losses}
        terms = [target.term for target in part.targets]
        fixed = {v: constant(v in self.start) for v in support(terms) if (v if v in self.start else ~v) not in lost}
        pairs = zip(part.targets, substitute(terms, fixed), strict=True)
        narrow = [replace(target, term=term) for target, term in pairs if term is not FALSE]
        return replace(part, targets=tuple(narrow))

    def _settle(self, state: State, run: Run, eager: Sequence[tuple[Action, State | None]]) -> tuple[State, Run]:
        seen = {state}
        busy = True
        while busy:
            busy = False
            known: dict[Term, bool] = {}
            for action, needed in eager:
                if needed and needed.isdisjoint(state):
                    continue
                following = self.after(action, state, known)
                if following is not None and following not in seen:
                    seen.add(following)
                    state, run, known, busy = following, (*run, action), {}, True
        return state, run

    def shorten(self, run: Run, target: Term) -> Run:
        """A run to the target with no step that can be left out, along with those that need it."""
        shorter = True
        while shorter:
            shorter = False
            states = self.states(run)
            for index in reversed(range(len(run))):
                if (rest := self._attempt(states[index], run[index + 1 :], target)) is not None:
                    run, shorter = run[:index] + rest, True
        return run

    def states(self, run: Run) -> list[State]:
        states = [self.start]
        for action in run:
            following = self.after(action, states[-1])
            if following is None:
                raise ValueError(f"not a run: {action.label} cannot happen")
            states.append(following)
        return states

    def _attempt(self, state: State, actions: Run, target: Term) -> Run | None:
        """Those of the actions that can be taken in turn, if they end in the target."""
        taken = []
        for action in actions:
            if (following := self.after(action, state)) is not None:
                state = following
                taken.append(action)
        return tuple(taken) if self.holds(target, state) else None


@lru_cache(maxsize=100_000)
def _needed_by(term: Term, depth: int = 4) -> State | None:
    """Variables without one of which the term is false. None if none are found so near its top."""
    if term.op is VAR or term.negation.op is VAR or not depth:
        return frozenset([term]) if term.op is VAR else None
    if term.op is AND:
        return min(filter(None, (_needed_by(arg, depth - 1) for arg in term.args)), key=len, default=None)
    options = [_needed_by(arg.negation, depth - 1) for arg in term.negation.args]
    return None if None in options else frozenset[Term]().union(*filter(None, options))
