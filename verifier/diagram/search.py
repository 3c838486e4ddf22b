"""Looks for the bearing that needs the fewest flyovers and turns.

Most plants need neither, and the first try stands. For the others the search is a seeded annealing,
whose length depends on the size of the layout alone.
"""

import math
import random
from dataclasses import replace

from verifier.diagram.network import Network, Run
from verifier.diagram.parity import Choices
from verifier.diagram.stacking import Stacking, stack
from verifier.diagram.sweep import Bearing, Shape, on_right, road_of, sweep
from verifier.plant.layout import Kind, grouped

FLYOVER, TURN, SHUT_IN = 10, 4, 1
"""What each blemish costs. A stub is shut in if it has no clear way to the margin."""

TRIES_PER_JUNCTION = 50
MOST_WORK = 600_000
"""The most tries, times the pairs of an event and a strand that one try looks at."""


def find_bearing(network: Network) -> Bearing:
    best = bearing = _first_bearing(network)
    current = stack(sweep(network, bearing))
    least = cost = _cost(network, current)
    chance = random.Random(0)
    tries = min(TRIES_PER_JUNCTION * len(network.junctions), MOST_WORK // _work(current))
    for done in range(tries):
        if cost == least and not current.flyovers and not _turns(network, current):
            break
        varied = _varied(network, bearing, current, chance)
        tried = stack(sweep(network, varied))
        price, heat = _cost(network, tried), TURN * (1 - done / tries)
        if price <= cost - heat * math.log(1 - chance.random()):
            bearing, current, cost = varied, tried, price
        if price < least:
            best, least = varied, price
    return best


def _work(stacking: Stacking) -> int:
    work, width = 1, 0
    for event in (move.event for move in stacking.moves if move.event):
        width += len(event.right) - len(event.left)
        work += width
    return work


def _turns(network: Network, stacking: Stacking) -> float:
    """A turn counts for more in a crossover, which should be short, and in a main line."""
    runs = (event.strands[0].run for event in stacking.sweep.events if event.shape is Shape.TURN)
    return sum(1 + 0.5 * (run.bare and not run.pieces) + 0.25 * _is_main(network, run) for run in runs)


def _is_main(network: Network, run: Run) -> bool:
    ports = (port for port in (run.start, run.finish) if port)
    return not any(network.junctions[port.junction].kind is Kind.SWITCH and port.slot == 2 for port in ports)


def _cost(network: Network, stacking: Stacking) -> float:
    return (
        FLYOVER * stacking.flyovers
        + TURN * _turns(network, stacking)
        + SHUT_IN * stacking.shut_in
        + stacking.sweep.length / 4
    )


def _first_bearing(network: Network) -> Bearing:
    """Junctions agree along the shortest runs first, so that turns fall on the long ones."""
    slack = tuple(len(run.pieces) + 2.0 * run.signalled for run in network.runs)
    facing = Choices()
    for _, run in sorted(zip(slack, network.runs, strict=True), key=lambda pair: pair[0]):
        if run.start and run.finish:
            opposite = on_right(network, run.start) == on_right(network, run.finish)
            facing.tie(road_of(network, run.start), road_of(network, run.finish), opposite)
    count = len(network.junctions)
    for junction in range(count):
        facing.tie(2 * junction, 2 * junction + 1, False)
    flipped = frozenset(road for road in range(2 * count) if facing.find(road)[1])
    return Bearing(flipped, slack, (0.0,) * (count + 2 * len(network.runs)))


def _varied(network: Network, bearing: Bearing, current: Stacking, chance: random.Random) -> Bearing:
    turning = [network.runs.index(s.run) for s in current.sweep.strands if s.part == 1]
    length, count, roll = current.sweep.length + 1, len(network.junctions), chance.random()
    if roll < 0.3 and turning:
        index = count + 2 * chance.choice(turning) + chance.randrange(2)
        return replace(bearing, delays=_with(bearing.delays, index, chance.random() * length))
    if roll < 0.4 and turning:
        return replace(bearing, slack=_with(bearing.slack, chance.choice(turning), chance.uniform(-2, 4)))
    if roll < 0.55:
        delay = chance.gauss(0, length / 4)
        return replace(bearing, delays=_with(bearing.delays, chance.randrange(count), delay))
    if roll < 0.62:
        return replace(bearing, flipped=bearing.flipped ^ _fold(network, current, chance))
    return replace(bearing, flipped=bearing.flipped ^ _patch(network, turning, chance))


def _with(values: tuple[float, ...], index: int, value: float) -> tuple[float, ...]:
    return (*values[:index], value, *values[index + 1 :])


def _fold(network: Network, current: Stacking, chance: random.Random) -> frozenset[int]:
    """The roads to the right of some line: to flip them moves them to the far side of an oval."""
    order = [event.piece.name for event in current.sweep.events if event.piece]
    beyond = set(order[chance.randrange(len(order)) :])
    junctions = (number for number, piece in enumerate(network.junctions) if piece.name in beyond)
    return frozenset(2 * junction + road for junction in junctions for road in (0, 1))


def _patch(network: Network, turning: list[int], chance: random.Random) -> frozenset[int]:
    """Roads that hang together, most often beside a turn: to flip them moves the turn past them."""
    joined = [
        (road_of(network, run.start), road_of(network, run.finish))
        for number, run in enumerate(network.runs)
        if run.start and run.finish and number not in turning
    ]
    neighbours = grouped([*joined, *((other, one) for one, other in joined)])
    run = network.runs[chance.choice(turning)] if turning and chance.random() < 0.7 else chance.choice(network.runs)
    patch = [road_of(network, chance.choice([port for port in (run.start, run.finish) if port]))]
    size = len(network.junctions) ** chance.random()
    for road in patch:
        patch += [other for other in neighbours.get(road, ()) if other not in patch and len(patch) + 1 < size]
    return frozenset(patch)
