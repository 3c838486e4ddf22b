"""Guesses at the relays that a train holds in place, from accepting a signal until it reaches the next.

A train is followed along each path from a signal. Where the relays have settled, their equations say how
many of them stand (`_settled`). Of those, some keep each other so whatever else moves, for as long as the
train is where it is (`_held`): the approach stick, the route sticks and the locks behind them.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from verifier.logic.terms import FALSE, TRUE, Term, all_of, any_of, positive, substitute, support
from verifier.model.circuits.relays import Move
from verifier.model.circuits.units import units, values_of
from verifier.model.trains import Trains
from verifier.plant.circuits import Pace
from verifier.plant.layout import Way, grouped
from verifier.plant.paths import Path

Known = dict[Term, Term]
"""Variables, each with TRUE or FALSE."""

_PATHS_PER_SIGNAL = 16


def _literals(known: Known) -> list[Term]:
    return [variable if value is TRUE else ~variable for variable, value in known.items()]


class Holding:
    def __init__(self, trains: Trains, moves: Sequence[Move]) -> None:
        self.controller, self.track, self.layout = trains.controller, trains.track, trains.layout
        reads = [support([move.due]) for move in moves]
        self._ends = {~_arrival(move): move.due for move in moves}
        self._readers = grouped((v, move.due) for move, read in zip(moves, reads, strict=True) for v in read)
        self._prompt = {move.due for move in moves if move.pace is not Pace.TIMED}
        self._owner = {move.due: ~_arrival(move) for move in moves}
        self._reads = {move.due: read for move, read in zip(moves, reads, strict=True)}
        self._lies_in: dict[Term, list[Term]] = {}

    def lemmas(self) -> Iterator[Term]:
        for signal in self.layout.signal:
            for path in islice(self._paths(signal), _PATHS_PER_SIGNAL):
                if (accepted := self.controller.accepted(signal)) is not FALSE:
                    yield from self._along(signal, accepted, path)
        yield from (situation >> any_of(lies) for situation, lies in self._lies_in.items())

    def _paths(self, signal: str) -> Iterator[Path]:
        stack: list[Path] = [(way,) for way in self.layout.ways_from[self.layout.joint_of[signal]]]
        while stack:
            path = stack.pop()
            needs = {way.needs for way in path}
            onward = [] if self.layout.signal_ahead(path[-1]) else self.layout.after(path[-1])
            onward = [way for way in onward if way not in path and not (way.needs and way.needs.other in needs)]
            stack += [(*path, way) for way in onward]
            if not onward:
                yield path

    def _along(self, signal: str, accepted: Term, path: Path) -> Iterator[Term]:
        track = self.track
        rear = self.layout.ways_to[path[0].start]
        at = [track.any_train(rear), *(track.train[way] for way in path)]
        field = self._field(at[0], path, rear[0].section)
        known = self._settled([self.controller.proceed(signal), *_literals(field)])
        if known is None:
            return
        held = self._held(known, field, timers_wait=True)
        yield from self._said([accepted], path, rear[0].section, held)
        for index, way in enumerate(path[:-1] if not path[-1].needs and path[1:] else path):
            head = [track.train[way], ~track.across(self.layout.ahead.get(way))]
            field = self._field(at[index + 1], path[index + 1 :], way.section) | self._field(TRUE, (way,), way.section)
            stale = [x for x in _literals(held) if self._reads_section(x, way.section) and self._due(x, field) is TRUE]
            for literal in stale:
                both = field | values_of(units(at[index]))
                waiting = self._held(held, both | values_of([literal]), timers_wait=True)
                yield from self._said([*head, literal], path[index + 1 :], way.section, waiting)
                yield all_of([head[0], literal]) >> track.across(way.start)
                held = waiting
            held = self._held(held | values_of([~x for x in stale]), field)
            yield from self._said(head, path[index + 1 :], way.section, held, but=stale)
            known = self._settled(_literals(field | held))
            if known is None:
                return
            held = {v: value for v, value in known.items() if v in self._ends}

    def _field(self, train: Term, ahead: Path, own_section: str) -> Known:
        """The train is there, and the track ahead of it lies right and is clear."""
        return values_of(units(all_of([train, *self._ahead(ahead, own_section), *map(self._lies, ahead)])))

    def _lies(self, way: Way) -> Term:
        return self.track.lies(way.needs)

    def _ahead(self, ahead: Path, own_section: str) -> Iterator[Term]:
        for way in ahead:
            yield ~self.track.moving[way.needs.switch] if way.needs else TRUE
            yield ~self.track.occupied[way.section] if way.section != own_section else TRUE

    def _said(
        self, premise: Sequence[Term], ahead: Path, own_section: str, held: Known, but: Sequence[Term] = ()
    ) -> Iterator[Term]:
        self._lies_in.setdefault(all_of(premise), []).append(all_of(map(self._lies, ahead)))
        situation = all_of([*premise, *map(self._lies, ahead)])
        facts = [*self._ahead(ahead, own_section), *(x for x in _literals(held) if ~x not in but)]
        return (situation >> fact for fact in facts if fact not in premise)

    def _reads_section(self, literal: Term, section: str) -> bool:
        return self.track.train[self.layout.ways_in[section][0]] in self._reads[self._ends[literal]]

    def _due(self, literal: Term, known: Known) -> Term:
        """What is left of the condition for the move that ends this literal."""
        return self._reduced(self._ends[literal], known | values_of([literal]))

    def _reduced(self, due: Term, known: Known) -> Term:
        return substitute([due], {v: known[v] for v in self._reads[due] if v in known})[0]

    def _settled(self, facts: Iterable[Term]) -> Known | None:
        """What follows from the facts, one literal at a time, where no relay is due. None if they cannot hold."""
        rest, known = all_of(facts), Known()
        queue: list[Term] = []
        while True:
            (rest,) = substitute([rest], known)
            if rest is FALSE:
                return None
            new = values_of(units(rest))
            while queue and not new:
                still = ~self._reduced(queue.pop(), known)
                if still is FALSE:
                    return None
                new = values_of(units(still))
            if not new:
                return known
            known |= new
            queue += [due for v in new for due in self._readers.get(v, ()) if due in self._prompt]

    def _held(self, known: Known, field: Known, *, timers_wait: bool = False) -> Known:
        """The most of the known relays that cannot move while the field stays so, and none of the others moves."""
        held = {v: value for v, value in known.items() if v in self._ends} | field
        queue = [literal for literal in _literals(held) if positive(literal) not in field]
        while queue:
            literal = queue.pop()
            if positive(literal) in field or held.get(positive(literal)) is not values_of([literal])[positive(literal)]:
                continue
            due = self._ends[literal]
            if not (timers_wait and due not in self._prompt) and self._reduced(due, held) is not FALSE:
                del held[positive(literal)]
                queue += [self._owner[reader] for reader in self._readers.get(positive(literal), ())]
        return {v: value for v, value in held.items() if v in self._ends}


def _arrival(move: Move) -> Term:
    return move.armature if move.updates[move.armature] is TRUE else ~move.armature
