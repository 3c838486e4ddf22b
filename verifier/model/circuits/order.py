"""What may happen when. Each rule is one function, whose docstring is its sentence in docs/circuits.md."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from verifier.model.circuits.relays import Move
from verifier.model.circuits.units import simplified
from verifier.model.signalling import Signalling
from verifier.model.track import Updates, named
from verifier.plant.circuits import Circuit, Pace
from verifier.plant.events import Event, Field
from verifier.plant.layout import Joint
from verifier.plant.moments import Spot, signals_passed, spots
from verifier.plant.network import Network
from verifier.symbolic.system import Action
from verifier.symbolic.terms import FALSE, TRUE, Term, all_of, any_of, constant, substitute

_AT_ONCE = (Field.ARRIVE, Field.HAND, Circuit.MOVE, Circuit.GIVE)
"""What need not wait for a slow relay."""


class Order:
    """`notes` keep the books, and come before any slow relay. `springs` let go of pulsed buttons."""

    def __init__(self, moves: Sequence[Move], notes: Sequence[Action], springs: Sequence[Action]) -> None:
        self.quiet = all_of(~move.due for move in moves if move.pace is Pace.QUICK)
        self.none_slow = all_of(~move.due for move in moves if move.pace is Pace.SLOW)
        self.still = self.quiet & self.none_slow
        self._noted = all_of(~note.guard for note in notes)
        self._let_go = all_of(~spring.guard for spring in springs)

    def of_pace(self, pace: Pace) -> Term:
        """Ordinary relays that disagree with their coils move one at a time, in any order. When none is left, a slow
        relay may move."""
        return {Pace.QUICK: TRUE, Pace.SLOW: self.judged, Pace.TIMED: self.settled}[pace]

    @cached_property
    def judged(self) -> Term:
        """While a slow relay waits, a control or a switch machine may act, and signals are judged."""
        return (
            self.settled
            if self.none_slow is TRUE
            else all_of([self.quiet, self._noted, self.none_slow >> self._let_go])
        )

    @cached_property
    def settled(self) -> Term:
        """When no slow relay is left either, the plant has settled, and a train, timer or device may act."""
        return self.still & (self._let_go & self._noted)

    def turn_of(self, event: Event) -> Term:
        return self.judged if event.kind in _AT_ONCE else self.settled


def ties(network: Network, moves: Sequence[Move]) -> Iterator[tuple[Move, Move, Term]]:
    """Two relays that each read the other may move at the same moment.

    It matters only where each move would forestall the other. A polar relay throws before its neutral side moves.
    """
    moves_of: dict[str, list[Move]] = {}
    for move in moves:
        moves_of.setdefault(move.event.subject, []).append(move)

    def is_next(move: Move) -> Term:
        poles = (m.due for m in moves_of[move.event.subject] if m.event.kind is Circuit.POLE)
        return move.due if move.event.kind is Circuit.POLE else move.due & ~any_of(poles)

    for first, second in network.mutual:
        for one, other in ((a, b) for a in moves_of[first] for b in moves_of[second] if a.pace is b.pace):
            spoilt = [~substitute([a.due], b.updates)[0] for a, b in ((one, other), (other, one))]
            guard = all_of([is_next(one), is_next(other), *spoilt])
            if simplified(guard) is not FALSE:
                yield one, other, guard


def then(first: Updates, second: Updates) -> Updates:
    return first | dict(zip(second, substitute(second.values(), first), strict=True))


class Pairs:
    """`simultaneous events`. A bit says that nothing has answered the last event, and others spell out its spot."""

    def __init__(self, signalling: Signalling, network: Network, order: Order) -> None:
        circuits = network.circuits
        self.signalling, self.layout, self.circuits, self.order = signalling, signalling.plant.layout, circuits, order
        self.second = {name: named("has just moved second", name) for name in network.feeding_controls}
        self._unanswered = {order.judged: named("unanswered while a slow relay waits")}
        self._unanswered[order.settled] = named("unanswered")
        self.unanswered = any_of(self._unanswered.values())
        layout = self.layout
        kinds = {"piece": layout.piece, "section": layout.sections, "switch": layout.switches}
        everywhere = [(kind, name) for kind, names in (kinds | {"control": circuits.control}).items() for name in names]
        self._number = {spot: number for number, spot in enumerate(everywhere)}
        self._digits = [named("spot of the last event", str(n)) for n in range(len(everywhere).bit_length())]

    def may_be_second(self, event: Event) -> Term:
        """Any two trains or controls may act before the relays answer either."""
        if not (own := spots(self.layout, self.circuits, event)):
            return FALSE
        elsewhere = (~all_of(d if v is TRUE else ~d for d, v in self._spelt(spot).items()) for spot in own)
        return all_of([self._unanswered[self.order.turn_of(event)], *elsewhere, self._had_leave(event)])

    def _had_leave(self, event: Event) -> Term:
        """A train does not pass a signal on an aspect that came only with the first event."""
        post = signals_passed(self.layout, event)
        if Joint(*event[1:]) not in self.layout.main_posts or not (post and all(map(self.signalling.overruns, post))):
            return TRUE
        return any_of(flag for signal in post for flag in self.signalling.stopped_at(signal))

    def noted(self, event: Event) -> Updates:
        """A switch thrown by hand counts as the second of its pair, so it is judged before a train acts again."""
        updates = dict.fromkeys([*self._unanswered.values(), *self.second.values()], FALSE)
        if (own := spots(self.layout, self.circuits, event)) and event.kind is not Field.HAND:
            updates |= {bit: turn for turn, bit in self._unanswered.items()} | self._spelt(own[0])
        if own and event.kind is Circuit.MOVE and event.subject in self.second:
            updates[self.second[event.subject]] = ~self.order.judged
        return updates

    def _spelt(self, spot: Spot) -> Updates:
        return {digit: constant(bool(self._number[spot] >> n & 1)) for n, digit in enumerate(self._digits)}
