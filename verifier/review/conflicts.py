"""Conflicts that a row leaves out, and whether its switches make up for them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from verifier.plant.events import Panel
from verifier.plant.table import Column, Release
from verifier.review.omissions import Omission
from verifier.review.rows import Near, RowReview, plus


def missing_conflicts(row: RowReview, unlisted: Iterable[RowReview]) -> Iterator[Omission]:
    both_ways = row.table.conflicts_listed_once
    for other in unlisted:
        # On separate tracks of one circuit, a train gives up the other route's entrance and so frees a switch.
        freed = row.route.settings[-1:] + other.route.settings[-1:] if row.pieces.isdisjoint(other.pieces) else ()
        near = Near((other.name,), tuple(setting.switch for setting in freed))
        fault, fix = f"does not list {other.name}", f"add {other.name} to the conflicts of {row.name}"
        omission = row.omission(Column.CONFLICTS, fault, fix, partial(plus, other.name), Panel.SET, near)
        covered = _is_kept_from(row, other) and (not both_ways or _is_kept_from(other, row))
        yield replace(omission, fault=f"{omission.fault} as a conflict", covered=covered)


def _is_kept_from(row: RowReview, other: RowReview) -> bool:
    """The two cannot meet, or the other holds a switch against this one for as long as they could."""
    mine, theirs = row.route, other.route
    if set(mine.clear).isdisjoint(theirs.clear) or mine.overlap or theirs.overlap:
        return False
    meeting = _meeting(row, other)
    last = max((index for index, section in enumerate(theirs.clear) if section in meeting), default=0)
    still_held = set(theirs.clear if theirs.release is Release.WHOLE else theirs.clear[last:])
    against = [set(row.plant.own_sections[s.switch]) for s in other.settings if s.other in row.settings]
    only_follows = not meeting and mine.aspect is theirs.aspect
    return only_follows or any(lies_in.isdisjoint(theirs.clear) or lies_in & still_held for lies_in in against)


def _meeting(row: RowReview, other: RowReview) -> set[str]:
    """The sections in which a train of the one could upset the other."""
    if not row.pieces.isdisjoint(other.pieces):
        return {way.section for way in other.path if way.piece in row.pieces and way not in row.path}
    firsts = {route.clear[0] for route in (row.route, other.route) if route.release is not Release.MANUAL}
    return firsts.intersection(row.route.clear, other.route.clear)
