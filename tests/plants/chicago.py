"""Helpers for the tests of the full-size route tables."""

from collections import Counter

import verifier
from tests.support import TABLES, violations, with_cell
from verifier.plant.events import Event, Field, Panel
from verifier.simulator.simulator import Simulator


def worked_together(plant):
    """How many of the plant's levers and hand throws work each combination of pieces."""
    return Counter(" + ".join(sorted(piece.kind for piece in pieces)) for pieces in plant.layout.switches.values())


def blamed(folder, file, route, column, mistake):
    """Makes a mistake in one cell. Gives the one violation, which must point into that cell."""
    path = folder / file
    path.write_text(with_cell((TABLES / file).read_text(encoding="utf-8"), route, column, mistake), encoding="utf-8")
    plant = verifier.load(path)
    (violation,) = violations(verifier.verify(plant, jobs=1, timeout=300))
    cell = plant.table.route[route].origin.cells[column]
    line = path.read_text(encoding="utf-8").split("\n")[cell.line - 1]
    assert violation.where.line == cell.line
    assert line[: violation.where.column - 1].count("|") == line[: cell.column - 1].count("|")
    return violation


class Run:
    """Works a plant on the simulator. Each step must be possible, and free of hazards."""

    def __init__(self, plant):
        self.plant, self.simulator = plant, Simulator(plant)
        self.state = self.simulator.start

    def can(self, *event):
        return self.simulator.step(self.state, Event(*event)) is not None

    def do(self, *event):
        before, self.state = self.state, self.simulator.step(self.state, Event(*event))
        assert self.state is not None, f"{event} cannot happen"
        assert self.simulator.dangers(before, self.state) == []

    def line_up(self, route):
        self.do(Panel.SET, route)
        for switch in sorted(self.state.moving):
            self.do(Field.ARRIVE, switch)
        self.do(Panel.CLEAR, route)

    def pass_signal(self, boundary, signal):
        """A train comes in at the boundary, and its head passes the signal."""
        self.do(Field.ENTER, boundary)
        self.do(Field.ADVANCE, *self.plant.layout.joint_of[signal])

    def aspects(self):
        return dict(self.simulator.logic.aspects(self.state))
