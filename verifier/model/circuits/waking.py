"""What must be so of relays that have come round to a state that they were in.

Each move on the way ceased to be due when it was taken, so another move must have made it due again. Saying
so in the hazard rules out no loop, and lets the solver see at once that most sets of relays cannot form one.
"""

from collections.abc import Sequence

from verifier.logic.system import losses
from verifier.logic.terms import AND, VAR, Term, all_of, any_of, constant, literals, nodes, positive, substitute
from verifier.model.circuits.relays import Move
from verifier.plant.layout import grouped


class Waking:
    """`taken` says, for each of the moves, that it was made on the way."""

    def __init__(self, moves: Sequence[Move], taken: Sequence[Term]) -> None:
        self.moves, self.taken = moves, taken
        self._enders = grouped((literal, n) for n, move in enumerate(moves) for literal in losses(move.updates))
        self._loose: dict[Term, Term] = {}

    def can_come_due(self, move: Move) -> Term:
        wakers = dict.fromkeys(n for literal in literals(move.due) for n in self._enders.get(~literal, ()))
        return any_of(self.taken[n] & self._at_some_time(_wakes(self.moves[n], move)) for n in wakers)

    def _at_some_time(self, root: Term) -> Term:
        """Follows from the term's having held on the way: each literal is read as "holds, or has held"."""
        loose = self._loose
        for term in nodes([root], loose):
            if term.op is VAR:
                for literal in (term, ~term):
                    loose[literal] = literal | any_of(self.taken[n] for n in self._enders.get(literal, ()))
            else:
                loose[term] = all_of(loose[arg] for arg in term.args)
                loose[~term] = any_of(loose[~arg] for arg in term.args)
        return loose[root]


def _wakes(waker: Move, move: Move) -> Term:
    """The states in which one move makes the other due, with the literals that this forces drawn out."""
    term = all_of([waker.due, *substitute([move.due], waker.updates), ~move.due])
    forced: list[Term] = []
    while units := [part for part in _conjuncts(term) if positive(part).op is VAR]:
        (term,) = substitute([term], {positive(unit): constant(unit.op is VAR) for unit in units})
        forced += units
    return all_of([*forced, term])


def _conjuncts(term: Term) -> list[Term]:
    queue, seen = [term], {term}
    for part in queue:
        fresh = [arg for arg in part.args if arg not in seen] if part.op is AND else []
        seen.update(fresh)
        queue += fresh
    return queue
