"""Judges one moment against the layout and its rules."""

from collections.abc import Iterable, Iterator
from itertools import combinations, combinations_with_replacement, product, takewhile

from verifier.plant.layout import BARRIERS, EndKind, Joint, Kind, Piece
from verifier.plant.place import Place, listing
from verifier.plant.properties import Property
from verifier.plant.rules import Overlap
from verifier.simulator.logic import Logic
from verifier.simulator.movements import Movement, Source, both_show, movements, needing_overlap
from verifier.simulator.state import Danger, State


class Judge:
    def __init__(self, logic: Logic, state: State, *, as_lit: bool = False) -> None:
        self.logic, self.state = logic, state
        self.plant, self.layout, self.rules = logic.plant, logic.plant.layout, logic.plant.rules
        self.movements = movements(logic, state, as_lit=as_lit)
        self.signalled = [movement for movement in self.movements if movement.source is Source.SIGNAL]
        self.granted = [movement for movement in self.movements if movement.source is not Source.OVERRUN]
        self.loops = [(ways[0], ways[-1]) for ways in logic.loops(state)]

    def dangers(self) -> Iterator[Danger]:
        for one, other in combinations_with_replacement(self.signalled, 2):
            yield from self._signals_meet(one, other)
        showing = {movement.signal for movement in self.signalled}
        for movement in self.movements:
            if movement.source is Source.SIGNAL:
                yield from self._signal_proves_route(movement)
            elif movement.source is Source.OVERRUN and movement.signal not in showing:
                yield from self._approach_locked(movement)
        yield from self._switches_locked()
        yield from self._crossings()
        yield from self._flanks()
        yield from self._foulings()
        for overlap in self.rules.overlaps:
            yield from self._overlap(overlap)
        yield from self._traffic()
        for claim in self.plant.invariants if self.logic.is_settled(self.state) else ():
            if not self.logic.value(self.state, claim.expression):
                yield Danger(Property.INVARIANT, f'"{claim.title}" does not hold', (claim.title,), claim.place)

    def _danger(
        self, property: Property, message: str, involved: Iterable[Movement], where: Place, *more: str
    ) -> Danger:
        subjects = [name for movement in involved for name in self._subjects(movement)]
        return Danger(property, message, tuple(dict.fromkeys([*subjects, *more])), where)

    def _subjects(self, movement: Movement) -> Iterable[str]:
        if movement.signal:
            return self.logic.subjects(self.state, movement.signal)
        return self.logic.culprits(self.state, movement.train.head.section) if movement.train else ()

    def _piece(self, joint: Joint) -> Piece:
        return self.layout.piece[joint.piece]

    def _meetings(self, one: Movement, other: Movement) -> Iterator[tuple[Joint, Joint]]:
        """Where two movements are to enter one piece from different sides, and no loop explains it."""
        for a in one.joints:
            for b in other.joints:
                if a.piece == b.piece and a != b and not self._is_loop(a, b):
                    yield a, b

    def _is_loop(self, one: Joint, other: Joint) -> bool:
        return any({first.start, last.start} == {one, other} for first, last in self.loops)

    def _is_only_restricting(self, movement: Movement) -> bool:
        """A signal's movement is at sight, and no other signal on its post shows an aspect."""
        post = self.layout.post_of(movement.signal or "")
        return movement.at_sight and not any(m.signal in post and m is not movement for m in self.signalled)

    def _signals_meet(self, one: Movement, other: Movement) -> Iterator[Danger]:
        switching = all(map(self._is_only_restricting, (one, other))) and self._are_a_pair(one, other)
        for a, b in self._meetings(one, other):
            piece = self._piece(a)
            head_on = any(way.start == a and way.exit == b.node for way in one.ways)
            if one is other:
                property = Property.NO_OPPOSING_SIGNALS if head_on else Property.NO_CONFLICTING_SIGNALS
                message = f"{one.signal} leads over {piece.section} twice, so a long train would meet its own tail"
                yield self._danger(property, message, [one], piece.place)
            elif head_on and not switching:
                message = f"{both_show(one, other)} over {piece.section} together"
                yield self._danger(Property.NO_OPPOSING_SIGNALS, message, (one, other), piece.place)
            elif not head_on:
                message = f"{both_show(one, other)} over {piece.kind} {piece.name} together"
                yield self._danger(Property.NO_CONFLICTING_SIGNALS, message, (one, other), piece.place)

    def _broken(self, joint: Joint) -> str | None:
        """Why a train cannot pass the joint, if it cannot."""
        if any(self.state.detected(way.needs) for way in self.layout.ways_from[joint]):
            return None
        piece = self._piece(joint)
        moving = self.layout.worked_by[piece.name] in self.state.moving
        return f"{piece.kind} {piece.name} {'is moving' if moving else BARRIERS.get(piece.kind, 'lies against it')}"

    def _in_the_way(self, movement: Movement, joint: Joint, *, may_run_up: bool) -> str | None:
        """One that may run up to a train does so only on its own road, and not against one that is still running."""
        train, way = self.state.on_piece.get(joint.piece, (None, None))
        if not train or not way or any(first == way and last.start == joint for first, last in self.loops):
            return None
        own = [w for w in movement.ways if w.start == joint] if may_run_up else []
        if way in own or (way.back in own and (train.at_sight or way != train.head)):
            return None
        return (
            f"{train.name} is still running towards it in {way.section}"
            if way.back in own
            else f"{way.section} is occupied"
        )

    def _signal_proves_route(self, movement: Movement) -> Iterator[Danger]:
        exempt = self.plant.calls_on(movement.signal or "") if self._is_only_restricting(movement) else ()
        for joint in movement.joints:
            called_on = self._piece(joint).section in exempt
            if fault := self._broken(joint) or self._in_the_way(movement, joint, may_run_up=called_on):
                message = f"{movement.shows} while {fault}"
                yield self._danger(Property.SIGNAL_PROVES_ROUTE, message, [movement], self._piece(joint).place)
        for end in (self.layout.end.get(way.exit) for way in movement.ways[-1:]):
            if end and end.kind is EndKind.ENTRY:
                message = f"{movement.shows} towards {end.node}, where trains only come in"
                yield self._danger(Property.SIGNAL_PROVES_ROUTE, message, [movement], end.place)

    def _approach_locked(self, movement: Movement) -> Iterator[Danger]:
        start = f"{movement.name} may be unable to stop at {movement.signal}"
        is_exempt = movement.at_sight and movement.signal in self.plant.exempt_signals
        for joint in movement.joints:
            if fault := self._broken(joint) or self._in_the_way(movement, joint, may_run_up=is_exempt):
                message = f"{start}, and {fault}"
                yield self._danger(Property.APPROACH_LOCKED, message, [movement], self._piece(joint).place)
        for rival in self.granted:
            for joint, other in self._meetings(movement, rival):
                head_on = any(way.start == joint and way.exit == other.node for way in movement.ways)
                may_meet = rival.at_sight and (rival.source is Source.TRAIN or self._are_a_pair(movement, rival))
                if not (is_exempt and head_on and may_meet and not self._is_taken_at_speed(other)):
                    message = f"{start}, and {self._piece(joint).section} is given to {rival.name}"
                    yield self._danger(Property.APPROACH_LOCKED, message, (movement, rival), self._piece(joint).place)

    def _is_taken_at_speed(self, joint: Joint) -> bool:
        return any(joint in movement.joints for movement in self.movements if not movement.at_sight)

    def _are_a_pair(self, one: Movement, other: Movement) -> bool:
        return any(set(pair.signals) == {one.signal, other.signal} for pair in self.rules.switching_pairs)

    def of_starting(self, switches: Iterable[str]) -> Iterator[Danger]:
        """What is wrong with starting these switches now, whatever the signals do next."""
        for switch, movement in product(switches, self.signalled):
            start = f"{self.plant.switch_called(switch)} starts while {movement.shows}"
            for piece in (p for p in map(self._piece, movement.joints) if self.layout.worked_by.get(p.name) == switch):
                yield self._danger(Property.SWITCH_LOCKED, f"{start} over it", [movement], piece.place, switch)
            for flank in (rule for rule in self.rules.flanks if any(need.switch == switch for need in rule.needs)):
                if self.state.applies(flank.when) and any(way.section == flank.section for way in movement.ways):
                    message = f"{start} over {flank.section}, whose flank it protects"
                    yield self._danger(Property.FLANK_PROTECTED, message, [movement], flank.place, switch)
            for rule, overruns in self.plant.overruns.items():
                lined = (need for needs in overruns.values() if all(map(self.state.lies, needs)) for need in needs)
                if not needing_overlap(self.plant, [movement], rule.signal):
                    continue
                if switch in dict(lined) and self.state.applies(rule.when):
                    message = f"{start} up to {rule.signal}, in whose overlap it lies"
                    yield self._danger(Property.OVERLAP_PROTECTED, message, [movement], rule.place, switch)
                elif switch in dict(rule.when) and self.state.applies(tuple(s for s in rule.when if s[0] != switch)):
                    for fault in self._unfit(rule)[0][:1]:
                        message = f"{start} up to {rule.signal}, whose overlap it swings, and {fault}"
                        yield self._danger(Property.OVERLAP_PROTECTED, message, [movement], rule.place, switch)
            for lever in (rule for rule in self.rules.traffic if rule.name == switch):
                if any(way.section in lever.sections and way in self.plant.traffic_needs for way in movement.ways):
                    yield self._danger(
                        Property.TRAFFIC_LOCKED, f"{start} into its sections", [movement], lever.place, switch
                    )

    def _switches_locked(self) -> Iterator[Danger]:
        for switch in sorted(self.state.moving):
            for piece in self.layout.switches[switch]:
                start = f"{piece.kind} {piece.name} moves"
                if piece.name in self.state.on_piece:
                    message = f"{start} under train {self.state.on_piece[piece.name][0].number}"
                    culprits = self.logic.culprits(self.state, piece.section)
                    yield Danger(Property.SWITCH_LOCKED, message, (*culprits, switch), piece.place)
                for movement in self.granted:
                    if any(joint.piece == piece.name for joint in movement.joints):
                        how = f"ahead of {movement.name}" if movement.train else f"while {movement.shows} over it"
                        yield self._danger(Property.SWITCH_LOCKED, f"{start} {how}", [movement], piece.place, switch)

    def _crossings(self) -> Iterator[Danger]:
        holders: list[tuple[Joint, str, list[Movement]]] = [(j, m.name, [m]) for m in self.movements for j in m.joints]
        holders += [(way.start, f"train {train.number}", []) for train, way in self.state.on_piece.values()]
        holders = [holder for holder in holders if self._piece(holder[0]).kind in (Kind.CROSSING, Kind.FROG)]
        for (a, one, involved), (b, other, more) in combinations(holders, 2):
            piece = self._piece(a)
            if (
                a.piece == b.piece
                and (a.node in piece.nodes[:2]) != (b.node in piece.nodes[:2])
                and not self._is_loop(a, b)
            ):
                message = f"{one} and {other} both hold {piece.kind} {piece.name}"
                culprits = self.logic.culprits(self.state, piece.section)
                yield self._danger(Property.CROSSING_EXCLUSIVE, message, involved + more, piece.place, *culprits)

    def _flanks(self) -> Iterator[Danger]:
        for rule in self.rules.flanks:
            wrong = [setting for setting in rule.needs if not self.state.detected(setting)]
            if not wrong or not self.state.applies(rule.when):
                continue
            resting = self.layout.resting
            entered_by = {resting.get(way, (way,))[0] for way in self.layout.ways_in[rule.section]}
            involved = [m for m in self.movements if not entered_by.isdisjoint(m.ways)]
            standing = (way for _, way in self.state.on_piece.values() if way not in resting)
            if involved or any(way.section == rule.section for way in standing):
                message = f"a movement over {rule.section} needs {wrong[0].switch} {wrong[0].lie} to protect its flank"
                culprits = self.logic.culprits(self.state, rule.section)
                yield self._danger(Property.FLANK_PROTECTED, message, involved, rule.place, *culprits, wrong[0].switch)

    def _signalled_into(self, section: str) -> list[Movement]:
        return [m for m in self.signalled if any(self._piece(joint).section == section for joint in m.joints)]

    def _foulings(self) -> Iterator[Danger]:
        for rule in self.rules.foulings:
            for movement in self._signalled_into(rule.fouls) if self.state.applies(rule.when) else ():
                if rule.section in self.state.occupied:
                    message = f"{movement.shows} over {rule.fouls} while {rule.section} is foul"
                    yield self._danger(Property.FOULING_CLEAR, message, [movement], rule.place, rule.section)
                for other in self._signalled_into(rule.section):
                    message = f"{both_show(movement, other)} over fouling track at {rule.fouls}"
                    yield self._danger(Property.NO_CONFLICTING_SIGNALS, message, (movement, other), rule.place)

    def _overlap(self, rule: Overlap) -> Iterator[Danger]:
        coming = needing_overlap(self.plant, self.movements, rule.signal)
        if not coming and rule.signal not in self.state.arriving:
            return
        faults, rivals = self._unfit(rule) if self.state.applies(rule.when) else ([], [])
        if not any(self.state.applies(other.when) for other in self.plant.overlaps_at[rule.signal]):
            switch, lie = next(setting for setting in rule.when if not self.state.lies(setting))
            faults = [f"none is stated for {self.plant.switch_called(switch)} {lie.other}"]
        if faults:
            message = f"a train may overrun {rule.signal} into its overlap, and {faults[0]}"
            culprits = self.logic.culprits(self.state, self.layout.run_in(rule.signal)[0].section)
            yield self._danger(Property.OVERLAP_PROTECTED, message, coming + rivals, rule.place, *culprits, rule.signal)

    def _unfit(self, rule: Overlap) -> tuple[list[str], list[Movement]]:
        """What is wrong with the overlap, and the other movements that have it."""
        faults = [f"{section} is occupied" for section in rule.sections if section in self.state.occupied]
        faults += self._astray(rule)
        rivals = [m for m in self.movements if not set(m.joints).isdisjoint(self.plant.ways_into(rule))]
        faults += [f"it is given to {listing(m.name for m in rivals)}"] if rivals else []
        for foul in (
            fouling.section for fouling in self.plant.fouling_overlap(rule) if self.state.applies(fouling.when)
        ):
            fouling = [m for m in self.movements if any(self._piece(joint).section == foul for joint in m.joints)]
            faults += [f"{foul}, which fouls it, is in use"] if fouling or foul in self.state.occupied else []
            rivals += fouling
        return faults, rivals

    def _astray(self, rule: Overlap) -> list[str]:
        """Why an overrun would not run through the overlap. The way through it that fails latest is told."""
        overruns = self.plant.overruns[rule].values()
        good = [list(takewhile(self.state.detected, needs)) for needs in overruns]
        if any(len(start) == len(needs) for start, needs in zip(good, overruns, strict=True)):
            return []
        start, needs = max(zip(good, overruns, strict=True), key=lambda pair: len(pair[0]))
        switch, lie = needs[len(start)]
        return [
            f"{self.plant.switch_called(switch)} {'moves' if switch in self.state.moving else f'is not {lie} for it'}"
        ]

    def _traffic(self) -> Iterator[Danger]:
        users = [(way, m.name, [m]) for m in self.movements for way in m.ways]
        users += [(way, f"train {train.number}", []) for train, way in self.state.on_piece.values()]
        for way, who, involved in users:
            if (need := self.plant.traffic_needs.get(way)) and not self.state.lies(need):
                (rule,) = (rule for rule in self.rules.traffic if rule.name == need.switch)
                message = f"{who} has {way.section} against traffic lever {need.switch}"
                yield self._danger(Property.TRAFFIC_LOCKED, message, involved, rule.place, need.switch)
