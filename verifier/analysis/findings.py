"""What is known so far about a plant, and the report that this justifies."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from verifier.analysis.replay import property_of
from verifier.model.acceptances import needless
from verifier.model.coverage import untested
from verifier.model.goals import Goal
from verifier.plant.claims import Claim, Fact, atoms
from verifier.plant.events import Event
from verifier.plant.layout import grouped
from verifier.plant.place import Place, Problem, listing
from verifier.plant.plant import Plant
from verifier.plant.properties import OF_WORKING, Property
from verifier.results import Report, Result, Verdict
from verifier.review.omissions import Omission
from verifier.scope.record import Scope
from verifier.symbolic.system import Target

UNFINISHED = "no answer was found"
_FEW_CELLS = 5
_LAST = (Property.ROUTE_USABLE, Property.LEVER_USABLE, Property.CIRCUITS_SETTLE)
"""Every plant has one of these, and it is held back until all goals are looked at, so that no warning is lost."""


@dataclass
class Findings:
    """Everything starts undecided. Only a checked invariant makes a hazard's property proved."""

    plant: Plant
    scope: Scope
    hazards: Sequence[Target] | None = None
    goals: Sequence[Goal] = ()
    excluded: set[str] = field(default_factory=set)
    """Groups of hazards that no run meets as its first."""
    reached: set[Goal] = field(default_factory=set)
    runs: list[Sequence[Event]] = field(default_factory=list)
    """Those that show the goals reached."""
    out_of_reach: dict[Goal, int] = field(default_factory=dict)
    """Goals that no run shows, each with the first stage that is known to be impossible."""
    is_exercised: bool = False
    """The search for runs is over."""
    met: set[str] = field(default_factory=set)
    """Groups of hazards that a run meets. Those of one cause are shown as one violation."""
    violations: list[Result] = field(default_factory=list)
    is_safe: bool = False
    stopped_early: bool = False
    """The search ended at the violations found, with no attempt at the rest."""
    limit_reached: bool = False
    """After the violations found, the rest was searched for a while, and not decided."""
    in_the_way: Sequence[str] = ()
    """The rows whose steps broke the first lemmas to fail."""
    open_at: Sequence[str] = ()
    """The sections in which the lemmas leave a hazard open."""
    untried: Sequence[Omission] = ()
    """Suspects that were left, since many violations had been found."""
    harmless: Sequence[Omission] = ()
    invariant: str | None = None

    def report(self) -> Report:
        passed = self.reached.union(goal for goal, stage in self.out_of_reach.items() if goal.signals and stage > 1)
        idle = untested(self.plant, self.goals, passed) if self.is_safe else {}
        results = [*self.violations, *(result for p in self.scope.properties for result in self._results(p, idle))]
        unseen = tuple(self._unseen())
        warnings = sorted([*self.scope.warnings, *self._omissions(), *unseen], key=lambda w: w.place[:3])
        assumptions = tuple(dict.fromkeys([*self.plant.readings, *self.scope.assumptions]))
        runs = tuple(tuple(map(Event.spelled, run)) for run in self.runs if self.invariant and self.is_exercised)
        name, file = self.plant.name, self.plant.file
        report = Report(name, file, tuple(results), assumptions, tuple(warnings), self.invariant, runs, unseen)
        return replace(report, _accepted=self.plant.acceptances, _unchecked=self.scope.left_out())

    def _unseen(self) -> Iterator[Problem]:
        """The switches, rules and relays that no run was seen to work."""
        for goal in self.goals if self.is_exercised else ():
            if not (goal.is_required() or goal.excused_by) and goal not in self.reached:
                failure = goal.feats[self.out_of_reach.get(goal, -1)].failure
                doubt = "" if goal in self.out_of_reach else "as far as a limited search can tell, "
                yield Problem(goal.place or Place(self.plant.file), doubt + failure)
        needed = {acceptance for goal in self.goals if goal not in self.reached for acceptance in goal.excused_by}
        for acceptance in self.plant.acceptances if self.is_exercised else ():
            if acceptance.property in OF_WORKING and acceptance not in needed:
                yield Problem(acceptance.place, needless(acceptance))

    def _omissions(self) -> Iterator[Problem]:
        for first in self.untried[:1]:
            more = f" (and {len(self.untried) - 1:,} more omissions)" * bool(self.untried[1:])
            yield Problem(first.place, f"{first.fault}{more}; not looked into, so mend the violations and verify again")
        if self.violations:
            return  # What no train can use, no omission can harm.
        singly, covered = self.harmless, [omission for omission in self.harmless if omission.covered]
        no_harm = "this leads to no hazard" + " but those accepted" * bool(self.plant.acceptances)
        if len({omission.place for omission in covered}) > _FEW_CELLS:
            singly = [omission for omission in self.harmless if not omission.covered]
            more = f"{sum(omission.count for omission in covered) - 1:,} more omissions that other locking makes up for"
            yield Problem(covered[0].place, f"{covered[0].fault} (and {more}); {no_harm}")
        for place, faults in grouped(
            (one.place, one.fault) for omission in singly for one in omission.singly()
        ).items():
            more = f" (and {len(faults) - 1} more in this cell)" if faults[1:] else ""
            yield Problem(place, f"{faults[0]}{more}; {no_harm}")

    def _results(self, property: Property, idle: Mapping[Property, str]) -> Iterator[Result]:
        if property in self.scope.unchecked:
            yield Result(property.value, Verdict.NOT_CHECKED, self.scope.unchecked[property])
        elif property in (Property.INVARIANT, Property.REACHABLE):
            claims = self.plant.invariants if property is Property.INVARIANT else self.plant.reachables
            for claim in claims:
                if not any(v.property == property and claim.title in v.subjects for v in self.violations):
                    verdict, message = self._verdict(property, f"{property} {claim.title}")
                    if verdict is Verdict.PROVED and self._rests_on_care(property, claim):
                        verdict, message = (
                            Verdict.NOT_CHECKED,
                            "it speaks of trains, which the logic does not fully see",
                        )
                    yield Result(property.value, verdict, message, (claim.title,), claim.place)
        elif not any(violation.property == property for violation in self.violations):
            verdict, message = self._verdict(property)
            if verdict is Verdict.PROVED and not self.is_exercised and (property in idle or property in _LAST):
                verdict, message = Verdict.UNDECIDED, UNFINISHED
            elif verdict is Verdict.PROVED and property in idle:
                verdict, message = Verdict.NOT_CHECKED, idle[property]
            elif verdict is Verdict.PROVED and property in self.scope.partial:
                verdict, message = Verdict.NOT_CHECKED, self.scope.partial[property]
            elif verdict is Verdict.PROVED and (own := [a for a in self.plant.acceptances if a.property is property]):
                message = f"except at {listing(str(acceptance.site) for acceptance in own)}, where it is accepted"
            yield Result(property.value, verdict, message)

    def _rests_on_care(self, property: Property, claim: Claim) -> bool:
        """Where the operator is taken to do what the logic does not, an invariant about trains is not the logic's."""
        of_trains = any(atom.fact in (Fact.CLEAR, Fact.OCCUPIED) for atom in atoms(claim.expression))
        return property is Property.INVARIANT and bool(self.scope.partial) and of_trains

    def _verdict(self, property: Property, only: str | None = None) -> tuple[Verdict, str]:
        if self.hazards is None:
            return Verdict.UNDECIDED, UNFINISHED
        one_each = {hazard.group: hazard for hazard in self.hazards}
        groups = {group for group, t in one_each.items() if property_of(t) is property and only in (None, group)}
        goals = [
            g
            for g in self.goals
            if g.is_required() and g.property is property and only in (None, f"{property} {g.name}")
        ]
        is_shown = groups <= self.excluded and self.reached.issuperset(goals)
        if self.is_safe:
            return (Verdict.PROVED, "") if is_shown else (Verdict.UNDECIDED, UNFINISHED)
        if self.stopped_early or (self.violations and goals):
            return Verdict.NOT_CHECKED, "mend the violations, then verify again"
        if groups & self.met:
            return Verdict.NOT_CHECKED, "fails too, for a cause shown above"
        if self.violations and is_shown:
            return (
                Verdict.NOT_CHECKED,
                "holds in every run up to its first hazard; mend the violations, then verify again",
            )
        if self.violations and self.limit_reached:
            return Verdict.NOT_CHECKED, "a limited search did not settle it; mend the violations, then verify again"
        if is_shown and groups:
            return Verdict.UNDECIDED, f"holds up to the first hazard of any run, but for the rest {UNFINISHED}"
        return Verdict.UNDECIDED, UNFINISHED + self._obstacles()

    def _obstacles(self) -> str:
        rows = f"; the usual lemmas fail at {_some('row', self.in_the_way)}" if self.in_the_way else ""
        return rows + (f"; a hazard is still open in {_some('section', self.open_at)}" if self.open_at else "")


def _some(kind: str, names: Sequence[str]) -> str:
    shown = [*names[:_FEW_CELLS], f"{len(names) - _FEW_CELLS} more"] if names[_FEW_CELLS:] else names
    return f"{kind}{'s' * (len(names) > 1)} {listing(shown)}"
