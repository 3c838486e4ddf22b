"""Drafts a route table from a layout and its rules, for an engineer to edit.

No proof uses this module: a derived table is on trial like any other.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, dropwhile, islice, permutations, takewhile
from typing import NamedTuple

from verifier.plant.layout import EndKind, Lie, Setting, Signal, Way, grouped
from verifier.plant.overlap_choices import Choice, locked, swinging
from verifier.plant.paths import Path, legs_of, needs_of, sections_of
from verifier.plant.place import InputError, Place, Problem
from verifier.plant.plant import Plant
from verifier.plant.rules import Condition, Overlap
from verifier.plant.table import (
    Aspect,
    Check,
    Delay,
    Detector,
    ElectricLock,
    Lock,
    Origin,
    Release,
    Route,
    Table,
    default_names,
)
from verifier.plant.unprotectable import beyond_any_table

MAX_ROUTES = 5000
USUAL_TIME = 120.0
"""The time locking of a plant that states no stopping time."""

_MAX_STEPS = 2_000_000


@dataclass(frozen=True)
class _Move:
    """A row without its conflicts, with the track that it runs over and that of its overlap."""

    route: Route
    path: Path
    beyond: Path
    foul_of: tuple[str, ...]
    """The sections in which another route's train would be foul of it."""


class Draft(NamedTuple):
    """`notes` say why no table can be proved for the plant, or why a move has no row."""

    table: Table
    notes: tuple[Problem, ...]


def derive_table(plant: Plant) -> Table:
    return draft_table(plant).table


def draft_table(plant: Plant) -> Draft:
    """A row for every way from a signal to the next signal or end, with all that the rules require.

    Of a table that the plant has already, only the emergency lever is kept.
    """
    signals = [signal for signal in plant.layout.signals if signal.name not in plant.fixed_signals]
    paths = [(signal, path) for signal in signals for path in _paths_from(plant, signal)]
    tried = [(signal, path, move) for signal, path in paths for move in _moves(plant, signal, path)]
    possible = [move for _, _, move in tried if isinstance(move, _Move)]
    served = _served(plant, possible)
    last = {way for move in possible for way in move.path if way.section == move.route.clear[-1]}
    moves = _named([m for move in possible if move.route.entrance in served for m in _aspects(plant, move, last)])
    if not moves:
        raise InputError(Problem(Place(plant.file), "no route can be derived: no signal leads anywhere"))
    notes = [
        Problem(signal.place, f"no row leads from {signal.name} to {_exit(plant, path)}: {why}")
        for signal, path, move in tried
        if (why := move if isinstance(move, str) else "" if signal.name in served else "no train can come up to it")
    ]
    rivals = _rivals(moves)
    routes = tuple(_finished(plant, move, rivals[index]) for index, move in enumerate(moves))
    rules, place = plant.rules, Place(plant.file)
    table = Table(
        routes,
        place,
        detectors=_detectors(plant, routes),
        electric_locks=tuple(ElectricLock(hand.switch, hand.place) for hand in rules.hand_throws),
        emergency=plant.table.emergency if plant.table else None,
        delays=(Delay(rules.loss_of_shunt, (), place),) if rules.loss_of_shunt else (),
    )
    return Draft(table, (*beyond_any_table(plant, routes), *dict.fromkeys(notes)))


def _served(plant: Plant, moves: Sequence[_Move]) -> set[str]:
    """The signals that a train can come up to: from the start, from a boundary, or over these moves."""
    layout = plant.layout
    ways = [*(way for way in plant.standing_ways if plant.stands_with_traffic(way)), *chain(*layout.blocks.values())]
    found = {signal for way in ways if (signal := layout.berth_of.get(way) or layout.signal_ahead(way))}
    found |= _at_ends_of(plant, ways)
    found = {name for signal in found for name in layout.post_of(signal)}
    runs = [(m, [way for way in m.path if way is m.path[-1] or not layout.signal_ahead(way)]) for m in moves]
    while new := _at_ends_of(plant, (way for m, run in runs if m.route.entrance in found for way in run)) - found:
        found |= new
    return found


