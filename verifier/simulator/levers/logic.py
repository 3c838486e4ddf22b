"""A lever frame, worked one pull at a time."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from verifier.plant.claims import Atom, Fact
from verifier.plant.events import Event, Panel
from verifier.plant.layout import Lie, Setting, Way
from verifier.plant.levers import Duty, Frame, Move, Position, Stand, Wire
from verifier.plant.place import Place, listing
from verifier.plant.plant import Plant
from verifier.plant.properties import Property
from verifier.plant.stopping import outlasts
from verifier.plant.table import Aspect
from verifier.review.levers.faults import never_pulled
from verifier.review.levers.roads import Use, bolts_at, uses_of
from verifier.simulator.levers.tappets import Levers, Tappets
from verifier.simulator.levers.track_circuits import TrackCircuits
from verifier.simulator.logic import Logic
from verifier.simulator.movements import Source, movements
from verifier.simulator.roads import ahead_of
from verifier.simulator.state import Danger, State


class FrameLogic(Logic):
    def __init__(self, plant: Plant, frame: Frame) -> None:
        super().__init__(plant)
        self.frame = frame
        self.has_trains = frame.sees_trains
        self.is_timed = frame.is_timed
        self.tappets = Tappets(plant, frame)
        self.circuits = TrackCircuits(plant, frame)

    def at_rest(self) -> Levers:
        return Levers()

    def events(self, state: State) -> Iterator[Event]:
        for stand in self.frame.pulls:
            kinds = (Move.RESTORE, Move.REPLACE, Move.TIME_OUT) if stand in state.logic.pulled else (Move.PULL,)
            yield from (Event(kind, *stand) for kind in kinds)
        yield from (Event(Panel.RELEASE, name) for name in sorted({wire.name for wire in state.logic.route_locked}))

    def is_internal(self, event: Event) -> bool:
        return event.kind is Panel.RELEASE

    def apply(self, state: State, event: Event) -> State | None:
        if event.kind is Panel.RELEASE:
            released = self.circuits.releasable(state, event.subject)
            return _with(state, route_locked=state.logic.route_locked - released) if released else None
        stand = Stand(event.subject, Position(event.detail))
        if event.kind is Move.PULL:
            return self._pull(state, stand)
        if stand not in state.logic.pulled:
            return None
        if event.kind is Move.TIME_OUT:
            return self._time_out(state, stand)
        return self._replace(state, stand) if event.kind is Move.REPLACE else self._restore(state, stand)

    def _pull(self, state: State, stand: Stand) -> State | None:
        if not (self.tappets.may_move(state, _normal(stand), stand) and self.circuits.lock_is_free(state, stand)):
            return None
        layout = self.plant.layout
        for timer in self.frame.wired(stand, Duty.OCCUPIED_TIME):
            roads = (self.circuits.road(state, wire)[0] for wire in self.frame.wired(stand, Duty.SIGNAL))
            state = self.halted_after(state, timer.seconds, [layout.piece[j.piece].section for r in roads for j in r])
        return self._worked(_with(state, pulled=state.logic.pulled | {stand}), stand, Lie.REVERSE)

    def _worked(self, state: State, stand: Stand, lie: Lie) -> State:
        for switch in self.frame.switches_of(stand.lever):
            if switch not in self.plant.hand_thrown:
                state = self.throw(state, Setting(switch, lie))
        return state

    def _has_back_lock(self, stand: Stand) -> bool:
        return any(self.frame.wired(stand, duty) for duty in (Duty.APPROACH, Duty.TIME))

    def _replace(self, state: State, stand: Stand) -> State | None:
        possible = self._has_back_lock(stand) and self.tappets.may_move(state, stand, _normal(stand))
        return _with(state, replaced=state.logic.replaced | {stand}) if possible else None

    def _restore(self, state: State, stand: Stand) -> State | None:
        if stand not in state.logic.replaced and not self.tappets.may_move(state, stand, _normal(stand)):
            return None
        if self._has_back_lock(stand):
            is_free = bool(self.frame.wired(stand, Duty.APPROACH)) and self.circuits.are_clear(
                state, stand, Duty.APPROACH
            )
        else:
            is_free = bool(self.frame.wired(stand, Duty.SIGNAL)) or self.circuits.lock_is_free(state, stand)
        by_hand = self.plant.hand_thrown.intersection(self.frame.switches_of(stand.lever))
        closed = all(state.detected(Setting(switch, Lie.NORMAL)) for switch in by_hand)
        return self._fully_normal(state, stand) if is_free and closed else None

    def _time_out(self, state: State, stand: Stand) -> State | None:
        timers = self.frame.wired(stand, Duty.TIME)
        if not timers or stand not in state.logic.replaced:
            return None
        state = self._fully_normal(state, stand)
        for signal in self.frame.wired(stand, Duty.SIGNAL):
            still_given = any(w.stand in state.logic.pulled for w in self.frame.naming(Duty.SIGNAL, signal.name))
            if outlasts(timers[0].seconds, self.plant.stopping.at(signal.name)) and not still_given:
                state = self.stopped_at(state, signal.name)
        return state

    def _fully_normal(self, state: State, stand: Stand) -> State:
        pulled, replaced, locked = state.logic
        levers = Levers(pulled - {stand}, replaced - {stand}, locked.union(self.circuits.taken_by_trains(state, stand)))
        return self._worked(state.but(logic=levers), stand, Lie.NORMAL)

    # What the frame shows

    def _is_clear(self, state: State, signal: Wire) -> bool:
        stand = signal.stand
        if stand not in state.logic.pulled or stand in state.logic.replaced:
            return False
        detects = [wire.setting for wire in self.circuits.applying(state, stand, Duty.DETECTS)]
        return all(map(state.detected, (*signal.when, *detects))) and self.circuits.slot_is_free(state, signal)

    def aspects(self, state: State) -> Sequence[tuple[str, Aspect]]:
        wires = (wire for stand in sorted(state.logic.pulled) for wire in self.frame.wired(stand, Duty.SIGNAL))
        shown = (
            (wire.name, Aspect.RESTRICTING if self.frame.wired(wire.stand, Duty.RESTRICTING) else Aspect.PROCEED)
            for wire in wires
            if self._is_clear(state, wire)
        )
        return list(dict.fromkeys(shown))

    def unlocked(self, state: State, setting: Setting) -> bool:
        return all(wire.stand in state.logic.pulled for wire in self.frame.naming(Duty.SWITCH, setting.switch))

    def atom(self, state: State, atom: Atom) -> bool:
        if atom.fact is Fact.POSITION:
            return self.tappets.position(state, atom.name) == atom.position
        return super().atom(state, atom)

    def dangers(self, before: State, state: State) -> Iterator[Danger]:
        layout = self.plant.layout
        needs = [
            (
                joint,
                f"{m.shows} over" if m.source is Source.SIGNAL else f"{m.name} is running towards",
                m.signal,
            )
            for m in movements(self, state)
            for joint in m.joints
        ]
        needs += [(way.start, f"{train.name} is on", None) for train, way in state.on_piece.values()]
        for joint, who, signal in needs:
            bolts = bolts_at(layout, self.frame, joint) if joint in layout.ways_to else ()
            if bolts and not any(self.tappets.span(state, w.stand.lever) == {w.stand.position} for w in bolts):
                piece = layout.piece[joint.piece]
                message = f"{who} facing {piece.kind} {piece.name}, which is not bolted"
                yield Danger(
                    Property.FACING_POINTS_LOCKED, message, (*filter(None, [signal]), piece.name), bolts[0].place
                )

    @cached_property
    def _uses(self) -> Mapping[str, Use]:
        return uses_of(self.frame)

    def is_usable(self, state: State, name: str) -> bool:
        if use := self._uses.get(name):
            return all(map(state.detected, use.when)) and any(self._is_clear(state, wire) for wire in use.signals)
        return name in map(self.frame.label, state.logic.pulled)

    # For telling the story

    def never_usable(self, name: str) -> tuple[str, Place | None]:
        if use := self._uses.get(name):
            return f"{name} can never clear", use.place
        stand = next((stand for stand in self.frame.pulls if self.frame.label(stand) == name), None)
        return never_pulled(self.frame, stand) if stand else super().never_usable(name)

    def tell(self, before: State, event: Event, after: State) -> tuple[str, str]:
        stand = Stand(event.subject, Position(event.detail))
        lever, way = f"lever {stand.lever}", self.frame.in_words(stand)
        if event.kind is Move.PULL:
            text = f"{lever} is reversed" if way == "reversed" else f"{lever} is pulled {way}"
        elif event.kind is Move.TIME_OUT:
            text = f"the time release of {lever} runs out, and it goes normal"
        else:
            text = f"{lever} is put {'back as far as its lock' if event.kind is Move.REPLACE else 'normal'}"
        effects = list(self._effects(before, after, stand))
        return f"{text}: {listing(effects)}" if effects else text, ""

    def _effects(self, before: State, after: State, stand: Stand) -> Iterator[str]:
        layout = self.plant.layout
        for switch in sorted(before.reverse ^ after.reverse):
            yield (
                f"{layout.switches[switch][0].kind} {switch} starts to move"
                if switch in layout.switches
                else f"traffic {switch} turns"
            )
        for wire in (wire for s in self.frame.lever[stand.lever].stands for wire in self.frame.wired(s, Duty.BOLTS)):
            is_bolted = self.tappets.position(after, stand.lever) is wire.stand.position
            yield f"{wire.name} is {'bolted' if is_bolted else 'unbolted'}"
        old, new = dict(self.aspects(before)), dict(self.aspects(after))
        yield from (f"signal {signal} clears" for signal in new if signal not in old)
        yield from (f"signal {signal} goes to stop" for signal in old if signal not in new)

    def controls(self, state: State) -> Mapping[str, str]:
        return {
            f"lever {stand.lever}": "held short of normal"
            if stand in state.logic.replaced
            else self.frame.in_words(stand)
            for stand in self.frame.pulls
            if stand in state.logic.pulled
        }

    def held_ways(self, state: State) -> Iterator[Way]:
        """What lies ahead of trains and is route-locked."""
        locked = {wire.name for wire in self.circuits.route_locked(state)}
        for train in state.in_order:
            yield from (way for way in ahead_of(self.plant, state, train)[1] if way.section in locked)


def _normal(stand: Stand) -> Stand:
    return Stand(stand.lever, Position.NORMAL)


def _with(state: State, **changes: frozenset[Stand] | frozenset[Wire]) -> State:
    return state.but(logic=state.logic._replace(**changes))
