"""The SAT solver of every search: CaDiCaL, over terms. Its answers are never taken for a proof.

A literal is a number, and its negation the negative one. `literal` gives a term's, and `fresh` one of the caller's own.
"""

from collections.abc import Iterable, Sequence

# python-sat's own classes trap Ctrl-C during a solve, which a worker must leave to its parent.
import pysolvers

from verifier.symbolic.terms import AND, NOT, VAR, Term, nodes, positive

_OPTIONS = {"elim": 0, "lucky": 0, "phase": 0, "walk": 0}
"""Questions are many and easy, and any variable may be assumed next. What nothing forces comes out false."""

_CONFLICTS_AT_A_TIME = 20_000
"""No other thread runs during a solve, and a worker has one that watches for its parent's death."""


class Sat:
    """Incremental and deterministic: its answers depend on nothing but the calls made to it."""

    def __init__(self) -> None:
        self._solver = pysolvers.cadical195_new()
        self._delete = pysolvers.cadical195_del
        for option, value in _OPTIONS.items():
            pysolvers.cadical195_set(self._solver, option, value)
        self._count = 0
        self._assumed: Sequence[int] = ()
        self._model: list[int] = []
        self.literal_of: dict[Term, int] = {}

    def __del__(self) -> None:
        self._delete(self._solver, None)

    def __len__(self) -> int:
        return self._count

    def fresh(self) -> int:
        self._count += 1
        return self._count

    def clause(self, literals: Sequence[int]) -> None:
        pysolvers.cadical195_add_cl(self._solver, literals)

    def prepare(self, terms: Iterable[Term]) -> None:
        """Gives each term a literal that is equal to it (Tseitin)."""
        literal_of, solver, add = self.literal_of, self._solver, pysolvers.cadical195_add_cl
        new = nodes(terms, literal_of)
        for head, term in enumerate(new, self._count + 1):
            literal_of[term], literal_of[term.negation] = head, -head
            if term.op is AND:
                denials = [literal_of[arg.negation] for arg in term.args]
                for denial in denials:
                    add(solver, (-head, -denial))
                add(solver, (head, *denials))
        self._count += len(new)

    def literal(self, term: Term) -> int:
        if term not in self.literal_of:
            self.prepare((term,))
        return self.literal_of[term]

    def add(self, terms: Iterable[Term], unless: Sequence[int] = ()) -> None:
        """Asserts the terms for good, wherever none of the literals `unless` holds."""
        clauses: list[Sequence[Term]] = []
        stack = list(terms)
        while stack:
            term = stack.pop()
            if term.op is AND:
                stack += term.args
            elif term.op is NOT and term.negation.op is AND:
                clauses.append([arg.negation for arg in term.negation.args])
            else:
                clauses.append((term,))
        literal_of = self.literal_of
        self.prepare([term for clause in clauses for term in clause if term not in literal_of])
        for clause in clauses:
            self.clause([*unless, *map(literal_of.__getitem__, clause)])

    def solve(self, assumptions: Sequence[int]) -> bool:
        """Whether the clauses and these literals can hold together. A model lasts until the next call."""
        self._assumed, answer = assumptions, 0
        while not answer:
            pysolvers.cadical195_cbudget(self._solver, _CONFLICTS_AT_A_TIME)
            answer = pysolvers.cadical195_solve_lim(self._solver, assumptions, 0)
        self._model = (pysolvers.cadical195_model(self._solver) or []) if answer > 0 else []
        return bool(answer > 0)

    def failed(self) -> set[int]:
        """Just after an unsatisfiable question: assumptions that are enough to make it so."""
        return set(pysolvers.cadical195_core(self._solver, list(self._assumed)) or ())

    def holds(self, term: Term) -> bool:
        """In the last model. The term must have been encoded before it was found."""
        literal = self.literal_of[term]
        return self._model[abs(literal) - 1] == literal if abs(literal) <= len(self._model) else literal < 0

    def implicant(self, terms: Iterable[Term]) -> list[Term]:
        """Literals of the last model that are enough to make the terms true."""
        seen: dict[Term, None] = {}
        forced = list(terms)
        choices: list[Term] = []
        while forced or choices:
            if forced:
                term = forced.pop()
                if term not in seen:
                    seen[term] = None
                    if term.op is AND:
                        forced += term.args
                    elif positive(term).op is AND:
                        choices.append(term)
                continue
            options = [arg.negation for arg in choices.pop().negation.args]
            if seen.keys().isdisjoint(options):
                forced.append(next(x for x in options if self.holds(x)))
        return [term for term in seen if positive(term).op is VAR]
