"""Reads the relay interlockings of the NXSYS simulator: a `.trk` file with a `ROUTE` form, and its includes."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from verifier.plant.circuits import NEVER, Circuits
from verifier.plant.layout import Layout
from verifier.plant.place import InputError, Place, Problem, listing, suggest
from verifier.plant.plant import Plant
from verifier.plant.rules import CallOn, Rules
from verifier.plant.table import Aspect
from verifier.readers.files import read_text
from verifier.readers.nxsys.definitions import Definitions
from verifier.readers.nxsys.expansion import Expander
from verifier.readers.nxsys.forms import Group, Text, fault, item, tokens, word_of
from verifier.readers.nxsys.panel import Panel
from verifier.readers.nxsys.start import at_rest
from verifier.readers.nxsys.track import Track
from verifier.readers.nxsys.wiring import RELEASE_ALL, Wiring

__all__ = ["is_plant", "read_nxsys"]


def is_plant(path: Path) -> bool:
    """Whether the file has a `ROUTE` form. One that cannot be read is taken for a plant, so that the fault is told."""
    try:
        words = [token.upper() for token, _ in tokens(read_text(path), str(path))]
    except InputError:
        return True
    return ("(", "ROUTE") in pairwise(words) or any(word.startswith("#|") for word in words[-1:])


def read_nxsys(path: Path) -> tuple[Plant, list[Problem]]:
    expander, panel = Expander(), Panel()
    definitions = Definitions(expander)
    try:
        route = _read(path, expander, panel, definitions)
        track = Track(panel, definitions.ties([number for number, _ in panel.switches]))
    except InputError as error:
        raise InputError(*definitions.problems, *error.problems) from None
    tristate = ":TRAFFIC-LEVERS-TRISTATE" in map(word_of, route.items[5:-1:2])  # NXSYS does not look at its value.
    wiring = Wiring(track, definitions, tristate=tristate, place=route.place)
    circuits = at_rest(wiring.circuits(), wiring)
    plant = Plant(
        name=_title(route) or path.stem,
        file=str(path),
        layout=track.layout,
        rules=Rules(call_ons=tuple(_call_ons(track.layout, circuits))),
        circuits=circuits,
        assumptions=tuple(_assumptions(track, wiring, circuits)),
        warnings=(*expander.warnings, *definitions.warnings, *wiring.warnings),
        sources=tuple(dict.fromkeys(expander.sources)),
    )
    return plant, definitions.problems


def _read(path: Path, expander: Expander, panel: Panel, definitions: Definitions) -> Group:
    """Hands each statement to its reader, and gives the `ROUTE` form."""
    routes: list[Group] = []
    readers = {
        "ROUTE": routes.append,
        "LAYOUT": panel.read,
        "RELAY": definitions.relay,
        "TIMER": definitions.timer,
        "MENU": definitions.menu,
    }
    for form in expander.read(path):
        if form.head not in readers:
            hint = suggest(form.head, [*readers, *expander.macros, "INCLUDE", "DEFRMACRO", "COMMENT"])
            raise fault(form, f"{form.head} is not a form of NXSYS 2, or a macro defined above.{hint}")
        readers[form.head](form)
    if not routes:
        raise InputError(Problem(Place(str(path)), "this file has no ROUTE form: give the file that includes it"))
    if routes[1:]:
        raise fault(routes[1], f"the plant already has a ROUTE form, at {routes[0].place.row}")
    if not panel.rails:
        raise fault(routes[0], "the plant has no track: it needs a LAYOUT form with a PATH")
    if not definitions.relays:
        raise fault(routes[0], "the plant has no logic to verify: it defines no relay")
    return routes[0]


def _title(route: Group) -> str:
    title = item(route, 1, "a title")
    if not isinstance(title, Text):
        raise fault(title, "expected the plant's title, in quotes")
    return " ".join(title.text.split())


def _call_ons(layout: Layout, circuits: Circuits) -> Iterator[CallOn]:
    """A restricting aspect may be given into any track as far as the next signal."""
    for control in circuits.signals:
        if control.aspect is Aspect.RESTRICTING and control.feed != NEVER and control.signal in layout.joint_of:
            ways = list(layout.ways_from[layout.joint_of[control.signal]])
            for way in ways:
                ways += [] if layout.signal_ahead(way) else [w for w in layout.after(way) if w not in ways]
            yield CallOn(control.signal, tuple(dict.fromkeys(way.section for way in ways)), control.place)


def _assumptions(track: Track, wiring: Wiring, circuits: Circuits) -> Iterator[str]:
    yield "at the start the relays have settled from where NXSYS loads them: all track clear, all switches normal"
    if RELEASE_ALL in wiring.contacts:
        yield f"{RELEASE_ALL}, which releases all approach locking, stays down"
    if any(relay.seconds or relay.name.endswith("U") for relay in circuits.relays):
        yield "no timer is picked by hand, and one whose feed is cut runs its whole time again"
    yield "panel buttons are pressed one at a time, and let go as soon as the relays are still"
    yield "no track circuit is dropped by hand, and no switch is clicked while its key is held"
    yield "trains obey signals: none keys by a signal at stop, and no proof relies on a train stop"
    yield "trains enter at those ends of the track where the first signal faces them"
    yield "tracks that are drawn across each other do not meet, except two crossovers that share a track circuit"
    for number, master in track.ties.items():
        yield f"switch {number}, whose controls repeat those of {master}, moves only with it and is detected with it"
    if fixed := [c.signal for c in circuits.signals if c.feed == NEVER]:
        yield f"with no H relay, these signals stay at stop: {listing(fixed)}"
    if outermost := [str(mast.number) for mast in track.outermost]:
        yield f"with no track in rear, these signals are neither judged nor obeyed: {listing(outermost)}"
    if track.uncircuited:
        yield f"no relay sees a train in {listing(track.uncircuited)}"
