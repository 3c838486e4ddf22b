"""How the track as it lies differs from what a cleared row is meant for."""

from verifier.plant.paths import legs_of
from verifier.plant.plant import Plant
from verifier.plant.table import Aspect, Route
from verifier.simulator.roads import trace
from verifier.simulator.state import State


def astray(plant: Plant, state: State, route: Route, signal: str) -> str | None:
    """An entrance signal answers for the whole route, an intermediate one as far as the next."""
    layout = plant.layout
    legs, main = legs_of(layout, plant.paths[route.name]), route.aspect is Aspect.PROCEED
    exempt = () if main else plant.calls_on(route.entrance)
    if main and signal == route.entrance and layout.ahead.get(legs[-1][-1]) in plant.shunt_stops:
        return f"its train does not stop at shunt signal {route.exit}"
    for leg in legs if signal == route.entrance else [x for x in legs if x[0].start == layout.joint_of[signal]]:
        joints, ways = trace(layout, state, leg[0].start, layout.posts if main else plant.stops(main=False))
        for way in ways:
            if way.needs and not state.detected(way.needs):
                return f"switch {way.needs.switch} is moving"
            if way.piece in state.on_piece and leg[0].start != layout.joint_of[signal] and way.section not in exempt:
                return f"{way.section} is occupied"
        if len(ways) < len(joints):
            return f"switch {layout.worked_by[joints[-1].piece]} lies against it"
        meant = layout.signal_ahead(leg[-1]) or leg[-1].exit
        if (ways[-1].exit, ways[-1].piece) != (leg[-1].exit, leg[-1].piece):
            return f"the track leads to {layout.signal_ahead(ways[-1]) or ways[-1].exit}, not to {meant}"
    return None
