"""Reads the statements of a lever frame."""

from verifier.plant.layout import Layout
from verifier.plant.levers import Frame
from verifier.readers.draft import Draft


def read_frame(draft: Draft, layout: Layout) -> Frame | None:
    for node in draft.all("locking"):
        draft.complain(node.place, "lever locking is not supported")
    return None
