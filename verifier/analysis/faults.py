"""Turns runs that end in a hazard into violations, each laid at the door of one omission if it can be."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import islice

from verifier.analysis.acceptances import line_for_run
from verifier.analysis.fewest_trains import actors, without
from verifier.analysis.levers import frame_omissions
from verifier.analysis.narration import narrate
from verifier.analysis.narrowings import narrowing
from verifier.analysis.repairs import repairs
from verifier.analysis.replay import Replay, events_of, property_of, recurs, replay
from verifier.engine.explicit import Runner
from verifier.model.build import Model
from verifier.plant.events import Panel
from verifier.plant.place import Place
from verifier.plant.plant import Plant
from verifier.results import Result, Verdict
from verifier.review.omissions import Omission
from verifier.simulator.circuits.blame import CHECK
from verifier.simulator.circuits.logic import CircuitLogic
from verifier.simulator.simulator import Simulator
from verifier.symbolic.system import Run, Target

_RUNS_PER_STORY = 40


def suspects_of(model: Model) -> list[Omission]:
    plant = model.controller.plant
    return list(frame_omissions(plant, plant.frame) if plant.frame else model.controller.omissions())


class Faults:
    def __init__(self, plant: Plant, model: Model, repairs: int) -> None:
        self.plant, self.model, self.repairs_left = plant, model, repairs
        self.runner = Runner(model.system)
        self.simulator = Simulator(plant)

    def shown_by_story(self, omission: Omission, states: int, *, widely: bool = False) -> tuple[Result | None, int]:
        """Searches near an omission for a hazard that mending it would stop. With it, how many states that took."""
        before, story_of = self.runner.searched, self.model.controller.story_of_omission
        story = story_of(omission)
        lean = [story._replace(moves=tuple(m for m in story.moves if m not in story.seldom))] if story else []
        casts = (replace(omission, routes=(omission.routes[0], rival), switches=()) for rival in omission.rivals)
        stories = dict.fromkeys(filter(None, [*lean, story, *map(story_of, casts if widely else ())]))
        runs = (run for each in stories for run in self.runner.search(self.model.slice(each), states))
        for target, run in islice(runs, _RUNS_PER_STORY):
            found = replay(self.simulator, events_of(self.runner.shorten(run, target.term), target))
            if self._is_cause(omission, found):
                return self.violation(found, omission), self.runner.searched - before
        return None, self.runner.searched - before

    def explain(
        self, target: Target, run: Run, suspects: Sequence[Omission], *, hurried: bool = False
    ) -> tuple[Replay, Omission | None]:
        """A run that the engine found, replayed and the omission that it rests on. It is shortened unless `hurried`."""
        short, end = run if hurried else self.runner.shorten(run, target.term), target
        short, end = self._with_fewest_trains(short, end) if self.plant.circuits and not hurried else (short, end)
        found = replay(self.simulator, events_of(short, end), end)
        if found.danger.property != target.group.partition(" ")[0]:
            # Cutting steps brought another hazard forward, so the run is kept as it was found.
            found = replay(self.simulator, events_of(run, target), target)
        used = _routes_in(found)
        likely = (s for s in suspects if not s.remark or not self.plant.table or s.routes[0] in used)
        likely = (s for many in likely for s in many.singly() if not many.parts or s.routes[1] in used)
        return found, next((suspect for suspect in likely if self._is_cause(suspect, found)), None)

    def _with_fewest_trains(self, run: Run, target: Target) -> tuple[Run, Target]:
        acting = actors(replay(self.simulator, events_of(run, target), target))
        cast = set().union(*acting)
        for actor in sorted(cast):
            rest = tuple(action for action, own in zip(run, acting, strict=False) if actor not in own)
            if fewer := without(self.model.system, self.runner, rest, target):
                shorter = self.runner.shorten(fewer[0], fewer[1].term)
                found = replay(self.simulator, events_of(shorter, fewer[1]), fewer[1])
                if found.danger.property is property_of(target) and len(set().union(*actors(found))) < len(cast):
                    return self._with_fewest_trains(shorter, fewer[1])
        return run, target

    def _is_cause(self, omission: Omission, found: Replay) -> bool:
        return not recurs(Simulator(_only(omission.mend(self.plant), _routes_in(found))), found)

    def violation(self, found: Replay, cause: Omission | None, *, hurried: bool = False) -> Result:
        """When `hurried`, no repair is sought."""
        danger = found.danger
        blamed = cause.routes[:1] if cause and cause.remark else ()
        others = [name for name in (cause.routes if cause else ()) if name in _routes_in(found)]
        logic = self.simulator.logic
        where, fix = (cause.place, cause.fix) if cause else logic.blame(found.events, found.states, danger)
        if isinstance(logic, CircuitLogic) and self.repairs_left and not hurried:
            self.repairs_left -= 1
            where, fix = _repaired(self.plant, logic, found, where, fix)
        tamer = narrowing(_only(self.plant, _routes_in(found)), found)
        if tamer and tamer.partition("`")[2] not in fix:
            fix = f"{fix}; or, {tamer}" if fix else tamer
        subjects = tuple(dict.fromkeys([*blamed, *others, *danger.subjects]))
        return Result(
            property=danger.property.value,
            verdict=Verdict.VIOLATED,
            message=danger.message,
            subjects=subjects,
            where=where,
            trace=narrate(logic, found, cause.remark if cause else None),
            fix=fix,
            accept=line_for_run(self.model, self.runner, found, subjects),
            _mend=cause.mend if cause else None,
            _events=found.events,
        )


def _repaired(
    plant: Plant, logic: CircuitLogic, found: Replay, where: Place | None, fix: str
) -> tuple[Place | None, str]:
    """A repair takes the place of a bare pointer to a control. What is said of a row or a timer stands before it."""
    edits = repairs(plant, found.events, logic.suspects(found.events, found.states, found.danger))
    is_bare = not fix or fix.startswith(CHECK)
    said = [f"{edit} (line {edit.spot.place.line})" if n or not is_bare else str(edit) for n, edit in enumerate(edits)]
    if edits and is_bare:
        return edits[0].spot.place, "; or ".join(said)
    return where, f"{fix}; try this: {'; or '.join(said)}" if edits else fix


def _routes_in(found: Replay) -> set[str]:
    return {event.subject for event in found.events if event.kind is Panel.SET}


def _only(plant: Plant, names: Collection[str]) -> Plant:
    """The plant without the routes that a run never sets, which is quicker to simulate."""
    if not plant.table or plant.circuits:
        return plant
    kept = (route for route in plant.table.routes if route.name in names)
    routes = tuple(replace(r, conflicts=tuple(name for name in r.conflicts if name in names)) for r in kept)
    return replace(plant, table=replace(plant.table, routes=routes))
