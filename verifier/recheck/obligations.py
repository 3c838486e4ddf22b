"""What makes lemmas a proof that no run of a system reaches a hazard.

1. Initiation: every lemma holds at the start.
2. Consecution: where all the lemmas and an action's guard hold, all the lemmas hold after the action.
3. Exclusion: no hazard holds where all the lemmas do.

By 1 and 2 the lemmas hold in every state of every run, and by 3 none of those is a hazard. A variable
that the system does not have is false at the start and is changed by no action, so it needs no rule.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from enum import StrEnum

from verifier.logic.system import Action, System, Target
from verifier.logic.terms import Op, Term
from verifier.recheck.clauses import Clauses, bare, parts

_ACTIONS_TO_A_SOLVER = 250
"""Each action leaves clauses behind that slow the next, so the solver is renewed now and then."""


class Obligation(StrEnum):
    INITIATION = "initiation"
    CONSECUTION = "consecution"
    EXCLUSION = "exclusion"


@dataclass(frozen=True)
class Unmet:
    obligation: Obligation
    by: Action | Target | None = None


def first_unmet(system: System, lemmas: Sequence[Term]) -> Unmet | None:
    """None if the lemmas prove the system safe."""
    return next(_unmet(system, _Invariant(lemmas)), None)


class _Invariant:
    """The lemmas, with the conjunctions in them that use each of their parts."""

    def __init__(self, lemmas: Sequence[Term]) -> None:
        self.lemmas = lemmas
        self.parts = parts(lemmas, {})
        self._order = {part: index for index, part in enumerate(self.parts)}
        self._users: dict[Term, list[Term]] = {}
        self._lemmas_at: dict[Term, list[Term]] = {}
        for part in self.parts:
            for arg in part.args:
                self._users.setdefault(bare(arg), []).append(part)
        for lemma in lemmas:
            self._lemmas_at.setdefault(bare(lemma), []).append(lemma)

    def assumed(self) -> Clauses:
        clauses = Clauses()
        for lemma in self.lemmas:
            clauses.require(clauses.literal(lemma))
        return clauses

    def holds_at_start(self, initial: frozenset[Term]) -> bool:
        value: dict[Term, bool] = {}

        def holds(term: Term) -> bool:
            return value[bare(term)] != (term.op is Op.NOT)

        for part in self.parts:
            value[part] = part in initial if part.op is Op.VAR else all(map(holds, part.args))
        return all(map(holds, self.lemmas))

    def after(self, action: Action, clauses: Clauses) -> int:
        """The literal for: the lemmas that read a variable of the action hold once it is taken.

        The other lemmas have the value that they had before.
        """
        values = {variable: clauses.literal(value) for variable, value in action.updates.items()}
        changed = clauses.replaced(values, self._depending_on(list(values)))
        touched = (lemma for part in changed for lemma in self._lemmas_at.get(part, ()))
        return clauses.all_of(clauses.literal_after(lemma, changed) for lemma in touched)

    def _depending_on(self, variables: list[Term]) -> list[Term]:
        found: set[Term] = set()
        while variables:
            users = [user for user in self._users.get(variables.pop(), ()) if user not in found]
            found.update(users)
            variables += users
        return sorted(found, key=self._order.__getitem__)


def _unmet(system: System, invariant: _Invariant) -> Iterator[Unmet]:
    if not invariant.holds_at_start(system.initial):
        yield Unmet(Obligation.INITIATION)
    with closing(invariant.assumed()) as clauses:
        for hazard in system.hazards:
            if not clauses.is_impossible(clauses.literal(hazard.term)):
                yield Unmet(Obligation.EXCLUSION, hazard)
    for start in range(0, len(system.actions), _ACTIONS_TO_A_SOLVER):
        with closing(invariant.assumed()) as clauses:
            for action in system.actions[start : start + _ACTIONS_TO_A_SOLVER]:
                if not clauses.is_impossible(clauses.literal(action.guard), -invariant.after(action, clauses)):
                    yield Unmet(Obligation.CONSECUTION, action)
