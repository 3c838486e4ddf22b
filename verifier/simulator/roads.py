"""The track ahead, over the switches as they lie."""

from collections.abc import Container

from verifier.plant.layout import Joint, Layout, Way
from verifier.plant.plant import Plant
from verifier.simulator.state import State, Train


def trace(
    layout: Layout, state: State, start: Joint, stops: Container[Joint]
) -> tuple[tuple[Joint, ...], tuple[Way, ...]]:
    """Follows the switches from a joint to the next of these stops, or to an end."""
    joints: dict[Joint, None] = {}
    ways = []
    joint: Joint | None = start
    while joint and joint not in joints and (not joints or joint not in stops):
        joints[joint] = None
        way = next((way for way in layout.ways_from[joint] if state.lies(way.needs)), None)
        if way is None:
            break
        ways.append(way)
        joint = layout.ahead.get(way)
    return tuple(joints), tuple(ways)


def ahead_of(plant: Plant, state: State, train: Train) -> tuple[tuple[Joint, ...], tuple[Way, ...]]:
    """The track over which a train can run with no further leave."""
    joint, stops = plant.layout.ahead.get(train.head), plant.stops(main=train.main)
    return trace(plant.layout, state, joint, stops) if joint and joint not in stops else ((), ())
