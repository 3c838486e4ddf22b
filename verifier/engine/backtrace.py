"""Follows a missing literal back through the false parts of guards, to an action that can be taken now.

That is the backtrace of Goel's PODEM (1981).
"""

from typing import NamedTuple

from verifier.engine.chance import draw
from verifier.engine.conjectures import Ways
from verifier.engine.kernels import Numbers, Stretch, filled, inlined, numbers, rows
from verifier.engine.machine import CLOCK, VARIABLES, WORK, Machine, Net, allows

_LONGEST_TRAIL = 1000
_MOST_GAINERS = 40


class Trails(NamedTuple):
    operand_at: Numbers
    operands: Numbers
    gainer_at: Numbers
    gainers: Numbers
    """By literal of a variable, actions that may make it true."""
    images: Numbers
    """With each of those, the literal that must hold for it to do so."""
    visited: Numbers
    stack: Numbers


def trails_of(machine: Machine, ways: Ways) -> Trails:
    literal = machine.literal
    literals = [term for variable in machine.system.variables for term in (variable, ~variable)]
    gainers = [own[:: 1 + len(own) // _MOST_GAINERS] for own in (ways.gainers.get(term, []) for term in literals)]
    images = numbers(literal[ways.image(action, x)] for x, own in zip(literals, gainers, strict=True) for action in own)
    operand_at, operands = rows([[literal[arg] for arg in term.args] for term in machine.nodes])
    stack = filled(2 * len(operands) + len(images) + len(literals), kind="q")
    return Trails(operand_at, operands, *rows(gainers), images, filled(len(literal), -1, "q"), stack)


@inlined
def _stacked(net: Net, stack: Numbers, base: int, top: int, literal: int, seed: Numbers) -> int:
    """Adds one of some alternatives, in a random order that favours those with fewest false operands."""
    false = 0 if literal & 1 or literal >> 1 < net.n[VARIABLES] else net.false[literal >> 1]
    entry, place = (draw(seed, 256) * (1 + false) + 256 * (false > 0)) << 32 | literal, top
    while place > base and stack[place - 1] < entry:
        stack[place] = stack[place - 1]
        place -= 1
    stack[place] = entry
    return top + 1


@inlined
def backtrace(net: Net, trails: Trails, cube: Stretch, barred: Numbers, stamp: int, seed: Numbers) -> int:
    """Depth first, and not through an action that is `barred` with this stamp. It gives -1 where the trail ends."""
    holds, stack, now, top, left = net.holds, trails.stack, net.n[CLOCK], 0, _LONGEST_TRAIL
    for index in range(cube.start, cube.end):
        literal = cube.among[index]
        trails.visited[literal ^ 1] = now
        if not holds[literal]:
            top = _stacked(net, stack, 0, top, literal, seed)
    while top and left:
        top -= 1
        literal, base = stack[top] & 0xFFFFFFFF, top
        if trails.visited[literal] == now:
            continue
        trails.visited[literal], left = now, left - 1
        net.n[WORK] += 3
        if literal >> 1 >= net.n[VARIABLES]:
            for index in range(trails.operand_at[literal >> 1], trails.operand_at[(literal >> 1) + 1]):
                operand = trails.operands[index] ^ (literal & 1)
                if holds[operand]:
                    continue
                if not literal & 1 and trails.visited[operand] == now:  # It would have to support itself.
                    top = base
                    break
                top = _stacked(net, stack, base, top, operand, seed)
            continue
        for index in range(trails.gainer_at[literal], trails.gainer_at[literal + 1]):
            action = trails.gainers[index]
            need = trails.images[index] if holds[net.guard[action]] else net.guard[action]
            if barred[action] == stamp:
                continue
            if not holds[need]:
                top = _stacked(net, stack, base, top, need, seed)
            elif allows(net, action):
                return action
    return -1
