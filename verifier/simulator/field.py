"""What trains and switch machines do."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from verifier.plant.events import Event, Field
from verifier.plant.layout import BARRIERS, EndKind, Joint, Lie, Setting, Way
from verifier.plant.properties import Property
from verifier.plant.table import Aspect
from verifier.simulator.logic import Logic
from verifier.simulator.movements import coming_to, movements, needing_overlap
from verifier.simulator.roads import ahead_of
from verifier.simulator.state import Danger, State, Train


class Railway:
    def __init__(self, logic: Logic) -> None:
        self.logic = logic
        self.plant = logic.plant
        self.layout = logic.plant.layout
        self._rules: Mapping[str, Callable[[State, str, str], State | None]] = {
            Field.STAND: self._stand,
            Field.ENTER: self._enter,
            Field.ACCEPT: self._accept,
            Field.ADVANCE: self._advance,
            Field.FOLLOW: self._follow,
            Field.DIVIDE: self._divide,
            Field.LEAVE: self._leave,
            Field.TURN: self._turn,
            Field.HAND: self._hand,
            Field.ARRIVE: self._arrive,
            Field.LOSE_SHUNT: self._lose_shunt,
            Field.REGAIN_SHUNT: self._regain_shunt,
        }

    def events(self, state: State) -> Iterator[Event]:
        """At least all that can happen next."""
        layout = self.layout
        yield from (Event(Field.ARRIVE, switch) for switch in sorted(state.moving))
        yield from (Event(Field.HAND, switch, lie) for switch in sorted(self.plant.hand_thrown) for lie in Lie)
        yield from (Event(Field.STAND, *way.start) for way in self.plant.standing_ways if not state.started)
        yield from (Event(Field.ENTER, node) for node in layout.blocks)
        yield from (Event(Field.ACCEPT, *shown) for shown in self.logic.aspects(state))
        for train in state.in_order:
            ahead = layout.ahead.get(train.head)
            yield Event(Field.ADVANCE, *ahead) if ahead else Event(Field.LEAVE, train.head.exit)
            yield Event(Field.TURN, train.head.entry, train.head.piece)
            yield from (Event(Field.FOLLOW, *way.start) for way in train.ways[1:2])
            yield from (Event(Field.DIVIDE, *way.start) for way in train.ways[1:] if way.start in layout.signal_at)
        for section in sorted(state.occupied) if self.plant.losing_shunt else ():
            yield Event(Field.REGAIN_SHUNT if section in state.lost else Field.LOSE_SHUNT, section)

    def apply(self, state: State, event: Event) -> State | None:
        if not self.logic.lets(state, event):
            return None
        after = self._rules[event.kind](state, event.subject, event.detail)
        if after and not after.unseen <= after.occupied:
            return None  # A train shows in a section before it leaves.
        return after.but(lost=after.lost & after.occupied) if after and after.lost else after

    # Switches and track circuits

    def _arrive(self, state: State, switch: str, _: str) -> State | None:
        return state.but(moving=state.moving - {switch}) if switch in state.moving else None

    def _hand(self, state: State, switch: str, lie: str) -> State | None:
        setting = Setting(switch, Lie(lie))
        if switch not in self.plant.hand_thrown or state.lies(setting) or not self.logic.unlocked(state, setting):
            return None
        under_train = any(piece.name in state.on_piece for piece in self.layout.switches[switch])
        return None if under_train else self.logic.throw(state, setting)

    def _lose_shunt(self, state: State, section: str, _: str) -> State | None:
        possible = section in self.plant.losing_shunt and section in state.occupied - state.lost - state.unseen
        return state.but(lost=state.lost | {section}) if possible else None

    def _regain_shunt(self, state: State, section: str, _: str) -> State | None:
        return state.but(lost=state.lost - {section}) if section in state.lost else None

    # Trains come and go

    def _stand(self, state: State, node: str, piece: str) -> State | None:
        way = self.layout.ways_from[Joint(node, piece)][0]
        run = self.plant.standing_ways.get(way)
        if state.started or not run:
            return None
        given = {*run, *(own.back for own in run)}
        if self.plant.circuits:
            ahead = (ahead_of(self.plant, state, train)[1] for train in state.trains)
            is_free = self._admits(state, run, ()) and all(map(given.isdisjoint, ahead))
        else:
            is_free = self._admits(state, run, list(given))
        return self._appear(state, way) if is_free else None

    def _enter(self, state: State, node: str, _: str) -> State | None:
        joint, block = self.layout.joint_at(node), self.layout.blocks.get(node)
        if not block or not self._admits(state, block, [way.back for way in block]):
            return None
        way = self._way_on(state, joint)
        if way is None:
            return self._derailed(state, f"a train from {node}", joint)
        if foul := self._foul_of(state, None, way):
            return self._collided(state, f"a train from {node}", way, f"a train that stands foul in {foul}")
        return self._appear(state, way)

    def _admits(self, state: State, ways: Sequence[Way], unless_held: Sequence[Way]) -> bool:
        vacant = all(w.section not in state.occupied and state.lies(self.plant.traffic_needs.get(w)) for w in ways)
        return self.logic.has_trains and vacant and not any(self._is_held(state, way) for way in unless_held)

    def _is_held(self, state: State, way: Way) -> bool:
        if (held := self.logic.holds(state, way)) is not None:
            return held
        moving = movements(self.logic, state)
        overruns = (
            path
            for rule, paths in self.plant.overruns.items()
            if rule.signal in state.arriving or needing_overlap(self.plant, moving, rule.signal)
            for path in paths
            if state.applies(rule.when) and all(state.lies(w.needs) or w.needs in rule.when for w in path)
        )
        return any(way in ways for ways in (*(movement.ways for movement in moving), *overruns))

    def _appear(self, state: State, way: Way) -> State:
        train = Train((way,), way in self.plant.starts_at_sight, state.trains_so_far + 1)
        return state.but(trains=state.trains | {train}, trains_so_far=train.number)

    def _leave(self, state: State, node: str, _: str) -> State | None:
        train = next((t for t in state.trains if len(t.ways) == 1 and t.head.exit == node), None)
        if train is None or self.layout.end[node].kind is EndKind.BUFFER:
            return None
        return state.but(trains=state.trains - {train})

    def _turn(self, state: State, node: str, piece: str) -> State | None:
        train, way = state.on_piece.get(piece, (None, None))
        if not train or not way or len(train.ways) > 1 or way.entry != node or way.back not in self.plant.turning_ways:
            return None
        turned = Train((way.back,), way.back in self.plant.starts_at_sight, train.number)
        return self._arrived(_swap(state, [train], [turned]), way)

    def _arrived(self, state: State, way: Way) -> State:
        """The train on this way is no longer running up to the signal ahead."""
        return state.but(arriving=state.arriving - {self.layout.signal_ahead(way) or self.layout.berth_of.get(way)})

    def react(self, state: State) -> State:
        """A signal stays accepted only while a train is coming to it."""
        while gone := {seen for seen in state.accepted if not coming_to(self.plant, state, seen[0])}:
            state = state.but(accepted=state.accepted - gone)
        return state

    # Trains move

    def _with_head_at(self, state: State, joint: Joint) -> Train | None:
        return next((train for train in state.trains if self.layout.ahead.get(train.head) == joint), None)

    def _accept(self, state: State, signal: str, aspect: str) -> State | None:
        seen = (signal, Aspect(aspect))
        is_idle = seen in state.accepted and all(distant.home != signal for distant in self.plant.wired_distants)
        if not self.logic.overruns(signal) or is_idle or seen not in self.logic.aspects(state):
            return None
        zones = (
            zone
            for zone in self.plant.approaches[signal].zones
            if state.applies(zone.when) and not any(map(state.applies, zone.unless))
        )
        near = {section for zone in zones for section in zone.sections}
        is_near = any(train.head.section in near for train in coming_to(self.plant, state, signal))
        return state.but(accepted=state.accepted | {seen}) if is_near else None

    def _advance(self, state: State, node: str, piece: str) -> State | None:
        joint = Joint(node, piece)
        train = self._with_head_at(state, joint)
        if train is None:
            return None
        post, must_stop = self.layout.posts.get(joint, ()), joint in self.plant.stops(main=train.main)
        seen = (*self.logic.aspects(state), *state.accepted) if post else ()
        aspects = {aspect for name, aspect in seen if name in post}
        if must_stop and not aspects:
            return None
        main = Aspect.PROCEED in aspects or (train.main and not must_stop)
        at_sight, passed = not main if post else train.at_sight, state
        for signal in post:
            passed = self._arrived(self.logic.stopped_at(passed, signal), train.head)
        way = self._way_on(state, joint)
        if way is None:
            return self._derailed(state, train.name, joint)
        if foul := self._foul_of(state, train.head.section, way):
            return self._collided(state, train.name, way, f"a train that stands foul in {foul}")
        moved = Train((*train.ways, way), at_sight, train.number, main and way in self.plant.towards_shunt_stops)
        if piece in state.on_piece:
            return self._meet(passed, train, moved)
        overlaps = (o.signal for o in self.plant.rules.overlaps if way in self.layout.run_in(o.signal))
        arriving = passed.arriving.union(() if at_sight else overlaps)
        return _swap(passed, [train], [moved]).but(arriving=arriving)

    def _way_on(self, state: State, joint: Joint) -> Way | None:
        return next((way for way in self.layout.ways_from[joint] if state.detected(way.needs)), None)

    def _foul_of(self, state: State, coming_from: str | None, way: Way) -> str | None:
        for rule in self.plant.rules.foulings:
            pair = {rule.section, rule.fouls}
            if way.section in pair and coming_from not in pair and state.applies(rule.when):
                (other,) = pair - {way.section}
                if other in state.occupied:
                    return other
        return None

    def _meet(self, state: State, train: Train, moved: Train) -> State | None:
        """The piece ahead is occupied."""
        way, at_sight = moved.head, moved.at_sight
        other, its_way = state.on_piece[way.piece]
        if other == train and (*train.ways[train.ways.index(its_way) :], way) in self.logic.loops(state):
            return None  # A train is shorter than the loop.
        if not at_sight or its_way not in (way, way.back):
            return self._collided(state, train.name, way, "its own tail" if other == train else other.name)
        if its_way == way.back and not other.at_sight:
            return self._collided(state, train.name, way, f"{other.name}, which is still running under proceed,")
        if its_way == way and other != train:
            return _swap(state, [train, other], [replace(other, ways=train.ways + other.ways)])
        if other.ways == (way.back,) and self.layout.signal_ahead(its_way):
            return self._arrived(_swap(state, [train, other], [moved]), its_way)
        return None  # It stops short.

    def _follow(self, state: State, node: str, piece: str) -> State | None:
        train = next((t for t in state.trains if len(t.ways) > 1 and t.ways[1].start == (node, piece)), None)
        return _swap(state, [train], [replace(train, ways=train.ways[1:])]) if train else None

    def _divide(self, state: State, node: str, piece: str) -> State | None:
        train, way = state.on_piece.get(piece, (None, None))
        if not train or not way or way.entry != node or way.start not in self.layout.signal_at:
            return None
        cut = train.ways.index(way)
        if cut == 0 or train.ways[cut - 1].section not in self.plant.call_on_sections:
            return None
        rear = Train(train.ways[:cut], True, state.trains_so_far + 1)
        return _swap(state, [train], [rear, replace(train, ways=train.ways[cut:])]).but(trains_so_far=rear.number)

    def _derailed(self, state: State, who: str, joint: Joint) -> State:
        piece, switch = self.layout.piece[joint.piece], self.layout.worked_by[joint.piece]
        why = "is moving" if switch in state.moving else BARRIERS.get(piece.kind, "lies against it")
        message = f"{who} runs onto {piece.kind} {piece.name}, which {why}"
        subjects = (*self.logic.culprits(state, piece.section), switch)
        return state.but(crash=Danger(Property.NO_DERAILMENT, message, subjects, piece.place))

    def _collided(self, state: State, who: str, way: Way, obstacle: str) -> State:
        message = f"{who} runs into {obstacle} on entering {way.section}"
        subjects = (*self.logic.culprits(state, way.section), way.section)
        return state.but(crash=Danger(Property.NO_COLLISION, message, subjects, self.layout.piece[way.piece].place))


def _swap(state: State, old: list[Train], new: list[Train]) -> State:
    return state.but(trains=state.trains.difference(old).union(new))
