"""Guesses at invariants of relay circuits. They are never assumed."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from verifier.model.circuits import relays
from verifier.model.circuits.timers import Timers, early
from verifier.model.track import Track
from verifier.plant.circuits import Circuits
from verifier.symbolic.terms import Term


def circuit_lemmas(circuits: Circuits, timers: Timers, rivals: Mapping[Term, Sequence[Term]]) -> Iterator[Term]:
    for relay, others in rivals.items():
        yield from (~(relay & other) for other in others if relay.name < other.name)
    for control in circuits.controls:
        away = [relays.stands(control, position) for position in control.positions if position != control.rest]
        yield from (~(one & other) for one, other in combinations(away, 2))
    for side in circuits.other_side:
        yield relays.caught(side) >> ~relays.up(side)
    for comparisons in timers.compared.values():
        yield from (~early(comparison) for comparison in comparisons)


def as_at_the_start(
    track: Track, circuits: Circuits, moves: Sequence[relays.Move], up: frozenset[Term]
) -> Iterator[Term]:
    """While trains are still being put in their berths, no control or switch has moved, and few relays have."""
    still = [move.armature if move.armature in up else ~move.armature for move in moves]
    still += [relays.stands(control, control.rest) for control in circuits.controls]
    still += [~variable for variable in (*track.reverse.values(), *track.moving.values())]
    return (track.started | fact for fact in dict.fromkeys(still) if track.plant.standing_ways)
