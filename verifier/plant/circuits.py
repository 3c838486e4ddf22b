"""Relay circuits, as written. Like a table, they are the thing on trial.

Relays, polar relays, wires and controls share one set of names. In an expression:

- `Atom(Fact.UP, name)` is a relay's front contact, a polar relay's neutral front contact, a live wire,
  or a button that is pushed;
- `Atom(Fact.POSITION, name, position=...)` is a contact of a control, a polar contact, or the `DOWN`
  or `CAUGHT` contact of one side of an interlocking relay.

At the start each control is at rest, each switch normal, and each relay down unless it `starts_up`.
The relays then settle in any order.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from itertools import pairwise

from verifier.plant.claims import And, Atom, Expression, Fact, Not, Or
from verifier.plant.events import Field
from verifier.plant.layout import Setting
from verifier.plant.place import Place, quote
from verifier.plant.table import Aspect

ALWAYS: Expression = And(())
NEVER: Expression = Or(())

BATTERY, COMMON = "B", "C"
REST, PUSH, PULL, WOUND = "N", "push", "pull", "wound"
DOWN, CAUGHT = "down", "caught"
HAS_BEEN_UP = "-has-been-up"


class Pace(StrEnum):
    """When a relay that disagrees with its coil follows it."""

    QUICK = "quick"  # At any moment.
    SLOW = "slow"  # When no quick relay is left to move.
    TIMED = "timed"  # In its own time: the plant counts as settled meanwhile, so trains and levers may act first.


@dataclass(frozen=True)
class Relay:
    """A neutral relay. With no `feed`, its coil stands in a drawn circuit, once for each winding.

    A timer picks `TIMED`, and no sooner than `seconds`. A device in the field, such as a train stop,
    picks and drops `TIMED`, with no seconds.
    """

    name: str
    feed: Expression | None
    place: Place = field(compare=False)
    pick: Pace = Pace.QUICK
    drop: Pace = Pace.QUICK
    seconds: float = 0
    starts_up: bool = False

    @property
    def is_helper(self) -> bool:
        """It is no part of the plant: it only remembers that another has been up, and is meant never to drop."""
        return self.name.endswith(HAS_BEEN_UP)


@dataclass(frozen=True)
class PolarRelay:
    """Its polar armature starts in the first position, and stays where current last threw it.

    Its neutral armature is up while current flows and the polar one agrees. `feeds` has the current for
    each position. With none, the coil is drawn, and current from left to right gives the first position.
    """

    name: str
    positions: tuple[str, str]
    feeds: tuple[Expression, Expression] | None
    place: Place = field(compare=False)


@dataclass(frozen=True)
class Interlock:
    """Two relays as the sides of one interlocking relay.

    A side that drops while the other is `DOWN` is `CAUGHT` half way, and stays so until it picks.
    """

    sides: tuple[str, str]
    place: Place = field(compare=False)


@dataclass(frozen=True)
class Wire:
    """A name for contacts that several circuits share. It has no delay."""

    name: str
    feed: Expression
    place: Place = field(compare=False)


class ControlKind(StrEnum):
    LEVER = "lever"
    KNIFE = "knife switch"
    BUTTON = "button"  # Positions REST and PUSH, or PULL, REST and PUSH. It may be held for any time.
    PULSE = "pulsed button"  # The same, but let go as soon as the relays are still, before anything else happens.
    CLOCKWORK = "clockwork release"  # Positions REST and WOUND. It runs down by itself, no sooner than `seconds`.


@dataclass(frozen=True)
class Control:
    """Something worked by hand, from each position to its neighbours. Nothing locks it."""

    name: str
    kind: ControlKind
    positions: tuple[str, ...]
    rest: str
    place: Place = field(compare=False)
    seconds: float = 0

    @property
    def strokes(self) -> list[tuple[str, str]]:
        """Each position, with each that it can be moved to."""
        return [stroke for pair in pairwise(self.positions) for stroke in (pair, pair[::-1])]


@dataclass(frozen=True)
class Coil:
    relay: str


@dataclass(frozen=True)
class Branch:
    """A coil or a contact between two points of a drawn circuit. Plain wire is the contact `ALWAYS`."""

    left: str
    right: str
    part: Coil | Expression
    place: Place = field(compare=False)

    @property
    def label(self) -> str:
        """The part as it is written."""
        match self.part:
            case Coil(relay):
                return f"coil {quote(relay)}"
            case Not(Atom(name=name)):
                return f"back {quote(name)}"
            case Atom(Fact.POSITION, name, position=position):
                return f"{quote(name)}:{quote(position)}"
            case Atom(fact, name):
                return f"{'front' if fact is Fact.UP else fact} {quote(name)}"
        return ""


@dataclass(frozen=True)
class Drawing:
    """A drawn circuit, fed between the points `BATTERY` and `COMMON`. Its other points are its own."""

    name: str
    branches: tuple[Branch, ...]
    place: Place = field(compare=False)

    @property
    def coils(self) -> list[tuple[str, Branch]]:
        """Each winding, with its relay."""
        return [(branch.part.relay, branch) for branch in self.branches if isinstance(branch.part, Coil)]

    @property
    def contacts(self) -> list[Expression]:
        return [branch.part for branch in self.branches if not isinstance(branch.part, Coil)]


@dataclass(frozen=True)
class SignalControl:
    """The signal shows the aspect while the feed is live. One that is fed `NEVER` is fixed at stop."""

    signal: str
    aspect: Aspect
    feed: Expression
    place: Place = field(compare=False)


@dataclass(frozen=True)
class SwitchControl:
    """While the feed is live and the relays have settled, the machine may start towards the setting."""

    setting: Setting
    feed: Expression
    place: Place = field(compare=False)


@dataclass(frozen=True)
class LockControl:
    """Trainmen can throw the hand-throw switch only while the feed is live."""

    switch: str
    feed: Expression
    place: Place = field(compare=False)


@dataclass(frozen=True)
class Exclusion:
    """Crossing relays, each with its polarity: no two of these may hold together."""

    members: tuple[Expression, ...]
    place: Place = field(compare=False)


@dataclass(frozen=True)
class Sticking:
    """A declared fault: the switch may stay in mid-stroke beyond the stroke time, or for ever."""

    switch: str
    place: Place = field(compare=False)


@dataclass(frozen=True)
class Circuits:
    """With no `stroke_time`, any switch may stick in mid-stroke. The last three fields are declared faults."""

    place: Place = field(compare=False)
    relays: tuple[Relay, ...] = ()
    polars: tuple[PolarRelay, ...] = ()
    interlocks: tuple[Interlock, ...] = ()
    wires: tuple[Wire, ...] = ()
    controls: tuple[Control, ...] = ()
    drawings: tuple[Drawing, ...] = ()
    signals: tuple[SignalControl, ...] = ()
    switches: tuple[SwitchControl, ...] = ()
    locks: tuple[LockControl, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    stroke_time: float | None = None
    sticking: tuple[Sticking, ...] = ()
    simultaneous: bool = False
    late_shunt: float | None = None
    open_circuits: bool = False

    @cached_property
    def relay(self) -> Mapping[str, Relay]:
        return {relay.name: relay for relay in self.relays}

    @cached_property
    def polar(self) -> Mapping[str, PolarRelay]:
        return {polar.name: polar for polar in self.polars}

    @cached_property
    def wire(self) -> Mapping[str, Wire]:
        return {wire.name: wire for wire in self.wires}

    @cached_property
    def control(self) -> Mapping[str, Control]:
        return {control.name: control for control in self.controls}

    @cached_property
    def other_side(self) -> Mapping[str, str]:
        """For each side of an interlocking relay, the other."""
        return {one: other for lock in self.interlocks for one, other in (lock.sides, lock.sides[::-1])}


class Circuit(StrEnum):
    """What happens in a relay interlocking. Comments give an event's subject and detail."""

    PICK = "pick"  # relay
    DROP = "drop"  # relay
    POLE = "pole"  # polar relay, position
    TIE = "tie"  # relay, relay: both move at the same moment
    TIMED_TIE = "timed tie"  # timer, timer: both run out at the same moment
    MOVE = "move"  # control, position: by hand, or as a clockwork release runs down or a button springs back
    DRIVE = "drive"  # switch, lie: its machine starts
    RESET = "reset"  # timer, the relays in series before it: it loses the time that it had run
    FALLEN = "fallen"  # signal: it is no longer only falling behind a train
    SHUNT = "shunt"  # section: a train that was late to shunt it shows
    BREAK = "break"  # name, family: its feed breaks
    MEND = "mend"  # name, family: its feed is whole again
    MARK = "mark"  # relay: from here on, the loop that it heads is watched for a repeat
    GIVE = "give"  # route: its signal is seen clear, so the row's time locking is owed
    LAPSE = "lapse"  # route: its time locking is no longer owed


BEFORE_THE_START = (Field.STAND, Circuit.PICK, Circuit.DROP, Circuit.TIMED_TIE)
"""After these, trains may still be put where they stand at the start. A signal may clear at rest only by a timer."""
