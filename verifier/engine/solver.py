"""An incremental Z3 solver over terms.

Terms become clauses (Plaisted and Greenbaum: only the direction that is needed) and reach Z3 as
SMT-LIB text, which is far quicker than building them through its Python objects. Names in that text
are numbers of our own, so nothing a user wrote gets into it.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import z3

from verifier.engine.errors import GaveUpError
from verifier.symbolic.terms import AND, FALSE, NOT, TRUE, VAR, Term, positive


class Solver:
    """Each has a Z3 context of its own, so its answers depend on nothing but the calls made to it."""

    def __init__(self) -> None:
        self._context = z3.Context()
        self._solver = z3.SolverFor("QF_BV", ctx=self._context)  # Plain clauses go straight to Z3's SAT core.
        # The questions are many and easy, so simplifying between them costs more than it saves.
        for technique in ("elim_vars", "subsumption", "probing", "scc", "asymm_branch", "ctrl_c"):
            self._solver.set(technique, False)
        self._text: dict[Term, str] = {}
        self._defined: set[Term] = set()
        self._implied: set[tuple[Term, Term]] = set()
        """The clauses of two terms that are asserted, as implications."""
        self._pending: list[str] = []
        self._handles: dict[Term, Any] = {}
        self._atoms: dict[Term, Any] = {}
        self._sort = z3.BoolSort(self._context)
        self._assumed: Sequence[Term] = ()

    def add(self, terms: Iterable[Term]) -> None:
        """Asserts the terms for good."""
        stack, asserted = list(terms), []
        while stack:
            term = stack.pop()
            if term.op is AND:
                stack += term.args
            else:
                is_wide = term.negation.op is AND and term is not FALSE
                clause = [arg.negation for arg in term.negation.args] if is_wide else [term]
                self._pending.append(f"(assert(or {' '.join(map(self._name, clause))}))")
                asserted += clause
                if len(clause) == 2:
                    self._implied.update([(clause[0].negation, clause[1]), (clause[1].negation, clause[0])])
        self._define(asserted)

    def prepare(self, terms: Iterable[Term]) -> None:
        """Encodes terms that will be assumed later. One large batch is quicker than many small ones."""
        terms = list(terms)
        for term in terms:
            self._name(term)
        self._define(terms)

    def satisfiable(self, assumptions: Sequence[Term] = ()) -> bool:
        """Z3's Python objects cost more than a small question does, so its C interface is called directly."""
        self._assumed, handles = assumptions, self._handles
        if new := [term for term in assumptions if term not in handles]:
            self.prepare(new)
        try:
            if self._pending:
                self._solver.from_string("".join(self._pending))
                self._pending.clear()
            array = (z3.Ast * len(assumptions))(*[handles.get(term) or self._handle(term) for term in assumptions])
            answer = z3.Z3_solver_check_assumptions(self._context.ctx, self._solver.solver, len(array), array)
        except (z3.Z3Exception, MemoryError) as error:
            raise GaveUpError(str(error)) from error
        if answer == z3.Z3_L_UNDEF:
            raise GaveUpError(self._solver.reason_unknown())
        return bool(answer == z3.Z3_L_TRUE)

    def true_among(self, variables: Iterable[Term]) -> set[Term]:
        """After a satisfiable query: those of the variables that its model makes true."""
        context, model = self._context.ctx, self._solver.model()
        true = set()
        for variable in variables:
            if variable in self._text:
                declaration = z3.Z3_get_app_decl(context, self._atom(variable))
                value = z3.Z3_model_get_const_interp(context, model.model, declaration)
                if value and z3.Z3_get_bool_value(context, value) == z3.Z3_L_TRUE:
                    true.add(variable)
        return true

    def core(self) -> list[Term]:
        """After an unsatisfiable query: assumptions that are enough to make it so."""
        context = self._context.ctx
        vector = z3.Z3_solver_get_unsat_core(context, self._solver.solver)
        z3.Z3_ast_vector_inc_ref(context, vector)
        used = {z3.Z3_ast_vector_get(context, vector, n).value for n in range(z3.Z3_ast_vector_size(context, vector))}
        z3.Z3_ast_vector_dec_ref(context, vector)
        return [term for term in self._assumed if self._handles[term].value in used]

    def _handle(self, term: Term) -> Any:
        """Only for a term that is defined, since one that has a handle is taken to be."""
        context, atom = self._context.ctx, self._atom(positive(term))
        handle = self._handles[term] = z3.Z3_mk_not(context, atom) if term.op is NOT else atom
        z3.Z3_inc_ref(context, handle)
        return handle

    def _atom(self, term: Term) -> Any:
        if term not in self._atoms:
            context = self._context.ctx
            name = z3.Z3_mk_string_symbol(context, self._text[term])
            self._atoms[term] = z3.Z3_mk_const(context, name, self._sort.ast)
            z3.Z3_inc_ref(context, self._atoms[term])
        return self._atoms[term]

    def _name(self, term: Term) -> str:
        text = self._text.get(term)
        if text is None:
            name = f"n{len(self._text)}"
            self._pending.append(f"(declare-const {name} Bool)")
            self._text[positive(term)], self._text[~positive(term)] = name, f"(not {name})"
            text = self._text[term]
        return text

    def _define(self, terms: Iterable[Term]) -> None:
        """Makes the name of each term imply the term.

        If `a` implies `b`, then `a or b` is given as `b`, so that propagation finds what would take a search.
        """
        stack, defined, name, implied = list(terms), self._defined, self._name, self._implied
        while stack:
            term = stack.pop()
            if term in defined or term.op is VAR or term.negation.op is VAR or term is TRUE:
                continue
            defined.add(term)
            head = name(term.negation)
            if term.op is AND:
                self._pending += [f"(assert(or {head} {name(arg)}))" for arg in term.args]
                stack += term.args
            elif term is FALSE:
                self._pending.append(f"(assert {head})")
            else:
                clause = [arg.negation for arg in term.negation.args]
                if len(clause) == 2 and (clause[0], clause[1]) in implied:
                    del clause[0]
                elif len(clause) == 2 and (clause[1], clause[0]) in implied:
                    del clause[1]
                self._pending.append(f"(assert(or {head} {' '.join([name(arg) for arg in clause])}))")
                stack += clause
