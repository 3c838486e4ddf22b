"""The examination of one plant, from its model to its last report.

1. Each omission that a review of the logic finds is tried on a small slice, briefly (`_try_stories`).
2. The candidate lemmas are thinned to an inductive invariant, which should exclude every hazard. The first lemmas
   that fail say which omissions deserve a longer look, before their fall brings others down.
3. What the invariant leaves open goes to the complete fallback, whose proofs are checked again as in step 2.
4. Each goal gets a run (`exercise`), so that no proof is empty.
"""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import cast

from verifier.analysis.acceptances import line_for_goal
from verifier.analysis.exercise import Exercise
from verifier.analysis.faults import Faults, suspects_of
from verifier.analysis.findings import Findings
from verifier.analysis.levers import frame_warnings
from verifier.analysis.replay import DisagreementError, property_of
from verifier.engine import fallback
from verifier.engine.induction import Houdini
from verifier.engine.workers import spread
from verifier.model.build import build
from verifier.model.goals import Goal
from verifier.plant.events import Event, Panel
from verifier.plant.plant import Plant
from verifier.plant.properties import Property
from verifier.plant.table import Route
from verifier.results import Report, Result, Verdict
from verifier.review.omissions import Omission
from verifier.review.usability import why_unusable
from verifier.scope import scope_of
from verifier.symbolic import text
from verifier.symbolic.system import Action, Target
from verifier.symbolic.terms import Term, nodes, positive

_FEW = 8
_GLANCE, _LOOK = 500, 3000
"""How many states of a story are searched before the lemmas are tried, and after."""
_ONCE_FAULTY = 3000
"""How many states are searched for more faults, once one is known."""
_ONCE_MENDED = "once the faults above are mended, "
_SEARCHING = "searching what the lemmas leave open"
SHORTENING = "shortening the trace for"
_MOST_MENDINGS = 4
_LEAST_EFFORT, _MOST_EFFORT, _VARIABLES_PER_EFFORT, _FEW_VARIABLES = 10, 1200, 8, 200
"""How long a plant that is known to be faulty is searched for more faults. Circuits get longer, by their size."""
_TOLD_AT_ONCE = 1000
"""With more variables, to shorten a trace and find its repair takes so long that the other verdicts come first."""


@dataclass(frozen=True)
class Options:
    jobs: int = 1
    earlier_invariant: str | None = None
    """Text from `symbolic.text`, offered as candidates. It is never believed."""
    keep_invariant: bool = False
    earlier_runs: Sequence[Sequence[str]] = ()
    """Runs that showed goals once, which are tried again."""
    stories: bool = True
    """Tests turn these off, to hold the solver alone against the simulator."""
    repairs: int = 3
    """For how many violations of circuits a one-contact repair is sought. Each takes seconds."""
    until_violated: bool = False
    """The first report that has a violation is then the last."""


Update = Report | str
"""The best report so far, or a word on what is being done."""


def examine(plant: Plant, options: Options) -> Iterator[Update]:
    with closing(_updates(plant, options)) as updates:
        for update in updates:
            yield update
            if options.until_violated and isinstance(update, Report) and update.verdict is Verdict.VIOLATED:
                return


def _updates(plant: Plant, options: Options) -> Generator[Update]:
    yield "building the model"
    examination = _Examination(plant, options)
    if plant.frame:
        examination.findings.scope.warnings += frame_warnings(plant, plant.frame)
    yield from examination.look_for_hazards()
    if examination.findings.is_safe:
        yield from examination.reach_goals()
    yield examination.findings.report()


