"""One random run from a sample, which may be aimed at a cube.

It prefers the external actions that have had least time, and leaves some alone, or nothing that is rare would last.
Each run has its own habit for the order of internal actions, since a race comes out only under some.
An internal action that no other waits for only observes, and is put off until the others have gone on for a while.
"""

from collections import Counter
from itertools import chain
from typing import NamedTuple

from verifier.engine.backtrace import Trails, backtrace
from verifier.engine.chance import draw, lot
from verifier.engine.kernels import Numbers, Stretch, filled, inlined, kernel, numbers
from verifier.engine.machine import CLOCK, DEAD, EXTERNAL, INTERNAL, WORK, Machine, Net, first
from verifier.engine.store import AT, MOST_STEPS, NEWS_OF_A_CUBE, Store, go_to, has_room, keep, step
from verifier.symbolic.terms import support

_TIME_OF_A_MOVE = 25
"""Beside one for each internal step that it brings."""
_WHOLE = 1 << 34
_STEPS_TO_SETTLE = 600
_UNAIMED_IN_100 = 10
_RUNS_OF_A_HUNT = 3
WANDERS, MOVES_OF_A_WANDER = 3, 8
"""Short walks from a state that the others missed."""
_LATEST_FIRST, _OLDEST_FIRST, _BY_RANK = range(3)


class Habits(NamedTuple):
    observes: Numbers
    """By action, whether no other guard reads what it writes."""
    seed: Numbers
    time: Numbers
    weight: Numbers
    barred: Numbers
    """By action, the stamp of the last run that was to keep from it."""
    held: Numbers
    totals: Numbers
    choices: Numbers


