"""How a fault of a lever frame is described, and the edits that mend one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from verifier.plant.levers import Frame, Lock, Stand
from verifier.plant.place import Place, listing
from verifier.plant.plant import Plant
from verifier.review.levers.plans import Planner
from verifier.review.levers.roads import Road
from verifier.review.omissions import Omission

Edit = Callable[[Frame], Frame]

_MAX_LOCKS_TOLD = 6


@dataclass(frozen=True, eq=False)
class LeverOmission(Omission):
    """To see the hazard, set the `wanted` stands for these roads, and move the `loose` levers at will."""

    roads: tuple[Road, ...] = ()
    wanted: tuple[Stand, ...] = ()
    loose: tuple[Stand, ...] = ()
    needs_train: bool = False
    puts_back: bool = False
    """Whether the signal's lever, and those that it releases, must be put back too."""
    lags: bool = False
    """Whether the switches of the loose levers must be caught in mid-stroke."""


def mending(edit: Edit) -> Callable[[Plant], Plant]:
    return partial(_edited, edit)


def _edited(edit: Edit, plant: Plant) -> Plant:
    return replace(plant, frame=edit(plant.frame)) if plant.frame else plant


def with_lock(lock: Lock, frame: Frame, *, instead_of: Lock | None = None) -> Frame:
    return replace(frame, locks=(*(other for other in frame.locks if other != instead_of), lock))


def never_pulled(frame: Frame, stand: Stand) -> tuple[str, Place]:
    """What to say of a lever that no handling can pull, and where. Locks that contradict each other are named."""
    way = frame.in_words(stand)
    start = f"lever {stand.lever} can never be {way if way == 'reversed' else f'pulled {way}'}"
    locks: list[Lock] = []
    if Planner(frame).implied([stand], used=locks) is not None:
        own = (row.place for row in frame.sheet_rows if row.holder == stand)
        return f"{start}: no order of pulls releases it", next(own, frame.lever[stand.lever].place)
    locks = list(dict.fromkeys(locks))
    for lock in reversed(locks[:]):
        fewer = [other for other in locks if other is not lock]
        locks = fewer if Planner(replace(frame, locks=tuple(fewer))).implied([stand]) is None else locks
    place = next((lock.place for lock in locks if lock.holder == stand), locks[0].place)
    return f"{start}: {told(frame, locks)}", place


def told(frame: Frame, locks: list[Lock]) -> str:
    """The locks in words, each with its line."""
    words = [f"{frame.describe(x)} ({x.place.cell or f'line {x.place.line}'})" for x in locks[:_MAX_LOCKS_TOLD]]
    return listing(words + [f"{len(locks) - len(words)} more"] * (len(locks) > len(words)))
