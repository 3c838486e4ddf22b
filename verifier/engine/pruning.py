"""Cuts a long random run down, by leaving out ever smaller stretches of it (Zeller and Hildebrandt, 2002)."""

from collections.abc import Sequence

from verifier.engine.kernels import Numbers, call, filled, kernel, numbers
from verifier.engine.machine import DEAD, EXTERNAL, INTERNAL, Machine, Net, allows, first, put, take

_STEPS_TO_SETTLE = 2000


def pruned(machine: Machine, run: Sequence[int], group: str, *, roughly: bool = False) -> tuple[int, list[int]]:
    """From a run to a goal of the group, a shorter one, with the goal that it ends in. The machine stays as it is.

    `roughly` leaves out only long stretches, which takes a small part of the time.
    """
    machine, taken = machine.twin(), filled(len(run) + 1)
    aim, actions = machine.literal[machine.reached[group]], machine.system.actions

    def replayed(steps: Numbers) -> Numbers | None:
        length = call(_replay, machine.net, machine.start, steps, aim, taken, compiled=machine.is_compiled)
        return None if length < 0 else taken[:length]

    def moves_of(steps: Numbers) -> list[int]:
        return [*(index for index, action in enumerate(steps) if not actions[action].internal), len(steps)]

    if (best := replayed(numbers(run))) is None:
        raise ValueError("the run reaches none of the goals")
    moves, size = moves_of(best), len(run)
    while size and not (roughly and 4 * size < len(moves) - 1):
        length, end = len(best), len(run)
        while (end := min(end, len(moves) - 1)) > 0:
            size = min(size, len(moves) - 1)
            start = max(end - size, 0)
            attempt = replayed(best[: moves[start]] + best[moves[end] :])
            if attempt is not None and len(attempt) < len(best):
                best, moves = attempt, moves_of(attempt)
            end = start
        size = size * 2 // 3 if size > 1 else int(len(best) < length and not roughly)
    replayed(best)
    own = [number for number, goal in enumerate(machine.system.goals) if goal.group == group]
    return own[machine.meeting([machine.system.goals[number] for number in own])[0]], list(best)


@kernel
def _replay(net: Net, start: Numbers, run: Numbers, aim: int, taken: Numbers) -> int:
    """Steps that are refused are left out, unless internal actions can make way for them.

    It gives the number of those `taken` until the aim holds, or -1.
    """
    put(net, start, 0, 0)
    position, left = 0, _STEPS_TO_SETTLE
    for length in range(len(taken)):
        if net.holds[aim]:
            return length
        if net.holds[net.n[DEAD]] or not left:
            break
        action = -1
        while action < 0 and position < len(run):
            if allows(net, run[position]):
                action, left = run[position], _STEPS_TO_SETTLE + 1
            elif net.pool[run[position]] >= net.kind_at[EXTERNAL] and first(net, INTERNAL) >= 0:
                break
            position += 1
        action = first(net, INTERNAL) if action < 0 else action
        if action < 0:
            break
        taken[length], left = action, left - 1
        take(net, action)
    return -1
