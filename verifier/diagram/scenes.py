"""What a moment of a trace adds to a drawing: held track, trains, and the state of switches and signals."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from verifier.diagram.drawing import Drawing
from verifier.diagram.geometry import Box, Line, Point, Pose
from verifier.diagram.svg import path, shape
from verifier.plant.layout import Way
from verifier.results import Scene

NOSE = 13
_HEAD = ((-7, -8), (5, -8), (NOSE, 0), (5, 8), (-7, 8), (-7, -8))


@dataclass(frozen=True)
class Overlay:
    """`paths` has the outline of each layer, by its class. States are by the numbers that the SVG gives.

    `numbers` has each train's number, and the x and y at which to write it.
    `focus` surrounds what the step changed, and `extent` all that differs from the start.
    """

    paths: dict[str, str]
    numbers: list[tuple[int, int, int]]
    switches: dict[int, str]
    signals: dict[int, str]
    focus: Box | None
    extent: Box | None


def overlay(drawing: Drawing, scene: Scene, before: Scene, start: Scene) -> Overlay:
    layout = drawing.layout
    trains = [_train(drawing, ways) for ways in scene.trains if ways]
    paths = {
        "held": path(part for way in scene.held for part in drawing.visible(drawing.line(way), way.piece)),
        "heading-marks": path(_chevrons(drawing, scene.held)),
        "train": path(part for body, _ in trains for part in body),
        "train-head": path(shape(neck, *_HEAD) for _, neck in trains),
    }
    switches = {n: scene.switches[name].split()[0] for n, name in enumerate(layout.switches) if name in scene.switches}
    signals = {n: scene.signals[name] for n, name in enumerate(layout.joint_of) if name in scene.signals}
    necks = [neck.at() for _, neck in trains]
    numbers = [(number, round(x), round(y)) for number, (x, y) in zip(scene.train_numbers, necks, strict=False)]
    return Overlay(paths, numbers, switches, signals, _around(drawing, scene, before), _around(drawing, scene, start))


def _train(drawing: Drawing, ways: tuple[Way, ...]) -> tuple[list[Line], Pose]:
    """A body, and where its head is. They stop short of the joints so that two trains never look like one."""
    lines = [drawing.line(way) for way in ways]
    lines[0] = lines[0].part(min(5, lines[0].length / 4))
    neck = max(lines[-1].length - NOSE - 4, lines[-1].length / 4)
    nose = lines[-1].pose(neck)
    lines[-1] = lines[-1].part(0, neck)
    return [part for way, line in zip(ways, lines, strict=True) for part in drawing.visible(line, way.piece)], nose


def _chevrons(drawing: Drawing, ways: Iterable[Way]) -> Iterator[Line]:
    """Shows which way track is held. They start near each entry, so those of opposing routes fall apart."""
    for way in ways:
        for line in drawing.visible(drawing.line(way), way.piece):
            for place in range(14, int(line.length) - 6, 96):
                yield shape(line.pose(place), (-4, -5.5), (2, 0), (-4, 5.5))


def _around(drawing: Drawing, scene: Scene, before: Scene) -> Box | None:
    layout = drawing.layout
    ways = {*scene.held} ^ {*before.held}
    ways |= {way for train in scene.trains for way in train} ^ {way for train in before.trains for way in train}
    points: list[Point] = [point for way in ways for point in drawing.line(way).points]
    for name, _ in scene.switches.items() ^ before.switches.items():
        points += map(drawing.middle, layout.switches.get(name, ()))
    for name, _ in scene.signals.items() ^ before.signals.items():
        points += [drawing.entering(layout.joint_of[name]).at()] if name in layout.joint_of else []
    return Box(*map(round, Box.around(points).grown(48))) if points else None
