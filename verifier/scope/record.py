"""What a proof of a plant covers."""

import re
from dataclasses import dataclass, field

from verifier.plant.acceptances import Acceptance, SiteKind
from verifier.plant.place import Problem
from verifier.plant.properties import OF_WORKING, RUN_THROUGH, SAID_TWICE, Property


def of_acceptance(acceptance: Acceptance) -> str:
    limit = "" if acceptance.property in (*OF_WORKING, *RUN_THROUGH) else "; no run is followed beyond that hazard"
    if acceptance.property is Property.APPROACH_LOCKED and acceptance.site.kind in (SiteKind.SIGNAL, SiteKind.ROUTE):
        limit += ", or beyond a release of its locking that comes before a train can stop"
    if acceptance.property is Property.CIRCUITS_SETTLE:
        limit += ", and no signal or switch is judged while those relays go on moving"
    if acceptance.property in SAID_TWICE:
        limit += f", and {min(SAID_TWICE - {acceptance.property})} is not judged at that moment"
    return f"accepted: {acceptance}{limit}"


@dataclass
class Scope:
    """`unchecked` gives the reason for each property that the plant says too little to decide."""

    properties: list[Property]
    unchecked: dict[Property, str] = field(default_factory=dict)
    partial: dict[Property, str] = field(default_factory=dict)
    """What to say in place of proved, of a property that is checked only in part."""
    assumptions: list[str] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def left_out(self) -> tuple[str, ...]:
        """The assumptions that say that something is not checked. Their words tell, so `convert` keeps that."""
        return tuple(a for a in dict.fromkeys(self.assumptions) if re.search(r"\b(is|are) not (checked|read)\b", a))
