"""Where some track must end inside the drawing, tries it on other sides and keeps the neatest."""

import random

from verifier.diagram.network import Network, Run
from verifier.diagram.rows import ROW, Heights, Rows
from verifier.diagram.stacking import Stacking, stack
from verifier.diagram.sweep import Bearing, Shape, sweep
from verifier.diagram.weave import weave

FLYOVER, SHUT_IN, BENT = 1000, 10, 6
"""What each costs: a flyover, a stub that stops short of the margin, and a bend in a normal road."""

ASTRAY, TALL, SLANT = 30, 2, 0.5
"""What each row costs: between a node and its hint, of the drawing's height, and of diagonal."""

TRIES_PER_STUB = 3
MOST_WORK = 3000
"""The most tries, times the runs that one try places."""


def tidiest(network: Network, bearing: Bearing) -> Rows:
    nudged: dict[Run, float] = {}
    stacking = stack(sweep(network, bearing))
    stubs = [strand.run for strand in stacking.sweep.strands if strand.stub]
    tries = min(TRIES_PER_STUB * len(stubs), MOST_WORK // len(network.runs)) if stacking.shut_in else 0
    best, least = _judged(network, stacking)
    lines, chance = [run.written for run in stubs], random.Random(0)
    for done in range(tries):
        varied = nudged | {stubs[done % len(stubs)]: chance.uniform(min(lines) - 1, max(lines) + 1)}
        rows, cost = _judged(network, stack(sweep(network, bearing), varied))
        if cost < least:
            nudged, best, least = varied, rows, cost
    return best


def _judged(network: Network, stacking: Stacking) -> tuple[Rows, float]:
    cost = FLYOVER * stacking.flyovers + SHUT_IN * stacking.shut_in
    rows = Rows(weave(network.layout, stacking))
    heights, strands = rows.heights(rows.links), rows.weave.strands
    junctions = [event for event in rows.weave.cuts if event.shape is not Shape.TURN]
    slant = sum(abs(heights[event] - heights[strand]) for event in junctions for strand in event.strands)
    switches = (event for event in junctions if len(event.strands) == 3)
    bent = sum(heights[switch.left[0]] != heights[switch.right[0]] for switch in switches)
    tall = max(map(heights.__getitem__, strands)) - min(map(heights.__getitem__, strands))
    return rows, cost + BENT * bent + (ASTRAY * _astray(rows, heights) + TALL * tall + SLANT * slant) / ROW


def _astray(rows: Rows, heights: Heights) -> int:
    offsets = sorted(heights[strand] - hint.row * ROW for strand, hint in rows.weave.hinted)
    return sum(abs(offset - offsets[len(offsets) // 2]) for offset in offsets)
