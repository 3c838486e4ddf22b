"""Reads the statements of relay circuits."""

from verifier.plant.circuits import Circuits
from verifier.plant.layout import Layout
from verifier.readers.draft import Draft


def read_circuits(draft: Draft, layout: Layout) -> Circuits | None:
    for node in draft.all("relay"):
        draft.complain(node.place, "relay circuits are not supported")
    return None
