"""Walks the model and the simulator side by side, and compares them at every step."""

from verifier.engine.explicit import Runner
from verifier.model.build import build
from verifier.plant.events import Event, Field, Panel
from verifier.plant.properties import Property
from verifier.simulator.simulator import Simulator

# Left to chance, a walk would spend its time cancelling routes and throwing switches.
WEIGHTS = {Panel.CANCEL: 0.15, Panel.THROW: 0.15, Panel.EMERGENCY: 0.1, Panel.SET: 0.5, Field.HAND: 0.2}
WEIGHTS |= {Field.ARRIVE: 3, Panel.CLEAR: 3, Field.ADVANCE: 2, Field.TURN: 0.3, Field.LEAVE: 0.4}


def rings(state):
    """At sight, the model may also close a train up to its own tail. That only ends the run for it."""
    return {Event(Field.ADVANCE, *t.ways[0].start) for t in state.trains if t.ways[0].entry == t.head.exit}


def walk_together(plant, rng, walks, steps):
    """Fails where the two allow different events, or differ on which properties are violated."""
    system, simulator = build(plant).system, Simulator(plant)
    runner = Runner(system)
    for _ in range(walks):
        bits, before, state, story = runner.start, simulator.start, simulator.start, []
        for _ in range(steps):
            known = {}
            hit = [target for target in system.hazards if runner.holds(target.term, bits, known)]
            dangers = {danger.property for danger in simulator.dangers(before, state)}
            assert {target.group.split()[0] for target in hit if not target.finale} == dangers, story
            if dangers:
                break
            successors = dict(simulator.successors(state))
            fatal = {target.finale for target in hit}
            for event, after in successors.items():
                assert event in fatal or not after.crash, (story, event)
            for event in fatal:
                assert simulator.dangers(state, successors[event]), (story, event)
            modelled = {}
            for action in system.actions:
                if (after := runner.after(action, bits, known)) is not None:
                    assert modelled.setdefault(action.label, after) == after, (story, action.label)
            assert set(modelled) - fatal - (rings(state) - set(successors)) == set(successors) - fatal, story
            events = [event for event in successors if event not in fatal]
            if not events or any(target.group == Property.EMERGENCY_HOLDS for target in hit):
                break
            (event,) = rng.choices(events, [WEIGHTS.get(event.kind, 1) for event in events])
            story.append(event)
            bits, before, state = modelled[event], state, successors[event]
