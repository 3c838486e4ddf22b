"""Guesses at why a sound table is safe. The engine keeps those that it can prove.

The argument: a train runs only over promised ways; a promised way is whole, clear and held; and
routes that use a section differently never hold it together.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise, product

from verifier.model.movements import Movements
from verifier.model.table.exclusion import Exclusion
from verifier.model.table.gaps import Gaps
from verifier.model.table.holders import Holders
from verifier.model.table.promises import Promises
from verifier.model.table.rows import Row
from verifier.model.table.switches import Switches
from verifier.plant.layout import Way, grouped
from verifier.plant.paths import loops_of
from verifier.plant.rules import Fouling, Overlap
from verifier.plant.table import Aspect, Release
from verifier.symbolic.terms import FALSE, Term, all_of, any_in_blocks, any_of

_ASPECTS = (Aspect.PROCEED, Aspect.RESTRICTING)


def table_lemmas(
    movements: Movements, rows: Sequence[Row], switches: Switches, promises: Promises, exclusion: Exclusion
) -> Iterator[Term]:
    lemmas = _Lemmas(movements, rows, promises, exclusion.holders)
    for row in rows:
        yield from lemmas.of_row(row)
    for setting, held in switches.held.items():
        yield held >> movements.track.lies(setting)
    if switches.emergency is not FALSE:
        yield from (switches.emergency >> ~movements.signalling.shown(signal) for signal in movements.layout.signal)
    yield from lemmas.of_signals()
    for way in movements.layout.ways:
        yield from lemmas.of_way(way)
    for needs, ways in grouped((way.needs, way) for way in movements.layout.ways).items():
        yield any_of(map(lemmas.promised, ways)) >> movements.track.detected(needs)
    for section in movements.layout.sections:
        yield from (*lemmas.of_section(section), *exclusion.lemmas(section))
    yield from lemmas.gaps.lemmas(exclusion.table, exclusion.holders)
    yield from lemmas.of_loops()
    yield from lemmas.of_rules()


def table_guesses(movements: Movements, rows: Sequence[Row], promises: Promises, holders: Holders) -> Iterator[Term]:
    return _Lemmas(movements, rows, promises, holders).guesses()


class _Lemmas:
    def __init__(self, movements: Movements, rows: Sequence[Row], promises: Promises, holders: Holders) -> None:
        self.movements, self.rows, self.promises = movements, rows, promises
        self.track, self.layout, self.plant = movements.track, movements.layout, movements.plant
        self.loops = movements.signalling.loops()
        self.looping = grouped(((ways[0], ways[-1]), held) for ways, held in self.loops.items())
        self.gaps = Gaps(movements, rows, promises)
        self.unrouted = self.plant.unrouted_ways
        standing = {way.section for way in self.plant.standing_ways}
        self.spur_stubs = {piece.section for piece in self.layout.pieces if piece.moves} & standing
        """Sections of pointwork in which vehicles may stand at the start, clear of the routes over it."""
        self.holders, self.uses = holders, holders.uses

    def promised(self, way: Way) -> Term:
        return any_of(self.gaps.promised(aspect, way) for aspect in _ASPECTS)

    def any_promised(self, aspect: Aspect, ways: Sequence[Way]) -> Term:
        return any_of(self.gaps.promised(aspect, way) for way in ways)

    def of_row(self, row: Row) -> Iterator[Term]:
        route = row.route
        chain = [row.signal, row.has_cleared, row.entrance, *row.holds]
        order = [one >> other for one, other in pairwise(chain)]
        order += [row.timing >> (row.has_cleared & ~row.signal)]
        order += [variable >> row.before(row.passed_before(signal)) for signal, variable in row.via.items()]
        order += [row.under_way >> row.overlap] if route.overlap else []
        yield all_of(order)
        if route.clear and route.clear[0] not in route.occupied and route.release is not Release.MANUAL:
            yield row.has_cleared >> self.track.shows_clear(route.clear[0])
            if route.clear[0] in route.clear[1:]:  # Its own train must not come round to give up the entrance.
                yield row.has_cleared >> all_of(row.clear_of(route.clear))
        if route.aspect is Aspect.RESTRICTING:
            yield row.signal >> all_of(row.clear_of(route.clear))
        if not self.spur_stubs.isdisjoint(route.clear + route.overlap):
            yield (row.held | row.overlap) >> self.track.started
        for signal in row.via:
            yield from self._of_intermediate(row, signal)

    def _of_intermediate(self, row: Row, signal: str) -> Iterator[Term]:
        shown, index = row.via[signal], [way.start for way in row.path].index(self.layout.joint_of[signal])
        yield shown >> self.promises.promised(row.route.aspect, row.path[index])
        if self.promises.may_lapse:
            yield row.signal >> shown
            yield shown >> all_of([*row.held_in_rear(signal), *row.clear_of(row.beyond(signal))])

    def of_signals(self) -> Iterator[Term]:
        """A clear signal has its route promised. So has a train that may pass a restored one, and held for it."""
        signalling = self.movements.signalling
        firsts = ((row, way) for row in self.rows for way in row.path if way.start in self.layout.signal_at)
        for (aspect, way), shown in grouped(((row.route.aspect, way), row.signal) for row, way in firsts).items():
            yield any_in_blocks(shown) >> self.gaps.promised(aspect, way)
        kept = grouped(
            ((signal, row.route.aspect), term)
            for row in self.rows
            for signal, term in [
                (row.route.entrance, row.has_cleared),
                *((signal, row.before(row.passed_before(signal))) for signal in row.via),
            ]
        )
        for (signal, aspect), terms in kept.items():
            may_pass = signalling.accepted(signal) if aspect is Aspect.PROCEED else signalling.called_on(signal)
            yield may_pass >> any_in_blocks(terms)
            yield may_pass >> self.any_promised(aspect, self.layout.ways_from[self.layout.joint_of[signal]])

    def of_way(self, way: Way) -> Iterator[Term]:
        track, layout, promises = self.track, self.layout, self.promises
        head = track.train[way] & ~track.across(layout.ahead.get(way))
        main, sight = track.main(way), self.movements.signalling.sight(way)
        for aspect, manner in zip(_ASPECTS, (~sight, sight) if main is FALSE else (main, ~main), strict=True):
            runs_on = way in layout.ahead and layout.ahead[way] not in self.plant.stops(main=aspect is Aspect.PROCEED)
            promise, onward = self.gaps.promised(aspect, way), self.any_promised(aspect, layout.after(way))
            if promise is not FALSE:
                yield promises.promised(aspect, way) >> all_of(promises.needs(aspect, way))
                yield promise >> track.lies(self.plant.traffic_needs.get(way))
                yield promise >> self._clear_for(aspect, way)
                if self.gaps.is_shared(aspect, way) and not promises.may_lapse:
                    yield self._faced_at_sight(aspect, way)
                if promises.lapses(aspect, way) and promise is promises.promised(aspect, way):
                    yield promise >> promises.fed(aspect, way)
            if runs_on:
                yield promise >> onward
            is_told_apart = way in self.plant.starts_at_sight or main is not FALSE
            routed = way not in self.unrouted or (aspect is Aspect.PROCEED and is_told_apart)
            if runs_on and routed:
                yield (head & manner) >> onward
                if layout.after(way)[0].section != way.section and promise is promises.promised(aspect, way):
                    yield (head & manner) >> promises.held(aspect, way)
        if (main := track.main(way)) is not FALSE:  # A proceed aspect carries a train past the shunt signal ahead.
            onward = self.any_promised(Aspect.PROCEED, layout.after(way))
            yield (promises.promised(Aspect.PROCEED, way) | (head & main)) >> onward
            yield main >> promises.held(Aspect.PROCEED, way)
        if way not in self.unrouted and way not in promises.released_on_arrival and way not in self.gaps.unheld:
            yield track.train[way] >> any_of(promises.held(aspect, way) for aspect in _ASPECTS)
        faces_a_gap = way.back in self.gaps.unheld and way in self.plant.starts_at_sight
        if sight is not FALSE and (way not in self.unrouted or faces_a_gap) and way not in promises.released_on_arrival:
            yield (track.train[way] & ~sight) >> promises.held(Aspect.PROCEED, way)
        if main is not FALSE and way not in promises.released_on_arrival:
            yield main >> promises.held(Aspect.PROCEED, way)

    def _faced_at_sight(self, aspect: Aspect, way: Way) -> Term:
        facing = self.gaps.promised(aspect, way) & self.track.train[way.back]
        return facing >> self.movements.signalling.sight(way.back)

    def _clear_for(self, aspect: Aspect, way: Way) -> Term:
        """No train is on the piece but one that the movement can stop short of, or its own."""
        shared = self.gaps.is_shared(aspect, way)
        others = [w for w in self.layout.ways_on[way.piece] if not (shared and w in (way, way.back))]
        return all_of(self.track.train[other] >> any_of(self.looping.get((other, way), ())) for other in others)

    def of_section(self, section: str) -> Iterator[Term]:
        for piece in self.layout.sections[section]:
            for one, other in combinations(self.layout.ways_on[piece.name], 2):
                one_movement = any_of([*self.looping.get((one, other), ()), *self.looping.get((other, one), ())])
                if not (one.needs and one.needs.other == other.needs):
                    yield (self._sole_promise(one) & self._sole_promise(other)) >> one_movement

    def _sole_promise(self, way: Way) -> Term:
        return any_of(self.promises.promised(a, way) for a in _ASPECTS if not self.promises.is_shared(a, way))

    def of_loops(self) -> Iterator[Term]:
        """While a train is still to leave the start of a loop, no other is in the loop."""
        track = self.track
        for row in self.rows:
            for ways, _, _ in loops_of(row.path):
                held, first = self.loops[ways], ways[0]
                for way in ways[1:]:
                    on = track.any_train(w for w in self.layout.ways_on[way.piece] if w == way or w not in row.path)
                    yield (held & self.any_promised(Aspect.PROCEED, [first])) >> ~on
                    yield all_of([held, track.train[first], on]) >> track.across(way.start)

    def of_rules(self) -> Iterator[Term]:
        rules, track = self.plant.rules, self.track
        for flank in rules.flanks:
            for way in self.layout.ways_in[flank.section]:
                in_use = self._needs_flank(way)
                yield (in_use & track.applies(flank.when)) >> all_of(map(track.detected, flank.needs))
                over = (row for row in self.rows if way in row.hold_of)
                keeping = (row for row in over if any(s.other in row.route.settings for s in flank.when))
                yield (any_in_blocks(row.hold_of[way] for row in keeping) & in_use) >> ~track.applies(flank.when)
        for overlap in rules.overlaps:
            yield from self._of_overlap(overlap)

    def guesses(self) -> Iterator[Term]:
        """There are several ways to keep the rules, or to do without a conflict, and a table takes only some."""
        for aspect, way in product(_ASPECTS, self.layout.ways if self.promises.may_lapse else ()):
            if self.gaps.is_shared(aspect, way):
                yield self._faced_at_sight(aspect, way)
        for flank in (flank for flank in self.plant.rules.flanks if flank.when):
            ways = self.layout.ways_in[flank.section]
            yield from (self._needs_flank(way) >> ~self.track.applies(flank.when) for way in ways)
        for fouling in self.plant.rules.foulings:
            yield from self._of_fouling(fouling)

    def _needs_flank(self, way: Way) -> Term:
        run = self.layout.resting.get(way)
        return self.promised(run[0]) if run else self.promised(way) | self.track.train[way]

    def _in_use(self, section: str) -> Term:
        return self.track.occupied[section] | any_of(map(self.promised, self.layout.ways_in[section]))

    def _of_fouling(self, rule: Fouling) -> Iterator[Term]:
        yield ~all_of([self.track.applies(rule.when), self._in_use(rule.section), self._in_use(rule.fouls)])
        # A train may stand in the section that is fouled, so long as none is signalled over it.
        promised = any_of(map(self.promised, self.layout.ways_in[rule.fouls]))
        yield ~all_of([self.track.applies(rule.when), self._in_use(rule.section), promised])
        yield ~(self._in_use(rule.section) & promised)
        for one, other in product(self.uses.get(rule.section, ()), self.uses.get(rule.fouls, ())):
            yield ~all_of([one.group.held, other.group.held, *map(self.track.lies, rule.when)])
            yield ~(one.group.held & other.group.held)

    def _of_overlap(self, overlap: Overlap) -> Iterator[Term]:
        track, layout, signal = self.track, self.layout, overlap.signal
        arriving, joint = self.movements.signalling.arriving(signal), layout.joint_of[signal]
        berth = layout.track_up_to(signal)
        rows = [r for r in self.rows if r.route.aspect is Aspect.PROCEED and any(way in r.hold_of for way in berth)]
        ending = [row for row in rows if signal in self.plant.exits_of(row.route)]
        yield arriving >> any_of(
            (row.overlap if row in ending else row.held) & any_of(self._covering(row, way) for way in berth)
            for row in rows
        )
        coming = arriving | self.any_promised(Aspect.PROCEED, layout.run_in(signal))
        yield coming >> any_of(track.applies(rule.when) for rule in self.plant.overlaps_at[signal])
        needed = coming & track.applies(overlap.when)
        if overlap.when:  # Only a row that does not lock the switches against this alternative can be keeping it.
            ending = [row for row in ending if not any(s.other in row.route.settings for s in overlap.when)]
            yield needed >> any_of(
                row.overlap if row in ending else row.held for row in rows if row in ending or row.via
            )
        foul = self.plant.fouling_overlap(overlap)
        yield needed >> ~any_of(track.occupied[section] for section in overlap.sections)
        yield needed >> self.movements.is_whole(overlap)
        yield from ((needed & track.applies(rule.when)) >> ~self._in_use(rule.section) for rule in foul)
        for section in (*overlap.sections, *(rule.section for rule in foul)):
            for use in self.uses.get(section, ()):
                rivals = [row for row in use.rows if all(way.start != joint for way in row.path)]
                held = any_of(row.overlap for row in ending) & track.applies(overlap.when)
                yield ~(held & self.holders.holding(section, self.holders.sets.of(row.route.name for row in rivals)))

    def _covering(self, row: Row, way: Way) -> Term:
        """A train is on the way, and the row has not let go of its overlap for want of one."""
        is_last = (way.section,) == row.route.clear[-1:]
        return self.track.train[way] if is_last else self.track.train[way] & row.hold_of.get(way, FALSE)
