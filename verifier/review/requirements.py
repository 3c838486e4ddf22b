"""What the layout and its rules call for in a row that runs over a given path."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from verifier.plant.layout import Setting
from verifier.plant.paths import Path, needs_of
from verifier.plant.plant import Plant
from verifier.plant.route_sets import union
from verifier.plant.rules import Condition, Overlap
from verifier.plant.table import Aspect, Check, Lock, Route, Table


def _left_open(condition: Condition, path: Path) -> Condition | None:
    """What the path's own switches leave of a condition; None if they rule it out."""
    own = needs_of(path)
    return None if any(s.other in own for s in condition) else tuple(s for s in condition if s not in own)


def locks_required(plant: Plant, route: Route, path: Path) -> list[Lock]:
    """The switches run over, the traffic levers, and flank protection."""
    locks = [Lock(need) for way in path for need in (way.needs, plant.traffic_needs.get(way)) if need]
    sections = {way.section for way in path}
    for flank in plant.rules.flanks:
        when = _left_open(flank.when, path) if flank.section in sections else None
        if when is not None and not any(setting.other in route.settings for setting in when):
            # Where the path itself is against the rule, the row must keep its condition from coming about.
            is_against = when and any(need.other in needs_of(path) for need in flank.needs)
            locks += [Lock(when[0].other)] if is_against else [Lock(need, when) for need in flank.needs]
    return list(dict.fromkeys(locks))


def fouling_required(plant: Plant, route: Route, path: Path) -> Iterator[Check]:
    sections = {way.section for way in path}
    fouls = (rule for overlap in overlaps_required(plant, route) for rule in plant.fouling_overlap(overlap))
    own = {*sections, *(check.section for check in route.swinging)}
    beyond = [rule for rule in fouls if rule.section not in own]
    for rule in plant.rules.foulings:
        if rule.fouls in sections and (when := _left_open(rule.when, path)) is not None:
            yield Check(rule.section, when)
        elif rule in beyond and not any(setting.other in route.settings for setting in rule.when):
            yield Check(rule.section, tuple(setting for setting in rule.when if setting not in route.settings))


def overlaps_required(plant: Plant, route: Route) -> list[Overlap]:
    """The alternatives that the row's switches leave open, if it is meant to swing. Else the one nearest to it."""
    exit = plant.layout.signal_ahead(plant.paths[route.name][-1]) if route.aspect is Aspect.PROCEED else None
    rules = plant.overlaps_at.get(exit or "", ())
    possible = [rule for rule in rules if not any(setting.other in route.settings for setting in rule.when)]
    listed = set(route.overlap)
    if not rules or (possible and (route.swinging or all(listed.issuperset(rule.sections) for rule in possible))):
        return possible
    nearest = min(possible or rules, key=lambda rule: len(listed.symmetric_difference(rule.sections)))
    return [rule for rule in rules if set(rule.when) <= set(nearest.when)]


def overrun_required(
    plant: Plant, rule: Overlap, path: Path, listed: Collection[Setting]
) -> tuple[Setting, ...] | None:
    """The switches for the way through the overlap that is nearest to those listed. None if the path bars all."""
    barred = {setting.other for setting in needs_of(path)}
    possible = (needs for needs in plant.overruns[rule].values() if barred.isdisjoint(needs))
    return min(possible, key=lambda needs: sum(setting not in listed for setting in needs), default=None)


def running_towards(routes: Iterable[Route], route: Route, paths: Mapping[str, Path]) -> list[Route]:
    """The routes that send a train under proceed, head-on, into a section that this one lets be occupied."""
    against = {way.back for way in paths[route.name] if way.section in route.occupied}
    at_speed = (other for other in routes if other.aspect is Aspect.PROCEED) if against else ()
    return [other for other in at_speed if other.clear[-1:] and paths[other.name][-1] in against]


def conflicts_required(plant: Plant, table: Table) -> dict[str, int]:
    """For each route, the set of others that share a section with it or its overlap, or foul it."""
    paths, routes, sets = plant.paths, table.routes, table.sets
    in_section = sets.by((way.section, route.name) for route in routes for way in paths[route.name])
    starting = sets.by((way.start, route.name) for route in routes for way in paths[route.name])
    needing = sets.by((way.needs, route.name) for route in routes for way in paths[route.name])
    rivals = []
    for route in routes:
        swinging = {check.section for check in route.swinging}
        fixed = [s for overlap in overlaps_required(plant, route) for s in overlap.sections if s not in swinging]
        found = union(in_section.get(section, 0) for section in fixed)
        found &= ~starting.get(plant.layout.ahead[paths[route.name][-1]], 0) if fixed else 0
        for section, when in fouling_required(plant, route, paths[route.name]):
            found |= in_section.get(section, 0) & ~union(needing.get(setting.other, 0) for setting in when)
        rivals.append(found | union(in_section[way.section] for way in paths[route.name]))
    if plant.rules.overlaps or plant.rules.foulings:
        rivals = [own | mirror for own, mirror in zip(rivals, sets.mirrored(rivals), strict=True)]
    required = {name: others & ~sets.bit[name] for name, others in zip(sets.names, rivals, strict=True)}
    restricting = sets.by((route.entrance, route.name) for route in routes if route.aspect is Aspect.RESTRICTING)
    for pair in plant.rules.switching_pairs:
        for one, other in (pair.signals, pair.signals[::-1]):
            for name in sets.members(restricting.get(one, 0)):
                required[name] &= ~restricting.get(other, 0)
    return required
