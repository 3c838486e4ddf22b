"""The few events among which to look for a run: to meet a claim, or to show what an omission leads to."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from verifier.model.controller import Story
from verifier.model.scripts import standing_at, way_in
from verifier.plant.claims import Claim, Fact, atoms
from verifier.plant.events import Event, Field, Panel
from verifier.plant.layout import Lie, Setting, Way, grouped
from verifier.plant.plant import Plant
from verifier.plant.route_sets import union
from verifier.plant.table import Aspect, Route, Table
from verifier.review.omissions import Omission

_ROUTES_PER_SIGNAL = 8


def story_of_claim(plant: Plant, table: Table, claim: Claim) -> Story:
    """Of a signal's routes, those that share track with fewest others. The search tries the last move first."""
    named = {(atom.fact, atom.name) for atom in atoms(claim.expression)}
    routes = [r for r in table.routes if (Fact.SET, r.name) in named]
    listing = table.sets.by((section, route.name) for route in table.routes for section in route.clear)
    for own in grouped((r.entrance, r) for r in table.routes if (Fact.PROCEED, r.entrance) in named).values():
        likely = sorted(own, key=lambda r: union(map(listing.__getitem__, r.clear)).bit_count())
        routes += likely[:_ROUTES_PER_SIGNAL][::-1]
    settings = [lock.setting for route in routes for lock in route.switches]
    by_hand = [Event(Field.HAND, *setting) for setting in settings if setting.switch in plant.hand_thrown]
    trains = _bringing_trains(plant, routes, {name for fact, name in named if fact is Fact.OCCUPIED})
    return Story(
        moves=(*by_hand, *trains, *(Event(Panel.SET, route.name) for route in routes)),
        eager=(
            *(Event(Field.ARRIVE, s.switch) for s in settings),
            *(Event(Panel.CLEAR, r.name) for r in routes),
        ),
    )


def _bringing_trains(plant: Plant, routes: Sequence[Route], sections: Collection[str]) -> Iterator[Event]:
    """Trains come to those of the routes that run through the sections, and move up to them."""
    for route in (route for route in routes if any(section in route.clear for section in sections)):
        ways = (*way_in(plant, route.entrance), *plant.paths[route.name])
        yield Event(Field.ENTER, ways[0].entry)
        yield from standing_at(plant, route.entrance)
        yield from (Event(Field.ADVANCE, *way.start) for way in ways)


def story_of_omission(plant: Plant, table: Table, omission: Omission) -> Story:
    """Short trains run over the routes concerned, while the switches concerned are thrown at will."""
    layout = plant.layout
    routes = [table.route[name] for name in omission.routes]
    feeders = _feeders(plant, table, routes)
    routes += [*feeders, *_feeders(plant, table, feeders)]
    ways = [way for route in routes for way in (*layout.berths.get(route.entrance, ()), *plant.paths[route.name])]
    near = [way for section in omission.sections for way in layout.ways_in[section]]
    moves = [Event(Panel.SET, route.name) for route in reversed(routes)]  # The suspect row is set last.
    moves += [_throw(plant, setting) for switch in omission.switches for setting in Setting.both(switch)]
    moves += [_throw(plant, s) for route in routes for s in route.settings if s.switch in plant.hand_thrown]
    at_signals = [*(route.entrance for route in routes), *(layout.berth_of[w] for w in near if w in layout.berth_of)]
    moves += [event for signal in at_signals for event in standing_at(plant, signal)]
    elsewhere = (way for way in near if not layout.signal_ahead(layout.resting.get(way, (way,))[-1]) or omission.outer)
    moves += [Event(Field.STAND, *way.start) for way in elsewhere if way in plant.standing_ways]
    moves += [Event(Field.ADVANCE, *way.start) for way in (*ways, *near)]
    moves += [
        Event(Field.ENTER, node) for way in (*ways, *near) for node in (way.entry, way.exit) if node in layout.blocks
    ]
    moves += [Event(kind, r.name) for r in routes for kind in (Panel.CANCEL, Panel.EXPIRE, Panel.RELEASE_OVERLAP)]
    moves += [Event(Field.LOSE_SHUNT, section) for section in omission.sections]
    moves += (
        [Event(Panel.EMERGENCY, table.emergency.lever, Lie.REVERSE)] if table.emergency and omission.emergency else []
    )
    sections = frozenset(way.section for way in (*ways, *near))
    seldom = frozenset(move for move in moves if omission.derived and move.kind in (Panel.CANCEL, Field.ENTER))
    return Story(tuple(moves), tuple(_eager(routes, ways, omission.switches)), sections, seldom)


def _feeders(plant: Plant, table: Table, routes: Sequence[Route]) -> list[Route]:
    """A route that brings a train to each entrance at which none can stand from the start."""
    bare = dict.fromkeys(route.entrance for route in routes if route.entrance not in plant.layout.berths)
    feeding = ([route for route in table.routes if signal in plant.exits_of(route)] for signal in bare)
    return [min(found, key=lambda route: len(route.clear)) for found in feeding if found]


def _throw(plant: Plant, setting: Setting) -> Event:
    return Event(Field.HAND if setting.switch in plant.hand_thrown else Panel.THROW, *setting)


def _eager(routes: Sequence[Route], ways: Sequence[Way], switches: Iterable[str]) -> Iterable[Event]:
    yield from (Event(Field.ARRIVE, lock.setting.switch) for route in routes for lock in route.switches)
    yield from (Event(Field.ARRIVE, switch) for switch in switches)
    yield from (Event(Field.FOLLOW, *way.start) for way in ways)
    for route in routes:
        yield from (Event(Panel.RELEASE, section) for section in route.clear)
        yield Event(Panel.RELEASE_WHOLE, route.name)
        yield Event(Panel.CLEAR, route.name)
        yield from (Event(Field.ACCEPT, route.entrance, aspect) for aspect in (Aspect.PROCEED, Aspect.RESTRICTING))