def _at_ends_of(plant: Plant, ways: Iterable[Way]) -> set[str]:
    """The signals that a train on these ways faces, or can turn to face."""
    layout = plant.layout
    faced = ((layout.signal_ahead(w), layout.berth_of[w.back] if w.back in plant.turning_ways else None) for w in ways)
    return {name for pair in faced for signal in pair if signal for name in layout.post_of(signal)}


def _walks(plant: Plant, signal: Signal) -> Iterator[Path]:
    """The paths from a signal to the next at which its movements stop, or to an end."""
    layout, stops = plant.layout, plant.stops(main=not signal.shunt)
    stack: list[Path] = [(way,) for way in reversed(layout.ways_from[layout.joint_of[signal.name]])]
    for _ in range(_MAX_STEPS):
        if not stack:
            return
        path = stack.pop()
        if path[-1] not in layout.ahead or layout.ahead[path[-1]] in stops:
            yield path
        else:
            stack += [(*path, way) for way in reversed(layout.after(path[-1])) if _may_follow(path, way)]
    raise _too_many(signal.place)


def _may_follow(path: Path, way: Way) -> bool:
    return not any(w in (way, way.back) or (way.needs and w.needs == way.needs.other) for w in path)


def _too_many(place: Place) -> InputError:
    return InputError(Problem(place, f"the layout has more routes than the {MAX_ROUTES} that can be derived"))


def _paths_from(plant: Plant, signal: Signal) -> list[Path]:
    paths = list(islice(_walks(plant, signal), MAX_ROUTES + 1))
    if len(paths) > MAX_ROUTES:
        raise _too_many(signal.place)
    ends = plant.layout.end
    outwards = (path for path in paths if path[-1].exit not in ends or ends[path[-1].exit].kind is not EndKind.ENTRY)
    return sorted(outwards, key=lambda path: sum(lie is Lie.REVERSE for _, lie in needs_of(path)))


def _moves(plant: Plant, signal: Signal, path: Path) -> Sequence[_Move | str]:
    """One whose overlap swings, or else one for each overlap that it can have. With none, why not."""
    exit = _exit(plant, path)
    if _is_subsidiary(plant, signal.name):
        return [_move(plant, signal, path, Choice())]
    if (swing := swinging(plant, exit)) and isinstance(move := _move(plant, signal, path, swing), _Move):
        others = (lock for lock in move.route.switches if lock not in swing.locks)
        named = {setting.switch for lock in others for setting in (lock.setting, *lock.when)}
        if named.isdisjoint([*plant.hinges[exit], *(lock.setting.switch for lock in swing.locks if lock.when)]):
            return [move]
    tried = [[_move(plant, signal, path, choice) for choice in ways] for ways in locked(plant, exit)]
    moves = [move for ways in tried for move in [m for m in ways if isinstance(m, _Move)][:1]]
    return moves or tried[0][:1]


