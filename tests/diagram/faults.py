"""What would mislead or hinder the reader of a drawing, measured on its lines alone."""

import itertools
import math

from verifier.diagram.geometry import Box
from verifier.diagram.labels import Role
from verifier.plant.layout import Joint, Kind

CLEAR = 8
"""Track is 3.5 wide. Two tracks that are closer than this might seem to touch."""


def to_segment(point, one, other):
    dx, dy = other.x - one.x, other.y - one.y
    along = ((point.x - one.x) * dx + (point.y - one.y) * dy) / (dx * dx + dy * dy)
    along = min(1, max(0, along))
    return math.dist(point, (one.x + along * dx, one.y + along * dy))


def side(one, other, point):
    return (other.x - one.x) * (point.y - one.y) - (other.y - one.y) * (point.x - one.x)


def between(first, second):
    if (
        side(*first, second[0]) * side(*first, second[1]) < -1
        and side(*second, first[0]) * side(*second, first[1]) < -1
    ):
        return 0
    return min(*(to_segment(p, *second) for p in first), *(to_segment(p, *first) for p in second))


def close_pairs(items, box_of):
    """The pairs of items whose boxes overlap."""
    open_items = []
    for item in sorted(items, key=lambda item: box_of(item).left):
        box = box_of(item)
        open_items = [(other, its) for other, its in open_items if its.right > box.left]
        yield from ((other, item) for other, its in open_items if its.top < box.bottom and box.top < its.bottom)
        open_items.append((item, box))


def segments(drawing):
    """Each visible segment, with the joint whose arm it is on. Arms stop short of their nodes."""
    for joint, arm in drawing.arms.items():
        for line in drawing.visible(arm.part(min(CLEAR * 0.6, arm.length / 2)), joint.piece):
            yield from ((joint, segment) for segment in line.segments)


def false_joins(drawing):
    for (one, first), (other, second) in close_pairs(segments(drawing), lambda s: Box.around(s[1]).grown(CLEAR)):
        middle = drawing.arms[one].points[-1]
        meet = one.piece == other.piece and max(to_segment(middle, *first), to_segment(middle, *second)) < 25
        if one != other and not meet and between(first, second) < CLEAR:
            yield f"{one} touches {other}"


def broken_joins(drawing):
    """A train must be able to run on through each node and piece, with no gap and no sharp corner."""
    layout = drawing.layout
    for way in layout.ways:
        for line in [
            drawing.line(way),
            *(drawing.line(way).then(drawing.line(w)) for w in layout.after(way)),
        ]:
            headings = [math.atan2(b.y - a.y, b.x - a.x) for a, b in line.segments]
            if any(math.cos(one - other) < 0.6 for one, other in itertools.pairwise(headings)):
                yield f"{way} has a sharp corner"
        for onward in layout.after(way):
            if math.dist(drawing.line(way).points[-1], drawing.line(onward).points[0]) > 0.01:
                yield f"{way} does not reach {onward}"


def wrong_shapes(drawing):
    """The legs of a switch part at a sharp angle, and the roads of a crossing go straight over."""
    for piece in drawing.layout.pieces:
        arms = [drawing.arms[Joint(node, piece.name)].back.pose(0) for node in piece.nodes]
        cosine = {(i, j): a.dx * b.dx + a.dy * b.dy for i, a in enumerate(arms) for j, b in enumerate(arms)}
        if piece.kind is Kind.SWITCH and not 0 < cosine[1, 2] < 0.9:
            yield f"the legs of {piece.name} do not part"
        if len(arms) == 4 and (max(cosine[0, 1], cosine[2, 3]) > -0.999 or abs(cosine[0, 2]) > 0.9):
            yield f"the roads of {piece.name} do not cross"


def overlaps(drawing):
    boxes = [(f"label {label.name}", label.box) for label in drawing.labels]
    boxes += [("a signal", box) for box in drawing.symbols[: len(drawing.layout.signals)]]
    rails = [(None, Box.around(segment).grown(2), segment) for _, segment in segments(drawing)]
    for one, other in close_pairs(boxes + rails, lambda item: item[1]):
        box, rest = (one, other) if one[0] else (other, one)
        if box[0] and (rest[0] or box[1].grown(2).is_cut_by(*rest[2])):
            yield f"{box[0]} overlaps {rest[0] or 'track'}"


def missing_labels(drawing):
    layout, labelled = drawing.layout, {(label.role, label.name) for label in drawing.labels}
    wanted = {
        Role.SECTION: layout.sections,
        Role.SIGNAL: layout.signal,
        Role.END: layout.end,
        Role.SWITCH: layout.worked_by,
    }
    return [f"{role} {name} has no label" for role in wanted for name in wanted[role] if (role, name) not in labelled]


def stray_labels(drawing):
    """With no leader, the name of a section must be nearer to it than to any other."""
    named = [label for label in drawing.labels if label.role is Role.SECTION and not label.leader]
    rails = [
        (drawing.layout.piece[joint.piece].section, s) for joint, arm in drawing.arms.items() for s in arm.segments
    ]
    for label in named:
        x = label.box.centre.x
        near = [(section, s) for section, s in rails if min(s[0].x, s[1].x) - 150 < x < max(s[0].x, s[1].x) + 150]
        section, _ = min(near, key=lambda rail: to_segment(label.box.centre, *rail[1]) - (rail[0] == label.name))
        if section != label.name:
            yield f"label {label.name} stands by {section}"


def faults(drawing):
    checks = (false_joins, broken_joins, wrong_shapes, overlaps, missing_labels, stray_labels)
    return [fault for check in checks for fault in check(drawing)]
