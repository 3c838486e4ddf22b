"""Known exceptions: breaches of a property that the plant's owner has accepted."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from verifier.plant.place import Place, called
from verifier.plant.properties import Property


class SiteKind(StrEnum):
    SIGNAL = "signal"
    ROUTE = "route"
    SWITCH = "switch"
    SECTION = "section"
    LEVER = "lever"
    RELAY = "relay"


class Site(NamedTuple):
    """A thing that a breach involves."""

    kind: SiteKind
    name: str

    def __str__(self) -> str:
        return called(self.kind, self.name)


@dataclass(frozen=True)
class Acceptance:
    property: Property
    site: Site
    reason: str
    place: Place

    def __str__(self) -> str:
        return f'{self.property} at {self.site}, because "{self.reason}"'


_SIGNAL, _ROUTE, _SWITCH, _SECTION, _LEVER, _RELAY = SiteKind
_OF_ASPECTS = (_ROUTE, _SIGNAL, _SWITCH, _SECTION)
_OF_SWITCHES = (_SWITCH, _SECTION, _ROUTE, _SIGNAL)
_OF_TRACK = (_SECTION, _SWITCH, _ROUTE, _SIGNAL)

SITES = {
    Property.NO_OPPOSING_SIGNALS: _OF_ASPECTS,
    Property.NO_CONFLICTING_SIGNALS: _OF_ASPECTS,
    Property.SIGNAL_PROVES_ROUTE: _OF_ASPECTS,
    Property.SWITCH_LOCKED: _OF_SWITCHES,
    Property.APPROACH_LOCKED: (_SIGNAL, _ROUTE, _SWITCH, _SECTION),
    Property.CROSSING_EXCLUSIVE: (*_OF_TRACK, _RELAY, _LEVER),
    Property.NO_COLLISION: _OF_TRACK,
    Property.NO_DERAILMENT: _OF_SWITCHES,
    Property.ROUTE_USABLE: (_ROUTE, _SIGNAL, _LEVER),
    Property.FLANK_PROTECTED: _OF_SWITCHES,
    Property.FOULING_CLEAR: (_ROUTE, _SIGNAL, _SECTION),
    Property.OVERLAP_PROTECTED: (_SIGNAL, _SWITCH, _SECTION),
    Property.TRAFFIC_LOCKED: _OF_TRACK,
    Property.EMERGENCY_HOLDS: (_SIGNAL, _ROUTE, _SWITCH),
    Property.FACING_POINTS_LOCKED: (_SWITCH, _SECTION, _SIGNAL),
    Property.LEVER_USABLE: (_LEVER,),
    Property.CIRCUITS_SETTLE: (_RELAY,),
    Property.TABLE_ENFORCED: (_ROUTE, _SIGNAL),
    Property.ASPECT_SEQUENCE: (_SIGNAL,),
}
"""Where each property can be accepted, in the order in which a report offers them. A claim is the user's to change."""
