"""The names of the properties, in the order in which reports list them."""

from enum import StrEnum


class Property(StrEnum):
    NO_OPPOSING_SIGNALS = "no-opposing-signals"
    NO_CONFLICTING_SIGNALS = "no-conflicting-signals"
    SIGNAL_PROVES_ROUTE = "signal-proves-route"
    SWITCH_LOCKED = "switch-locked"
    APPROACH_LOCKED = "approach-locked"
    CROSSING_EXCLUSIVE = "crossing-exclusive"
    NO_COLLISION = "no-collision"
    NO_DERAILMENT = "no-derailment"
    ROUTE_USABLE = "route-usable"
    FLANK_PROTECTED = "flank-protected"
    FOULING_CLEAR = "fouling-clear"
    OVERLAP_PROTECTED = "overlap-protected"
    TRAFFIC_LOCKED = "traffic-locked"
    ASPECT_SEQUENCE = "aspect-sequence"
    EMERGENCY_HOLDS = "emergency-holds"
    FACING_POINTS_LOCKED = "facing-points-locked"
    LEVER_USABLE = "lever-usable"
    CIRCUITS_SETTLE = "circuits-settle"
    TABLE_ENFORCED = "table-enforced"
    INVARIANT = "invariant"
    REACHABLE = "reachable"


STANDARD = tuple(Property)[:9]
"""The properties that are reported for every plant with a layout."""

OF_WORKING = (Property.ROUTE_USABLE, Property.LEVER_USABLE, Property.REACHABLE)
"""Those that a run shows to hold. The others need an invariant."""

RUN_THROUGH = (Property.ASPECT_SEQUENCE,)
"""Where these are accepted, runs go on. To end each one in which a distant lags would hide the approach locking."""

SAID_TWICE = frozenset({Property.CROSSING_EXCLUSIVE, Property.NO_CONFLICTING_SIGNALS})
"""Two signals that clear over a crossing violate both, so to accept one is to accept the other at that moment."""

BY_THE_LAMPS = frozenset([Property.NO_OPPOSING_SIGNALS, Property.NO_CONFLICTING_SIGNALS, Property.SWITCH_LOCKED])
"""For these a signal that is only falling counts as it shows."""
