"""The interlocking that does what a table's rows say, and nothing more."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from verifier.model.controller import Controller, Story
from verifier.model.goals import Goal, passage, state
from verifier.model.latches import Latches
from verifier.model.movements import Movements
from verifier.model.scripts import Script
from verifier.model.table.exclusion import Exclusion
from verifier.model.table.gaps import after_halts
from verifier.model.table.hazards import table_hazards
from verifier.model.table.holders import Holders
from verifier.model.table.lemmas import table_guesses, table_lemmas
from verifier.model.table.promises import Promises
from verifier.model.table.rows import Row
from verifier.model.table.scripts import Scripts
from verifier.model.table.stories import story_of_claim, story_of_omission
from verifier.model.table.swings import Swings
from verifier.model.table.switches import Switches
from verifier.model.track import Track, Updates
from verifier.plant.claims import Atom, Claim, Fact
from verifier.plant.events import Event, Field, Panel
from verifier.plant.layout import Joint, Lie, Setting, Way, grouped
from verifier.plant.paths import loops_of
from verifier.plant.properties import Property
from verifier.plant.route_sets import union
from verifier.plant.stopping import outlasts
from verifier.plant.table import Aspect, Release, Table
from verifier.review.omissions import Omission
from verifier.review.table import omissions
from verifier.symbolic.system import Action, Target
from verifier.symbolic.terms import FALSE, TRUE, Term, all_of, any_in_blocks, any_of, constant, substitute

_OF_ONE_ROW = (Panel.CANCEL, Panel.EXPIRE, Panel.RELEASE_WHOLE)
"""These may leave the row's path with no train to come."""