def _move(plant: Plant, signal: Signal, path: Path, choice: Choice) -> _Move | str:
    """Or else why the rules forbid the move."""
    exit, clear = _exit(plant, path), sections_of(path)
    needs = [need for way in path for need in (way.needs, plant.traffic_needs.get(way)) if need]
    locks = _locks(plant, clear, [*needs, *(lock.setting for lock in choice.locks if not lock.when)])
    if locks is None:
        return "its own switches, its flank protection and its overlap need one switch both ways"
    settings, ways_up = [lock.setting for lock in locks if not lock.when], plant.layout.ways_to[path[0].start]
    barred = [way.needs.switch for way in ways_up if way.needs and way.needs.other in settings]
    if len(barred) == len(ways_up):
        return f"it needs switch {barred[0]} one way, and its train comes up to {signal.name} over it the other way"
    fouling = _fouling(plant, path, choice.rules, settings)
    foul_of = tuple(check.section for check in fouling)
    fouling += tuple(Check(s) for s in plant.block_beyond(path + choice.ways) if s not in foul_of)
    overlap, rear = [check.section for check in choice.sections], ways_up[0].section
    if rear in (*clear, *overlap, *(check.section for check in fouling)):
        return f"it needs {rear} clear, where its own train waits"
    for one, other, when in _foul_pairs(plant):
        if one in clear and other in clear and _left_open(when, needs) is not None:
            return f"it runs over both {one} and {other}, which foul each other"
    if not set(overlap).isdisjoint(clear):
        return "its own train would be in its overlap"
    is_timed = overlap and not plant.is_timed_early(path, exit)
    route = Route(
        f"{signal.name}-{exit}",
        signal.name,
        exit,
        Origin(signal.place),
        switches=(*locks, *(lock for lock in choice.locks if lock.when)),
        clear=clear,
        approach=tuple(map(Check, plant.approaches[signal.name].sections)),
        time=plant.stopping.at(signal.name) or USUAL_TIME,
        fouling=fouling,
        overlap=tuple(check.section for check in choice.sections if not check.when),
        swinging=tuple(check for check in choice.sections if check.when),
        overlap_time=(plant.stopping.up_to(exit) or USUAL_TIME) if is_timed else None,
    )
    return _Move(route, path, choice.ways, foul_of)


def _exit(plant: Plant, path: Path) -> str:
    layout, node = plant.layout, path[-1].exit
    if path[-1] not in layout.ahead and node in layout.signal:
        message = f"no row can go to the end {node}, since a signal has that name too"
        raise InputError(Problem(layout.end[node].place, message))
    return plant.exit_after(path[-1])


def _left_open(when: Condition, settings: Collection[Setting]) -> Condition | None:
    """The part of a condition that the settings do not decide. None if they rule it out."""
    if any(setting.other in settings for setting in when):
        return None
    return tuple(setting for setting in when if setting not in settings)


def _locks(plant: Plant, clear: tuple[str, ...], own: list[Setting]) -> tuple[Lock, ...] | None:
    """The route's own switches and its flank protection. None if they contradict each other."""
    flanks = [flank for flank in plant.rules.flanks if flank.section in clear]
    fixed = dict.fromkeys(own)
    while True:
        open = [(_left_open(flank.when, fixed), need) for flank in flanks for need in flank.needs]
        wanted = [Lock(need, when) for when, need in open if when is not None and need not in fixed]
        firm = [need for need, when in wanted if not when]
        # Where the protection cannot be had, the condition is made false instead.
        firm = firm or [when[0].other for need, when in wanted if need.other in fixed][:1]
        if not firm:
            break
        fixed |= dict.fromkeys(firm)
    if any(setting.other in fixed for setting in fixed):
        return None
    return (*map(Lock, fixed), *dict.fromkeys(wanted))


def _foul_pairs(plant: Plant) -> list[tuple[str, str, Condition]]:
    """Each rule both ways round, since trains that are foul of each other meet whichever came first."""
    return [(a, b, rule.when) for rule in plant.rules.foulings for a, b in permutations((rule.fouls, rule.section))]


def _fouling(plant: Plant, path: Path, overlaps: Sequence[Overlap], settings: list[Setting]) -> tuple[Check, ...]:
    """A check holds nothing, so one whose condition the route does not rule out is made without it.

    A train can move within its berth with no signal, so all of that berth is checked.
    """
    clear, layout = sections_of(path), plant.layout
    fouls = [(other, when) for own, other, when in _foul_pairs(plant) if own in clear]
    fouls += [(rule.section, rule.when) for overlap in overlaps for rule in plant.fouling_overlap(overlap)]
    sections = (section for section, when in fouls if _left_open(when, settings) is not None)
    ways = (near for s in sections for way in layout.ways_in[s] for near in layout.resting.get(way, (way,)))
    return tuple(dict.fromkeys(Check(way.section) for way in ways if way.section not in clear))


