"""A plant's test plan, and the words that every form of it shares."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass

from verifier.certificate.document import Source, sources_of
from verifier.plant.plant import Plant
from verifier.results import Report
from verifier.scenario.steps import Answer, Expect, Verb
from verifier.testplan.changes import called_for
from verifier.testplan.isolation import Isolator
from verifier.testplan.locks import Untested
from verifier.testplan.ordering import Role, Step, in_order
from verifier.testplan.search import locks_of, search

NOTICE = (
    "This plan is written from the design. It can show that the plant does what the design says, not that the "
    "design is right, so it does not replace independent testing of the principles. dogchart is not a certified tool."
)
DIRECTIONS = (
    "Take the steps in order. To restore the plant, take off all shunts and obstructions, cancel all routes, put all "
    "levers and switches normal, and let all timers run out. To obstruct a switch is to keep it from completing its "
    "next stroke. Rules are sections of 49 CFR."
)
HEADINGS = ("Step", "Do", "Expect", "Rule", "Lock on test", "Result", "Date")
BLANKS = (("Tested by", "Signature", "Date"), ("Witnessed by", "Signature", "Date"))


@dataclass(frozen=True)
class Plan:
    """`since` is the commit whose changes alone are tested, if there is one."""

    plant: Plant
    sources: tuple[Source, ...]
    steps: list[Step]
    locks: int
    untested: list[Untested]
    since: str | None = None

    @property
    def digest(self) -> str:
        """That of the plant's file, or of its files' digests if it has several."""
        digests = [source.digest for source in self.sources]
        return "sha256:" + (digests[0] if len(digests) == 1 else hashlib.sha256("".join(digests).encode()).hexdigest())

    @property
    def summary(self) -> str:
        tests = sum(step.role is Role.TEST for step in self.steps)
        scope = f" that the changes since {self.since} call for" if self.since else ""
        doubts = sum(lock.undecided for lock in self.untested)
        covered = sum(lock.covered and not lock.undecided for lock in self.untested)
        left = f"; {covered:,} of those cannot be isolated" * bool(covered)
        left += f"; no test was found for {len(self.untested) - covered:,}" * (len(self.untested) > covered)
        left += f", {doubts:,} of them undecided" * bool(doubts)
        size = f"{_count(tests, 'test')} in {_count(len(self.steps), 'step')}"
        return f"{size}, for {_count(self.locks, 'lock')}{scope}{left}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def plan_for(
    plant: Plant,
    proof: Report,
    *,
    since: tuple[str, Plant | None] | None = None,
    jobs: int = 1,
    deadline: float | None = None,
    progress: Callable[[str], None] | None = None,
    thorough: bool = False,
) -> Plan:
    """`proof` is the report that the plant is proved. `since` is a commit, with the plant as it was then.

    If it is to be `thorough`, every fault that no test shows is verified, however long that takes.
    """
    sources, locks, isolator = sources_of(plant), locks_of(plant), Isolator(plant)
    if since and since[1]:
        locks = called_for(locks, since[1], plant)
    tests, untested = search(isolator, locks, proof, jobs, deadline, progress, thorough=thorough)
    if progress:
        progress("putting the tests in order")
    return Plan(plant, sources, in_order(isolator, tests), len(locks), untested, since[0] if since else None)


def action(step: Step) -> str:
    text = f"{'at once, ' * step.line.meanwhile}{'try to ' * _is_attempt(step)}{step.line.act}"
    return text[0].upper() + text[1:]


def _is_attempt(step: Step) -> bool:
    return step.line.answer is not Answer.ALLOWED and not step.line.act.verb.is_of_a_train


def result(step: Step) -> str:
    """What the tester should see."""
    seen = [_seen(shown) for shown in step.expected]
    if step.line.answer is Answer.REFUSED:
        seen.insert(0, "refused")
    elif step.hazard:
        seen.append(f"it must never be that {step.hazard}")
    elif (
        not seen
        and step.line.act.verb in (Verb.SET, Verb.PUT, Verb.THROW, Verb.CANCEL)
        and step.role is not Role.SET_UP
    ):
        seen = ["allowed"]
    text = "; ".join(seen)
    return text[:1].upper() + text[1:]


def _seen(shown: Expect) -> str:
    words = {
        "stop": "at stop",
        "moving": "not detected",
        "proceed": "shows proceed",
        "restricting": "shows restricting",
    }
    return f"{shown.kind} {shown.name} {words.get(shown.shows, shown.shows)}"


def rules(step: Step) -> str:
    return ", ".join(dict.fromkeys(str(rule) for rule, _ in step.serves))


def purpose(step: Step) -> str:
    """The locks that a test shows, and where its other half is."""
    if step.role is Role.CONVERSE:
        return f"converse of step {step.partner}"
    locks = "; ".join(dict.fromkeys(title for _, title in step.serves))
    return f"{locks} (converse: step {step.partner})" if step.partner else locks


def cells(step: Step) -> list[str]:
    """A row under `HEADINGS`. The last two are the tester's to fill in."""
    serves = on_paper(purpose(step)) if step.role is not Role.SET_UP else ""
    return [str(step.number), action(step), result(step), rules(step), serves, "", ""]


def on_paper(title: str) -> str:
    """The name of a column needs no marks around it there."""
    return re.sub(r"\b(in|under) `([a-z ]+)`", r"\1 the \2 column", title)
