"""Whether relays can go on moving for ever, put as a hazard (Biere, Artho and Schuppan, 2002).

At any moment a loop of relays may be marked, which takes a copy of its state. The hazard is to come back to
that state with nothing outside the loop changed, and no relay kept waiting: each that is due to move has had
a turn on the way. No guard but a mark's own reads these bits, so no other proof need look at them.
"""

from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Mapping, Sequence

from verifier.model.circuits.relays import Move
from verifier.model.circuits.waking import Waking
from verifier.model.hazards import Tags, hazard
from verifier.model.track import Updates, named
from verifier.plant.acceptances import Acceptance, Site, SiteKind
from verifier.plant.circuits import Circuit, Pace
from verifier.plant.claims import Atom
from verifier.plant.events import Event
from verifier.plant.layout import grouped
from verifier.plant.network import Loop
from verifier.plant.properties import Property
from verifier.symbolic.system import Action, Target
from verifier.symbolic.terms import FALSE, TRUE, Term, all_of, any_of, differ, support, var

_MOST_MOVES_FOR_WAKING = 200
"""In a larger loop, saying how each move is woken dismisses too little to pay for its size, unless the plant
accepts races there: what is left of the loop without those relays may then be dismissed at once."""


def _taken(move: Move) -> Term:
    return named(f"since the mark, {move.event.kind}", *filter(None, move.event[1:]))


def _copy(variable: Term) -> Term:
    return var(f"at the mark, {variable.name}")


class _Watch:
    def __init__(self, loop: Loop, moves_of: Mapping[str, Sequence[Move]], inputs: Iterable[Term]) -> None:
        self.name = loop.relays[0]
        self.marked = named("loop marked", self.name)
        self.moves = [move for relay in loop.relays for move in moves_of[relay]]
        self.upstream = [move for relay in loop.upstream for move in moves_of[relay] if move.pace is not Pace.TIMED]
        self.state = dict.fromkeys(variable for move in self.moves for variable in move.updates)
        self.inputs = support(inputs)
        self.armatures = grouped((move.armature, _taken(move)) for move in self.moves)

    def mark(self) -> Action:
        updates = {self.marked: TRUE} | {_copy(v): v for v in self.state} | {_taken(m): FALSE for m in self.moves}
        guard = ~self.marked & any_of(move.due for move in self.moves)
        return Action(Event(Circuit.MARK, self.name), guard, updates, internal=True)

    def moved(self) -> Tags:
        turns = grouped((move.event.subject, _taken(move)) for move in self.moves)
        return {Site(SiteKind.RELAY, relay): any_of(taken) for relay, taken in turns.items()}

    def repeats(self, rivals: Mapping[Term, Sequence[Term]], accepted: Container[Hashable]) -> Term:
        """Slow relays wait while quick ones move, so they are owed a turn only in a loop that lets one move."""
        lets_slow = any_of(_taken(move) for move in self.moves if move.pace is Pace.SLOW)

        def waiting(move: Move) -> Term:
            return move.due & lets_slow if move.pace is Pace.SLOW else move.due

        pays = len(self.moves) <= _MOST_MOVES_FOR_WAKING or any(site in accepted for site in self.moved())
        waking = Waking(self.moves, [_taken(move) for move in self.moves], rivals)
        return all_of(
            [
                self.marked,
                any_of(map(_taken, self.moves)),
                *(~differ(*both_ways) for both_ways in self.armatures.values()),
                *(~differ(variable, _copy(variable)) for variable in self.state),
                *(waiting(move) >> _taken(move) for move in self.moves),
                *(~waiting(move) for move in self.upstream),
                *(_taken(move) >> waking.can_come_due(move) for move in self.moves if pays),
            ]
        )


class Settling:
    def __init__(self, loops: Sequence[Loop], moves: Sequence[Move], term: Callable[[Atom], Term]) -> None:
        moves_of: dict[str, list[Move]] = {}
        for move in moves:
            moves_of.setdefault(move.event.subject, []).append(move)
        self._watches = [_Watch(loop, moves_of, map(term, loop.inputs)) for loop in loops]
        self._noted = {move.event: _taken(move) for watch in self._watches for move in watch.moves}
        self._spoilt_by = grouped((variable, watch.marked) for watch in self._watches for variable in watch.inputs)

    def actions(self) -> Iterator[Action]:
        return (watch.mark() for watch in self._watches)

    def noted(self, event: Event, updates: Updates) -> Updates:
        """Neither a tie nor a fault is taken to come again and again for ever."""
        if event.kind in (Circuit.TIE, Circuit.TIMED_TIE, Circuit.BREAK, Circuit.MEND):
            return {watch.marked: FALSE for watch in self._watches}
        spoilt = {marked: FALSE for variable in updates for marked in self._spoilt_by.get(variable, ())}
        return spoilt | ({self._noted[event]: TRUE} if event in self._noted else {})

    def hazards(self, rivals: Mapping[Term, Sequence[Term]], acceptances: Iterable[Acceptance]) -> Iterator[Target]:
        accepted = {each.site for each in acceptances if each.property is Property.CIRCUITS_SETTLE}
        for watch in self._watches:
            yield hazard(Property.CIRCUITS_SETTLE, watch.repeats(rivals, accepted), at=watch.moved())
