"""A transition system of guarded actions over Boolean variables, and what is asked of it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from verifier.symbolic.terms import AND, FALSE, TRUE, Term, support


@dataclass(frozen=True, eq=False)
class Action:
    """Where the guard holds, the variables may take their new values, all at once."""

    label: Hashable
    guard: Term
    updates: Mapping[Term, Term]
    internal: bool = False
    """Whether the system takes this step by itself. A hint for searches; no proof relies on it."""

    @cached_property
    def losses(self) -> tuple[Term, ...]:
        """The literals that the action may turn from true to false."""
        return losses(self.updates)


def losses(updates: Mapping[Term, Term]) -> tuple[Term, ...]:
    """The literals that these updates may turn from true to false."""
    found = []
    for variable, value in updates.items():
        if value is variable:
            continue
        if not (value is TRUE or (value.negation.op is AND and variable.negation in value.negation.args)):
            found.append(variable)
        if not (value is FALSE or (value.op is AND and variable in value.args)):
            found.append(variable.negation)
    return tuple(found)


@dataclass(frozen=True, eq=False)
class Target:
    """A set of states that is asked about. Targets of one `group` are decided together.

    `finale` labels a last step that is possible in those states and shows what is wrong with them.
    """

    group: str
    term: Term
    subject: Hashable = None
    finale: Hashable = None
    tags: Mapping[Hashable, Term] = field(default_factory=dict)
    """What it involves, each with the states in which it does. No search reads them."""


@dataclass(frozen=True)
class System:
    """One action happens at a time. At the start, just the variables in `initial` are true.

    No run may reach a hazard, and a run ends at its first. Each goal must be reached by some run.
    Candidates are guesses at invariants: they are never assumed.
    """

    initial: frozenset[Term]
    actions: tuple[Action, ...]
    hazards: tuple[Target, ...]
    goals: tuple[Target, ...] = ()
    candidates: tuple[Term, ...] = ()
    doubtful: frozenset[Term] = frozenset()
    """Those of the candidates that are worth trying first, since they may well fail."""
    areas: Mapping[Hashable, int] = field(default_factory=dict)
    """For labels and subjects, numbers that are close if they bear on the same variables. A hint for dividing work."""
    companions: Mapping[Term, Term] = field(default_factory=dict)
    """For a literal, another that comes only once the hazards have been judged with it. A hint for conjectures."""

    @cached_property
    def endings(self) -> tuple[Target, ...]:
        """The hazards that are met in a state. One with a finale is met a step later, if none of these came first."""
        return tuple(hazard for hazard in self.hazards if hazard.finale is None)

    @cached_property
    def variables(self) -> tuple[Term, ...]:
        """Every variable that is read or written, in order of name."""
        terms = [target.term for target in (*self.hazards, *self.goals)]
        for action in self.actions:
            terms += [action.guard, *action.updates, *action.updates.values()]
        return tuple(sorted({*support(terms), *self.initial}, key=lambda variable: variable.name))


Run = tuple[Action, ...]


@dataclass(frozen=True)
class Slice:
    """A few actions to search among. After each move, the eager ones are taken while any can be."""

    moves: tuple[Action, ...]
    eager: tuple[Action, ...]
    targets: tuple[Target, ...]
