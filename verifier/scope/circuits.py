"""What a proof of relay circuits covers."""

from collections import Counter
from collections.abc import Iterator

from verifier.plant.circuits import BATTERY, COMMON, NEVER, Circuits, ControlKind, Drawing, Pace
from verifier.plant.falling import falls
from verifier.plant.layout import grouped
from verifier.plant.network import Family, Item, Network
from verifier.plant.place import Place, Problem, listing
from verifier.plant.plant import Plant
from verifier.plant.properties import STANDARD, Property
from verifier.scope.record import Scope


def add_circuits(scope: Scope, plant: Plant, circuits: Circuits) -> None:
    """Adds the properties, assumptions and warnings that come with circuits."""
    scope.properties.append(Property.CIRCUITS_SETTLE)
    scope.properties += [Property.ASPECT_SEQUENCE] if plant.wired_distants else []
    if plant.table:
        scope.properties.append(Property.TABLE_ENFORCED)
        scope.warnings += _signals_without_rows(plant, circuits)
    if not plant.layout.pieces:
        unchecked = [p for p in STANDARD if p is not Property.CROSSING_EXCLUSIVE or not circuits.exclusions]
        scope.unchecked |= dict.fromkeys(unchecked, "the circuits have no layout")
    scope.assumptions += [*_of_time(plant, Network(circuits)), *_of_relays(circuits)]
    scope.warnings += _points_not_joined(circuits)
    if plant.layout.switches:
        scope.assumptions += _of_switches(circuits)


def _signals_without_rows(plant: Plant, circuits: Circuits) -> Iterator[Problem]:
    listed = {name for route in (plant.table.routes if plant.table else ()) for name in (route.entrance, *route.via)}
    for control in circuits.signals:
        if control.signal in plant.layout.signal and control.signal not in listed and control.feed != NEVER:
            yield Problem(control.place, f"signal {control.signal} has no row, so the table says nothing of it")


def _points_not_joined(circuits: Circuits) -> Iterator[Problem]:
    """A point belongs to its circuit. One line of a template names its own in each use, which is no slip."""
    first: dict[str, tuple[Drawing, Place]] = {}
    for drawing in circuits.drawings:
        named = {point: b.place for b in reversed(drawing.branches) for point in (b.left, b.right)}
        named = {point: place for point, place in named.items() if point not in (BATTERY, COMMON) and point[:1] != "#"}
        for point, place in sorted(named.items(), key=lambda pair: pair[1][:3]):
            other, there = first.setdefault(point, (drawing, place))
            if other is not drawing and there[:3] != place[:3]:
                message = (
                    f"the point {point} is named in circuit {other.name} too ({there.row}), and they are not joined"
                )
                yield Problem(place, f"{message}: draw them as one circuit, or rename it")


def _of_time(plant: Plant, network: Network) -> Iterator[str]:
    circuits = network.circuits
    yield "ordinary relays settle faster than trains, controls and timers act, and signals are judged then"
    if not circuits.simultaneous:
        yield "no two trains or controls act before the relays answer the first"
    rivals = Counter(name for pair in dict.fromkeys(map(frozenset, network.mutual)) for name in pair)
    if any(count > 1 for count in rivals.values()):
        yield "no three relays move in the same moment"
    if circuits.switches:
        brief = "a feed that ends before the ordinary relays settle starts no switch"
        yield f"{brief}, unless a control has just closed it with no relay between"
    if slow := [relay.name for relay in circuits.relays if Pace.SLOW in (relay.pick, relay.drop)]:
        yield "a slow relay moves only when no ordinary relay is left to move"
        yield "no train or timer acts while a slow relay waits"
        if repeaters := [name for name in slow if _repeats_track(network, Item.part(name))]:
            yield f"no train outruns a slow relay that repeats a track circuit: {listing(repeaters)}"
    if plant.standing_ways:
        yield "the relays settle on an empty railway before trains are put where they stand at the start"
    for signal, fall in falls(plant, network).items():
        delays = (circuits.relay[name] for name in fall.delays)
        waits = [f"{r.name} ({r.seconds:g} s)" if r.seconds else r.name for r in delays]
        waits += ["a late shunt"] if circuits.late_shunt else []
        trains = ["behind its own train"] if fall.passing else []
        if fall.for_one_standing:
            trains.append(f"for a train that stands in {listing(sorted(fall.for_one_standing))} at the start")
        falling = f"while signal {signal} is only falling {' or '.join(trains)}"
        distant = ", and its distant at caution" if any(d.home == signal for d in plant.wired_distants) else ""
        taken = "at stop" if signal in plant.layout.signal else "at caution"
        yield f"{falling}, it is taken to be {taken} for the next train{distant}. It may wait for {listing(waits)}"
    if circuits.late_shunt:
        or_lost = " or loses its shunt" if plant.losing_shunt else ""
        yield f"a train shows within {circuits.late_shunt:g} s of entering a section, and before it leaves{or_lost}"
    elif plant.layout.pieces:
        yield "a train shows as soon as it enters a section"


def _repeats_track(network: Network, item: Item) -> bool:
    """It reads a track circuit, directly or through plain repeaters."""
    queue = list(network.contacts(item))
    for read in queue:
        behind = network.contacts(read) if network.is_relay(read) else []
        queue += behind if len(behind) == 1 and behind[0] not in queue else []
    return any(read.family is Family.SECTION for read in queue)


def _of_relays(circuits: Circuits) -> Iterator[str]:
    yield "no relay or contact sticks, no wires are crossed, and no two feeds are broken at once"
    if not circuits.open_circuits:
        yield "no feed breaks"
    else:
        yield "a break takes all current from one relay, signal, track circuit or detection"
        split = [*(f"circuit {d.name}" for d in circuits.drawings), *(f"relay {p.name}" for p in circuits.polars)]
        if split:
            yield f"a break in one branch or winding, which may turn current aside, is not checked: {listing(split)}"
    if circuits.drawings:
        yield "any current that flows in a coil is enough to pick it, however many are in series"
    for relay, windings in grouped(coil for drawing in circuits.drawings for coil in drawing.coils).items():
        if windings[1:] and relay in circuits.relay:
            yield f"any one winding of {relay} holds it up, and none opposes another"
    if any(control.kind is ControlKind.PULSE for control in circuits.controls):
        yield "a pulsed button is let go as soon as the relays are still"


def _of_switches(circuits: Circuits) -> Iterator[str]:
    if circuits.stroke_time is not None:
        sticking = [fault.switch for fault in circuits.sticking]
        but = f"; but {listing(sticking)} may stick in mid-stroke" if sticking else ""
        yield f"a switch machine that has started completes its stroke within {circuits.stroke_time:g} s{but}"
