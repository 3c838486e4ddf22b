"""A transition system of guarded actions over Boolean variables, and what is asked of it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

from verifier.logic.terms import Term, support


@dataclass(frozen=True, eq=False)
class Action:
    """Where the guard holds, the variables may take their new values, all at once."""

    label: Hashable
    guard: Term
    updates: Mapping[Term, Term]
    internal: bool = False
    """Whether the system takes this step by itself. A hint for searches; no proof relies on it."""


@dataclass(frozen=True, eq=False)
class Target:
    """A set of states that is asked about. Targets of one `group` are decided together.

    `finale` labels a last step that is possible in those states and shows what is wrong with them.
    """

    group: str
    term: Term
    subject: Hashable = None
    finale: Hashable = None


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

    @cached_property
    def variables(self) -> tuple[Term, ...]:
        """Every variable that is read or written, in order of name."""
        terms = [target.term for target in (*self.hazards, *self.goals)]
        for action in self.actions:
            terms += [action.guard, *action.updates, *action.updates.values()]
        return tuple(sorted({*support(terms), *self.initial}, key=lambda variable: variable.name))


Run = tuple[Action, ...]
