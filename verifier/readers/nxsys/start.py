"""The state that NXSYS leaves the relays in once it has loaded a plant."""

from collections import deque
from collections.abc import Collection, Iterable
from dataclasses import replace

from verifier.plant.circuits import Circuits, Pace
from verifier.plant.claims import And, Atom, Expression, Fact, Not, Or, atoms
from verifier.plant.layout import grouped
from verifier.readers.nxsys.wiring import RELEASE_ALL

_TURNS_PER_RELAY = 50


def at_rest(circuits: Circuits, stops: Collection[str], traffic_levers: Iterable[int]) -> Circuits:
    """All track is clear, each switch and traffic lever has been put normal, and `0RAS` has been pulsed."""
    rack = _Rack(circuits, stops)
    rack.up |= {f"{c.setting.switch}{letters}" for c in circuits.switches for letters in ("NWZ", "NWC")}
    rack.up |= {stop for stop in stops if stop.endswith("NVP")}
    rack.up &= circuits.relay.keys()
    for held in ({RELEASE_ALL}, {f"{number}NL" for number in traffic_levers}, set()):
        rack.settle(held)
    return replace(circuits, relays=tuple(replace(relay, starts_up=relay.name in rack.up) for relay in circuits.relays))


class _Rack:
    def __init__(self, circuits: Circuits, stops: Collection[str]) -> None:
        self.circuits = circuits
        self.up: set[str] = set()
        self.feeds = {wire.name: wire.feed for wire in circuits.wires}
        self.feeds |= {r.name: r.feed for r in circuits.relays if r.feed and (r.pick is Pace.QUICK or r.name in stops)}
        self.readers = grouped((atom.name, name) for name, feed in self.feeds.items() for atom in atoms(feed))

    def settle(self, held: Collection[str]) -> None:
        """Wires go first, as they have no delay. Circuits that never settle are left for the proof to find."""
        wires, relays = queues = deque[str](), deque[str]()
        waiting = set(self.feeds)
        for name in self.feeds:
            queues[name not in self.circuits.wire].append(name)
        for _ in range(_TURNS_PER_RELAY * len(self.feeds)):
            if not waiting:
                break
            waiting.remove(name := (wires or relays).popleft())
            if (name in held or self._is_live(self.feeds[name])) != (name in self.up):
                self.up ^= {name}
                for reader in self.readers.get(name, ()):
                    if reader not in waiting:
                        waiting.add(reader)
                        queues[reader not in self.circuits.wire].append(reader)

    def _is_live(self, expression: Expression) -> bool:
        match expression:
            case Not(operand):
                return not self._is_live(operand)
            case And(operands):
                return all(map(self._is_live, operands))
            case Or(operands):
                return any(map(self._is_live, operands))
            case Atom(Fact.UP, name):
                return name in self.up
            case Atom(Fact.POSITION, name, _, position):
                return self.circuits.control[name].rest == position
        return isinstance(expression, Atom) and expression.fact in (Fact.CLEAR, Fact.NORMAL)
