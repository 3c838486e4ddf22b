"""Finds which candidate lemmas are inductive together, and which targets they rule out. Z3 answers every question.

The method is Houdini (Flanagan and Leino, 2001): drop every candidate that some action can break while all the
others hold, until none drops. Three things keep it quick. An action is asked only about the clauses that it may
make false (`claims`). A claim that many actions share is proved once, from the part of a guard that it needs
(`_Questions._holds`). And the work is cut into batches by area, each with only the lemmas near it as hypotheses,
which is sound since fewer hypotheses can only make a proof harder (`_Neighbourhood`).
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import NamedTuple

from verifier.engine.claims import Claims, Clause, conjuncts_of
from verifier.engine.sat import Sat
from verifier.engine.solver import Solver
from verifier.engine.workers import as_done
from verifier.symbolic.system import Action, System, Target
from verifier.symbolic.terms import TRUE, Term, all_of, any_of, evaluate, nodes, support

_BATCH = 600
"""Actions and targets to a solver, unless one area has more. Each solver must be given its lemmas anew."""
_FEW_CORES, _ENCODED_TOGETHER, _TURNS = 2, 50, 8


class _Batch(NamedTuple):
    actions: list[Action]
    targets: list[Target]


class _Answer(NamedTuple):
    """Actions and targets go by their places in the batch."""

    broken: dict[int, int]
    """Lemmas, each with an action that breaks it."""
    possible: list[int]
    hypotheses: set[int]


class Round(NamedTuple):
    """How far a round has got. Once it is over, `breaking` has the actions that broke lemmas."""

    done: int
    batches: int
    breaking: Sequence[Action] = ()


class _Neighbourhood:
    """A solver that holds the lemmas near some terms, and more of them on demand."""

    def __init__(self, lemmas: Claims, terms: Sequence[Term], *, whole: bool) -> None:
        self.lemmas = lemmas
        self.solver = Solver()
        self.hypotheses: set[int] = set()
        self._seen: set[Term] = set()
        self._frontier, self._hops = terms, 2
        if whole:
            self._assume(lemmas.alive)
        else:
            self.widen()

    def _assume(self, numbers: Iterable[int]) -> list[Term]:
        added = [self.lemmas.terms[number] for number in sorted(numbers)]
        self.hypotheses.update(numbers)
        self.solver.add(added)
        return added

    def widen(self) -> bool:
        """Adds the lemmas a few steps further out. False if no more share a variable with these."""
        before = len(self.hypotheses)
        for _ in range(self._hops if before < len(self.lemmas.alive) else 0):
            self._seen.update(below := nodes(self._frontier, self._seen))
            self._frontier = self._assume(self.lemmas.reading(t for t in below if not t.args) - self.hypotheses)
        self._hops *= 2
        return len(self.hypotheses) > before

    def allows(self, terms: Sequence[Term]) -> bool:
        while self.solver.satisfiable(terms):
            if not self.widen():
                return True
        return False


class _Questions:
    """A batch's targets and the claims of its actions, put to one solver."""

    def __init__(self, lemmas: Claims, batch: _Batch, *, whole: bool) -> None:
        self._guards = conjuncts_of([action.guard for action in batch.actions])
        self._targets = [target.term for target in batch.targets]
        self._assumed: set[int] = set()
        self._claims = [
            self._unsettled(lemmas.of(action, self._assumed), guard)
            for action, guard in zip(batch.actions, self._guards, strict=True)
        ]
        self._uses = Counter(claim for own in self._claims for claim in own)
        self._asked = [
            [*guard, *(term.negation for claim in own for term in claim)] if own else []
            for guard, own in zip(self._guards, self._claims, strict=True)
        ]
        self._near = _Neighbourhood(lemmas, [*self._targets, *chain(*self._asked)], whole=whole)
        self._proved: dict[Clause, list[list[Term]]] = {}
        self._broken: dict[int, int] = {}

    @staticmethod
    def _unsettled(claims: Iterable[tuple[Clause, list[int]]], guard: Sequence[Term]) -> dict[Clause, list[int]]:
        given, found = set(guard), dict[Clause, list[int]]()
        for claim, owners in claims:
            if given.isdisjoint(claim):
                found.setdefault(claim, []).extend(owners)
        return found

    def answer(self) -> _Answer:
        """Each term in the solver slows every later question, so none goes in long before it is needed."""
        self._near.solver.prepare(self._targets)
        possible = [number for number, term in enumerate(self._targets) if self._near.allows([term])]
        for number, (guard, claims) in enumerate(zip(self._guards, self._claims, strict=True)):
            if not number % _ENCODED_TOGETHER:
                self._near.solver.prepare(dict.fromkeys(chain(*self._asked[number : number + _ENCODED_TOGETHER])))
            given = set(guard)
            due = [claim for claim in claims if not any(map(given.issuperset, self._proved.get(claim, ())))]
            # Those that rest on the action's own state each time are put together, so that its guard is read once.
            own = [claim for claim in due if len(claim) == 1 and len(self._proved.get(claim, ())) >= _FEW_CORES]
            if own[1:] and not self._near.allows([*guard, ~all_of(term for (term,) in own)]):
                due = [claim for claim in due if claim not in own]
            for claim in due:
                if not all(owner in self._broken for owner in claims[claim]) and not self._holds(claim, guard):
                    self._broken = dict.fromkeys(claims[claim], number) | self._broken
                    self._note_others(number, claims)
        return _Answer(self._broken, possible, self._near.hypotheses | self._assumed)

    def _holds(self, claim: Clause, guard: Sequence[Term]) -> bool:
        denials = [term.negation for term in claim]
        if self._near.allows([*denials, *guard]):
            return False
        if self._uses[claim] > 1 and len(self._proved.get(claim, ())) < _FEW_CORES:
            self._proved.setdefault(claim, []).append(
                [term for term in self._near.solver.core() if term not in denials]
            )
        return True

    def _note_others(self, number: int, claims: dict[Clause, list[int]]) -> None:
        """The state that refutes one claim often refutes more."""
        terms = [any_of(claim) for claim in claims]
        values = evaluate(terms, self._near.solver.true_among(support(terms)))
        for owners, holds in zip(claims.values(), values, strict=True):
            self._broken = dict.fromkeys(() if holds else owners, number) | self._broken


