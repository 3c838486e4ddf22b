"""Places points on a line: each pair at least so far apart, and drawn together with some strength.

This linear program is the dual of a minimum-cost flow, solved here by successive shortest paths.
"""

import heapq
from collections import deque
from collections.abc import Hashable


class Springs:
    """Any hashable object names a point. Distances and strengths are whole numbers."""

    def __init__(self) -> None:
        self._points: dict[Hashable, int] = {}
        self._least: dict[tuple[int, int], int] = {}
        self._demand: list[int] = []

    def point(self, name: Hashable) -> int:
        if name not in self._points:
            self._points[name] = len(self._demand)
            self._demand.append(0)
        return self._points[name]

    def apart(self, low: Hashable, high: Hashable, least: int, pull: int = 0) -> None:
        """Keeps `high` at least so far beyond `low`. Each unit between them costs `pull`."""
        pair = self.point(low), self.point(high)
        self._least[pair] = max(least, self._least.get(pair, least))
        self._demand[pair[0]] -= pull
        self._demand[pair[1]] += pull

    def level(self, one: Hashable, other: Hashable) -> None:
        self.apart(one, other, 0)
        self.apart(other, one, 0)

    def near(self, low: Hashable, high: Hashable, distance: int, pull: int) -> None:
        """Draws `high` to this distance beyond `low`, from either side."""
        anchor = object()
        self.apart(anchor, low, 0, pull)
        self.apart(anchor, high, distance, pull)

    def solve(self) -> dict[Hashable, int]:
        flow = _Flow(self._least, list(self._demand))
        for source in range(len(self._demand)):
            while flow.demand[source] < 0:
                flow.augment(source)
        return {name: flow.at[point] for name, point in self._points.items()}


class _Flow:
    """`at` always keeps every distance, and flow runs only where a distance is at its least."""

    def __init__(self, least: dict[tuple[int, int], int], demand: list[int]) -> None:
        self.demand = demand
        self.flow = [0] * len(least)
        self.onward: list[list[tuple[int, int, int]]] = [[] for _ in demand]
        self.backward: list[list[tuple[int, int]]] = [[] for _ in demand]
        for arc, ((low, high), distance) in enumerate(least.items()):
            self.onward[low].append((arc, high, distance))
            self.backward[high].append((arc, low))
        self.at = self.packed()

    def packed(self) -> list[int]:
        count = len(self.demand)
        at, chain = [0] * count, [0] * count
        queue, queued = deque(range(count)), [True] * count
        while queue:
            low = queue.popleft()
            queued[low] = False
            for _, high, distance in self.onward[low]:
                if at[high] < at[low] + distance:
                    at[high], chain[high] = at[low] + distance, chain[low] + 1
                    if chain[high] > count:
                        raise ValueError("the distances contradict each other")
                    if not queued[high]:
                        queued[high] = True
                        queue.append(high)
        return at

    def augment(self, source: int) -> None:
        sink, came = self.tighten(source)
        path, point = [], sink
        while point != source:
            point, arc, sign = came[point]
            path.append((arc, sign))
        undone = (self.flow[arc] for arc, sign in path if sign < 0)
        amount = min(-self.demand[source], self.demand[sink], *undone)
        for arc, sign in path:
            self.flow[arc] += sign * amount
        self.demand[source] += amount
        self.demand[sink] -= amount

    def tighten(self, source: int) -> tuple[int, dict[int, tuple[int, int, int]]]:
        """Moves points until a path with no slack leads to one that wants flow, and gives that path."""
        at, best, came, settled = self.at, {source: 0}, {}, {}
        heap = [(0, 0, source)]
        while True:
            slack, hops, point = heapq.heappop(heap)
            if point in settled:
                continue
            settled[point] = slack
            if self.demand[point] > 0:
                break
            steps = [(to, at[to] - at[point] - least, arc, 1) for arc, to, least in self.onward[point]]
            steps += [(to, 0, arc, -1) for arc, to in self.backward[point] if self.flow[arc]]
            for to, more, arc, sign in steps:
                if to not in best or slack + more < best[to]:
                    best[to], came[to] = slack + more, (point, arc, sign)
                    heapq.heappush(heap, (slack + more, hops + 1, to))
        for moved, own in settled.items():
            at[moved] += slack - own
        return point, came
