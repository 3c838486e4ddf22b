"""Cubes that no sample lies in, each with the questions that would show that no run enters it."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from verifier.engine.gates import gates_of, split
from verifier.symbolic.system import System, Target
from verifier.symbolic.terms import FALSE, TRUE, VAR, Term, all_of, literals, positive, substitute, support

Cube = tuple[Term, ...]
"""A conjunction of literals, which stands for the states that satisfy it."""

_WEIGHT_OF_AN_INPUT, _WEIGHT_OF_AN_ANSWER = 9, 3
_GRADES = (12, 18)
_OPEN_PER_GRADE = 60


def cube_of(terms: Iterable[Term]) -> Cube:
    return tuple(sorted(terms, key=lambda term: positive(term).name))


def is_flat(cube: Iterable[Term]) -> bool:
    """A cube that comes from a hint may have other terms than literals."""
    return all(positive(term).op is VAR for term in cube)


class Question(NamedTuple):
    """Can the gate and the parts hold together? If so, the action leads into a cube; with none, a goal is reached."""

    gate: Term
    parts: tuple[Term, ...]
    is_safe: bool
    """Whether only the states that are free of hazards count."""
    action: int | None = None


class Ways:
    """The ways in which a system can come into a set of states."""

    def __init__(self, system: System) -> None:
        self.system, self.gates = system, gates_of(system)
        self.guards = [split(action.guard, self.gates) for action in system.actions]
        self.gainers: dict[Term, list[int]] = {}
        """For each literal, the actions that may make it true."""
        for number, action in enumerate(system.actions):
            for literal in action.losses:
                self.gainers.setdefault(~literal, []).append(number)

    def weight(self, literal: Term) -> int:
        """A literal that no action makes true again asks no question of its own."""
        return self._weights.get(positive(literal), 1) * (literal in self.gainers)

    @cached_property
    def _weights(self) -> dict[Term, int]:
        """Variables that internal actions write answer to others. An input is set whatever any other variable says."""
        actions = self.system.actions
        weights = {v: _WEIGHT_OF_AN_ANSWER for action in actions if action.internal for v in action.updates}
        for action, (_, guard) in zip(actions, self.guards, strict=True):
            reads = [] if action.internal else support([guard])
            if all(v in action.updates for v in reads) and TRUE in map(action.updates.get, reads):
                weights |= dict.fromkeys(reads, _WEIGHT_OF_AN_INPUT)
        return weights

    def grade(self, cube: Iterable[Term]) -> int:
        """A heavy cube speaks of how the system works through its inputs, and few others seldom prove it."""
        return bisect_right(_GRADES, sum(map(self.weight, cube)))

    def minds_hazards(self, gate: Term, action: int | None) -> bool:
        """Where a system has gates, its hazards lie behind them, and their absence says little of internal actions."""
        return gate is not TRUE or not self.gates or action is None or not self.system.actions[action].internal

    def image(self, action: int, literal: Term) -> Term:
        """What must hold before the action for the literal to hold after it."""
        updates = self.system.actions[action].updates
        return updates.get(literal, literal) if literal.op is VAR else ~updates.get(~literal, ~literal)

    def into(self, cube: Cube) -> Iterator[Question]:
        gained = cube if is_flat(cube) else literals(all_of(cube))
        for action in dict.fromkeys(action for literal in gained for action in self.gainers.get(literal, ())):
            gate, guard = self.guards[action]
            if gained is cube:
                before = [self.image(action, literal) for literal in cube]
            else:
                updates = self.system.actions[action].updates
                before = substitute(cube, {v: updates[v] for v in map(positive, gained) if v in updates})
            if FALSE not in before:
                yield Question(gate, (*before, guard), True, action)

    def to(self, target: Target) -> Question:
        gate, rest = split(target.term, self.gates)
        return Question(gate, (rest,), target.finale is not None)


@dataclass(eq=False)
class Conjecture:
    """That no run enters the cube. A goal is one with no cube, and a single question."""

    ways: Ways
    cube: Cube
    reasons: dict[Question, list["Conjecture"]] = field(default_factory=dict)
    """For each question that has been answered no, the conjectures that this rests on."""
    begun: dict[Question, list["Conjecture"]] = field(default_factory=dict)
    """For an open question, those that have closed some of its cases."""
    users: list[tuple["Conjecture", Question]] = field(default_factory=list)
    grade: int = 0
    """The highest of its cube's and those of all that it has had to rest on, or more for a `runaway`."""
    hunts: int = 0
    lead: int | None = None
    """A sample that has just refuted one of its reasons, and so is likely to be near it."""
    is_proved: bool = False
    is_refuted: bool = False

    @cached_property
    def open(self) -> list[Question]:
        return list(self.ways.into(self.cube))

    @property
    def lemma(self) -> Term:
        return ~all_of(self.cube)

    def answer(self, reasons: list["Conjecture"]) -> None:
        """Answers the last open question."""
        question = self.open.pop()
        self.reasons[question] = reasons
        for reason in reasons:
            reason.users.append((self, question))

    def regrade(self) -> bool:
        """Whether its last answer has raised its grade."""
        before = self.grade
        self.grade = max([before, *(reason.grade for reason in next(reversed(self.reasons.values()), ()))])
        return self.grade > before

    def reopen_users(self) -> list["Conjecture"]:
        """Opens again each question whose answer rested on this one. Gives the conjectures that they belong to."""
        reopened = []
        for user, question in self.users:
            if self in user.reasons.get(question, ()):
                user.begun[question] = [reason for reason in user.reasons.pop(question) if reason is not self]
                user.open.append(question)
                reopened.append(user)
        self.users = []
        return reopened

    def rests_on(self) -> Iterator["Conjecture"]:
        return (reason for reasons in self.reasons.values() for reason in reasons if not reason.is_proved)


def closure(goals: Iterable[Conjecture]) -> dict[Conjecture, Conjecture]:
    """The goals and all that they rest on and that is not yet proved, nearest first, each with one that rests on it."""
    user = {goal: goal for goal in goals}
    queue = list(user)
    for conjecture in queue:
        for reason in conjecture.rests_on():
            if reason not in user:
                user[reason] = conjecture
                queue.append(reason)
    return user


def inductive(conjectures: Iterable[Conjecture]) -> list[Conjecture]:
    """Those of a closure that rest on no open question, however indirectly."""
    sound = dict.fromkeys(conjectures)
    doubtful = [conjecture for conjecture in sound if conjecture.open]
    for conjecture in doubtful:
        del sound[conjecture]
    for conjecture in doubtful:
        for user, question in conjecture.users:
            if user in sound and conjecture in user.reasons[question]:
                del sound[user]
                doubtful.append(user)
    return list(sound)


def burdens(needed: dict[Conjecture, Conjecture]) -> dict[Conjecture, int]:
    """For each cube of a closure, how many conjectures were made for its sake, with itself."""
    burden = dict.fromkeys(needed, 1)
    for conjecture, user in reversed(needed.items()):
        burden[user] += burden[conjecture]
    return {conjecture: weight for conjecture, weight in burden.items() if conjecture.cube}


def runaway(needed: dict[Conjecture, Conjecture]) -> Conjecture | None:
    """Raises the grade of the furthest of a closure for whose sake too many are still open, and gives it."""
    still_open = {conjecture: int(bool(conjecture.open)) for conjecture in needed}
    for conjecture, user in reversed(needed.items()):
        if conjecture.cube and conjecture.grade < (grade := still_open[conjecture] // _OPEN_PER_GRADE):
            conjecture.grade = grade
            return conjecture
        still_open[user] += still_open[conjecture]
    return None
