"""The names by which an acceptance may call the parts of a plant."""

from collections.abc import Collection

from verifier.plant.acceptances import SITES, Site, SiteKind
from verifier.plant.levers import Duty
from verifier.plant.place import quote
from verifier.plant.plant import Plant
from verifier.plant.properties import Property

_OF_A_SPECIFICATION = (Property.ROUTE_USABLE, Property.TABLE_ENFORCED)
"""Beside circuits, a table's routes have no part in any other property."""


def names_of(plant: Plant, property: Property, kind: SiteKind) -> Collection[str]:
    layout, circuits = plant.layout, plant.circuits
    match kind:
        case SiteKind.SIGNAL if property is Property.ASPECT_SEQUENCE:
            return {name for distant in plant.wired_distants for name in (distant.name, distant.home)}
        case SiteKind.SIGNAL:
            return layout.signal
        case SiteKind.ROUTE:
            return plant.table.route if plant.table and (not circuits or property in _OF_A_SPECIFICATION) else ()
        case SiteKind.SWITCH:
            return {*plant.own_sections, *layout.worked_by}
        case SiteKind.SECTION:
            return layout.sections
        case SiteKind.RELAY if circuits:
            return {part.name for parts in (circuits.relays, circuits.polars, circuits.wires) for part in parts}
        case SiteKind.LEVER if circuits and property is Property.CROSSING_EXCLUSIVE:
            return {control.name for control in circuits.controls}
        case SiteKind.LEVER if plant.frame and property is not Property.CROSSING_EXCLUSIVE:
            return {lever.name for lever in plant.frame.levers}
    return ()


def sites_called(plant: Plant, property: Property, name: str) -> list[Site]:
    """What the name may mean. A signal's own lever, or its only route, is no other meaning if it has its name."""
    sites = [Site(kind, name) for kind in SITES[property] if name in names_of(plant, property, kind)]
    if {site.kind for site in sites} == {SiteKind.SIGNAL, SiteKind.ROUTE} and plant.table:
        is_alone = [route.name for route in plant.table.routes if name in (route.entrance, *route.via)] == [name]
        return [Site(SiteKind.SIGNAL, name)] if is_alone else sites
    if {site.kind for site in sites} == {SiteKind.SIGNAL, SiteKind.LEVER} and plant.frame:
        is_alone = {wire.stand.lever for wire in plant.frame.naming(Duty.SIGNAL, name)} == {name}
        return [Site(SiteKind.SIGNAL, name)] if is_alone else sites
    return sites


def statement(plant: Plant, property: Property, site: Site, reason: str) -> str:
    """The line that accepts it, given the reason in quotes. The kind is written only where the name needs it."""
    kind = "" if sites_called(plant, property, site.name) == [site] else f"{site.kind} "
    return f"accept {property} at {kind}{quote(site.name)} because {reason}"
