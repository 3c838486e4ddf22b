"""Guesses at invariants of the trains themselves, which serve under any logic."""

from collections.abc import Iterator
from itertools import combinations, pairwise

from verifier.model.movements import Movements
from verifier.plant.layout import Layout, Way, grouped
from verifier.plant.paths import Path
from verifier.symbolic.terms import FALSE, Term, all_of, any_of


def field_lemmas(movements: Movements) -> Iterator[Term]:
    layout, track, signalling = movements.layout, movements.track, movements.signalling
    for ways in layout.ways_on.values():
        yield all_of(~(track.train[one] & track.train[other]) for one, other in combinations(ways, 2))
    proceeding = (joint for signal, joint in layout.joint_of.items() if signalling.proceed(signal) is not FALSE)
    at_speed = {way for joint in proceeding for way in layout.run_from(joint, layout.main_posts)}
    unmarked = set(movements.plant.standing_ways) - movements.plant.starts_at_sight
    for way, train in track.train.items():
        if way not in at_speed and way not in unmarked and signalling.sight(way) is not FALSE:
            yield train >> signalling.sight(way)
        yield train >> track.lies(movements.plant.traffic_needs.get(way))
        yield signalling.sight(way) >> train
        yield from _under_proceed(movements, way, way in at_speed)
    for setting, ways in grouped((way.needs, way) for way in layout.ways).items():
        yield track.any_train(ways) >> track.detected(setting)
    for joint, ways in layout.ways_to.items():
        yield track.across(joint) >> (track.any_train(ways) & track.any_train(layout.ways_from[joint]))
    for signal in layout.signal:
        yield (signalling.accepted(signal) | signalling.called_on(signal)) >> movements.coming(signal)
    for section, lost in track.lost.items():
        yield lost >> track.occupied[section]
    for run in _runs(layout):
        yield from _nothing_ahead(movements, run)
        yield from () if _takes_call_on(movements, run) else _nothing_behind(movements, run)


def field_guesses(movements: Movements) -> Iterator[Term]:
    """Those that fail wherever the logic gives the call-on that the rules allow."""
    for run in (run for run in _runs(movements.layout) if _takes_call_on(movements, run)):
        yield from _nothing_behind(movements, run)


def _runs(layout: Layout) -> Iterator[Path]:
    """Each stretch of plain track between signals, both ways."""
    for run in dict.fromkeys([*layout.berths.values(), *layout.spurs.values(), *layout.inlets.values()]):
        yield from (run, tuple(way.back for way in reversed(run)))


def _takes_call_on(movements: Movements, run: Path) -> bool:
    return any(way.section in movements.plant.call_on_sections for way in run)


def _under_proceed(movements: Movements, way: Way, can_be: bool) -> Iterator[Term]:
    """Short of a shunt stop, a train that a signal has sent is either under proceed or at sight."""
    train, main, sight = movements.track.train[way], movements.track.main(way), movements.signalling.sight(way)
    if main is not FALSE:
        yield main >> (train if can_be else FALSE)
        if way not in movements.plant.unrouted_ways:
            yield train >> (main | sight)
        if way.section not in movements.plant.call_on_sections:
            yield ~(main & sight)


def _nothing_ahead(movements: Movements, run: Path) -> Iterator[Term]:
    """Of a train's head, unless it is at sight."""
    track = movements.track
    for index, (rear, front) in enumerate(pairwise(run), 1):
        head = all_of([track.train[rear], ~track.across(front.start), ~movements.signalling.sight(rear)])
        yield head >> ~any_of(track.on_piece[way.piece] for way in run[index:])


def _nothing_behind(movements: Movements, run: Path) -> Iterator[Term]:
    """Its tail."""
    track = movements.track
    for index, front in enumerate(run[1:], 1):
        tail = track.train[front] & ~track.across(front.start)
        yield tail >> ~any_of(track.on_piece[way.piece] for way in run[:index])
