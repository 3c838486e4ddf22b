"""What a route table, a lever frame and relay circuits have in common, as the model sees them."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from verifier.model.goals import Goal
from verifier.model.movements import Movements
from verifier.model.scripts import Script
from verifier.model.signalling import Signalling
from verifier.plant.claims import And, AtLeast, Atom, Expression, Fact, Not, Or
from verifier.plant.events import Event
from verifier.plant.layout import Lie, Setting
from verifier.review.omissions import Omission
from verifier.symbolic.system import Action, Target
from verifier.symbolic.terms import Term, all_of, any_of, at_least


class Story(NamedTuple):
    """Where to look for a run: events to choose among, and events to let happen whenever they can."""

    moves: tuple[Event, ...]
    eager: tuple[Event, ...] = ()
    sections: frozenset[str] = frozenset()
    """Where the hazard is expected. Hazards that belong to no section are always looked at."""
    seldom: frozenset[Event] = frozenset()
    """Moves that are seldom needed, and that a first search does without."""


class Controller(Signalling):
    """The logic on trial. It reads the track, shows signals and throws switches."""

    initial: frozenset[Term] = frozenset()
    for_proof: bool = True

    @abstractmethod
    def actions(self) -> Iterable[Action]:
        """What the logic and its operator do."""

    def as_lit(self) -> "Controller | None":
        """If it takes some signals to be at stop while they are falling: the same logic, with them as they show."""
        return None

    def react(self, action: Action) -> Action:
        """The action, its own or the field's, with whatever the logic does in the same instant."""
        return action

    @abstractmethod
    def throws(self, switch: str) -> Sequence[Event]:
        """The events that start this power switch or traffic lever, and nothing else."""

    def hazards(self, movements: Movements) -> Iterable[Target]:
        """Hazards beyond those that the layout and the rules give. Each must include `settled` if it needs it."""
        return ()

    @abstractmethod
    def goals(self) -> Iterable[Goal]:
        """What must be seen of its own routes, levers and relays."""

    def lemmas(self, movements: Movements) -> Iterable[Term]:
        """Guesses at invariants."""
        return ()

    def guesses(self, movements: Movements) -> Iterable[Term]:
        """More of those, of which some are expected to fail even in a sound plant."""
        return ()

    def omissions(self) -> Sequence[Omission]:
        """Where the logic seems to fall short of the layout."""
        return ()

    def scripts(self, goal: Goal) -> Iterable[Script]:
        """Likely ways to a goal, the likeliest first."""
        return ()

    def story_of_goal(self, goal: Goal) -> Story | None:
        """Where to search for one that no script reaches."""
        return None

    def story_of_omission(self, omission: Omission) -> Story | None:
        return None

    def term(self, expression: Expression) -> Term:
        match expression:
            case Not(operand):
                return ~self.term(operand)
            case And(operands):
                return all_of(map(self.term, operands))
            case Or(operands):
                return any_of(map(self.term, operands))
            case AtLeast(count, operands):
                return at_least(count, map(self.term, operands))
        return self.atom(expression)

    def atom(self, atom: Atom) -> Term:
        """Each kind of logic adds its own facts to these."""
        match atom.fact:
            case Fact.CLEAR:
                return self.track.shows_clear(atom.name)
            case Fact.OCCUPIED:
                return ~self.track.shows_clear(atom.name)
            case Fact.NORMAL | Fact.REVERSE:
                return self.track.detected(Setting(atom.name, Lie(atom.fact.value)))
            case Fact.PROCEED:
                return self.shown(atom.name)
        raise ValueError(f"{atom.place}: this logic has no {atom.fact} facts")
