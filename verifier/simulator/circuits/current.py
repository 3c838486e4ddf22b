"""Finds where current flows in a drawn circuit, with its contacts as they stand."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from verifier.plant.circuits import BATTERY, COMMON, Branch, Coil, Drawing
from verifier.plant.claims import Expression


class Flow(NamedTuple):
    """Current in one coil, with the coils that are in series with it, from battery to common."""

    rightwards: bool
    coils: tuple[tuple[Branch, bool], ...]


def flows(drawing: Drawing, is_closed: Callable[[Expression], bool]) -> dict[str, list[Flow]]:
    """For each coil, one flow for each direction in which it carries current."""
    closed = _closed(drawing, is_closed)
    coils = {branch.part.relay: branch for branch in drawing.branches if isinstance(branch.part, Coil)}
    bus: dict[str, str] = {}
    for point in (BATTERY, COMMON, *(end for branch in coils.values() for end in (branch.left, branch.right))):
        if point not in bus:
            bus |= dict.fromkeys(_reached(closed, point), point)
    found: dict[str, dict[bool, Flow]] = {relay: {} for relay in coils}
    for series in _series(coils, bus):
        for relay, rightwards in series:
            found[relay].setdefault(rightwards, Flow(rightwards, tuple((coils[r], way) for r, way in series)))
    return {relay: list(ways.values()) for relay, ways in found.items()}


def path_of(drawing: Drawing, is_closed: Callable[[Expression], bool], flow: Flow) -> list[Branch]:
    """The contacts and coils that a flow passes, from battery to common."""
    closed = _closed(drawing, is_closed)
    path: list[Branch] = []
    start = BATTERY
    for coil, rightwards in flow.coils:
        entry, exit = (coil.left, coil.right) if rightwards else (coil.right, coil.left)
        path += [*_between(closed, start, entry), coil]
        start = exit
    return path + _between(closed, start, COMMON)


def _closed(drawing: Drawing, is_closed: Callable[[Expression], bool]) -> Mapping[str, Sequence[Branch]]:
    at: dict[str, list[Branch]] = {}
    for branch in drawing.branches:
        if not isinstance(branch.part, Coil) and is_closed(branch.part):
            at.setdefault(branch.left, []).append(branch)
            at.setdefault(branch.right, []).append(branch)
    return at


def _reached(closed: Mapping[str, Sequence[Branch]], start: str) -> dict[str, Branch | None]:
    """The points that closed contacts join to this one, each with the contact that leads to it."""
    found: dict[str, Branch | None] = {start: None}
    queue = deque([start])
    while queue:
        for branch in closed.get(queue.popleft(), ()):
            for point in (branch.left, branch.right):
                if point not in found:
                    found[point] = branch
                    queue.append(point)
    return found


def _between(closed: Mapping[str, Sequence[Branch]], start: str, end: str) -> list[Branch]:
    reached, path = _reached(closed, end), []
    while branch := reached[start]:
        path.append(branch)
        start = branch.left if start == branch.right else branch.right
    return path


def _series(coils: Mapping[str, Branch], bus: Mapping[str, str]) -> Iterator[tuple[tuple[str, bool], ...]]:
    """Each chain of coils from battery to common that meets no bus twice."""
    leaving: dict[str, list[tuple[str, bool, str]]] = {}
    for relay, coil in coils.items():
        leaving.setdefault(bus[coil.left], []).append((relay, True, bus[coil.right]))
        leaving.setdefault(bus[coil.right], []).append((relay, False, bus[coil.left]))
    stack: list[tuple[tuple[str, ...], tuple[tuple[str, bool], ...]]] = [((BATTERY,), ())]
    while stack:
        passed, chain = stack.pop()
        if passed[-1] == bus[COMMON]:
            yield chain
            continue
        for relay, rightwards, beyond in leaving.get(passed[-1], ()):
            if beyond not in passed:
                stack.append(((*passed, beyond), (*chain, (relay, rightwards))))
