"""Steps a plant one event at a time, and says what is wrong at each moment."""

from collections.abc import Iterator

from verifier.plant.circuits import BEFORE_THE_START
from verifier.plant.events import Event, Field
from verifier.plant.plant import Plant
from verifier.plant.properties import BY_THE_LAMPS, Property
from verifier.simulator.dangers import Judge
from verifier.simulator.field import Railway
from verifier.simulator.logic import Logic
from verifier.simulator.state import Danger, State
from verifier.simulator.table.logic import TableLogic

_RANK = {property: rank for rank, property in enumerate(Property)}


class Simulator:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.logic = _logic(plant)
        self.railway = Railway(self.logic)
        self.start = State(self.logic.at_rest())

    def step(self, state: State, event: Event) -> State | None:
        """The state after the event; None if it cannot happen."""
        in_field = isinstance(event.kind, Field)
        after = self.railway.apply(state, event) if in_field else self.logic.apply(state, event)
        if after is None or after.crash:
            return after
        if not (after.started or event.kind in BEFORE_THE_START or self.logic.is_internal(event)):
            after = after.but(started=True)
        return self.logic.react(state, event, self.railway.react(after))

    def successors(self, state: State) -> Iterator[tuple[Event, State]]:
        for event in dict.fromkeys([*self.logic.events(state), *self.railway.events(state)]):
            if (after := self.step(state, event)) is not None:
                yield event, after

    def dangers(self, before: State, state: State) -> list[Danger]:
        """What is wrong after a step, the most telling first."""
        if state.crash:
            return [state.crash]
        found = list(self._judged(state)) if self.logic.is_judged(state) else []
        found += self.logic.dangers(before, state)
        thrown = before.reverse ^ state.reverse
        if thrown and (not found or self.plant.acceptances):  # What is found may be accepted, and this not.
            found += list(Judge(self.logic, before, as_lit=True).of_starting(sorted(thrown)))
        rank = _RANK | ({Property.SWITCH_LOCKED: -1} if thrown else {})
        if state.trains_so_far > before.trains_so_far:  # No locking is at fault for a train that has just come in.
            rank[Property.APPROACH_LOCKED] = len(_RANK)
        return sorted(found, key=lambda danger: rank[danger.property])

    def _judged(self, state: State) -> Iterator[Danger]:
        falls = self.plant.circuits and self.logic.lamps(state) != self.logic.aspects(state)
        for as_lit in (False, True) if falls else (False,):
            dangers = Judge(self.logic, state, as_lit=as_lit).dangers()
            yield from (danger for danger in dangers if not falls or (danger.property in BY_THE_LAMPS) == as_lit)


def _logic(plant: Plant) -> Logic:
    if plant.circuits:
        from verifier.simulator.circuits import circuit_logic

        return circuit_logic(plant, plant.circuits)
    if plant.frame:
        from verifier.simulator.levers import frame_logic

        return frame_logic(plant, plant.frame)
    if plant.table:
        return TableLogic(plant, plant.table)
    raise ValueError("the plant has no logic")
