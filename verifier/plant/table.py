"""A route table, as written. It is the thing on trial: nothing in it is filled in from the layout."""

import re
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from verifier.plant.layout import Setting
from verifier.plant.place import Place
from verifier.plant.route_sets import RouteSets, union
from verifier.plant.rules import Condition


class Column(StrEnum):
    ROUTE = "route"
    FROM = "from"
    TO = "to"
    VIA = "via"
    ASPECT = "aspect"
    SWITCHES = "switches"
    CLEAR = "clear"
    OCCUPIED = "occupied"
    OCCUPIED_TIME = "occupied time"
    FOULING = "fouling"
    OVERLAP = "overlap"
    OVERLAP_TIME = "overlap time"
    APPROACH = "approach"
    TIME = "time"
    RELEASE = "release"
    CONFLICTS = "conflicts"


class Aspect(StrEnum):
    STOP = "stop"
    RESTRICTING = "restricting"
    PROCEED = "proceed"


class Release(StrEnum):
    SECTIONAL = "sectional"
    WHOLE = "whole"
    MANUAL = "manual"  # A train does not give up the entrance: only cancelling does.


class Lock(NamedTuple):
    """An entry of the `switches` column."""

    setting: Setting
    when: Condition = ()


class Check(NamedTuple):
    """An entry of a cell of sections that counts only where its condition applies."""

    section: str
    when: Condition = ()


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a row, its cells and the names in them were written."""

    row: Place
    cells: Mapping[Column, Place] = field(default_factory=dict)
    names: Mapping[tuple[Column, str], Place] = field(default_factory=dict)
    lists: Mapping[Column, str] = field(default_factory=dict)
    """The text of cells that hold bare names. There may be a great many, so their places are found when asked for."""

    def of(self, column: Column, name: str = "") -> Place:
        if place := self.names.get((column, name)):
            return place
        cell = self.cells.get(column) or self.row
        found = name and not cell.cell and re.search(rf"(?<!\S){re.escape(name)}(?!\S)", self.lists.get(column, ""))
        return Place(cell.file, cell.line, cell.column + found.start()) if found else cell


@dataclass(frozen=True)
class Route:
    """One row. `exit` is a signal or an end. Times are in seconds, and None for an empty cell."""

    name: str
    entrance: str
    exit: str
    origin: Origin = field(compare=False)
    switches: tuple[Lock, ...] = ()
    clear: tuple[str, ...] = ()
    approach: tuple[Check, ...] = ()
    time: float | None = None
    conflicts: tuple[str, ...] = ()
    via: tuple[str, ...] = ()
    release: Release = Release.SECTIONAL
    aspect: Aspect = Aspect.PROCEED
    occupied: tuple[str, ...] = ()
    fouling: tuple[Check, ...] = ()
    overlap: tuple[str, ...] = ()
    overlap_time: float | None = None
    occupied_time: float | None = None
    swinging: tuple[Check, ...] = ()
    """The entries of the `overlap` cell that have a condition. They are held only while it applies."""

    @cached_property
    def settings(self) -> tuple[Setting, ...]:
        """The switches that the row lists without a condition."""
        return tuple(lock.setting for lock in self.switches if not lock.when)

    @property
    def overlap_cell(self) -> tuple[Check, ...]:
        return (*map(Check, self.overlap), *self.swinging)

    @property
    def stays_clear(self) -> bool:
        """Its signal shows until it is cancelled, whatever trains do."""
        return self.release is Release.MANUAL and set(self.clear) <= set(self.occupied)

    def is_part_of_one_move_with(self, other: "Route") -> bool:
        """One is a through route, and they share a signal."""
        return bool(self.via or other.via) and not {self.entrance, *self.via}.isdisjoint((other.entrance, *other.via))


def default_names(rows: Iterable[tuple[str, Aspect]], taken: Container[str] = ()) -> Iterator[str]:
    """Names for rows that are each given as `entrance-exit` and an aspect.

    Alternates are numbered from 2, and a call-on row is named after the row for the same move before it.
    """
    uses: Counter[str] = Counter()
    latest: dict[str, str] = {}
    made: set[str] = set()
    for move, aspect in rows:
        is_call_on = aspect is Aspect.RESTRICTING and move in latest
        stem = name = f"{latest[move]}.call-on" if is_call_on else move
        while name in made or name in taken:
            uses[stem] += 1
            name = f"{stem}.{uses[stem] + 1}"
        made.add(name)
        if aspect is not Aspect.RESTRICTING:
            latest[move] = name
        yield name


@dataclass(frozen=True)
class Detector:
    """A row of the switch table: the sections that the interlocking takes for a switch's own."""

    switch: str
    sections: tuple[str, ...]
    place: Place


