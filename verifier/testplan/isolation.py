"""Plays a trial on the plant and on a faulty copy. The first difference that a tester can see makes a test."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from verifier.plant.events import Event
from verifier.plant.plant import Plant
from verifier.scenario.bench import Moment, Refusal, differing
from verifier.scenario.counterexamples import lines_of, plainly
from verifier.scenario.names import Names
from verifier.scenario.player import Player
from verifier.scenario.steps import Act, Answer, Do, Expect, Line, Verb
from verifier.testplan.locks import Aim, Rule, Test
from verifier.testplan.rehearsal import Played, Rehearsal, is_met

_MOST_REDONE = 4


class Difference(NamedTuple):
    """`path` ends with the step that shows it. `expected` is what the plant then shows, and `faulty` the copy.

    The two were last in one state so many steps into the path as `together`.
    """

    path: list[Played]
    expected: tuple[Expect, ...] = ()
    faulty: tuple[Expect, ...] = ()
    together: int = 0


class Isolator:
    def __init__(self, plant: Plant) -> None:
        self.bench = Rehearsal(plant)
        self.player = Player(self.bench)

    def isolate(self, aim: Aim, title: str, faulty: Rehearsal, others: list[str]) -> Test | None:
        """A test whose move shows the fault, or else its set-up. An empty `others` gets the locks in the way."""
        early = None
        for trial in aim.trials(faulty):
            before = self.bench.walk(self.bench.start, trial.before)
            setup = self.bench.walk(_end(before, self.bench.start), trial.setup)
            path = [*before, *setup, self.bench.play(_end(before + setup, self.bench.start), trial.move)]
            if any(played.after.hazard for played in path):
                continue
            found = self.difference(path, faulty, len(before), others)
            rule = trial.rule or aim.rule
            if found and found.path == path:
                if test := self.test(found, rule, title, trial.release, aim.shares_converse):
                    return test
            elif found and not early:
                early = self.test(found, rule, title)
        return early

    def difference(
        self, path: Sequence[Played], faulty: Rehearsal, shared: int = 0, others: list[str] | None = None
    ) -> Difference | None:
        """The copy is taken to be where the plant is after the first `shared` steps."""
        bench = self.bench
        moment = path[shared - 1].after if shared else faulty.start
        if not shared and (found := self._seen([bench.play(bench.start, Verb.RESTORE())], faulty, moment)):
            return found
        together = shared
        for index, played in enumerate(path[shared:], shared + 1):
            if not bench.plant.circuits or moment == played.before:  # Only relays remember what cannot be seen.
                together = index - 1
            outcome = faulty.do(moment, played.line.act)
            if isinstance(outcome, Refusal) != (played.line.answer is Answer.REFUSED):
                return Difference(list(path[:index]), together=together)
            if isinstance(outcome, Refusal):
                if others == [] and not bench.plant.circuits:
                    others += (reason.message for reason in faulty.reasons(outcome))
            elif found := self._seen(path[:index], faulty, moment := outcome):
                return found._replace(together=together)
        return None

    def _seen(self, path: Sequence[Played], faulty: Rehearsal, moment: Moment) -> Difference | None:
        sound, other = self.bench.view(path[-1].after), faulty.view(moment)
        if sound == other and not moment.hazard:
            return None
        return Difference(list(path), differing(sound, other), differing(other, sound))

    def test(
        self, found: Difference, rule: Rule, title: str, release: Sequence[Act] = (), shares_converse: bool = False
    ) -> Test | None:
        """None if the plant does not pass it in every order of its relays."""
        *setup, move = found.path
        test = Test(tuple(played.line for played in setup), move.line, found.expected, ((rule, title),))
        test = replace(test, unseen=max(len(setup) - found.together, 0))
        if not self.passes([*test.setup, test.move, *test.expected]):
            return None
        is_refused = move.line.answer is Answer.REFUSED
        if shares_converse and is_refused:
            return replace(test, shares_converse=True)
        found = found._replace(faulty=tuple(shown for shown in found.faulty if self._is_permissive(shown, move.before)))
        for converse in self._converses(found, release) if is_refused or found.faulty else ():
            whole = replace(test, converse=tuple(played.line for played in converse), afterwards=found.faulty)
            if self.passes([*test.setup, test.move, *whole.converse, *whole.afterwards]):
                return whole
        return test

    def _is_permissive(self, shown: Expect, before: Moment) -> bool:
        """Whether the faulty copy does something, rather than fails to."""
        return shown.shows != "stop" if shown.kind == "signal" else not is_met(shown, self.bench.view(before))

    def passes(self, lines: Sequence[Line]) -> bool:
        return not (self.bench.plant.circuits and self.player.play(lines).failure)

    def _converses(self, found: Difference, release: Sequence[Act]) -> Iterator[list[Played]]:
        """Ways on from a test to where the plant does what the faulty copy did."""
        bench, move = self.bench, found.path[-1]
        for acts in self._releases(found.path, release):
            path = bench.walk(move.after, acts)
            for _ in range(2):
                end = _end(path, move.after)
                again = [bench.play(end, move.line.act)] if move.line.answer is Answer.REFUSED else []
                shows = bench.view(_end(again, end))
                is_sound = all(p.line.answer is Answer.ALLOWED and not p.after.hazard for p in path + again)
                if path and is_sound and all(is_met(shown, shows) for shown in found.faulty):
                    yield path + again
                path = path + bench.walk(end, bench.next_timer(end))

    def _releases(self, path: Sequence[Played], release: Sequence[Act]) -> Iterator[Sequence[Act]]:
        """The trial's own; time alone; one step undone; several; one, and another done again; any lever."""
        yield from [release] if release else []
        yield ()
        undone = [(played.line.act, act) for played in reversed(path) if (act := self.bench.undoing(played))]
        yield from ([act] for _, act in undone)
        for count in range(1, len(undone) + 1):
            yield [act for _, act in undone[:count]]
        yield from [[*(act for _, act in undone), *release]] if release else []
        for done, act in undone[:_MOST_REDONE]:
            redone = [pair for pair in undone[:_MOST_REDONE] if pair[0] != done and pair[0].verb is not Verb.SHUNT]
            yield from ([act, back, again] for again, back in redone)
        yield from (
            [Verb.PUT(lever, to)] for lever, places in Names(self.bench.plant).positions.items() for to in places
        )

    def is_caught_by(self, tests: Iterable[Test], faulty: Rehearsal) -> bool:
        """Whether one of the tests, as the plan will have it, shows this other fault too."""
        for test in tests:
            path: list[Played] = []
            for line in (*test.setup, test.move, *test.converse):
                path.append(self.bench.play(_end(path, self.bench.start), line.act))
            if (found := self.difference(path, faulty)) and found.path[-1].line.act.verb is not Verb.RESTORE:
                last = found.path[-1]
                is_kept = found.together >= len(test.setup) - test.unseen or not self.bench.plant.circuits
                told = differing(self.bench.view(last.after), self.bench.view(last.before))
                told += test.expected if len(found.path) == len(test.setup) + 1 else ()
                if is_kept and (not found.expected or not set(told).isdisjoint(found.expected)):
                    return True
        return False

    def from_counterexample(
        self, events: Sequence[Event], faulty: Rehearsal, rule: Rule, title: str, hazard: str
    ) -> Test | None:
        """Every order of the copy's relays is played only if its plain wording shows nothing."""
        if test := self._from_steps(plain := plainly(faulty.plant, events), faulty, rule, title):
            return test
        if (lines := lines_of(faulty.plant, events)) is None:
            return None
        if lines != plain and (test := self._from_steps(lines, faulty, rule, title)):
            return test
        *setup, move = lines or [Do(Verb.RESTORE())]  # It takes a race or a quick hand, and shows only as a hazard.
        is_sound = not self.player.play(lines).trail.moment.hazard
        return Test(tuple(setup), move, (), ((rule, title),), hazard=hazard, unseen=len(setup)) if is_sound else None

    def _from_steps(self, lines: Sequence[Do], faulty: Rehearsal, rule: Rule, title: str) -> Test | None:
        """With shunts in place of its trains if that will do, and with no step that can be left out."""
        for acts in (list(_with_shunts(faulty, lines)), [line.act for line in lines]):
            if found := self._shown_by(acts, faulty):
                for index in reversed(range(len(found.path) - 1)):
                    fewer = [played.line.act for at, played in enumerate(found.path) if at != index]
                    found = self._shown_by(fewer, faulty) or found
                if test := self.test(found, rule, title):
                    return test
        return None

    def _shown_by(self, acts: Sequence[Act], faulty: Rehearsal) -> Difference | None:
        path: list[Played] = []
        for act in acts:
            path.append(self.bench.play(_end(path, self.bench.start), act))
        found = self.difference(path, faulty)
        return found if found and not any(played.after.hazard for played in found.path) else None


def _end(path: Sequence[Played], start: Moment) -> Moment:
    return path[-1].after if path else start


def _with_shunts(faulty: Rehearsal, lines: Sequence[Do]) -> Iterator[Act]:
    moment = faulty.start
    for line in lines:
        before, moment = moment.state, faulty.play(moment, line.act).after
        if line.act.verb.is_of_a_train or line.act.verb in (Verb.LOSE, Verb.REGAIN):
            old, new = before.occupied - before.lost, moment.state.occupied - moment.state.lost
            yield from (*map(Verb.SHUNT, sorted(new - old)), *map(Verb.UNSHUNT, sorted(old - new)))
        else:
            yield line.act
