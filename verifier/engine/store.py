"""Keeps those states of a run that show something new.

That is a literal or a pair of neighbours that no state has had (the novelty of Lipovetzky and Geffner, 2012),
a literal that has been had only after a much longer run, or a cube that is watched for.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from verifier.engine.kernels import Numbers, filled, inlined, kernel, numbers, rows
from verifier.engine.machine import CHANGED, EXTERNAL, RISEN, WORK, Machine, Net, put, take

COUNT, AT, LOGGED, DEPTH, HITS, MOST, KEEPS_ALL = range(7)
"""What `Store.n` holds. The present state is reached from sample `AT` by the steps of the log that no sample has."""

MOST_STEPS = 3000
"""In one run."""

_NEVER = 1 << 28
_NEWS_OF_A_LITERAL, NEWS_OF_A_CUBE = 5, 50
_NEIGHBOURS = 100
_BUSY = 60
"""A variable that more actions write, or that is linked with more variables, is next to everything."""


class Store(NamedTuple):
    recorded: Numbers
    """The literals whose values are kept."""
    blocks: Numbers
    """For each eight samples, a byte for each of those."""
    parent: Numbers
    log_at: Numbers
    log: Numbers
    """By sample, the steps from its parent."""
    depth: Numbers
    """By sample, the external steps from the start."""
    news: Numbers
    least_depth: Numbers
    unseen_at: Numbers
    unseen_end: Numbers
    unseen: Numbers
    """By literal, those near it that have yet to hold when it turns true."""
    cube_at: Numbers
    cubes: Numbers
    watcher: Numbers
    next_watcher: Numbers
    """Each cube that has no sample is in the chain of one of its literals that is false."""
    hits: Numbers
    """Cubes that have been entered, each followed by its sample."""
    n: Numbers


_OF_WHAT_IS_NEW = ("least_depth", "unseen_end", "unseen", "cube_at", "cubes", "watcher", "next_watcher", "hits")


def store_for(machine: Machine, recorded: list[int], most: int, *, keeps_all: bool) -> Store:
    """Once it has `most` samples, it keeps only those in a cube. It has no room yet for any."""
    unseen_at, unseen = rows(_neighbours(machine))
    return Store(
        recorded=numbers(recorded),
        blocks=filled(0, kind="B"),
        parent=filled(0),
        log_at=filled(1, kind="q"),
        log=filled(0),
        depth=filled(0),
        news=filled(0),
        least_depth=numbers(0 if holds else _NEVER for holds in machine.net.holds),
        unseen_at=unseen_at,
        unseen_end=unseen_at[1:],
        unseen=unseen,
        cube_at=filled(1),
        cubes=filled(0),
        watcher=filled(len(machine.net.holds), -1),
        next_watcher=filled(0),
        hits=filled(0),
        n=Numbers("q", [0, 0, 0, 0, 0, most, keeps_all]),
    )


def branch(store: Store, starts: Sequence[int]) -> Store:
    """Another, for a twin of its machine, that has seen and watches for the same, and has room for many runs.

    Of the samples it has only the block of each start, so that the `n`th of those is `8 * n + start % 8`.
    """
    width, count = len(store.recorded), 8 * len(starts)
    blocks, depth, size = filled(0, kind="B"), filled(0), count + 2 * MOST_STEPS
    for block in (start // 8 for start in starts):
        blocks += store.blocks[block * width : (block + 1) * width]
        depth += store.depth[block * 8 : (block + 1) * 8]
    return store._replace(
        blocks=blocks + filled(2 * MOST_STEPS // 8 * width, kind="B"),
        parent=filled(size),
        log_at=filled(size + 1, kind="q"),
        log=filled(50 * MOST_STEPS),
        depth=depth + filled(2 * MOST_STEPS),
        news=filled(size),
        n=Numbers("q", [count, -1, 0, 0, 0, count + store.n[MOST] - store.n[COUNT], store.n[KEEPS_ALL]]),
        **{name: getattr(store, name)[:] for name in _OF_WHAT_IS_NEW},
    )


def _neighbours(machine: Machine) -> list[list[int]]:
    """For each literal of a variable, those of the nearest others, going by what guards read and actions write."""
    actions, literal = machine.system.actions, machine.literal
    writers = Counter(variable for action in actions for variable in action.updates)
    reads = [[literal[v] for v in own if writers[v] <= _BUSY] for own in machine.reads]
    links: dict[int, dict[int, None]] = {read: {} for own in reads for read in own}
    for action, own in zip(actions, reads, strict=True):
        for written in filter(links.__contains__, map(literal.__getitem__, action.updates)):
            links[written].update(dict.fromkeys(own))
            for read in own:
                links[read][written] = None
    near: list[dict[int, None]] = [{} for _ in machine.system.variables]
    for start in links:
        queue, seen = [start], {start}
        for one in queue:
            if len(queue) <= _NEIGHBOURS and (one == start or len(links[one]) <= _BUSY):
                queue += [other for other in links[one] if other not in seen]
                seen.update(links[one])
        for other in queue[1:]:
            near[start >> 1][other] = near[other >> 1][start] = None
    both = [[*others, *(other + 1 for other in others)] for others in near]
    return [own for own in both for _ in range(2)]


@inlined
def has_room(store: Store) -> bool:
    """For one run."""
    return store.n[COUNT] + MOST_STEPS < len(store.parent) and store.n[LOGGED] + MOST_STEPS < len(store.log)


@kernel
def keep(net: Net, store: Store, news: int) -> int:
    """Makes the present state a sample, unless it is one. Gives its number."""
    n, sample = store.n, store.n[COUNT]
    if not sample or n[LOGGED] > store.log_at[sample]:
        start, bit = (sample >> 3) * len(store.recorded), sample & 7
        for index in range(len(store.recorded)):
            store.blocks[start + index] |= net.holds[store.recorded[index]] << bit
        store.parent[sample], store.log_at[sample + 1], store.depth[sample] = n[AT], n[LOGGED], n[DEPTH]
        n[COUNT], n[AT] = sample + 1, sample
        net.n[WORK] += len(store.recorded) >> 3
    store.news[n[AT]] += news
    return n[AT]


@inlined
def rewatch(net: Net, store: Store, cube: int) -> bool:
    """Has a false literal of the cube watch it. If there is none, that is a hit, and the state must be kept."""
    for index in range(store.cube_at[cube], store.cube_at[cube + 1]):
        literal = store.cubes[index]
        if not net.holds[literal]:
            store.next_watcher[cube], store.watcher[literal] = store.watcher[literal], cube
            return False
    is_new = store.n[LOGGED] > store.log_at[store.n[COUNT]]
    store.hits[store.n[HITS]], store.hits[store.n[HITS] + 1] = cube, store.n[COUNT] if is_new else store.n[AT]
    store.n[HITS] += 2
    return True


@inlined
def _note(net: Net, store: Store) -> int:
    """Follows the literals that have risen. Gives their news."""
    news, depth = 0, store.n[DEPTH]
    for index in range(net.n[RISEN]):
        literal = net.risen[index]
        if net.holds[literal]:
            cube, store.watcher[literal] = store.watcher[literal], -1
            while cube >= 0:
                following = store.next_watcher[cube]
                if rewatch(net, store, cube):
                    news += NEWS_OF_A_CUBE
                cube = following
            if 4 * depth + 8 < 3 * store.least_depth[literal]:
                store.least_depth[literal] = depth
                news += _NEWS_OF_A_LITERAL
    return news


@inlined
def _new_pairs(net: Net, store: Store) -> int:
    holds, unseen, count = net.holds, store.unseen, 0
    for changed in range(net.n[CHANGED]):
        literal = net.changed[changed]
        start, end = store.unseen_at[literal], store.unseen_end[literal]
        net.n[WORK] += (end - start) >> 3
        for index in range(end - 1, start - 1, -1):
            if holds[unseen[index]]:
                end -= 1
                unseen[index] = unseen[end]
        count += end < store.unseen_end[literal]
        store.unseen_end[literal] = end
    return count


@kernel
def go_to(net: Net, store: Store, sample: int) -> int:
    n = store.n
    if n[AT] != sample or n[LOGGED] > store.log_at[n[COUNT]]:
        n[AT], n[LOGGED], n[DEPTH] = sample, store.log_at[n[COUNT]], store.depth[sample]
        put(net, store.blocks, (sample >> 3) * len(store.recorded), sample & 7)
        _note(net, store)
    return sample


@inlined
def step(net: Net, store: Store, action: int) -> None:
    """Takes an action that is allowed in a state free of hazards. There must be room for the step and a sample."""
    take(net, action)
    n = store.n
    store.log[n[LOGGED]] = action
    n[LOGGED] += 1
    n[DEPTH] += net.pool[action] >= net.kind_at[EXTERNAL]
    hits = n[HITS]
    news = _note(net, store) + _new_pairs(net, store)
    if n[HITS] > hits or n[KEEPS_ALL] or (news and n[COUNT] < n[MOST]):
        keep(net, store, news)


@kernel
def follow(net: Net, store: Store, start: int, steps: Numbers, news: int) -> int:
    """Takes steps that are allowed from a sample, and keeps the state after them. Gives its number."""
    go_to(net, store, start)
    for action in steps:
        step(net, store, action)
    return keep(net, store, news)
