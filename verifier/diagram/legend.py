"""The key to a diagram's symbols, as small pictures in the diagram's own classes."""

from verifier.diagram.geometry import Pose
from verifier.diagram.svg import signal

_RAIL = '<path class="rail" d="M2,12 58,12"/>'


def _signal(state: str) -> str:
    rail = '<path class="rail" d="M2,2 58,2"/>'
    return f'{rail}<g class="signal"{state}>{signal(Pose(16, 2, 1, 0))}</g>'


def _switch(state: str) -> str:
    return (
        f'<path class="rail" d="M2,4 16,4M40,4 58,4M35,19 42,25"/><g class="switch"{state}>'
        '<path class="blade normal" d="M16,4 40,4"/><path class="blade reverse" d="M16,4 35,19"/></g>'
    )


_KEY = {
    "signal at stop, for trains to the right": _signal(""),
    "proceed": _signal(' data-state="proceed"'),
    "restricting": _signal(' data-state="restricting"'),
    "switch 1 normal": _switch(""),
    "(1) reverse": _switch(' data-state="reverse"'),
    "~1~ moving": _switch(' data-state="moving"'),
    "insulated joint": _RAIL + '<path class="gap" d="M30,9.5 30,14.5"/><path class="joint" d="M30,6.5 30,17.5"/>',
    "track held for a move to the right": (
        f'<path class="held" d="M2,12 58,12"/>{_RAIL}<path class="heading-marks" d="M26,6.5 32,12 26,17.5"/>'
    ),
    "train": _RAIL
    + '<path class="train" d="M8,12 41,12"/><path class="train-head" d="M33,4 45,4 53,12 45,20 33,20 33,4"/>',
}


def legend() -> list[tuple[str, str]]:
    """Each meaning, with an SVG element that shows its symbol."""
    opening = '<svg class="plan" width="45" height="21" viewBox="0 -1 60 28" aria-hidden="true">'
    return [(meaning, f"{opening}{inside}</svg>") for meaning, inside in _KEY.items()]