def _answer(lemmas: Claims, whole: bool, batch: _Batch) -> _Answer:
    return _Questions(lemmas, batch, whole=whole).answer()


def _batches(system: System, targets: Sequence[Target]) -> list[_Batch]:
    """Even cuts that do not depend on the number of jobs, so that no answer does."""
    area: dict[Action | Target, int] = {action: system.areas.get(action.label, 0) for action in system.actions}
    area |= {target: system.areas.get(target.subject, 0) for target in targets}
    items = sorted(area, key=area.__getitem__)
    size = max([_BATCH, *Counter(area.values()).values()])
    count = 2 * max(len(items) // (2 * size), 1) if 2 * len(items) > _BATCH else 1
    turns = count
    if count <= 2:  # Both need all the lemmas anyway, so each gets its share of every kind of work.
        items, turns = list(area), _TURNS
    batches = [_Batch([], []) for _ in range(count)]
    for index, item in enumerate(items):
        actions, own = batches[index * turns // len(items) % count]
        actions.append(item) if isinstance(item, Action) else own.append(item)
    return batches


class Houdini:
    """Thins the candidates round by round, so that a caller may look into the first that fail."""

    def __init__(self, system: System, candidates: Iterable[Term], jobs: int = 1) -> None:
        terms = [term for term in dict.fromkeys(candidates) if term is not TRUE]
        true = (term for term, holds in zip(terms, evaluate(terms, system.initial), strict=True) if holds)
        terms = sorted(true, key=system.doubtful.__contains__)
        self._lemmas, self._likely = Claims(terms), sum(term not in system.doubtful for term in terms)
        self._hazards, self._batches, self._jobs = system.hazards, _batches(system, system.hazards), jobs
        self._answers: dict[int, _Answer] = {}

    def rounds(self) -> Iterator[Round]:
        """The doubtful lemmas are thinned first, with the others taken as they are, which is little work."""
        if self._likely < self.standing:
            self._lemmas.given = self._likely
            yield from self._thin([batch._replace(targets=[]) for batch in self._batches])
        self._lemmas.given = 0
        yield from self._thin(self._batches)

    def _thin(self, batches: Sequence[_Batch]) -> Iterator[Round]:
        lemmas, due = self._lemmas, list(range(len(batches)))
        while due:
            yield Round(0, len(due))
            answer = partial(_answer, lemmas, len(batches) <= 2)
            for done, (n, found) in enumerate(as_done(answer, [batches[n] for n in due], self._jobs), 1):
                self._answers[due[n]] = found
                yield Round(done, len(due))
            broken = {i: batches[b].actions[n] for b in due for i, n in self._answers[b].broken.items()}
            broken = {index: action for index, action in broken.items() if index in lemmas.alive}
            lemmas.alive -= broken.keys()
            if broken and not lemmas.given:
                yield Round(len(due), len(due), list(dict.fromkeys(broken.values())))
            due = sorted(n for n, old in self._answers.items() if not old.hypotheses.isdisjoint(broken))

    @property
    def standing(self) -> int:
        return len(self._lemmas.alive)

    def survivors(self) -> list[Term]:
        """They are inductive only once the rounds are over."""
        return [self._lemmas.terms[index] for index in sorted(self._lemmas.alive)]

    def left_open(self) -> list[Target]:
        """Once the rounds are over, the hazards that a state can be in while the survivors hold."""
        possible = {batch.targets[n] for b, batch in enumerate(self._batches) for n in self._answers[b].possible}
        return [hazard for hazard in self._hazards if hazard in possible]


def survivors(system: System, candidates: Iterable[Term], jobs: int = 1) -> list[Term]:
    """The largest set of the candidates that holds at the start and that every action keeps."""
    houdini = Houdini(system, candidates, jobs)
    for _ in houdini.rounds():
        pass
    return houdini.survivors()


def not_excluded(invariant: Sequence[Term], targets: Sequence[Target]) -> list[Target]:
    """The targets that a state can be in while the invariant holds."""
    sat, possible = Sat(), set[Target]()
    sat.add(invariant if targets else ())
    sat.prepare(target.term for target in targets)
    for target in targets:
        if target not in possible and sat.solve([sat.literal(target.term)]):
            possible.update(other for other in targets if sat.holds(other.term))
    rest = [target for target in targets if target not in possible]
    possible.update(rest[number] for number in (_answer(Claims(invariant), False, _Batch([], rest)).possible))
    return [target for target in targets if target in possible]


def confirms(system: System, given: Sequence[Term], new: Sequence[Term], targets: Sequence[Target]) -> bool:
    """Whether the new lemmas hold up to a run's first hazard, if the given ones do, and all exclude the targets.

    A target with a finale counts only where no hazard holds.
    """
    safe = all_of(~hazard.term for hazard in system.endings)
    actions = [replace(action, guard=action.guard & safe) for action in system.actions if new]
    asked = [replace(t, term=t.term if t.finale is None else t.term & safe) for t in targets]
    answer = _answer(Claims([*given, *new], len(given)), True, _Batch(actions, asked))
    return all(evaluate(new, system.initial)) and not answer.broken and not answer.possible
