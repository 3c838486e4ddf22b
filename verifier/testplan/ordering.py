"""Strings tests together as numbered steps, so that each goes on from where the last left off."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import groupby

from verifier.scenario.bench import Moment, differing
from verifier.scenario.steps import Act, Answer, Do, Expect, Line, Verb
from verifier.testplan.isolation import Isolator
from verifier.testplan.locks import Rule, Test
from verifier.testplan.rehearsal import Played

_RESTORING = 4
"""How many steps it is taken to be worth to restore the whole plant."""
_MOST_UNDONE = 6


class Role(StrEnum):
    SET_UP = "set-up"
    TEST = "test"
    CONVERSE = "converse"


@dataclass
class Step:
    """`number` counts from 1. `partner` is the number of a test's converse, or of a converse's test."""

    number: int
    line: Do
    expected: tuple[Expect, ...]
    role: Role = Role.SET_UP
    serves: tuple[tuple[Rule, str], ...] = ()
    partner: int | None = None
    hazard: str = ""


def in_order(isolator: Isolator, tests: Iterable[Test]) -> list[Step]:
    sequence = _Sequence(isolator)
    for _, alike in groupby(_by_set_up(_merged(tests)), key=lambda test: test.setup):
        sequence.add(list(alike))
    return sequence.finished()


def _merged(tests: Iterable[Test]) -> list[Test]:
    """One move in one set-up is one test, however many locks it shows."""
    found: dict[object, Test] = {}
    for test in tests:
        if first := found.get((test.setup, test.move)):
            expected = tuple(dict.fromkeys(first.expected + test.expected))
            serves = tuple(dict.fromkeys(first.serves + test.serves))
            fuller = first if first.converse or not test.converse else test
            test = replace(
                fuller,
                expected=expected,
                serves=serves,
                hazard=first.hazard or test.hazard,
                unseen=max(first.unseen, test.unseen),
            )
        found[test.setup, test.move] = test
    return list(found.values())


def _by_set_up(tests: Sequence[Test]) -> list[Test]:
    """Depth first through the tree of set-ups, with branches in the order of the plant's own locks."""
    branches: dict[tuple[int, Do], int] = {}

    def place(test: Test) -> list[int]:
        path = [-1]
        for line in test.setup:
            path.append(branches.setdefault((path[-1], line), len(branches)))
        return path

    return sorted(tests, key=place)


def _begun(moment: Moment) -> Moment:
    """That anything has been done yet matters only to a train that is to stand in the plant from the start."""
    return moment if moment.state.started else replace(moment, state=moment.state.but(started=True))