class TableController(Controller):
    def __init__(self, track: Track, table: Table) -> None:
        super().__init__(track)
        self.table = table
        self.is_timed = table.timed
        self.rows = {route.name: Row(track, route) for route in table.routes}
        rows = list(self.rows.values())
        self.switches = Switches(track, table, rows)
        self.swings = Swings(track, rows)
        self._omissions = list(omissions(self.plant, table))
        self.holders = Holders(rows, table.sets)
        self._exclusion = Exclusion(self.plant, table, rows, self.holders)
        # Lapsing costs half as much again, so it is left out where the holds alone tell why the table is safe.
        subtle = not self._exclusion.is_complete or any(not omission.covered for omission in self._omissions)
        subtle = subtle or bool(after_halts(self.plant, rows))
        self.promises = Promises(self, rows, self.holders, may_lapse=subtle and not all(row.whole for row in rows))
        self._ending_in = table.sets.by((section, route.name) for route in table.routes for section in route.clear[-1:])
        shows = grouped(
            ((signal, row.route.aspect), variable)
            for row in rows
            for signal, variable in ((row.route.entrance, row.signal), *row.via.items())
        )
        self._shows = {key: any_in_blocks(variables) for key, variables in shows.items()}
        self._listing = grouped((s, row) for row in rows for s in (*row.route.clear, *row.route.overlap))
        self._over = table.sets.by((way, route.name) for route in table.routes for way in self.plant.held_by(route))
        self._starting_in = grouped(
            (row.route.clear[0], row) for row in rows if row.route.clear and row.route.release is not Release.MANUAL
        )
        self._through = [row for row in rows if row.via]
        self._occupying = {~variable: way.section for way, variable in track.train.items()}
        self._occupying |= {variable: section for section, variable in track.lost.items()}

    def proceed(self, signal: str) -> Term:
        return self._shows.get((signal, Aspect.PROCEED), FALSE)

    def restricting(self, signal: str) -> Term:
        return self._shows.get((signal, Aspect.RESTRICTING), FALSE)

    def holds(self, way: Way) -> Term:
        routes, holders = self._over.get(way, 0), self.holders
        return any_of(
            [holders.holding(way.section, routes), holders.overlapping(way.section, routes), self.swings.holds(way)]
        )

    def unlocked(self, setting: Setting) -> Term:
        return TRUE if setting.switch in self.switches.unlockable else self._may_throw(setting)

    def _may_throw(self, setting: Setting) -> Term:
        return self.switches.may_throw(setting) & self.swings.allow(self.track.throw(setting))

    def loops(self) -> Mapping[tuple[Way, ...], Term]:
        holds = grouped(
            (loop.ways, row.hold_of.get(loop.ways[0], FALSE))
            for row in self.rows.values()
            for loop in loops_of(row.path)
        )
        return {ways: any_of(held) for ways, held in holds.items()}

    def atom(self, atom: Atom) -> Term:
        return self.rows[atom.name].entrance if atom.fact is Fact.SET else super().atom(atom)

    # What the operator and the interlocking do

    def actions(self) -> Iterator[Action]:
        for row in self.rows.values():
            yield from (self.swings.guarded(self._set(row)), self._clear(row), self._cancel(row), self._expire(row))
            yield from (self._release_whole(row), self._release_overlap(row))
        yield from map(self._release, self.track.layout.sections)
        for switch in self.plant.own_sections:
            for setting in Setting.both(switch) if switch not in self.plant.hand_thrown else ():
                guard = ~self.track.lies(setting) & self._may_throw(setting)
                yield Action(Event(Panel.THROW, *setting), guard, self.track.throw(setting))
        if lever := self.table.emergency:
            reverse = self.switches.emergency
            for lie, guard in ((Lie.REVERSE, ~reverse), (Lie.NORMAL, reverse)):
                yield Action(Event(Panel.EMERGENCY, lever.lever, lie), guard, {reverse: constant(lie is Lie.REVERSE)})

    def _set(self, row: Row) -> Action:
        switches_allow, thrown = self.switches.start(row)
        held = _raised([row.entrance, *row.holds, row.overlap])
        return Action(
            Event(Panel.SET, row.route.name),
            all_of([~row.entrance, switches_allow, *(~bar for bar in self._barred(row))]),
            held | thrown,
        )

    def _barred(self, row: Row) -> Iterator[Term]:
        """A conflicting route bars this one while it holds a section that both list.

        A long list is told section by section, in terms that rows share, but for the routes that are an exception.
        """
        route, holders, bars = row.route, self.holders, self.table.bars[row.route.name]
        listed = dict.fromkeys((*route.clear, *route.overlap))
        plain = bars & union(map(holders.listing, listed)) if bars.bit_count() > 2 * len(listed) else 0
        plain &= ~union(self._ending_in.get(section, 0) for section in route.occupied)
        for section in listed if plain else ():
            yield from (holders.holding(section, plain), holders.overlapping(section, plain))
        yield from (self._bars(self.rows[name], row, set(listed)) for name in self.table.sets.members(bars & ~plain))

    def _bars(self, other: Row, row: Row, listed: set[str]) -> Term:
        """With no section in common, any will do. A call-on waits only until the other's train has drawn in."""
        calls_on = bool(other.route.clear) and other.route.clear[-1] in row.route.occupied
        return other.holding(listed, except_arrived=calls_on) or other.held | other.overlap

    def _clear(self, row: Row) -> Action:
        route = row.route
        proved = [
            *map(row.satisfied, route.switches),
            *row.clear_of(route.clear),
            self._not_held(route.entrance),
        ]
        updates = _raised([row.signal, row.has_cleared, *self.promises.made_by(row)])
        updates |= {variable: self._not_held(signal) & self._unpassed(signal) for signal, variable in row.via.items()}
        # Clearing may come at any later time, so it stands for the wait.
        updates |= self.halted_after(route.occupied_time, route.occupied)
        return Action(
            Event(Panel.CLEAR, route.name),
            all_of([row.entrance, ~row.has_cleared, *proved]),
            updates,
            internal=True,
        )

    def _unpassed(self, signal: str) -> Term:
        return ~self.track.across(self.track.layout.joint_of[signal])

    def _not_held(self, signal: str) -> Term:
        """The emergency lever is not holding the signal at stop."""
        lever = self.table.emergency
        return ~self.switches.emergency if lever and (lever.signals is None or signal in lever.signals) else TRUE

    def _cancel(self, row: Row) -> Action:
        updates = _dropped([row.signal, *row.via.values()])
        if row.timing is FALSE:
            updates |= _dropped([row.entrance, row.has_cleared])
        else:
            waits = row.has_cleared & ~row.approach_is_clear
            updates |= {
                row.entrance: row.entrance & waits,
                row.has_cleared: row.has_cleared & waits,
                row.timing: waits,
            }
        return Action(Event(Panel.CANCEL, row.route.name), row.entrance & ~row.timing, updates)

    def _expire(self, row: Row) -> Action:
        updates = _dropped([row.entrance, row.has_cleared, row.timing])
        if outlasts(row.route.time, self.plant.stopping.at(row.route.entrance)):
            updates |= self.stopped_at(row.route.entrance)
        return Action(Event(Panel.EXPIRE, row.route.name), row.timing, updates)

    def _release(self, section: str) -> Action:
        """A section is released when it is clear and the one before it is released."""
        steps = {
            row.holds[position]: row.before(position)
            for row in self._listing.get(section, ())
            for position, name in enumerate(row.route.clear)
            if name == section and not row.whole
        }
        guard = self.track.shows_clear(section) & any_of(hold & ~before for hold, before in steps.items())
        updates = {hold: hold & before for hold, before in steps.items()}
        return Action(Event(Panel.RELEASE, section), guard, updates, internal=True)

    def _release_whole(self, row: Row) -> Action:
        arrived = all_of([row.held, ~row.entrance, *map(self.track.shows_clear, row.route.clear[:-1])])
        guard = arrived if row.whole else FALSE
        return Action(Event(Panel.RELEASE_WHOLE, row.route.name), guard, {row.held: FALSE}, internal=True)

    def _release_overlap(self, row: Row) -> Action:
        """The overlap is timed off while the train stands in the route's last section."""
        route, updates = row.route, _dropped([row.overlap])
        guard = FALSE
        if route.overlap_time is not None and route.clear:
            guard = all_of([row.overlap, ~row.under_way, ~self.track.shows_clear(route.clear[-1])])
            updates |= self.halted_after(route.overlap_time, route.clear[-1:])
            exit = self.plant.layout.signal_ahead(row.path[-1])
            if exit and outlasts(route.overlap_time, self.plant.stopping.up_to(exit)):
                updates |= _dropped([self.arriving(exit)])
        return Action(Event(Panel.RELEASE_OVERLAP, route.name), guard, updates)

    # What happens in the same instant

    def react(self, action: Action) -> Action:
        updates = dict(action.updates)
        updates |= self._entrances_given_up(action)
        for latches in (self._latches, self.promises.latches):
            updates |= latches.drops(updates)
        updates |= self.promises.kept_by(action)
        if self.promises.may_lapse and isinstance(action.label, Event):
            row = self.rows.get(action.label.subject) if action.label.kind in _OF_ONE_ROW else None
            aspects = [row.route.aspect] if row else [Aspect.PROCEED, Aspect.RESTRICTING]
            updates = self.promises.lapsed(
                row.path if row else self._abandoned(action.label, updates), aspects, updates
            )
        return Action(action.label, action.guard, updates, action.internal)

    def _abandoned(self, event: Event, updates: Updates) -> list[Way]:
        """The ways that the event may leave with no train to come."""
        if event.kind is Field.TURN:
            (was_on,) = self.track.layout.ways_from[Joint(event.subject, event.detail)]
            paths = (row.path for row in self._listing.get(was_on.section, ()) if was_on in row.path)
            return [way for rest in dict.fromkeys(path[path.index(was_on) :] for path in paths) for way in rest]
        if event.kind in (Field.FOLLOW, Panel.RELEASE, Panel.EMERGENCY):
            ways = [way for row in self._through if any(v in updates for v in row.via.values()) for way in row.path]
            return ways + (self._rest_of_berths(event.subject) if event.kind is Panel.RELEASE else [])
        if event.kind in (Panel.CLEAR, Panel.RELEASE_OVERLAP):  # Trains that are known to have stopped go on at sight.
            layout, route = self.track.layout, self.rows[event.subject].route
            within = (way for section in (*route.occupied, *route.clear[-1:]) for way in layout.ways_in[section])
            return [way for halted in within if self.sight(halted) in updates for way in layout.run_from(halted.start)]
        return []

    def _rest_of_berths(self, section: str) -> list[Way]:
        """A train may be in a berth with no hold, so nothing says that a section of one is released only behind it."""
        layout = self.track.layout
        ends = (layout.ahead[way] for way in layout.ways_in[section] if way in layout.berth_of)
        return [way for joint in ends if joint not in layout.posts for way in layout.run_from(joint)]

    def _entrances_given_up(self, action: Action) -> Updates:
        """Once the signal has cleared, occupying the first listed section gives up the entrance."""
        updates: Updates = {}
        for section in dict.fromkeys(self._occupying[x] for x in action.losses if x in self._occupying):
            was_clear = self.track.shows_clear(section)
            (is_clear,) = substitute([was_clear], action.updates)
            for row in self._starting_in.get(section, ()):
                entered = ~is_clear & (was_clear if section in row.route.occupied else TRUE)
                updates[row.entrance] = row.entrance & ~(row.has_cleared & entered)
                updates |= {v: v & ~entered for v in (row.has_cleared, row.signal, row.timing) if v is not FALSE}
        return updates

    @cached_property
    def _latches(self) -> Latches:
        latches = Latches()
        for row in self.rows.values():
            route = row.route
            # A switch that the route holds cannot lose its detection, so only the others are watched.
            loose = [row.satisfied(x) for x in route.switches if x.when or x.setting.switch in self.switches.unlockable]
            latches.add(row.signal, [*row.clear_of(route.clear), *loose, self._not_held(route.entrance)])
            for signal, variable in row.via.items():
                needs = [*row.held_in_rear(signal), self._unpassed(signal), *row.clear_of(row.beyond(signal))]
                latches.add(variable, [*needs, self._not_held(signal), *loose])
            if route.overlap:
                latches.add(row.overlap, [row.held | ~all_of(map(self.track.shows_clear, route.clear[-1:]))])
        return latches

    # What is asked

    def hazards(self, movements: Movements) -> Iterable[Target]:
        return table_hazards(self, list(self.rows.values()), self.switches)

    def throws(self, switch: str) -> Sequence[Event]:
        return [Event(Panel.THROW, *setting) for setting in Setting.both(switch)]

    def goals(self) -> Iterator[Goal]:
        for name, row in self.rows.items():
            route = row.route
            run = passage(self.plant, route.entrance, f"the signal of route {name}", row.path)
            freed = state(row.released, f"route {name} can never be released once a train has run over it")
            feats = (state(row.signal), *run, freed)
            yield Goal(Property.ROUTE_USABLE, name, feats, route.origin.row, route, (route.entrance, *route.via))

    def lemmas(self, movements: Movements) -> Iterable[Term]:
        yield from table_lemmas(movements, list(self.rows.values()), self.switches, self.promises, self._exclusion)
        yield from self.swings.lemmas()

    def guesses(self, movements: Movements) -> Iterable[Term]:
        return table_guesses(movements, list(self.rows.values()), self.promises, self.holders)

    def omissions(self) -> Sequence[Omission]:
        return self._omissions

    def scripts(self, goal: Goal) -> Iterable[Script]:
        return self._scripts.of(goal)

    @cached_property
    def _scripts(self) -> Scripts:
        return Scripts(self.plant, self.table)

    def story_of_goal(self, goal: Goal) -> Story | None:
        return story_of_claim(self.plant, self.table, goal.about) if isinstance(goal.about, Claim) else None

    def story_of_omission(self, omission: Omission) -> Story:
        return story_of_omission(self.plant, self.table, omission)


def _raised(variables: Iterable[Term]) -> Updates:
    return {variable: TRUE for variable in variables if variable is not FALSE}


def _dropped(variables: Iterable[Term]) -> Updates:
    return {variable: FALSE for variable in variables if variable is not FALSE}
