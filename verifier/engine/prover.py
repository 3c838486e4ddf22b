"""Answers the questions of conjectures, with samples as the teacher.

The SAT solver splits each way into a goal, or into a conjecture's cube, into cases. A case that no sample lies in
is closed by a conjecture: a few of its literals that no sample has together. A case that a sample lies in is real,
so the step is taken, and the new sample refutes the conjecture.

A case can often be closed in several ways, of which some are true for a short reason and others for an endless one.
So a conjecture takes on the grade of the worst that it rests on, and its users then look for a better.
"""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import filterfalse, islice

from verifier.engine.conjectures import Conjecture, Cube, Question, Ways, cube_of, is_flat
from verifier.engine.contexts import Context
from verifier.engine.samples import earliest
from verifier.engine.walks import Walker
from verifier.symbolic.terms import AND, TRUE, Term, all_of, literals, positive

_MOST_OTHERS = 3
_PATIENT_GRADES = 2
_MOST_PLAINLY_READ = 40


@lru_cache(maxsize=20_000)
def _plainly_read(part: Term) -> list[Term]:
    """The literals of its small conjuncts."""
    own = map(literals, part.args if part.op is AND else [part])
    return [literal for some in own if len(some) <= _MOST_PLAINLY_READ for literal in some]


class Prover:
    def __init__(self, walker: Walker, ways: Ways, lemmas: Iterable[Term]) -> None:
        self.walker, self.samples, self.machine, self.ways = walker, walker.samples, walker.machine, ways
        self.lemmas = list(lemmas)
        self.standing: dict[Cube, Conjecture] = {}
        """The conjectures that are neither proved nor refuted."""
        self.effort = 0
        self._beginning_with: dict[Term, dict[Conjecture, None]] = {TRUE: {}}
        """Those that are not flat come under TRUE."""
        self._narrowed: dict[Question, list[Term]] = {}
        self._contexts: dict[tuple[Term, bool], Context] = {}

    def conjecture(self, cube: Cube) -> Conjecture:
        conjecture = self.standing[cube] = Conjecture(self.ways, cube, grade=self.ways.grade(cube))
        self._beginning_with.setdefault(cube[0] if is_flat(cube) else TRUE, {})[conjecture] = None
        if is_flat(cube):
            self.samples.watch(cube, conjecture)
        else:
            self._contexts.clear()
        return conjecture

    def accept(self, conjecture: Conjecture) -> None:
        conjecture.is_proved = True
        self.learn([conjecture.lemma] if conjecture.cube else [])
        self._remove(conjecture)

    def learn(self, lemmas: Sequence[Term]) -> None:
        self.lemmas += lemmas
        for context in self._contexts.values():
            context.sat.add(lemmas)

    def refute(self, conjecture: Conjecture) -> list[Conjecture]:
        """Gives those that rested on it."""
        self._remove(conjecture)
        conjecture.is_refuted, conjecture.reasons = True, {}
        return conjecture.reopen_users()

    def _remove(self, conjecture: Conjecture) -> None:
        for context in self._contexts.values():
            context.forget(conjecture)
        if self.standing.get(cube := conjecture.cube) is conjecture:
            del self.standing[conjecture.cube], self._beginning_with[cube[0] if is_flat(cube) else TRUE][conjecture]

    def _context(self, question: Question) -> Context:
        key = question.gate, question.is_safe and self.ways.minds_hazards(question.gate, question.action)
        if key not in self._contexts or self._contexts[key].is_worn():
            absent = [~hazard.term for hazard in self.ways.system.endings if key[1]]
            asked = (term for hint in self._hints_for(question) for term in hint.cube)
            self._contexts[key] = Context(question.gate, [*absent, *self.lemmas], asked, self.ways)
        return self._contexts[key]

    def _hints_for(self, question: Question) -> list[Conjecture]:
        """The conjectures that are not flat. They are large, and say little of what lies behind no gate."""
        return list(self._beginning_with[TRUE]) if question.gate is not TRUE or not self.ways.gates else []

    def dismiss(self, conjecture: Conjecture) -> None:
        """Answers its last open question if the lemmas are enough for that."""
        if self._context(conjecture.open[-1]).refutes(conjecture.open[-1].parts, []) is not None:
            conjecture.answer([])

    def answer(self, conjecture: Conjecture, end: int) -> bool:
        """Closes the cases of its last open question, until the effort comes to `end`.

        False if one is real: a sample then refutes the conjecture.
        A conjecture is assumed only if the question reads all of its cube, or once a case lies in it. Or answers would
        come to rest on all and sundry.
        """
        question, samples = conjecture.open[-1], self.samples
        context, parts = self._context(question), self._narrowed.pop(question, list(question.parts))
        assumed = [other for other in conjecture.begun.pop(question, ()) if self.standing.get(other.cube) is other]
        plain = self._within([literal for part in question.parts for literal in _plainly_read(part)])
        assumed = list(dict.fromkeys([*assumed, *(other for other in plain if not other.grade)]))
        hints = self._hints_for(question)
        while (reasons := context.refutes(parts, assumed)) is None:
            if self.effort > end:
                self._narrowed[question], conjecture.begun[question] = parts, assumed
                return True
            case = list(dict.fromkeys(literal for part in parts for literal in context.sat.implicant([part])))
            explained = context.explained(case)
            self.effort += 100 + len(context.sat) // 8 + len(explained) * (10 + len(samples) // 4000)
            if closing := self._closing(explained, conjecture):
                assumed.append(closing)
            elif broken := [hint for hint in hints if all(map(context.sat.holds, hint.cube))]:
                assumed += broken
            elif real := self._real(question, case):
                if question.action is not None:
                    self.walker.take(earliest(real), question.action)
                return False
            elif near := samples.within_all(explained):
                self.walker.go_to(near.bit_length() - 1)
                parts.append(self._broken(question, context, explained))
            else:
                assumed.append(self.conjecture(self._unseen(explained)))
        self.effort += 50
        conjecture.answer(reasons)
        return True

    def _within(self, case: list[Term]) -> list[Conjecture]:
        """The conjectures that the case lies in, and that keep what weighs nothing of it."""
        covers, free = set(case).issuperset, set(filterfalse(self.ways.weight, case))
        begun = (c for literal in dict.fromkeys(case) for c in self._beginning_with.get(literal, ()))
        return [c for c in begun if covers(c.cube) and free.issubset(c.cube)]

    def _closing(self, case: list[Term], user: Conjecture) -> Conjecture | None:
        """The best of the conjectures that the case lies in, if any, unless a new one would have a lower grade.

        A longer cube is mostly a worse guess. It replaces a light one only by as much as that has run away.
        """
        known = self._within(case)
        best = user if user in known else min(known, key=lambda c: (c.grade, len(c.cube)), default=None)
        if best is None or best is user or not best.grade:
            return best
        other = min(map(self._unseen, self._outside(case, known)), key=self._worth, default=best.cube)
        longest = len(case if self.ways.grade(best.cube) else best.cube) + max(best.grade - _PATIENT_GRADES, 0)
        is_better = self.ways.grade(other) < best.grade and len(other) <= longest
        return self.conjecture(other) if is_better and other not in self.standing else best

    def _outside(self, case: list[Term], known: Iterable[Conjecture]) -> list[list[Term]]:
        """A few parts of the case that still have no sample, and that lie in none of these."""
        parts = [case]
        for cube in (sorted(c.cube, key=self.ways.weight, reverse=True) for c in known):
            self.effort += 30 * len(parts)
            cut = (
                [literal for literal in part if literal is not left_out]
                for part in parts
                for left_out in (cube if set(part).issuperset(cube) else [None])
            )
            parts = list(islice(filterfalse(self.samples.within_all, cut), _MOST_OTHERS))
        return parts

    def _real(self, question: Question, case: Sequence[Term]) -> int:
        """The samples in the case that count for the question."""
        real = self.samples.within_all(case if question.gate is TRUE else [*case, question.gate])
        return real ^ (real & self.samples.dead) if question.is_safe else real

    def _unseen(self, case: list[Term]) -> Cube:
        """Few of the literals, which no sample has together.

        Those that weigh nothing stay. They say that something has not happened yet, and what follows it may be rare.
        So do companions. With those, the hazards' absence often proves at once what else takes a long chain of reasons.
        """
        weight = self.ways.weight
        rarest_first, lightest_first = sorted(case, key=self.samples.share), sorted(case, key=weight)
        free = list(filterfalse(weight, case))
        orders = case, case[::-1], rarest_first, rarest_first[::-1], lightest_first
        bits = self.samples.within_all(free)
        best = min((self.samples.fewest(list(filter(weight, order)), bits) for order in orders), key=self._worth)
        companions = set(case).intersection(map(self.ways.system.companions.get, best))
        return cube_of({*best, *free, *companions})

    def _worth(self, cube: Sequence[Term]) -> tuple[int, int, float]:
        """The lower the better. Of equally few literals, the commonest: to miss those is less often luck."""
        return self.ways.grade(cube), len(cube), -math.prod(map(self.samples.share, cube))

    def _broken(self, question: Question, context: Context, case: Sequence[Term]) -> Term:
        """Why the present sample does not count: a hazard, or the false part of the gate nearest to the literals."""
        machine = self.machine
        if machine.holds(question.gate):
            endings = self.ways.system.endings
            hazard = self.ways.to(endings[machine.meeting(endings)[0]])
            return ~all_of([*hazard.parts, TRUE if hazard.gate is question.gate else hazard.gate])
        queue = [positive(literal) for literal in case]
        seen = set(queue)
        for variable in queue:
            for part, reads in context.readers.get(variable, ()):
                if not machine.holds(part):
                    return part
                queue += [other for other in reads if other not in seen]
                seen.update(reads)
        return next(part for part in context.parts if not machine.holds(part))
