"""A lever frame as a controller."""

from verifier.model.controller import Controller
from verifier.model.levers.controller import FrameController
from verifier.model.track import Track
from verifier.plant.levers import Frame


def frame_controller(track: Track, frame: Frame) -> Controller:
    return FrameController(track, frame)
