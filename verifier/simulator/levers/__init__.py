"""A lever frame in the simulator."""

from verifier.plant.levers import Frame
from verifier.plant.plant import Plant
from verifier.simulator.levers.logic import FrameLogic
from verifier.simulator.logic import Logic


def frame_logic(plant: Plant, frame: Frame) -> Logic:
    return FrameLogic(plant, frame)