@dataclass(frozen=True)
class ElectricLock:
    """Lets routes hold a hand-throw switch."""

    switch: str
    place: Place


@dataclass(frozen=True)
class Emergency:
    """A lever that holds signals at stop and locks switches. None stands for all of them."""

    lever: str
    signals: tuple[str, ...] | None
    switches: tuple[str, ...] | None
    place: Place


@dataclass(frozen=True)
class Delay:
    """A section counts as clear only when it has shown clear this long. No sections means all."""

    seconds: float
    sections: tuple[str, ...]
    place: Place


@dataclass(frozen=True)
class Table:
    """`timed` is false where there is neither an `approach` nor a `time` column."""

    routes: tuple[Route, ...]
    place: Place
    timed: bool = True
    conflicts_listed_once: bool = False
    detectors: tuple[Detector, ...] = ()
    electric_locks: tuple[ElectricLock, ...] = ()
    emergency: Emergency | None = None
    delays: tuple[Delay, ...] = ()
    section_locking: bool = False

    @cached_property
    def route(self) -> Mapping[str, Route]:
        return {route.name: route for route in self.routes}

    @cached_property
    def sets(self) -> RouteSets:
        return RouteSets([route.name for route in self.routes])

    @cached_property
    def bars(self) -> Mapping[str, int]:
        """The routes that bar each route: its own cell, its mirror if each is listed once, and section locking."""
        cells = [self.sets.of(route.conflicts) for route in self.routes]
        if self.conflicts_listed_once:
            cells = [own | mirror for own, mirror in zip(cells, self.sets.mirrored(cells), strict=True)]
        if self.section_locking:
            cells = [own | sharing for own, sharing in zip(cells, self._sharing(), strict=True)]
        return dict(zip(self.sets.names, cells, strict=True))

    def conflicts_of(self, name: str) -> Iterator[str]:
        return self.sets.members(self.bars[name])

    def _sharing(self) -> Iterator[int]:
        """For each route, the others that list a section of its own.

        An overlap is shared with the routes that lead on over it, and two signals that stay clear share their track.
        """
        sets, routes = self.sets, self.routes
        clear = sets.by((section, route.name) for route in routes for section in route.clear)
        beyond = sets.by((section, route.name) for route in routes for section in route.overlap)
        leaving = sets.by((signal, route.name) for route in routes for signal in (route.entrance, *route.via))
        staying = sets.of(route.name for route in routes if route.stays_clear)
        onward = [leaving.get(route.exit, 0) for route in routes]
        for index, route in enumerate(routes):
            passed = (self.route[name] for name in sets.members(onward[index]) if route.overlap)
            onward[index] |= union(leaving.get(r.exit, 0) for r in passed if set(r.clear) < set(route.overlap))
        for route, after, before in zip(routes, onward, sets.mirrored(onward), strict=True):
            on_track = union(clear[section] for section in route.clear) & ~(staying if route.stays_clear else 0)
            overlaps = [beyond.get(s, 0) for s in route.clear] + [clear.get(s, 0) | beyond[s] for s in route.overlap]
            yield (on_track | (union(overlaps) & ~after & ~before)) & ~sets.bit[route.name]

    def delay(self, section: str) -> float:
        return max((d.seconds for d in self.delays if section in d.sections or not d.sections), default=0)
