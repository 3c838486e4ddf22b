"""Decides the targets that the lemmas leave open.

The targets are sorted into parts by their cones, and each part has a `Search` of its own. What they find is taken
in the order of the effort that it cost, so the outcomes depend neither on the clock nor on the number of jobs.
"""

import heapq
from collections.abc import Generator, Hashable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from verifier.engine.conjectures import is_flat
from verifier.engine.explicit import Runner
from verifier.engine.gates import conjuncts
from verifier.engine.pruning import pruned
from verifier.engine.search import Search
from verifier.engine.slicing import cone, parts_of, reading_only, with_plain_guards
from verifier.engine.workers import stream
from verifier.symbolic.system import Run, System, Target
from verifier.symbolic.terms import Term

_SECOND = 1_000_000


@dataclass(frozen=True)
class Reached:
    """A run that ends in the target. It meets none of the system's `endings` before, nor there if a finale follows."""

    target: Target
    run: Run


@dataclass(frozen=True)
class Unreachable:
    """There is no such run to any target of the group.

    The invariant holds at the start, and is kept by every action taken where it holds along with the
    lemmas and no hazard does. With the lemmas, it excludes the group: a target with a finale, where no hazard holds.
    """

    group: str
    invariant: tuple[Term, ...]
    elsewhere: tuple[Hashable, ...] = ()
    """The subjects of other targets of its part that are not yet excluded."""


class Limit(NamedTuple):
    """How long to go on once a target is reached, or else `from_the_start`. Counted effort, in about seconds."""

    effort: float
    from_the_start: bool = False


class _News(NamedTuple):
    """How much effort a part has had, and what that has just brought. Numbers can pass between processes."""

    effort: int
    reached: tuple[int, list[int]] | None = None
    unreachable: Unreachable | None = None


def decide(
    system: System, lemmas: Sequence[Term], targets: Sequence[Target], jobs: int, limit: Limit | None = None
) -> Generator[Reached | Unreachable]:
    """One outcome for each group of targets, as they are found. The lemmas are known invariants.

    When the limit runs out, the groups that are left get none.
    """
    (plain, sought), proved = with_plain_guards(system, targets), set(lemmas)
    hints = [candidate for candidate in system.candidates if candidate not in proved]
    flat = [hint for hint in hints if is_flat(conjuncts(~hint))]
    parts = [
        partial(_news, plain, lemmas, sought, part, flat if number else hints, 1 if number else jobs)
        for number, part in enumerate(parts_of(plain, sought))
    ]
    since = 0 if limit and limit.from_the_start else None
    with ExitStack() as stack:
        # The first part is searched here, and as many others as there are spare jobs elsewhere.
        sources = [stream([part]) if 0 < number < jobs else part() for number, part in enumerate(parts)]
        for news in heapq.merge(*(stack.enter_context(closing(s)) for s in sources), key=lambda news: news.effort):
            if news.unreachable:
                yield news.unreachable
            elif news.reached:
                since = news.effort if since is None else since
                yield Reached(targets[news.reached[0]], tuple(system.actions[n] for n in news.reached[1]))
            elif limit and since is not None and news.effort - since > limit.effort * _SECOND:
                return


def _news(
    system: System,
    lemmas: Sequence[Term],
    targets: Sequence[Target],
    part: Sequence[int],
    hints: Sequence[Term],
    jobs: int,
) -> Generator[_News]:
    """Searches the cone of some targets. Where a run meets a hazard outside it, the cone is widened to take that in."""
    effort, met = 0, list[Target]()
    while part:
        cut, actions = cone(system, [targets[number] for number in part], met)
        search = Search(cut, reading_only(cut.variables, lemmas), reading_only(cut.variables, hints), jobs)
        inside = set(cut.hazards)
        outside = [hazard for hazard in system.endings if hazard not in inside]
        again: set[str] = set()
        for decisions in search.turns():
            now = effort + search.effort
            for group, run, invariant in decisions:
                if run is None:
                    left = (n for own in search.open.values() for n in own if not search.goals[n].is_proved)
                    elsewhere = tuple(cut.goals[number].subject for number in left)
                    yield _News(now, unreachable=Unreachable(group, tuple(invariant), elsewhere))
                    continue
                is_goal = next(target for target in cut.goals if target.group == group) in system.goals
                goal, run = pruned(search.machine, run, group, roughly=is_goal and not search.machine.is_compiled)
                run = [actions[number] for number in run]
                if hazard := _met_on_the_way(system, outside, run, cut.goals[goal]):
                    met.append(hazard)
                    again.add(group)
                else:
                    yield _News(now, (part[goal], run))
            yield _News(now)
            if again:
                again.update(search.open)
                break
        effort, part = effort + search.effort, [number for number in part if targets[number].group in again]


def _met_on_the_way(system: System, hazards: Sequence[Target], run: Sequence[int], target: Target) -> Target | None:
    runner = Runner(system)
    states = runner.states(tuple(system.actions[number] for number in run)) if hazards else []
    hits = (runner.first_hit(hazards, state) for state in states[: -1 if target.finale is None else None])
    return next(filter(None, hits), None)