class _Examination:
    def __init__(self, plant: Plant, options: Options, mendings: int = 0) -> None:
        self.plant, self.options, self.mendings = plant, options, mendings
        self.model = build(plant)
        self.system = self.model.system
        self.faults = Faults(plant, self.model, options.repairs)
        self.findings = Findings(plant, scope_of(plant), self.system.hazards, self.model.goals)
        self.suspects = suspects_of(self.model)
        self.causes: list[Omission] = []
        self.invariant: list[Term] = []
        self.left_open: Sequence[Target] = self.system.hazards
        self._untried = [suspect for suspect in self.suspects if options.stories and not suspect.covered]
        self._searched = 0
        self._shown: dict[Omission, Result] = {}
        self._after: dict[tuple[Omission, ...], _Examination] = {}

    def look_for_hazards(self) -> Iterator[Update]:
        for derived in (False, True):
            yield from self._try_stories([s for s in self._unexplained() if s.derived == derived], _GLANCE)
        if not self.causes:
            yield from self._try_lemmas()
        if self.left_open and not self.causes:
            yield from self._try_stories(self._untried, _LOOK)
        if self.left_open and not self.causes:
            yield from self._fall_back(self.left_open)
        if self.causes:
            yield from self._try_stories(self._unexplained() if self._shown else (), _LOOK)
            self.findings.stopped_early = True
            self.findings.untried = self._untried if self._searched > _ONCE_FAULTY else ()
            yield self.findings.report()
            yield from () if self.findings.untried else self._look_behind_causes()
        elif self.findings.is_safe:
            self.findings.harmless = self.suspects
            self.findings.invariant = text.dump(self.invariant) if self.options.keep_invariant else None

    def _unexplained(self) -> list[Omission]:
        """The suspects still to be tried, less those that go when the faults found so far are mended."""
        if self.causes and self._untried and self._searched <= _ONCE_FAULTY:
            left = {suspect.fix for suspect in self._mended().suspects if not suspect.covered}
            self._untried = [suspect for suspect in self._untried if suspect.fix in left]
        return self._untried

    def _mended(self) -> "_Examination":
        if (causes := tuple(self.causes)) not in self._after:
            plant = reduce(lambda plant, cause: cause.mend(plant), causes, self.plant)
            self._after = {causes: _Examination(plant, self.options, self.mendings + 1)}
        return self._after[causes]

    def _try_stories(self, suspects: Sequence[Omission], states: int) -> Iterator[Update]:
        """A glance is given up once it has been in vain for some of them: the table is then likely to be safe."""
        suspects, in_vain, jobs = list(suspects), 0, self.options.jobs
        for start in range(0, len(suspects), _FEW):
            if self._searched > _ONCE_FAULTY:
                return
            yield f"looking for counterexamples: {start} of {len(suspects)} suspects"
            some = suspects[start : start + _FEW]
            shown = partial(self.faults.shown_by_story, states=states, widely=states == _LOOK)
            results = spread(shown, some, jobs if some[_FEW // 2 :] else 1)
            found = {suspect: result for suspect, (result, _) in zip(some, results, strict=True) if result}
            self._searched += sum(searched for _, searched in results) if self.causes or found else 0
            self._untried = [s for s in self._untried if s not in (found if states == _GLANCE else some)]
            self._shown |= found
            in_vain += len(some) - len(found)
            if found:
                self.causes = [suspect for suspect in self.suspects if suspect in self._shown]
                self.findings.violations = [self._shown[cause] for cause in self.causes]
                yield self.findings.report()
            if states == _GLANCE and in_vain >= 2 * _FEW and not self.causes:
                return

    def _try_lemmas(self) -> Iterator[Update]:
        """Most candidates for circuits are false, or hold only up to a hazard, so those are left to the fallback."""
        if self.plant.circuits:
            yield from self._prove(self._stored, patient=False) if self._stored or not self.left_open else ()
            return
        yield from self._prove(self.system.candidates)
        if self.left_open and not self.causes and self._stored:
            yield from self._prove([*self.system.candidates, *self._stored])

    @cached_property
    def _stored(self) -> list[Term]:
        stored = self.options.earlier_invariant
        return _over(self.system.variables, text.parse(stored)) if stored else []

    def _prove(self, candidates: Sequence[Term], *, patient: bool = True) -> Iterator[Update]:
        """The one gate to a proof. It notes the hazards that the inductive candidates leave open."""
        houdini, hazards = Houdini(self.system, candidates, self.options.jobs), self.system.hazards
        for done, batches, breaking in houdini.rounds():
            if not breaking:
                yield f"proving lemmas: batch {done} of {batches}, with {houdini.standing:,} lemmas standing"
                continue
            named = {name for action in breaking for name in cast(Event, action.label)[1:]}
            self.findings.in_the_way = self.findings.in_the_way or _in_the_way(self.plant, breaking)
            near = [s for s in self._untried if not named.isdisjoint((*s.routes, *s.switches, *s.sections))]
            yield from self._try_stories(near if self._untried[_FEW:] else self._untried, _LOOK)
            if self.causes or not patient:
                return
            yield self.findings.report()
        self.invariant = houdini.survivors()
        self.left_open = houdini.left_open()
        self.findings.excluded |= {t.group for t in hazards} - {t.group for t in self.left_open}
        self.findings.open_at = _sections([target.subject for target in self.left_open])
        self.findings.is_safe = not self.left_open

    def _fall_back(self, left_open: Sequence[Target]) -> Iterator[Update]:
        yield self.findings.report()
        findings = self.findings
        ranked = sorted(left_open, key=lambda target: list(Property).index(property_of(target)))
        order = list(dict.fromkeys(target.group for target in ranked))
        yield f"{_SEARCHING}: 0 of {len(order)} properties"
        learned: dict[str, tuple[Term, ...]] = {}
        violations: dict[str, Result] = {}
        causes: dict[str, Omission | None] = {}
        runs: list[fallback.Reached] = []
        is_large = len(self.system.variables) > _TOLD_AT_ONCE
        is_hurried = is_large and bool(self.plant.circuits) and not self.options.until_violated

        def note(reached: fallback.Reached, *, hurried: bool) -> None:
            found, cause = self.faults.explain(reached.target, reached.run, self.suspects, hurried=hurried)
            violations[reached.target.group] = self.faults.violation(found, cause, hurried=hurried)
            causes[reached.target.group] = cause
            findings.violations = _once_per_cause([violations[group] for group in order if group in violations])

        system = replace(self.system, candidates=(*self.system.candidates, *self._stored))
        outcomes = fallback.decide(system, self.invariant, left_open, self.options.jobs, self._limit())
        with closing(outcomes):
            for outcome in outcomes:
                if isinstance(outcome, fallback.Unreachable):
                    learned[outcome.group] = outcome.invariant
                    findings.excluded.add(outcome.group)
                    findings.open_at = _sections(outcome.elsewhere) or findings.open_at
                else:
                    findings.met.add(outcome.target.group)
                    runs.append(outcome)
                    note(outcome, hurried=is_hurried)
                yield findings.report()
                yield f"{_SEARCHING}: {len(learned) + len(violations)} of {len(order)} properties"
        findings.limit_reached = len(learned) + len(violations) < len(order)
        for reached in runs if is_hurried else ():
            yield findings.report()
            yield f"{SHORTENING} {reached.target.group}"
            note(reached, hurried=False)
        self.causes += filter(None, dict.fromkeys(map(causes.get, order)))
        if len(learned) == len(order):
            # With all that a later run would offer, so that one which starts from this invariant ends with the same.
            offered = self.invariant if self.plant.circuits else system.candidates
            yield from self._prove([*offered, *(lemma for group in order for lemma in learned[group])])
            if self.left_open:
                raise DisagreementError("the fallback's invariant is not inductive")

    def _limit(self) -> fallback.Limit:
        by_size = (len(self.system.variables) - _FEW_VARIABLES) // _VARIABLES_PER_EFFORT if self.plant.circuits else 0
        return fallback.Limit(min(max(_LEAST_EFFORT, by_size), _MOST_EFFORT), from_the_start=self.mendings > 0)

    def _look_behind_causes(self) -> Iterator[Update]:
        """Other omissions may be faults that those found hide, so the mended plant is examined too."""
        if self.mendings == _MOST_MENDINGS:
            return
        mended = self._mended()
        if all(suspect.covered for suspect in mended.suspects):
            return
        known = list(self.findings.violations)
        for update in mended.look_for_hazards():
            later = [_after_mending(result) for result in mended.findings.violations]
            self.findings.violations = _once_per_cause(known + later)
            yield update if isinstance(update, str) else self.findings.report()

    def reach_goals(self) -> Iterator[Update]:
        yield self.findings.report()
        findings, goals = self.findings, self.model.goals
        exercise = Exercise(self.model, self.faults.simulator, findings, self.options.jobs)
        for done in exercise.run(self.invariant, self.options.earlier_runs):
            if done is None:
                unusable = (goal for goal in goals if goal.is_required() and goal in findings.out_of_reach)
                findings.violations = [self._out_of_reach(goal, findings.out_of_reach[goal]) for goal in unusable]
                yield findings.report()
            else:
                yield f"finding runs: {done:,} of {len(goals):,} routes, switches, rules and relays"

    def _out_of_reach(self, goal: Goal, stage: int) -> Result:
        message, place = goal.feats[stage].failure, goal.place
        if not message:
            message, place = self.faults.simulator.logic.never_usable(goal.name)
        advice = why_unusable(self.plant, goal.about) if isinstance(goal.about, Route) else None
        where, fix = (advice.place, advice.message) if advice else (place, "")
        accept = line_for_goal(self.plant, goal)
        return Result(str(goal.property), Verdict.VIOLATED, message, (goal.name,), where, fix=fix, accept=accept)


def _in_the_way(plant: Plant, breaking: Sequence[Action]) -> tuple[str, ...]:
    """The rows whose steps broke lemmas."""
    routes = plant.table.route if plant.table and not plant.circuits else {}
    events = (cast(Event, action.label) for action in breaking)
    return tuple(dict.fromkeys(e.subject for e in events if e.kind is not Panel.RELEASE and e.subject in routes))


def _sections(subjects: Sequence[object]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(subject for subject in subjects if isinstance(subject, str)))


def _over(variables: Sequence[Term], lemmas: Sequence[Term]) -> list[Term]:
    """The lemmas that speak only of these variables. Others would linger in a certificate for ever."""
    known = set(variables)
    for term in nodes(lemmas):
        if term.args and all(positive(arg) in known for arg in term.args):
            known.add(term)
    return [lemma for lemma in lemmas if positive(lemma) in known]


def _once_per_cause(violations: Sequence[Result]) -> list[Result]:
    first: dict[object, Result] = {}
    for violation in violations:
        first.setdefault(violation.fix or (violation.property, violation.message), violation)
    return list(first.values())


def _after_mending(result: Result) -> Result:
    return replace(result, message=_ONCE_MENDED + result.message.removeprefix(_ONCE_MENDED))
