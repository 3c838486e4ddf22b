"""The part of a system that can bear on some targets: their cone of influence."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from verifier.engine.gates import conjuncts
from verifier.symbolic.system import Action, System, Target
from verifier.symbolic.terms import AND, FALSE, VAR, Term, all_of, nodes, positive, support


def with_plain_guards(system: System, targets: Sequence[Target]) -> tuple[System, list[Target]]:
    """A condition that every action needs ends a run where it fails, just as a hazard does. It is made into hazards.

    Left in the guards, and in the targets that have a finale, it would bring all that it reads into every cone, and
    hide their gates.
    """
    needs = [action.guard for action in system.actions] + [t.term for t in targets if t.finale is not None]
    factors = [(term, *term.args) if term.op is AND else (term,) for term in needs if term is not FALSE]
    common = [term for term in factors[0] if all(term in own for own in factors)] if len(factors) > 1 else []
    if not common:
        return system, list(targets)

    def plain(guard: Term) -> Term:
        own = guard.args if guard.op is AND and guard not in common else [guard]
        return all_of(term for term in own if term not in common)

    actions = tuple(replace(action, guard=plain(action.guard)) for action in system.actions)
    endings = (Target("", ~part) for part in conjuncts(all_of(common)))
    plain_targets = [t if t.finale is None else replace(t, term=plain(t.term)) for t in targets]
    return replace(system, actions=actions, hazards=(*system.hazards, *endings)), plain_targets


def parts_of(system: System, targets: Sequence[Target]) -> Iterator[list[int]]:
    """The targets by their numbers. A part has the first group left, and all that read nothing outside its cone."""
    left = dict(enumerate(targets))
    while left:
        first = next(iter(left.values())).group
        cut, _ = cone(system, [target for target in left.values() if target.group == first])
        inside = set(reading_only(cut.variables, [target.term for target in left.values()]))
        later = {target.group for target in left.values() if target.term not in inside}
        yield [number for number, target in left.items() if target.group not in later]
        left = {number: target for number, target in left.items() if target.group in later}


def cone(system: System, targets: Sequence[Target], hazards: Iterable[Target] = ()) -> tuple[System, list[int]]:
    """A system with the targets as its goals, and for each of its actions the number of the one it was cut from.

    Ghost variables that the candidates read are kept, unless they take actions of their own.
    Of the hazards that end a run, those that read anything outside the cone are left out, unless they are given.
    So what it cannot reach, the whole system cannot; but a run of it may meet one of those hazards in the whole.
    """
    writers: dict[Term, list[Action]] = {}
    for action in system.actions:
        for variable in action.updates:
            writers.setdefault(variable, []).append(action)
    inside: set[Term] = set()
    _widen(inside, [target.term for target in (*targets, *hazards)], writers)
    needed = {action for action in system.actions if not inside.isdisjoint(action.updates)}
    _widen(inside, [v for v in support(system.candidates) if v in writers and needed.issuperset(writers[v])], writers)
    kept = [number for number, action in enumerate(system.actions) if not inside.isdisjoint(action.updates)]
    actions = tuple(
        Action(action.label, action.guard, {v: x for v, x in action.updates.items() if v in inside}, action.internal)
        for action in (system.actions[number] for number in kept)
    )
    readable = set(reading_only(inside, [hazard.term for hazard in system.endings]))
    endings = tuple(hazard for hazard in system.endings if hazard.term in readable)
    companions = _companions(system, inside)
    return System(system.initial & inside, actions, endings, tuple(targets), companions=companions), kept


def _companions(system: System, inside: set[Term]) -> dict[Term, Term]:
    return {literal: other for literal, other in system.companions.items() if positive(other) in inside}


def _widen(inside: set[Term], terms: list[Term], writers: dict[Term, list[Action]]) -> None:
    while new := nodes(terms, inside):
        inside.update(new)
        terms = [t for v in new if v.op is VAR for a in writers.get(v, ()) for t in (a.guard, a.updates[v])]


def reading_only(variables: Iterable[Term], terms: Sequence[Term]) -> list[Term]:
    """Those of the terms that read no other variable."""
    inside = set(variables)
    outside: set[Term] = set()
    for term in nodes(terms):
        if (term.op is VAR and term not in inside) or not outside.isdisjoint(term.args):
            outside.update((term, ~term))
    return [term for term in terms if term not in outside]
