"""Guesses at the track ahead of trains, from which collisions and derailments are excluded under any logic.

A train is given its track by a signal, and the other properties say that it is sound then and stays so. These
guesses therefore hold only up to a run's first hazard. A switch that starts is not judged until the relays have
settled, so they look no further ahead than the first that is moving.
"""

from collections.abc import Iterator
from itertools import combinations

from verifier.model.authority import Authority
from verifier.model.meetings import Meetings, joints_of
from verifier.model.movements import Movements
from verifier.symbolic.terms import FALSE, Term, all_of


def claimed_track_lemmas(movements: Movements, just_judged: Term) -> Iterator[Term]:
    """`just_judged` says that only one train or control has acted since the plant was last judged."""
    track, layout, meetings = movements.track, movements.layout, Meetings(movements)
    signalling, authority = movements.signalling, Authority(track, track.detected)
    ahead = authority.reach(signalling.accepted, track.head, at_sight=signalling.called_on)
    at_speed = authority.reach(signalling.accepted, lambda joint: track.head(joint) & ~movements.at_sight(joint))
    for piece in layout.pieces:
        moving = track.moving[layout.worked_by[piece.name]] if piece.moves else FALSE
        occupied = track.on_piece[piece.name]
        for way in layout.ways_on[piece.name]:
            yield track.train[way] >> (track.lies(way.needs) | moving)
            yield from (~ahead.over(way), ~at_speed.over(way))  # No signal leads over many ways, or only a call-on.
        for joint in joints_of(piece):
            yield ahead.at(joint) >> (track.passable(joint) | moving)
            yield (just_judged & ahead.at(joint)) >> ~moving
            yield at_speed.at(joint) >> ~occupied
            yield (ahead.at(joint) & occupied) >> (meetings.on_own_track(joint) | moving)
            yield ahead.at(joint) >> ~meetings.foul(joint)
        for one, other in combinations(joints_of(piece), 2):
            yield ~(at_speed.at(one) & ahead.at(other))
            yield ~(ahead.at(one) & at_speed.at(other))
            yield all_of([ahead.at(one), ahead.at(other)]) >> (meetings.head_on(one, other) | moving)