class _Sequence:
    def __init__(self, isolator: Isolator) -> None:
        self.isolator, self.bench = isolator, isolator.bench
        self.steps: list[Step] = []
        self.moment: Moment | None = None
        """None where the plant may be in one of several."""
        self.since_rest: list[Played] = []
        self.sharing: list[Step] = []
        self._restore()

    def _restore(self) -> None:
        self.moment = self.bench.start
        if self.since_rest or not self.steps:
            self.since_rest = []
            self._write(Do(Verb.RESTORE()), differing(self.bench.view(self.moment), {}))

    def _write(self, line: Do, expected: tuple[Expect, ...]) -> Step:
        self.steps.append(Step(len(self.steps) + 1, line, expected))
        return self.steps[-1]

    def _take(self, line: Do, watched: tuple[Expect, ...] = ()) -> Step:
        """Each step expects what it changes."""
        played = self.bench.play(self.moment or self.bench.start, line.act)
        self.moment = played.after
        self.since_rest.append(played)
        changes = differing(self.bench.view(played.after), self.bench.view(played.before))
        return self._write(played.line, tuple(dict.fromkeys(changes + watched)))

    def add(self, tests: Sequence[Test]) -> None:
        """Tests with one set-up. Where relays might race to another outcome, each starts from rest instead."""
        mark, before = len(self.steps), (self.moment, list(self.since_rest))
        plain = [t for t in tests if all(line.answer is not Answer.EITHER for line in (*t.setup, t.move))]
        self._add(plain)
        if self.bench.plant.circuits and not self.isolator.passes(self._lines_since_rest(mark)):
            del self.steps[mark:]
            (self.moment, self.since_rest), plain = before, []
        for test in tests:
            if test not in plain:
                self._add_alone(test)

    def _lines_since_rest(self, mark: int) -> list[Line]:
        start = next(at for at in reversed(range(mark)) if self.steps[at].line.act.verb is Verb.RESTORE)
        lines: list[Line] = []
        for step in self.steps[start:]:
            lines += [step.line, *step.expected]
        return lines

    def _add_alone(self, test: Test) -> None:
        self._restore()
        for line in test.setup:
            self._write(line, ())
        step = self._mark(self._write(test.move, test.expected), test)
        for line in test.converse[:-1]:
            self._write(line, ())
        for line in test.converse[-1:]:
            self._pair(step, self._write(line, test.afterwards))
        self.moment, self.since_rest = None, [self.bench.play(self.bench.start, test.move.act)]

    def _add(self, tests: Sequence[Test]) -> None:
        """A refused move changes nothing, so all of those come first, and then their converses."""
        refused = [test for test in tests if test.move.answer is Answer.REFUSED]
        steps = [self._move(test) for test in refused]
        released: tuple[Do, ...] = ()
        for test, step in sorted(zip(refused, steps, strict=True), key=lambda pair: len(pair[0].converse)):
            if test.shares_converse:
                self.sharing.append(step)
            elif test.converse:
                rest = test.converse[len(released) :]
                if not (released and test.converse[: len(released)] == released and self._is_allowed(rest)):
                    self._go_to(test.setup)
                    rest = test.converse
                self._converse(test, step, rest)
                released = test.converse[:-1]
        for test in tests:
            if test.move.answer is not Answer.REFUSED:
                self._converse(test, self._move(test), test.converse)

    def _is_allowed(self, lines: Sequence[Do]) -> bool:
        path = self.bench.walk(self.moment, (line.act for line in lines)) if self.moment else []
        return bool(path) and len(path) == len(lines) and not any(played.after.hazard for played in path)

    def _move(self, test: Test) -> Step:
        if test.move.act.verb is Verb.RESTORE:  # The test is of how the plant stands at rest.
            self.steps[0].expected = tuple(dict.fromkeys(self.steps[0].expected + test.expected))
            return self._mark(self.steps[0], test)
        self._go_to(test.setup, test.unseen)
        return self._mark(self._take(test.move, test.expected), test)

    @staticmethod
    def _mark(step: Step, test: Test) -> Step:
        step.role, step.serves, step.hazard = Role.TEST, test.serves, test.hazard
        return step

    def _converse(self, test: Test, step: Step, lines: Sequence[Do]) -> None:
        for line in lines[:-1]:
            self._take(line)
        for line in lines[-1:]:
            self._pair(step, self._take(line, test.afterwards))

    @staticmethod
    def _pair(test: Step, converse: Step) -> None:
        test.partner, converse.partner, converse.role = converse.number, test.number, Role.CONVERSE

    # From one set-up to the next

    def _go_to(self, setup: Sequence[Do], unseen: int = 0) -> None:
        path = [self.bench.start]
        for line in setup:
            path.append(self.bench.play(path[-1], line.act).after)
        lines = self._way_to(path, setup, unseen) if self.moment else None
        if lines is None:
            self._restore()
        for line in setup if lines is None else lines:
            self._take(line)

    def _way_to(self, path: Sequence[Moment], setup: Sequence[Do], unseen: int) -> list[Do] | None:
        """Undoes the last steps one by one, until the plant is somewhere along the set-up, short of its `unseen`."""
        assert self.moment
        bench, moment, back = self.bench, self.moment, list[Do]()
        if any(line.act.verb is Verb.LOSE or line.act.verb.is_of_a_train for line in setup) or moment.state.trains:
            return list(setup) if not self.since_rest else [] if self._ends_with(setup) else None
        done = [(_begun(p.before), p.line) for p in self.since_rest if p.line.answer is Answer.ALLOWED]
        if unseen and done[-unseen:] == list(zip(map(_begun, path), setup, strict=False))[-unseen:]:
            return []
        along = {_begun(at): index for index, at in enumerate(path[: len(path) - unseen])}
        undoings = self._undoings()
        while _begun(moment) not in along:
            acts = [*bench.next_timer(moment), *undoings] if back or not undoings else undoings
            tried = (played for act in acts for played in bench.walk(moment, [act]) if not played.after.hazard)
            if (played := next(tried, None)) is None or len(back) == _MOST_UNDONE:
                return None
            undoings = [act for act in undoings if act != played.line.act]
            moment, back = played.after, [*back, played.line]
        lines = [*back, *setup[along[_begun(moment)] :]]
        return lines if len(lines) <= _RESTORING + len(setup) else None

    def _ends_with(self, setup: Sequence[Do]) -> bool:
        return [played.line for played in self.since_rest if played.line.answer is Answer.ALLOWED] == list(setup)

    def _undoings(self) -> list[Act]:
        """For each control, the latest first, what takes back the last thing that was done with it."""
        last: dict[str, Act] = {}
        for played in reversed(self.since_rest):
            if played.line.answer is Answer.ALLOWED and (act := self.bench.undoing(played)):
                last.setdefault(f"{act.verb} {act.words[0]}", act)
            if len(last) == 2 * _MOST_UNDONE:
                break
        return list(last.values())

    def finished(self) -> list[Step]:
        """A converse that many tests share is the first step at which the move is allowed."""
        allowed = {step.line.act: step for step in reversed(self.steps) if step.line.answer is Answer.ALLOWED}
        for step in self.sharing:
            if (act := step.line.act) not in allowed:
                self._restore()
                allowed[act] = self._take(Do(act))
            step.partner = allowed[act].number if allowed[act].line.answer is Answer.ALLOWED else None
        return self.steps