def _is_subsidiary(plant: Plant, signal: str) -> bool:
    """It shows only a restricting aspect: a shunt signal, or a call-on arm below another signal."""
    may_call_on = bool(plant.calls_on(signal) or plant.rules.every_call_on)
    return plant.layout.signal[signal].shunt or (plant.layout.post_of(signal)[0] != signal and may_call_on)


def _aspects(plant: Plant, move: _Move, last: Collection[Way]) -> list[_Move]:
    """The rows for one move: under proceed and as a call-on, or at sight alone.

    `last` has the ways that any move takes through its last section.
    """
    layout, signal = plant.layout, move.route.entrance
    via = tuple(layout.signal_at[way.start] for way in move.path[1:] if way.start in layout.signal_at)
    is_open = plant.fixed_signals.isdisjoint(via) and all(way.start not in plant.limits for way in move.path)
    at_sight = replace(move, route=replace(move.route, aspect=Aspect.RESTRICTING, via=via))
    meets_arrivals = via and any(move.path[-1].back in block for block in layout.blocks.values())
    allowed = _may_be_occupied(plant, at_sight) - _crossed(plant, move.path, last)
    call_ons = list(_call_on(plant, at_sight, allowed)) if is_open and not meets_arrivals else []
    if layout.signal[signal].shunt:
        return call_ons or [at_sight]
    return call_ons if _is_subsidiary(plant, signal) else [move, *call_ons]


def _may_be_occupied(plant: Plant, move: _Move) -> set[str]:
    """The sections that the entrance may call on into, and each shunt signal on the way that leads into them."""
    route, legs = move.route, legs_of(plant.layout, move.path)
    is_covered = plant.rules.every_call_on and _is_subsidiary(plant, route.entrance)
    return {
        way.section
        for signal, leg in zip((route.entrance, *route.via), legs, strict=True)
        for way in leg
        if way.section in plant.calls_on(route.entrance) and way.section in plant.calls_on(signal)
    } | ({route.clear[-1]} if is_covered else set())


def _crossed(plant: Plant, path: Path, last: Collection[Way]) -> set[str]:
    """A conflict does not bar a call-on once its train is in its last section, where it may be on a crossing road."""
    others = ((way, other) for way in path for other in plant.layout.ways_on[way.piece] if other in last)
    return {way.section for way, other in others if _may_follow((way,), other)}


def _call_on(plant: Plant, move: _Move, allowed: set[str]) -> Iterator[_Move]:
    """There is none where the train ahead could draw on into a berth that takes no call-on, and turn back."""
    route, onward = move.route, dropwhile(lambda way: way.section not in allowed, move.path)
    berths = (plant.layout.resting[way.back] for way in onward if way.back in plant.turning_ways)
    if any(allowed.isdisjoint(way.section for way in berth) for berth in berths):
        return
    if occupied := tuple(dict.fromkeys(section for section in route.clear if section in allowed)):
        # A train that stands in the berth could move into the first section, and so give up the entrance.
        berth = plant.layout.resting.get(move.path[0].back, ())
        release = Release.MANUAL if len({way.section for way in berth}) > 1 else route.release
        yield replace(move, route=replace(route, aspect=Aspect.RESTRICTING, occupied=occupied, release=release))


def _named(moves: list[_Move]) -> list[_Move]:
    if len(moves) > MAX_ROUTES:
        raise _too_many(moves[MAX_ROUTES].route.origin.row)
    names = default_names((move.route.name, move.route.aspect) for move in moves)
    return [replace(move, route=replace(move.route, name=name)) for move, name in zip(moves, names, strict=True)]


def _finished(plant: Plant, move: _Move, rivals: list[_Move]) -> Route:
    route, others = move.route, [rival.route for rival in rivals]
    is_whole = any(_freed_early(plant, route)) or any(_parts_before_fouling(plant, route, other) for other in others)
    against = {way.back for way in move.path if way.section in route.occupied}
    waits = any(rival.route.aspect is Aspect.PROCEED and rival.path[-1] in against for rival in rivals)
    return replace(
        route,
        conflicts=tuple(other.name for other in others),
        release=Release.WHOLE if is_whole and route.release is Release.SECTIONAL else route.release,
        occupied_time=(plant.stopping.within(*route.occupied) or USUAL_TIME) if waits else None,
    )


