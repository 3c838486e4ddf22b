"""An interlocking that does what a table's rows say, and nothing more."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from verifier.plant.claims import Atom, Fact
from verifier.plant.events import Event, Field, Panel
from verifier.plant.layout import Lie, Setting, Way
from verifier.plant.paths import positions_of
from verifier.plant.plant import Plant
from verifier.plant.properties import Property
from verifier.plant.stopping import outlasts
from verifier.plant.table import Aspect, Check, Column, Lock, Release, Route, Table
from verifier.simulator.logic import Logic
from verifier.simulator.movements import aspect_called
from verifier.simulator.state import Danger, State
from verifier.simulator.table.astray import astray
from verifier.simulator.table.tower import Phase, Progress, Tower
from verifier.simulator.table.wording import told


class TableLogic(Logic):
    def __init__(self, plant: Plant, table: Table) -> None:
        super().__init__(plant)
        self.table = table
        self.is_timed = table.timed
        self._detectors = {**plant.own_sections, **{row.switch: row.sections for row in table.detectors}}
        self._unlockable = plant.hand_thrown - {lock.switch for lock in table.electric_locks}
        self._of_route: Mapping[str, Callable[[State, Route, Progress], State | None]] = {
            Panel.CLEAR: self._clear,
            Panel.CANCEL: self._cancel,
            Panel.EXPIRE: self._expire,
            Panel.RELEASE_WHOLE: self._release_whole,
            Panel.RELEASE_OVERLAP: self._release_overlap,
        }

    def at_rest(self) -> Tower:
        return Tower()

    def active(self, state: State) -> list[tuple[Route, Progress]]:
        return [(self.table.route[progress.route], progress) for progress in state.logic.routes]

    def _progress(self, state: State, name: str) -> Progress | None:
        return next((progress for progress in state.logic.routes if progress.route == name), None)

    def _with(self, state: State, progress: Progress) -> State:
        others = [other for other in state.logic.routes if other.route != progress.route]
        return state.but(logic=replace(state.logic, routes=tuple(sorted([*others, progress]))))

    # What routes hold

    def sections_held(self, route: Route, progress: Progress) -> tuple[str, ...]:
        return route.clear[progress.released :] + (route.overlap if progress.overlap else ())

    def holds(self, state: State, way: Way) -> bool:
        holders = [self.table.route[name] for name in self.culprits(state, way.section)]
        holders += [route for route, check in self._swung(state) if check.section == way.section]
        return any(way in self.plant.held_by(route) for route in holders)

    def _swung(self, state: State) -> list[tuple[Route, Check]]:
        """The sections that overlaps have because of how their switches lie."""
        held = (route for route, progress in self.active(state) if progress.overlap)
        return [(route, check) for route in held for check in route.swinging if state.applies(check.when)]

    def _keeps_swings(self, before: State, after: State) -> bool:
        for route, progress in self.active(before):
            new = (s for s, when in route.swinging if after.applies(when) and not before.applies(when))
            if progress.overlap and not all(map(before.shows_clear, new)):
                return False
        return self._contested(after) <= self._contested(before)

    def _contested(self, state: State) -> set[tuple[str, Check]]:
        """The swinging entries whose sections another route holds too."""
        return {
            (route.name, check)
            for route, check in self._swung(state)
            for other, progress in self.active(state)
            if check.section in other.clear[progress.released :] and self.plant.takes_from_swing(route, other)
        }

    def culprits(self, state: State, section: str) -> Sequence[str]:
        return [route.name for route, progress in self.active(state) if section in self.sections_held(route, progress)]

    def _locks(self, state: State) -> Iterator[Lock]:
        """A listed switch is held until its sections are released, or else until the whole route is."""
        for route, progress in self.active(state):
            for lock in route.switches:
                own = set(self._detectors[lock.setting.switch])
                on_route = not own.isdisjoint(route.clear + route.overlap)
                if not on_route or not own.isdisjoint(self.sections_held(route, progress)):
                    yield from () if lock.setting.switch in self._unlockable else (lock,)

    def _is_free(self, state: State, switch: str) -> bool:
        lever = self.table.emergency
        if lever and state.logic.emergency and (lever.switches is None or switch in lever.switches):
            return False
        held = any(lock.setting.switch == switch and not lock.when for lock in self._locks(state))
        return not held and all(map(state.shows_clear, self._detectors[switch]))

    def _keeps_conditions(self, before: State, after: State) -> bool:
        moved = before.reverse ^ after.reverse
        watched = (x for x in self._locks(before) if x.when and any(s.switch in moved for s in (x.setting, *x.when)))
        return all(_is_met(after, lock) for lock in watched)

    def unlocked(self, state: State, setting: Setting) -> bool:
        if setting.switch in self._unlockable:
            return True
        after = self.throw(state, setting)
        return (
            self._is_free(state, setting.switch)
            and self._keeps_conditions(state, after)
            and self._keeps_swings(state, after)
        )

    # Events

    def events(self, state: State) -> Iterator[Event]:
        yield from (Event(Panel.SET, route.name) for route in self.table.routes)
        yield from self.unasked(state)
        yield from (Event(Panel.THROW, switch, lie) for switch in self.plant.own_sections for lie in Lie)
        if self.table.emergency:
            yield from (Event(Panel.EMERGENCY, self.table.emergency.lever, lie) for lie in Lie)

    def unasked(self, state: State) -> Iterator[Event]:
        for route, progress in self.active(state):
            yield from (Event(Panel(kind), route.name) for kind in self._of_route)
            yield from (Event(Panel.RELEASE, section) for section in route.clear[progress.released :][:1])

    def apply(self, state: State, event: Event) -> State | None:
        match event.kind:
            case Panel.SET:
                return self._set(state, self.table.route[event.subject])
            case Panel.RELEASE:
                return self._release(state, event.subject)
            case Panel.THROW:
                setting = Setting(event.subject, Lie(event.detail))
                possible = not state.lies(setting) and setting.switch not in self.plant.hand_thrown
                return self.throw(state, setting) if possible and self.unlocked(state, setting) else None
            case Panel.EMERGENCY:
                reverse = event.detail == Lie.REVERSE
                return (
                    None
                    if reverse == state.logic.emergency
                    else state.but(logic=replace(state.logic, emergency=reverse))
                )
        progress = self._progress(state, event.subject)
        return self._of_route[event.kind](state, self.table.route[event.subject], progress) if progress else None

    def _set(self, state: State, route: Route) -> State | None:
        earlier = self._progress(state, route.name)
        if earlier and earlier.phase is not Phase.GIVEN_UP:
            return None
        bars, bit = self.table.bars[route.name], self.table.sets.bit
        if any(bars & bit[other.name] and self._bars(other, progress, route) for other, progress in self.active(state)):
            return None
        after = state
        for setting, when in sorted(route.switches, key=lambda lock: bool(lock.when)):
            wanted = all(s in route.settings or (s.other not in route.settings and state.lies(s)) for s in when)
            if wanted and not state.lies(setting):
                if setting.switch in self.plant.hand_thrown or not self._is_free(state, setting.switch):
                    return None
                after = self.throw(after, setting)
        if not self._keeps_conditions(state, after):
            return None
        after = self._with(
            after, Progress(route.name, Phase.SET, 0, bool(route.overlap), earlier.via if earlier else ())
        )
        return after if self._keeps_swings(state, after) else None

    def _bars(self, other: Route, progress: Progress, route: Route) -> bool:
        common = {*other.clear, *other.overlap} & {*route.clear, *route.overlap}
        held = self.sections_held(other, progress)
        if other.clear and other.clear[-1] in route.occupied:
            # A call-on waits only until the other route's train has drawn into its last section.
            return self._is_under_way(other, progress) or (progress.overlap and not common.isdisjoint(other.overlap))
        return not common or not common.isdisjoint(held)

    def _is_under_way(self, route: Route, progress: Progress) -> bool:
        last = len(route.clear) if route.release is Release.WHOLE else len(route.clear) - 1
        return progress.phase is not Phase.GIVEN_UP or progress.released < last

    def _may_show(
        self, state: State, route: Route, signal: str, sections: Collection[str], locks: Collection[Lock]
    ) -> bool:
        return (
            not self._is_held_at_stop(state, signal)
            and all(_is_met(state, lock) for lock in locks)
            and all(state.shows_clear(s) or s in route.occupied for s in (*sections, *route.overlap))
            and state.are_clear(route.fouling + route.swinging)
        )

    def _is_held_at_stop(self, state: State, signal: str) -> bool:
        lever = self.table.emergency
        return bool(lever and state.logic.emergency and (lever.signals is None or signal in lever.signals))

    def _clear(self, state: State, route: Route, progress: Progress) -> State | None:
        if progress.phase is not Phase.SET or not self._may_show(
            state, route, route.entrance, route.clear, route.switches
        ):
            return None
        state = self.halted_after(state, route.occupied_time, route.occupied)
        return self._with(state, progress._replace(phase=Phase.CLEAR, via=route.via))

    def _cancel(self, state: State, route: Route, progress: Progress) -> State | None:
        if progress.phase in (Phase.TIMING, Phase.GIVEN_UP):
            return None
        nobody_near = route.approach and state.are_clear(route.approach)
        at_once = progress.phase is Phase.SET or route.time is None or nobody_near
        return self._with(state, progress._replace(phase=Phase.GIVEN_UP if at_once else Phase.TIMING, via=()))

    def _expire(self, state: State, route: Route, progress: Progress) -> State | None:
        if progress.phase is not Phase.TIMING:
            return None
        if outlasts(route.time, self.plant.stopping.at(route.entrance)):
            state = self.stopped_at(state, route.entrance)
        return self._with(state, progress._replace(phase=Phase.GIVEN_UP))

    def _release(self, state: State, section: str) -> State | None:
        after = state
        for route, progress in self.active(state) if state.shows_clear(section) else ():
            is_next = progress.phase is Phase.GIVEN_UP and route.clear[progress.released :][:1] == (section,)
            if is_next and route.release is not Release.WHOLE:
                after = self._with(after, progress._replace(released=progress.released + 1))
        return None if after is state else after

    def _release_whole(self, state: State, route: Route, progress: Progress) -> State | None:
        waiting = (
            route.release is Release.WHOLE and progress.phase is Phase.GIVEN_UP and progress.released < len(route.clear)
        )
        arrived = all(map(state.shows_clear, route.clear[:-1]))
        return self._with(state, progress._replace(released=len(route.clear))) if waiting and arrived else None

    def _release_overlap(self, state: State, route: Route, progress: Progress) -> State | None:
        if route.overlap_time is None or not progress.overlap or not route.clear:
            return None
        if self._is_under_way(route, progress) or state.shows_clear(route.clear[-1]):
            return None
        exit = self.plant.layout.signal_ahead(self.plant.paths[route.name][-1])
        if exit and outlasts(route.overlap_time, self.plant.stopping.up_to(exit)):
            state = state.but(arriving=state.arriving - {exit})
        state = self.halted_after(state, route.overlap_time, route.clear[-1:])
        return self._with(state, progress._replace(overlap=False))

    def react(self, before: State, event: Event, after: State) -> State:
        routes = [self._follow_up(before, after, route, progress) for route, progress in self.active(after)]
        kept = tuple(progress for progress in routes if progress)
        return after if kept == after.logic.routes else after.but(logic=replace(after.logic, routes=kept))

    def _follow_up(self, before: State, state: State, route: Route, progress: Progress) -> Progress | None:
        """The route, once its signals have answered the track; None if it holds nothing any more."""
        phase = progress.phase
        entered = any(before.shows_clear(first) and not state.shows_clear(first) for first in route.clear[:1])
        if entered and phase is not Phase.SET and route.release is not Release.MANUAL:
            phase = Phase.GIVEN_UP
        if phase is Phase.CLEAR and not self._may_show(state, route, route.entrance, route.clear, route.switches):
            phase = Phase.RESTORED
        progress = progress._replace(phase=phase)
        is_held = phase is not Phase.GIVEN_UP or progress.released < len(route.clear)
        overlap = progress.overlap and (is_held or not all(map(state.shows_clear, route.clear[-1:])))
        via = tuple(signal for signal in progress.via if self._intermediate_stays(state, route, progress, signal))
        return progress._replace(overlap=overlap, via=via) if is_held or overlap else None

    def _intermediate_stays(self, state: State, route: Route, progress: Progress, signal: str) -> bool:
        joint, path = self.plant.layout.joint_of[signal], self.plant.paths[route.name]
        in_rear = positions_of(route, path)[: [way.start for way in path].index(joint)]
        passed = max((position + 1 for position in in_rear if position is not None), default=0)
        beyond = set(route.clear[passed:]) - set(route.clear[:passed])
        unheld = [lock for lock in route.switches if lock.when or lock.setting.switch in self._unlockable]
        still_held = route.clear[progress.released : passed]
        in_use = bool(still_held) if route.release is Release.WHOLE else not all(map(state.shows_clear, still_held))
        rear_is_held = progress.phase is not Phase.GIVEN_UP or in_use
        return rear_is_held and not state.is_across(joint) and self._may_show(state, route, signal, beyond, unheld)

    def is_internal(self, event: Event) -> bool:
        return event.kind in (Panel.CLEAR, Panel.RELEASE, Panel.RELEASE_WHOLE)

    # What can be seen

    def _showing(self, state: State) -> Iterator[tuple[str, Route]]:
        for route, progress in self.active(state):
            yield from ((s, route) for s in ((route.entrance,) if progress.phase is Phase.CLEAR else ()) + progress.via)

    def aspects(self, state: State) -> Sequence[tuple[str, Aspect]]:
        return list(dict.fromkeys((signal, route.aspect) for signal, route in self._showing(state)))

    def subjects(self, state: State, signal: str) -> Sequence[str]:
        return [route.name for name, route in self._showing(state) if name == signal] or [signal]

    def loops(self, state: State) -> Iterator[tuple[Way, ...]]:
        for route, progress in self.active(state):
            for loop in self.plant.loops[route.name]:
                position = positions_of(route, self.plant.paths[route.name])[loop.first]
                if position is not None and position >= progress.released:
                    yield loop.ways

    def atom(self, state: State, atom: Atom) -> bool:
        if atom.fact is not Fact.SET:
            return super().atom(state, atom)
        progress = self._progress(state, atom.name)
        return progress is not None and progress.phase is not Phase.GIVEN_UP

    def is_usable(self, state: State, name: str) -> bool:
        progress = self._progress(state, name)
        return progress is not None and progress.phase is Phase.CLEAR

    def dangers(self, before: State, state: State) -> Iterator[Danger]:
        for signal, route in self._showing(state):
            if fault := astray(self.plant, state, route, signal):
                message = f"{signal} shows {_called(route.aspect)} for route {route.name}, but {fault}"
                yield Danger(Property.SIGNAL_PROVES_ROUTE, message, (route.name,), route.origin.of(Column.ROUTE))
        if (lever := self.table.emergency) and state.logic.emergency:
            moved = (before.reverse ^ state.reverse).intersection(self.plant.layout.switches) - self._unlockable
            leaks = [(signal, f"signal {signal} shows {_called(aspect)}") for signal, aspect in self.aspects(state)]
            for name, what in leaks + [(switch, f"switch {switch} moves") for switch in sorted(moved)]:
                yield Danger(
                    Property.EMERGENCY_HOLDS,
                    f"{what} with emergency lever {lever.lever} reversed",
                    (name,),
                    lever.place,
                )

    # For telling the story

    def tell(self, before: State, event: Event, after: State) -> tuple[str, str]:
        return told(self.plant, self.table, event), ""

    def causes(self, events: Sequence[Event], states: Sequence[State]) -> Mapping[int, str]:
        """Points out an entrance that a train gives up without having passed its signal."""
        notes = {}
        for index, event in enumerate(events):
            for route, progress in self.active(states[index]) if event.kind is Field.ADVANCE else ():
                after = self._progress(states[index + 1], route.name)
                given_up = progress.phase is not Phase.GIVEN_UP and (not after or after.phase is Phase.GIVEN_UP)
                if given_up and self.plant.layout.joint_of[route.entrance] != event[1:]:
                    notes[index] = f"this gives up the entrance of {route.name}"
        return notes

    def controls(self, state: State) -> Mapping[str, str]:
        controls = {}
        for route, progress in self.active(state):
            held = f"holds {' '.join(self.sections_held(route, progress))}"
            controls[f"route {route.name}"] = held if progress.phase is Phase.GIVEN_UP else progress.phase.value
        if self.table.emergency and state.logic.emergency:
            controls[f"lever {self.table.emergency.lever}"] = "reverse"
        return controls

    def at_rest_reads(self, control: str) -> str:
        return "released" if control.startswith("route ") else "normal"

    def held_ways(self, state: State) -> Iterator[Way]:
        for route, progress in self.active(state):
            held = self.sections_held(route, progress)
            yield from (way for way in self.plant.paths[route.name] if way.section in held)


def _is_met(state: State, lock: Lock) -> bool:
    return not state.applies(lock.when) or state.detected(lock.setting)


def _called(aspect: Aspect) -> str:
    return aspect_called(at_sight=aspect is Aspect.RESTRICTING)
