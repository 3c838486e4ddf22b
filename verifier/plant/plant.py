"""A whole plant: a layout, its rules, and the logic on trial."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from verifier.plant.circuits import Circuits
from verifier.plant.claims import Claim
from verifier.plant.layout import Layout, Lie, Setting, Way, grouped
from verifier.plant.levers import Frame
from verifier.plant.paths import Path, path_of
from verifier.plant.place import Problem
from verifier.plant.rules import Rules, Traffic
from verifier.plant.table import Table


@dataclass(frozen=True)
class Plant:
    """A plant, as `verifier.load` returns it. Only `name` and `file` are public.

    Circuits, where there are any, are the interlocking, and a table beside them says what they must
    enforce. `assumptions` are those that the file or its reader states. `sources` are all files read.
    """

    name: str
    file: str
    layout: Layout = field(repr=False)
    rules: Rules = field(default=Rules(), repr=False)
    table: Table | None = field(default=None, repr=False)
    circuits: Circuits | None = field(default=None, repr=False)
    frame: Frame | None = field(default=None, repr=False)
    invariants: tuple[Claim, ...] = field(default=(), repr=False)
    reachables: tuple[Claim, ...] = field(default=(), repr=False)
    assumptions: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[Problem, ...] = field(default=(), repr=False)
    sources: tuple[str, ...] = field(default=(), repr=False)

    @cached_property
    def own_sections(self) -> Mapping[str, tuple[str, ...]]:
        """Each switch and traffic lever, with the sections that it lies in."""
        pieces = self.layout.switches
        lies_in = grouped((switch, piece.section) for switch in pieces for piece in pieces[switch])
        return lies_in | {traffic.name: traffic.sections for traffic in self.rules.traffic}

    @cached_property
    def hand_thrown(self) -> frozenset[str]:
        return frozenset(hand.switch for hand in self.rules.hand_throws)

    @cached_property
    def paths(self) -> Mapping[str, Path]:
        """The track that each row is meant for. A row that has none is left out."""
        routes = self.table.routes if self.table else ()
        return {route.name: path for route in routes if (path := path_of(self.layout, route))}

    @cached_property
    def traffic_needs(self) -> Mapping[Way, Setting]:
        """For each way under traffic locking, how its traffic lever must lie."""
        needs = {}
        for traffic in self.rules.traffic:
            for way in self.ways_with(traffic):
                needs[way] = Setting(traffic.name, Lie.NORMAL)
                needs[way.back] = Setting(traffic.name, Lie.REVERSE)
        return needs

    def ways_with(self, traffic: Traffic) -> tuple[Way, ...]:
        """The ways of a traffic lever's sections in its normal direction."""
        found = [way for way in self.layout.ways_in[traffic.sections[0]] if way.entry == traffic.node]
        for way in found:
            found += [w for w in self.layout.after(way) if w.section in traffic.sections and w not in found]
        return tuple(found)
