"""What an action must be shown to keep: the clauses that it could break, as they read after it.

A lemma is cut into clauses, so that a claim that fails is a conjunction. A solver refutes most of those by unit
propagation, where it would have to search through a whole plant to refute a disjunction of them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from verifier.symbolic.system import Action
from verifier.symbolic.terms import AND, NOT, TRUE, VAR, Term, all_of, nodes, positive

Clause = tuple[Term, ...]
"""A disjunction."""

_WIDEST = 6
"""A wider disjunction within a clause is left whole: many lemmas share it, and a step changes little of it."""


def clauses_of(lemma: Term) -> Iterator[Clause]:
    stack = [lemma]
    for term in stack:
        if term.op is AND:
            stack += term.args
        elif (clause := _clause([term])) is not None:
            yield clause


def _clause(options: list[Term]) -> Clause | None:
    """The disjunction, flattened, and without the conjuncts that the rest of it implies. None if it always holds."""
    flat: dict[Term, None] = {}
    seen: set[Term] = set()
    for term in options:
        if term is TRUE or term.negation in seen:
            return None
        if term in seen:
            continue
        seen.add(term)
        if term.op is NOT and term.negation.op is AND and len(term.negation.args) <= _WIDEST:
            options += [arg.negation for arg in term.negation.args]
        else:
            flat[term] = None
    for term in flat:
        if term.op is AND and len(term.args) == 2 and any(arg.negation in flat for arg in term.args):
            rest = all_of(arg for arg in term.args if arg.negation not in flat)
            return _clause([rest if other is term else other for other in flat])
    return tuple(flat)


def conjuncts_of(guards: Sequence[Term]) -> list[list[Term]]:
    """Each guard cut into conjuncts, down to those that it shares with another."""
    users = Counter(arg for node in nodes(guards) for arg in node.args)
    found = []
    for guard in guards:
        parts, stack = [], [guard]
        for term in stack:
            if term.op is AND and (term is guard or users[term] == 1):
                stack += term.args
            else:
                parts.append(term)
        found.append(parts)
    return found


class Claims:
    """The clauses of some lemmas, which go by their numbers."""

    def __init__(self, lemmas: Sequence[Term], given: int = 0) -> None:
        """So many of the first are taken as they are, and give rise to no claim."""
        self.terms, self.given = lemmas, given
        self.alive = set(range(len(lemmas)))
        """Only these count."""
        self.owners: dict[Clause, list[int]] = {}
        for number, lemma in enumerate(lemmas):
            for clause in clauses_of(lemma):
                self.owners.setdefault(clause, []).append(number)
        self._clauses, self._owners = list(self.owners), list(self.owners.values())
        self._owners_of = {frozenset(clause): owners for clause, owners in self.owners.items()}
        self._within: dict[Term, list[int]] = {}
        for index, clause in enumerate(self._clauses):
            for term in clause:
                self._within.setdefault(term, []).append(index)
        self._readers: dict[Term, list[Term]] = {}
        """For each term, those that may fall with it."""
        for node in nodes(self._within):
            for arg in node.args:
                self._readers.setdefault(arg, []).append(node)
                self._readers.setdefault(arg.negation, []).append(node.negation)

    def reading(self, variables: Iterable[Term]) -> set[int]:
        """The living lemmas that read any of these."""
        above = self._falling(literal for variable in variables for literal in (variable, variable.negation))
        clauses = {index for term in above for index in self._within.get(term, ())}
        return {owner for index in clauses for owner in self._owners[index]} & self.alive

    def of(self, action: Action, assumed: set[int] | None) -> Iterator[tuple[Clause, list[int]]]:
        """Each clause that must hold before the action, with the lemmas that it would break if it did not.

        Given `assumed`, one that is a clause of a living lemma already is left out, and that lemma is noted there.
        """
        falling = self._falling(action.losses)
        at_risk = sorted({index for term in falling for index in self._within.get(term, ())})
        changed = {*falling, *(term.negation for term in falling)}
        images = dict(action.updates)
        images |= {variable.negation: value.negation for variable, value in action.updates.items()}
        alive = self.alive
        for index in at_risk:
            if alive.isdisjoint(owners := self._owners[index]) or owners[0] < self.given:
                continue
            after = [images.get(t) or (_image(t, changed, images) if t in changed else t) for t in self._clauses[index]]
            if TRUE not in after and (claim := _clause(after)) is not None:
                if assumed is not None and (known := alive.intersection(self._owners_of.get(frozenset(claim), ()))):
                    assumed.update(known)
                else:
                    yield claim, owners

    def _falling(self, lost: Iterable[Term]) -> dict[Term, None]:
        """The terms that may turn false with these. Whatever the action changes is one of them, or its negation."""
        found, readers = dict.fromkeys(lost), self._readers
        queue = list(found)
        for term in queue:
            for node in readers.get(term, ()):
                if node not in found:
                    found[node] = None
                    queue.append(node)
        return found


def _image(root: Term, changed: set[Term], images: dict[Term, Term]) -> Term:
    """The term with the action's updates put in. Only those in `changed` have any, and `images` keeps what is known."""
    stack = [positive(root)] if root in changed else []
    while stack:
        term = stack[-1]
        if term in images or term.op is VAR:
            stack.pop()
        elif waiting := [
            positive(arg) for arg in term.args if arg in changed and arg not in images and positive(arg).op is not VAR
        ]:
            stack += waiting
        else:
            images[term] = all_of([images.get(arg, arg) for arg in term.args])
            images[term.negation] = images[term].negation
    return images.get(root, root)