def habits_for(machine: Machine) -> Habits:
    net, actions = machine.net, len(machine.reads)
    readers = Counter(chain(support(machine.gates), *machine.reads))
    observes = numbers(
        all(readers[variable] == (variable in reads) for variable in action.updates)
        for action, reads in zip(machine.system.actions, map(set, machine.reads), strict=True)
    )
    time, weight = filled(actions, _TIME_OF_A_MOVE, "q"), filled(actions, _WHOLE // _TIME_OF_A_MOVE, "q")
    barred, totals = filled(actions, -1, "q"), filled(actions, kind="q")
    return Habits(observes, filled(1, 1, "q"), time, weight, barred, filled(len(net.changed)), totals, filled(actions))


@inlined
def _internal(net: Net, habits: Habits, stamp: int, order: int, haste: int, salt: int, is_late: bool) -> int:
    """In the run's order, or else by chance. A few actions are slow throughout, and a barred one comes last."""
    best, least = -1, 0
    order = order if draw(habits.seed, 256) < haste else -1
    for pool in range(net.kind_at[INTERNAL], net.kind_at[INTERNAL + 1]):
        for index in range(net.pool_at[pool], net.pool_end[pool] if net.holds[net.gate[pool]] else 0):
            action = net.members[index]
            key, age = lot(action, salt), net.n[CLOCK] - net.since[net.guard[action]]
            if order == _LATEST_FIRST:
                key = age
            elif order == _OLDEST_FIRST:
                key = (4 * key if key < 32 else 0) - age
            elif order != _BY_RANK:
                key = draw(habits.seed, 256)
            key += (habits.barred[action] == stamp) * _WHOLE
            if habits.observes[action]:
                key += -_WHOLE if is_late else 2 * _WHOLE
            if best < 0 or key < least:
                best, least = action, key
    return best


@inlined
def _external(net: Net, habits: Habits, stamp: int, laziness: int, salt: int) -> int:
    total, count = 0, 0
    for pool in range(net.kind_at[EXTERNAL], net.kind_at[EXTERNAL + 1]):
        for index in range(net.pool_at[pool], net.pool_end[pool] if net.holds[net.gate[pool]] else 0):
            action = net.members[index]
            if habits.barred[action] != stamp:
                total += 1 if lot(action, salt) < laziness else habits.weight[action]
                habits.totals[count], habits.choices[count] = total, action
                count += 1
    net.n[WORK] += count >> 2
    chosen, index = (draw(habits.seed, 1 << 16) * total) >> 16, 0
    while index < count and habits.totals[index] <= chosen:
        index += 1
    return habits.choices[index] if count else -1


@inlined
def _all_hold(net: Net, literals: Stretch) -> bool:
    index = literals.start
    while index < literals.end and net.holds[literals.among[index]]:
        index += 1
    return index == literals.end


@inlined
def _hold(net: Net, trails: Trails, habits: Habits, cube: Stretch, stamp: int) -> Stretch:
    """Bars the actions that would undo most of those literals of the cube that hold. Gives those literals."""
    count = 0
    for place in range(cube.start, cube.end):
        literal = cube.among[place]
        if net.holds[literal] and draw(habits.seed, 8):
            habits.held[count] = literal
            count += 1
            for index in range(trails.gainer_at[literal ^ 1], trails.gainer_at[(literal ^ 1) + 1]):
                if net.holds[trails.images[index]]:
                    habits.barred[trails.gainers[index]] = stamp
    return Stretch(habits.held, 0, count)


@kernel
def _roam(net: Net, store: Store, trails: Trails, habits: Habits, start: int, moves: int, cube: Stretch) -> int:
    """Goes on from the start for so many external actions.

    With a cube it stops there, keeps that state and gives 1. It gives up once a literal that it meant to hold is lost.
    """
    go_to(net, store, start)
    seed, is_hunt = habits.seed, cube.end > cube.start
    net.n[CLOCK] += 1
    stamp, salt, order, haste = net.n[CLOCK], draw(seed, 1 << 30) | 1, draw(seed, 3), draw(seed, 400)
    held, laziness = _hold(net, trails, habits, cube, stamp), 0 if is_hunt else 80 * draw(seed, 3)
    action, cause, waited, left, patience = -1, -1, 0, moves, draw(seed, _STEPS_TO_SETTLE // 2 >> draw(seed, 7))
    for _ in range(MOST_STEPS if has_room(store) else 0):
        if action >= 0:
            step(net, store, action)
        if is_hunt and _all_hold(net, cube):
            keep(net, store, NEWS_OF_A_CUBE * (action >= 0))
            return 1
        if net.holds[net.n[DEAD]] or waited > _STEPS_TO_SETTLE:
            return 0
        action, waited = _internal(net, habits, stamp, order, haste, salt, waited >= patience), waited + 1
        if action >= 0 and (first(net, EXTERNAL) < 0 or draw(seed, 10)):
            continue
        if cause >= 0:
            habits.time[cause] += _TIME_OF_A_MOVE + waited
            habits.weight[cause] = 1 + _WHOLE // habits.time[cause]
        if not left or (left < moves and not _all_hold(net, held)):
            return 0
        is_aimed = is_hunt and draw(seed, 100) >= _UNAIMED_IN_100
        action = backtrace(net, trails, cube, habits.barred, stamp, seed) if is_aimed else -1
        action = _external(net, habits, stamp, laziness, salt) if action < 0 else action
        if action < 0:
            return 0
        cause, waited, left = -1 if is_hunt else action, 0, left - 1
    return 0


@kernel
def roam(net: Net, store: Store, trails: Trails, habits: Habits, errands: Numbers, cubes: Numbers) -> int:
    """Each errand is a start, a number of moves, and where its cube ends. Gives the number of cubes entered."""
    entered, end = 0, 0
    for at in range(0, len(errands), 3):
        start, moves, begin, end = errands[at], errands[at + 1], end, errands[at + 2]
        left = _RUNS_OF_A_HUNT if begin < end else 1
        while left:
            left -= 1
            if _roam(net, store, trails, habits, start, moves, Stretch(cubes, begin, end)):
                start, moves, begin, left = store.n[AT], MOVES_OF_A_WANDER, end, WANDERS
                entered += 1
    return entered
