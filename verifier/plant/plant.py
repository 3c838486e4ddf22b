"""A whole plant: a layout, its rules, and the logic on trial."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise, takewhile

from verifier.plant.acceptances import Acceptance
from verifier.plant.approaches import Approaches, approaches_of
from verifier.plant.circuits import Circuits
from verifier.plant.claims import Claim
from verifier.plant.distants import Distant
from verifier.plant.layout import Joint, Layout, Lie, Limit, Setting, Way, grouped
from verifier.plant.levers import Duty, Frame
from verifier.plant.overruns import hinges_of, overruns, settings_of
from verifier.plant.paths import Loop, Path, ends_behind, loops_of, needs_of, path_of, rest_of
from verifier.plant.place import Problem, called
from verifier.plant.rules import CallOn, Fouling, Overlap, Rules, Traffic
from verifier.plant.stopping import Stopping
from verifier.plant.table import Aspect, Column, Route, Table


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
    readings: tuple[str, ...] = field(default=(), repr=False)
    """What was read of each spreadsheet. The report tells of it, but it narrows no proof."""
    acceptances: tuple[Acceptance, ...] = field(default=(), repr=False)
    imported: str | None = field(default=None, repr=False)
    """The plant to which the file only adds."""

    @cached_property
    def own_sections(self) -> Mapping[str, tuple[str, ...]]:
        """Each switch and traffic lever, with the sections that it lies in."""
        pieces = self.layout.switches
        lies_in = grouped((switch, piece.section) for switch in pieces for piece in pieces[switch])
        return lies_in | {traffic.name: traffic.sections for traffic in self.rules.traffic}

    def switch_called(self, name: str) -> str:
        """A switch, derail, frog or traffic lever, as a sentence names it."""
        kinds = {piece.kind.value for piece in self.layout.switches.get(name, ())} or {"traffic lever"}
        return called(kinds.pop() if len(kinds) == 1 else "switch", name)

    @cached_property
    def hand_thrown(self) -> frozenset[str]:
        return frozenset(hand.switch for hand in self.rules.hand_throws)

    @cached_property
    def losing_shunt(self) -> tuple[str, ...]:
        """The sections in which the logic can see a loss of shunt. A long enough release delay hides it."""
        loss = self.rules.loss_of_shunt or 0
        table = None if self.circuits else self.table
        return tuple(section for section in self.layout.sections if loss > (table.delay(section) if table else 0))

    @cached_property
    def stopping(self) -> Stopping:
        return Stopping(self.layout, self.rules)

    @cached_property
    def call_ons(self) -> tuple[CallOn, ...]:
        """Those that are stated one by one, and those that `restricting routes call on` stands for."""
        every = self.rules.every_call_on
        if every is None:
            return self.rules.call_ons
        lasts = grouped((signal, way.section) for signal, way in self._restricting_ends())
        return (*self.rules.call_ons, *(CallOn(signal, sections, every.place) for signal, sections in lasts.items()))

    def _restricting_ends(self) -> list[tuple[str, Way]]:
        """Each signal that the logic gives a restricting aspect, with each last way that it then leads to."""
        if self.table:
            rows = (r for r in self.table.routes if r.aspect is Aspect.RESTRICTING and r.name in self.paths)
            return [(signal, self.paths[r.name][-1]) for r in rows for signal in (r.entrance, *r.via)]
        signals = (signal for signal in self.layout.joint_of if signal in self.restricting_signals)
        return [(signal, way) for signal in signals for way in self.ends_from(signal)]

    def ends_from(self, signal: str) -> list[Way]:
        """The ways on which a movement from the signal may end, if it is at sight."""
        layout, stops = self.layout, self.stops(main=False)
        ways = layout.run_from(layout.joint_of[signal], stops)
        return [way for way in ways if way not in layout.ahead or layout.ahead[way] in stops]

    @cached_property
    def limits(self) -> Mapping[Joint, Limit]:
        """The limits of shunt: those stated, and one wherever a row ends at the back of a signal.

        Where a signal faces the train at the same joint, there is no need of one.
        """
        layout, routes = self.layout, self.table.routes if self.table else ()
        rows = (r for r in routes if r.name in self.paths and ends_behind(layout, self.paths[r.name][-1], r.exit))
        limits = (*(Limit(route.exit, route.origin.of(Column.TO)) for route in rows), *layout.limits)
        backs = {layout.back_of(limit.signal): limit for limit in limits if limit.signal in layout.joint_of}
        return {joint: limit for joint, limit in backs.items() if joint not in layout.signal_at}

    @property
    def layout_as_worked(self) -> Layout:
        """With the limits of shunt that rows imply, for the diagram."""
        return replace(self.layout, limits=tuple(self.limits.values()))

    def stops(self, *, main: bool) -> frozenset[Joint]:
        """The joints at which a movement under a proceed aspect ends, or at which any other does."""
        return self.layout.main_posts if main else self._all_stops

    @cached_property
    def _all_stops(self) -> frozenset[Joint]:
        return frozenset([*self.layout.signal_at, *self.limits])

    @cached_property
    def shunt_stops(self) -> frozenset[Joint]:
        """Shunt signals and limits of shunt: only a movement under a proceed aspect runs past them."""
        return self._all_stops - self.layout.main_posts

    @cached_property
    def towards_shunt_stops(self) -> frozenset[Way]:
        """The ways on which a train may be under a proceed aspect, with one of those before the next main signal."""
        layout = self.layout
        found = {way for joint in self.shunt_stops for way in layout.ways_to[joint]}
        queue = list(found)
        for way in queue:
            behind = () if way.start in layout.main_posts else layout.ways_to.get(way.start, ())
            queue += [rear for rear in behind if rear not in found]
            found.update(behind)
        return frozenset(found)

    @cached_property
    def restricting_signals(self) -> frozenset[str]:
        """Those that the logic gives a restricting aspect. An exemption for any other has no bearing on trains."""
        if self.circuits:
            return frozenset(c.signal for c in self.circuits.signals if c.aspect is Aspect.RESTRICTING)
        if frame := self.frame:
            signals = (wire for wire in frame.wires if wire.duty is Duty.SIGNAL)
            return frozenset(wire.name for wire in signals if frame.wired(wire.stand, Duty.RESTRICTING))
        routes = (route for route in (self.table.routes if self.table else ()) if route.aspect is Aspect.RESTRICTING)
        return frozenset(signal for route in routes for signal in (route.entrance, *route.via))

    @cached_property
    def call_on_sections(self) -> frozenset[str]:
        return frozenset(section for signal in self.restricting_signals for section in self.calls_on(signal))

    def calls_on(self, signal: str) -> tuple[str, ...]:
        """The sections that may be occupied while the signal shows a restricting aspect."""
        return tuple(section for rule in self.call_ons if rule.signal == signal for section in rule.sections)

    @cached_property
    def exempt_signals(self) -> tuple[str, ...]:
        """Those whose restricting aspect may send a train up to another: by a call-on, or as one of a pair."""
        paired = (signal for pair in self.rules.switching_pairs for signal in pair.signals)
        return tuple(dict.fromkeys([*(rule.signal for rule in self.call_ons), *paired]))

    @cached_property
    def fixed_signals(self) -> frozenset[str]:
        return frozenset(signal.name for signal in self.rules.fixed)

    @cached_property
    def approaches(self) -> Mapping[str, Approaches]:
        return approaches_of(self.layout, self.rules.approaches, self.worked_distants)

    @cached_property
    def worked_distants(self) -> tuple[Distant, ...]:
        return tuple(distant for distant in self.rules.distants if distant.name not in self.fixed_signals)

    @cached_property
    def wired_distants(self) -> tuple[Distant, ...]:
        """Those whose aspect is on trial. Under a table or a frame, a distant only repeats its home signal."""
        return self.worked_distants if self.circuits else ()

    @cached_property
    def signal_names(self) -> tuple[str, ...]:
        """Those of the distants too."""
        return (*self.layout.signal, *(distant.name for distant in self.rules.distants))

    @cached_property
    def overlaps_at(self) -> Mapping[str, tuple[Overlap, ...]]:
        """The alternative overlaps of each signal that has any."""
        return grouped((rule.signal, rule) for rule in self.rules.overlaps)

    @cached_property
    def hinges(self) -> Mapping[str, tuple[str, ...]]:
        return {signal: hinges_of(rules) for signal, rules in self.overlaps_at.items()}

    @cached_property
    def overruns(self) -> Mapping[Overlap, Mapping[Path, tuple[Setting, ...]]]:
        """For each overlap, the ways through it, each with the switches that must be detected for it.

        A hinge is not among those. While it moves, the overlaps on both sides of it apply.
        """
        layout, free = self.layout, {signal.name for signal in self.rules.trailing_free}
        return {
            rule: {
                path: tuple(
                    need
                    for need in settings_of(layout, path, trailing=rule.signal not in free)
                    if not (need in rule.when and need.switch in self.hinges[rule.signal])
                )
                for path in overruns(layout, rule.signal, rule.sections)
                if not any(setting.other in rule.when for setting in needs_of(path))
            }
            for rule in self.rules.overlaps
        }

    def fouling_overlap(self, overlap: Overlap) -> list[Fouling]:
        """The rules by which a train outside the overlap, other than the one that needs it, stands foul of it."""
        own = {*overlap.sections, *(way.section for way in self.layout.track_up_to(overlap.signal))}
        return [rule for rule in self.rules.foulings if rule.fouls in overlap.sections and rule.section not in own]

    def ways_into(self, overlap: Overlap) -> list[Joint]:
        """The joints by which a movement enters the overlap, other than past its signal."""
        layout = self.layout
        joints = dict.fromkeys(way.start for section in overlap.sections for way in layout.ways_in[section])
        outer = (j for j in joints if any(rear.section not in overlap.sections for rear in layout.ways_to.get(j, ())))
        return [joint for joint in outer if joint != layout.joint_of[overlap.signal]]

    @cached_property
    def standing_ways(self) -> Mapping[Way, tuple[Way, ...]]:
        """The ways on which a train may stand at the start, each with its berth or spur.

        One that faces out of a signalled spur can be anywhere in it, so none need face the buffer stop.
        """
        layout, barred = self.layout, {section.name for section in self.rules.no_standing}
        return {
            way: run
            for way, run in layout.resting.items()
            if way.section not in barred and (way in layout.berth_of or way.back not in layout.berth_of)
        }

    def stands_with_traffic(self, way: Way) -> bool:
        """A train can stand on the way at the start, when every traffic lever is normal."""
        needs = (self.traffic_needs.get(own) for own in self.standing_ways.get(way, ()))
        return way in self.standing_ways and all(need is None or need.lie is Lie.NORMAL for need in needs)

    @cached_property
    def unrouted_ways(self) -> frozenset[Way]:
        """The ways that a train can be on with no signal's leave: it stood there, turned back or came in."""
        return frozenset([*self.layout.berth_of, *self.standing_ways, *chain(*self.layout.inlets.values())])

    @cached_property
    def starts_at_sight(self) -> frozenset[Way]:
        """Berths, spurs and inlets that take a call-on. A train that starts in one moves at sight."""
        runs = [*self.layout.berths.values(), *self.layout.spurs.values(), *self.layout.inlets.values()]
        return frozenset(way for run in runs if any(w.section in self.call_on_sections for w in run) for way in run)

    @cached_property
    def halting_ways(self) -> frozenset[Way]:
        """The ways of berths and spurs from which all is call-on track. A train may make its stop on any of them."""
        runs = dict.fromkeys(self.layout.resting.values())
        ends = (takewhile(lambda way: way.section in self.call_on_sections, reversed(run)) for run in runs)
        return frozenset(chain(*ends))

    @cached_property
    def turning_ways(self) -> frozenset[Way]:
        """The ways that a train can turn back onto: those of berths, unless under traffic locking."""
        runs = self.layout.berths.values()
        return frozenset(way for run in runs if not any(w in self.traffic_needs for w in run) for way in run)

    @cached_property
    def paths(self) -> Mapping[str, Path]:
        """The track that each row is meant for. A row that has none is left out."""
        routes = self.table.routes if self.table else ()
        return {route.name: path for route in routes if (path := path_of(self.layout, route))}

    @cached_property
    def rows_from(self) -> Mapping[str, tuple[tuple[Route, Path], ...]]:
        """For each signal, its rows with their paths, and what is left of each through row that clears it."""
        routes = self.table.routes if self.table else ()
        own = [(route, self.paths[route.name]) for route in routes]
        rests = [rest_of(self.layout, route, path, signal) for route, path in own for signal in route.via]
        return grouped((route.entrance, (route, path)) for route, path in (*own, *rests))

    def block_beyond(self, path: Path) -> tuple[str, ...]:
        """Where a path ends inside a boundary's block, the rest of that block: a train may be coming through it.

        One traffic lever over all the block keeps such a train away.
        """
        run = self._inlet_of.get(path[-1].back, ())
        levers = {need and need.switch for need in map(self.traffic_needs.get, run)}
        rest = run[: run.index(path[-1].back)] if run and (None in levers or len(levers) > 1) else ()
        return tuple(dict.fromkeys(way.section for way in reversed(rest)))

    @cached_property
    def _inlet_of(self) -> Mapping[Way, Path]:
        return {way: run for run in self.layout.inlets.values() for way in run}

    def is_timed_early(self, path: Path, signal: str) -> bool:
        """A train enters the path's last section before it enters the berth, from which its time to stop is counted."""
        run_in = self.layout.run_in(signal)
        return any(way in run_in and rear.section == way.section == path[-1].section for rear, way in pairwise(path))

    def exit_after(self, way: Way) -> str:
        """What a row that ends with this way has under `to`."""
        limit = self.limits.get(self.layout.ahead[way]) if way in self.layout.ahead else None
        return limit.signal if limit else self.layout.signal_ahead(way) or way.exit

    def exits_of(self, route: Route) -> tuple[str, ...]:
        """The signals that a row brings its train up to, or else the node at which it ends."""
        last = self.paths[route.name][-1]
        return self.layout.posts[self.layout.ahead[last]] if self.layout.signal_ahead(last) else (last.exit,)

    def held_by(self, route: Route) -> tuple[Way, ...]:
        """The ways that a row holds sections for: those of its path, and on from there while the sections last."""
        listed, path = {*route.clear, *route.overlap, *(c.section for c in route.swinging)}, self.paths[route.name]
        beyond = [path[-1]]
        for way in beyond:
            beyond += [w for w in self.layout.after(way) if w.section in listed and w not in beyond and w not in path]
        return (*(way for way in path if way.section in listed), *beyond[1:])

    def takes_from_swing(self, route: Route, other: Route) -> bool:
        """Whether the other route is one that an overlap which swings is held against: not the way on from its exit."""
        exit = self.layout.ahead.get(self.paths[route.name][-1])
        return other is not route and all(way.start != exit for way in self.paths[other.name])

    @cached_property
    def loops(self) -> Mapping[str, tuple[Loop, ...]]:
        return {name: loops_of(path) for name, path in self.paths.items()}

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
        """The ways of a traffic lever's sections in its normal direction.

        Track that joins them within those sections takes its direction from the joint.
        """
        layout = self.layout
        found = [way for way in layout.ways_in[traffic.sections[0]] if way.entry == traffic.node]
        for way in found:
            found += [w for w in layout.after(way) if w.section in traffic.sections and w not in found]
        for way in found:
            converging = (w.back for w in layout.ways_from[way.back.start])
            joining = (
                *layout.ways_from[way.start],
                *converging,
                *layout.after(way),
                *layout.ways_to.get(way.start, ()),
            )
            new = (w for w in joining if w.section in traffic.sections and w not in found and w.back not in found)
            found += dict.fromkeys(new)
        return tuple(found)