def _freed_early(plant: Plant, route: Route) -> Iterator[tuple[str, str]]:
    """Each switch that sectional release would let go of while it protects a section further on, with that section."""
    relied = [(section, when, ()) for section, _, when in _foul_pairs(plant)]
    held = (*route.clear, *route.overlap)
    for section, when, needs in [*relied, *((f.section, f.when, f.needs) for f in plant.rules.flanks)]:
        against = [setting for setting in when if setting.other in route.settings]
        for switch, _ in (against or needs) if section in held else ():
            lies_in = [index for index, s in enumerate(held) if s in plant.own_sections[switch]]
            if lies_in and section in held[lies_in[-1] + 1 :]:
                yield switch, section


def _detectors(plant: Plant, routes: Sequence[Route]) -> tuple[Detector, ...]:
    """Even whole release lets go when the train is in the last section. A switch that protects it is held by it.

    So is a traffic lever by the part of a boundary's block that a train passes before it.
    """
    needed = grouped(
        (switch, section)
        for route in routes
        for switch, section in _freed_early(plant, route)
        if section in route.overlap or (section == route.clear[-1] and not _is_at_rest_in(plant, section))
    )
    for run in plant.layout.inlets.values():
        for lever in dict.fromkeys(need.switch for way in run if (need := plant.traffic_needs.get(way))):
            if outside := [way.section for way in takewhile(lambda way: way not in plant.traffic_needs, run)]:
                needed[lever] = tuple(dict.fromkeys([*needed.get(lever, ()), *outside]))
    return tuple(Detector(s, (*plant.own_sections[s], *more), Place(plant.file)) for s, more in needed.items())


def _is_at_rest_in(plant: Plant, section: str) -> bool:
    """A train that has entered the section is in a berth or a spur, whichever way it runs."""
    return all(way in plant.layout.resting for way in plant.layout.ways_in[section])


def _parts_before_fouling(plant: Plant, route: Route, rival: Route) -> bool:
    """A conflict lapses behind the last common section, which is too soon if the routes foul further on."""
    pairs = [(a, b) for a, b, when in _foul_pairs(plant) if _left_open(when, route.settings) is not None]
    foul = [mine for mine, theirs in pairs if mine in route.clear and theirs in rival.clear]
    common = [i for i, s in enumerate(route.clear) if s in rival.clear + rival.overlap] if foul else []
    return bool(common) and any(section in foul for section in route.clear[common[-1] + 1 :])


def _rivals(moves: list[_Move]) -> Mapping[int, list[_Move]]:
    """Routes conflict over common track, even where their switches would keep them apart."""
    holders = grouped((s, i) for i, move in enumerate(moves) for s in move.route.clear + move.route.overlap)
    rivals: dict[int, set[int]] = {index: set() for index in range(len(moves))}
    for index, move in enumerate(moves):
        route = move.route
        near = {*route.clear, *route.overlap, *move.foul_of}
        for other in {other for section in near for other in holders.get(section, ())} - {index}:
            if _bars(move, moves[other]):
                rivals[index].add(other)
                rivals[other].add(index)
    return {index: [moves[i] for i in sorted(others)] for index, others in rivals.items()}


def _bars(move: _Move, other: _Move) -> bool:
    """Whether the other route uses this one's track, stands foul of it, or runs into its overlap."""
    mine, theirs = move.route, other.route
    if any(section in theirs.clear for section in (*mine.clear, *move.foul_of)):
        return True
    if _leads_on(move, other) or _leads_on(other, move):
        return False
    return any(section in theirs.clear or section in theirs.overlap for section in mine.overlap)


def _leads_on(move: _Move, other: _Move) -> bool:
    """Whether the other route is one that a train takes next, over this one's overlap."""
    return (other.path[0].entry == move.path[-1].exit and other.path[0].piece != move.path[-1].piece) or other.path[
        0
    ] in move.beyond
