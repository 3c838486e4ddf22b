"""Boolean terms, hash-consed: terms built alike are one object, so `is` and `==` agree.

There are variables, n-ary conjunctions and negations. TRUE is the empty conjunction. Operands keep
the order they were given in, so nothing depends on addresses or on the hash seed. No function here
recurses, since terms can be as deep as a plant is long.
"""

from collections.abc import Iterable, Mapping
from enum import IntEnum


class Op(IntEnum):
    VAR = 0
    AND = 1
    NOT = 2


VAR, AND, NOT = Op.VAR, Op.AND, Op.NOT


class Term:
    """Build terms with `var`, `all_of`, `any_of` and the operators `&`, `|`, `~` and `>>` (implies)."""

    __slots__ = ("args", "name", "negation", "op")

    op: Op
    args: tuple["Term", ...]
    name: str
    negation: "Term"

    def __invert__(self) -> "Term":
        return self.negation

    def __and__(self, other: "Term") -> "Term":
        return all_of((self, other))

    def __or__(self, other: "Term") -> "Term":
        return all_of((self.negation, other.negation)).negation

    def __rshift__(self, other: "Term") -> "Term":
        return all_of((self, other.negation)).negation

    def __repr__(self) -> str:
        return _show(self, depth=4)


def _new(op: Op, args: tuple[Term, ...], name: str = "") -> Term:
    term, negation = Term(), Term()
    term.op, term.args, term.name, term.negation = op, args, name, negation
    negation.op, negation.args, negation.name, negation.negation = NOT, (term,), "", term
    return term


TRUE = _new(AND, ())
FALSE = ~TRUE
_variables: dict[str, Term] = {}
_conjunctions: dict[tuple[Term, ...], Term] = {}


def var(name: str) -> Term:
    if name not in _variables:
        _variables[name] = _new(VAR, (), name)
    return _variables[name]


def constant(value: bool) -> Term:
    return TRUE if value else FALSE


def all_of(terms: Iterable[Term]) -> Term:
    operands = dict.fromkeys(terms)
    if FALSE in operands:
        return FALSE
    operands.pop(TRUE, None)
    args = tuple(operands)
    if len(args) < 2:
        return args[0] if args else TRUE
    known = _conjunctions.get(args)
    if known is None:
        for arg in args:
            if arg.negation in operands:
                return FALSE
        known = _conjunctions[args] = _new(AND, args)
    return known


def any_of(terms: Iterable[Term]) -> Term:
    return all_of([term.negation for term in terms]).negation


BLOCK = 12


def any_in_blocks(terms: Iterable[Term]) -> Term:
    """`any_of`, as a tree. A step that changes one of hundreds of operands then leaves most of the term as it was."""
    level = list(terms)
    while len(level) > BLOCK:
        level = [any_of(level[start : start + BLOCK]) for start in range(0, len(level), BLOCK)]
    return any_of(level)


def choose(condition: Term, then: Term, otherwise: Term) -> Term:
    return then if then is otherwise else (condition & then) | (~condition & otherwise)


def differ(one: Term, other: Term) -> Term:
    return choose(one, ~other, other)


def at_least(count: int, terms: Iterable[Term]) -> Term:
    reached = [TRUE] + [FALSE] * count
    for term in terms:
        reached = [TRUE] + [reached[n + 1] | (reached[n] & term) for n in range(count)]
    return reached[count]


def positive(term: Term) -> Term:
    """The term without its negation, if it has one."""
    return term.negation if term.op is NOT else term


def nodes(roots: Iterable[Term], skip: Iterable[Term] | Mapping[Term, object] = ()) -> list[Term]:
    """The variables and conjunctions under the roots, operands first. The walk stops at `skip`."""
    stop = skip if isinstance(skip, dict | set | frozenset) else set(skip)
    found: dict[Term, None] = {}
    stack = [(root.negation if root.op is NOT else root, False) for root in dict.fromkeys(roots)]
    stack.reverse()
    while stack:
        term, expanded = stack.pop()
        if expanded:
            found[term] = None
        elif term not in found and term not in stop:
            stack.append((term, True))
            for arg in term.args:
                if arg.op is NOT:
                    arg = arg.negation
                if arg not in found and arg not in stop:
                    stack.append((arg, False))
    return list(found)


def support(roots: Iterable[Term]) -> list[Term]:
    """The variables under the roots."""
    return [term for term in nodes(roots) if term.op is VAR]


def literals(root: Term) -> list[Term]:
    """The literals that the term rests on: it can turn false only when one of them does."""
    seen = {root: None}
    stack = [root]
    while stack:
        term = stack.pop()
        for arg in term.args if term.op is not NOT else [~arg for arg in term.negation.args]:
            if arg not in seen:
                seen[arg] = None
                stack.append(arg)
    return [term for term in seen if positive(term).op is VAR]


def substitute(roots: Iterable[Term], values: Mapping[Term, Term]) -> list[Term]:
    """The roots, with variables replaced all at once."""
    roots = list(roots)
    image = dict(values)
    image.update((variable.negation, value.negation) for variable, value in values.items())
    for term in nodes(roots):
        if term.op is AND and not image.keys().isdisjoint(term.args):
            result = image[term] = all_of([image.get(arg, arg) for arg in term.args])
            image[term.negation] = result.negation
    return [image.get(root, root) for root in roots]


def evaluate(roots: Iterable[Term], true: set[Term] | frozenset[Term]) -> list[bool]:
    """The value of each root where just the variables in `true` hold."""
    roots = list(roots)
    holds: set[Term] = set()
    for term in nodes(roots):
        value = term in true if term.op is VAR else holds.issuperset(term.args)
        holds.add(term if value else term.negation)
    return [root in holds for root in roots]


def _show(term: Term, depth: int) -> str:
    if term is TRUE or term is FALSE:
        return "true" if term is TRUE else "false"
    if term.op is VAR:
        return f"[{term.name}]"
    if depth == 0:
        return "..."
    if term.op is AND:
        return "(" + " & ".join(_show(arg, depth - 1) for arg in term.args) + ")"
    if term.negation.op is VAR:
        return f"~{_show(term.negation, depth)}"
    return "(" + " | ".join(_show(~arg, depth - 1) for arg in term.negation.args) + ")"
