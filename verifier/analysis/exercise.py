"""Puts a safe plant through its paces: finds a run for each goal, or shows that there is none.

Stored runs and the logic's own scripts are tried first, since they take no search. The rest goes to the fallback.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import cast

from verifier.analysis.findings import Findings
from verifier.analysis.replay import DisagreementError, events_of, play, recurs, replay
from verifier.engine import fallback
from verifier.engine.explicit import Runner, State
from verifier.engine.induction import not_excluded
from verifier.engine.workers import as_done
from verifier.model.build import Model
from verifier.model.goals import Goal
from verifier.plant.acceptances import Acceptance
from verifier.plant.claims import Claim
from verifier.plant.events import Event, Panel
from verifier.plant.layout import grouped
from verifier.plant.levers import Move
from verifier.plant.properties import Property
from verifier.review.omissions import Omission
from verifier.simulator.simulator import Simulator
from verifier.symbolic.stages import steps_of, watched
from verifier.symbolic.system import Action, Run, Target
from verifier.symbolic.terms import Term, any_of

_STATES_PER_STORY = 20_000
_STATES_PER_OMISSION, _RUNS_PER_OMISSION = 3000, 40
_WORTH_SPREADING = 80
_RELEASES = (Panel.CANCEL, Panel.EXPIRE, Move.RESTORE, Move.TIME_OUT)
_LIMIT = fallback.Limit(15, from_the_start=True)
"""How long to search for what only earns a warning."""

_Found = tuple[list[int], list[int]]
"""A run and the goals that it shows, by their numbers, so that it can pass between processes."""


class Exercise:
    def __init__(self, model: Model, simulator: Simulator, findings: Findings, jobs: int) -> None:
        self.model, self.system, self.simulator, self.findings, self.jobs = (
            model,
            model.system,
            simulator,
            findings,
            jobs,
        )
        self.runner = Runner(model.system)
        self._number: dict[Action | Goal, int] = {action: n for n, action in enumerate(self.system.actions)}
        self._number |= {goal: n for n, goal in enumerate(model.goals)}
        firsts = ((next((s.labels for s in goal.stages() if s.labels), ()), goal) for goal in model.goals)
        self._begun_by = grouped((label, goal) for labels, goal in firsts for label in labels)

    def run(self, invariant: Sequence[Term], stored: Sequence[Sequence[str]]) -> Iterator[int | None]:
        """Yields how many goals are done, now and then, and None whenever the findings have something new."""
        yield 0
        self._try_stored(stored)
        if self.model.accepted:
            self.findings.harmless = [each for each in self.findings.harmless if not self._is_accepted(each)]
        for required in (True, False):
            goals = [goal for goal in self._open() if goal.is_required() == required]
            found: dict[int, _Found] = {}
            for number, run in as_done(self._scripted, goals, self.jobs if goals[_WORTH_SPREADING:] else 1):
                found[number] = run
                yield from () if len(found) % _WORTH_SPREADING else [len(self.findings.reached) + len(found)]
            for number in range(len(goals)):
                self._keep(found[number])
            if rest := [goal for goal in self._open() if goal.is_required() == required]:
                yield from (None, len(self.findings.reached))
                yield from self._search(rest if required else self._not_ruled_out(rest, invariant), invariant)
        self.findings.is_exercised = True

    def _open(self) -> list[Goal]:
        return [goal for goal in self.model.goals if goal not in self.findings.reached]

    def _keep(self, found: _Found, *, anyway: bool = False) -> None:
        run, shown = found
        if (new := {self.model.goals[number] for number in shown} - self.findings.reached) or anyway:
            self.findings.reached |= new
            self.findings.runs.append(tuple(cast(Event, self.system.actions[number].label) for number in run))

    # Runs that are at hand

    def _try_stored(self, stored: Sequence[Sequence[str]]) -> None:
        """Each that is still a run is kept, so that the certificate of an unchanged plant stays as it is."""
        named = {cast(Event, label).spelled(): label for label in self.model.by_label} if stored else {}
        of_one_state = [goal for goal in self.model.goals if not any(stage.labels for stage in goal.stages())]
        for steps in stored:
            run, states = self._follow(named[step] for step in steps if step in named)
            self._keep(self._shown(run, states, of_one_state), anyway=len(run) == len(steps))

    def _is_accepted(self, omission: Omission) -> bool:
        """Whether it is the cause of an accepted hazard. The runs that are tried show which acceptances are needed."""
        story = None if omission.covered else self.model.controller.story_of_omission(omission)
        runs = self.runner.search(self.model.slice(story, self.model.accepted), _STATES_PER_OMISSION) if story else ()
        plant = self.findings.plant
        needs = [goal for goal in self.model.goals if isinstance(goal.about, Acceptance)]
        for target, long_run in islice(runs, _RUNS_PER_OMISSION):
            run = self.runner.shorten(long_run, target.term)
            self._keep(self._shown(run, self.runner.states(run), needs))
            if target.finale and target.group == Property.APPROACH_LOCKED:  # An early release is no danger yet.
                if omission.remark and omission.remark[0][1:] == cast(Event, target.finale)[1:]:
                    return omission.remark[0].kind in _RELEASES
            elif not recurs(Simulator(omission.mend(plant)), replay(self.simulator, events_of(run, target), target)):
                return True
        return False

    def _scripted(self, goal: Goal) -> _Found:
        controller = self.model.controller
        for script in controller.scripts(goal):
            run, states = self._follow(script)
            if (length := self._length(goal, run, states)) is not None:
                return self._shown(run[:length], states[: length + 1], [goal])
        if story := controller.story_of_goal(goal):
            part = self.model.slice(story, [Target(goal.name, goal.stages()[0].term)])
            for _, run in self.runner.search(part, _STATES_PER_STORY, deep=True):
                return self._shown(run, self.runner.states(run), [goal])
        return [], []

    def _follow(self, labels: Iterable[Hashable]) -> tuple[Run, list[State]]:
        """Those of the steps that can be taken in turn."""
        run, states = [], [self.runner.start]
        for label in labels:
            for action in self.model.by_label.get(label, ()):
                if (following := self.runner.after(action, states[-1])) is not None:
                    run.append(action)
                    states.append(following)
                    break
        return tuple(run), states

    def _steps(self, goal: Goal, run: Run, states: Sequence[State]) -> tuple[list[int], Term] | None:
        wanted = {label for stage in goal.stages() for label in stage.labels}
        taken = grouped((action.label, number) for number, action in enumerate(run) if action.label in wanted)
        return steps_of(goal.stages(), taken, lambda term, number: self.runner.holds(term, states[number]))

    def _length(self, goal: Goal, run: Run, states: Sequence[State]) -> int | None:
        """How much of the run it takes to show the goal."""
        if (met := self._steps(goal, run, states)) is None:
            return None
        steps, end = met
        lengths = range(steps[-1] + 1 if steps else 0, len(states))
        return next((length for length in lengths if self.runner.holds(end, states[length])), None)

    def _shown(self, run: Run, states: Sequence[State], goals: Iterable[Goal]) -> _Found:
        """Those of these goals, and of the others that it touches, which the run shows."""
        touched = (goal for action in run for goal in self._begun_by.get(action.label, ()))
        shown = {}
        for goal in (goal for goal in dict.fromkeys([*goals, *touched]) if goal not in self.findings.reached):
            if (met := self._steps(goal, run, states)) and self.runner.holds(met[1], states[-1]):
                shown[goal] = met[0][0] if met[0] else len(run)
        self._confirm(run, {goal: step for goal, step in shown.items() if goal.is_required()})
        return [self._number[action] for action in run], [self._number[goal] for goal in shown]

    def _confirm(self, run: Run, goals: dict[Goal, int]) -> None:
        """The simulator takes every step, and finds each goal's signal, lever or claim so at its first."""
        logic = self.simulator.logic
        states = play(self.simulator, [cast(Event, action.label) for action in run]) if goals else []
        for goal, step in goals.items():
            claim = goal.about if isinstance(goal.about, Claim) else None
            if not (logic.value(states[step], claim.expression) if claim else logic.is_usable(states[step], goal.name)):
                raise DisagreementError(f"the simulator does not confirm {goal.property} {goal.name}")

    # The search

    def _not_ruled_out(self, goals: Sequence[Goal], invariant: Sequence[Term]) -> list[Goal]:
        """The invariant often shows at once that a goal's first stage cannot be had."""
        targets = [Target(goal.name, self._first_stage(goal), goal) for goal in goals]
        possible = [cast(Goal, target.subject) for target in not_excluded(invariant, targets)]
        self.findings.out_of_reach |= {goal: 0 for goal in goals if goal not in possible}
        return possible

    def _first_stage(self, goal: Goal) -> Term:
        term, labels = goal.stages()[0]
        guards = (action.guard for label in labels for action in self.model.by_label.get(label, ()))
        return term & any_of(guards) if labels else term

    def _search(self, goals: Sequence[Goal], invariant: Sequence[Term]) -> Iterator[int | None]:
        """A goal that is out of reach is asked about again, to find the stage at which every run falls short."""
        out_of_reach = self.findings.out_of_reach
        limit = None if all(goal.is_required() for goal in goals) else _LIMIT
        for goal, stage, run in self._decide({goal: [len(goal.feats) - 1] for goal in goals}, invariant, limit):
            if run is None:
                out_of_reach[goal] = stage
            elif goal not in self.findings.reached:
                self._keep(self._shown(run, self.runner.states(run), [goal]))
                yield len(self.findings.reached)
        earlier = {goal: range(out_of_reach[goal]) for goal in goals if out_of_reach.get(goal)}
        for goal, stage, run in self._decide(earlier, invariant, _LIMIT):
            out_of_reach[goal] = min(stage, out_of_reach[goal]) if run is None else out_of_reach[goal]
        yield None

    def _decide(
        self, stages: Mapping[Goal, Collection[int]], invariant: Sequence[Term], limit: fallback.Limit | None
    ) -> Iterator[tuple[Goal, int, Run | None]]:
        """For these stages of these goals, a run that gets so far, or None if there is none."""
        if not stages:
            return
        system, progress = watched(replace(self.system, hazards=()), [goal.stages() for goal in stages])
        original = dict(zip(system.actions, self.system.actions, strict=True))
        asked = {
            f"{number} {stage}": (goal, stage, reached[stage])
            for number, (goal, reached) in enumerate(zip(stages, progress, strict=True))
            for stage in stages[goal]
        }
        targets = [Target(group, term) for group, (_, _, term) in asked.items()]
        system = replace(system, goals=tuple(targets))
        with closing(fallback.decide(system, invariant, targets, self.jobs, limit)) as outcomes:
            for outcome in outcomes:
                if isinstance(outcome, fallback.Reached):
                    yield *asked[outcome.target.group][:2], tuple(original[action] for action in outcome.run)
                else:
                    yield *asked[outcome.group][:2], None
