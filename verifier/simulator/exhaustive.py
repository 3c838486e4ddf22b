"""Visits every state of a small plant: the reference for differential tests."""

from collections import deque
from collections.abc import Iterator

from verifier.simulator.simulator import Simulator
from verifier.simulator.state import Danger, State


def explore(simulator: Simulator, max_trains: int | None = None) -> Iterator[tuple[State, list[Danger]]]:
    """Each reachable state, nearest first, with its dangers. No run goes on past a danger."""
    start = simulator.start
    dangers = simulator.dangers(start, start)
    yield start, dangers
    seen, queue = {start}, deque([] if dangers else [start])
    while queue:
        state = queue.popleft()
        for _, after in simulator.successors(state):
            if max_trains is not None and len(after.trains) > max_trains:
                continue
            # A danger may lie in the step, so a step that moves a switch is judged even into a known state.
            if after not in seen or after.reverse != state.reverse:
                dangers = simulator.dangers(state, after)
                if after not in seen or dangers:
                    yield after, dangers
                if after not in seen and not dangers:
                    queue.append(after)
                seen.add(after)
