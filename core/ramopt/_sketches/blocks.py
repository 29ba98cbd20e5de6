"""A reliability block diagram that flows downwards. Each part is entered and left at its middle."""

import math
from collections.abc import Sequence, Set

from ramopt._interfaces.drawings import Drawing, Node
from ramopt._sketches.differences import Path, differing_paths, inside
from ramopt._sketches.lettering import LINE, clean, longest_word, width_of, wrapped
from ramopt._sketches.picture import WIDTH, Picture, Shape, Wire
from ramopt._sketches.spacing import shared_widths
from ramopt._sketches.symbols import least_width, natural_width, symbol

_STEP = 9  # between nodes in series
_GAP = 8  # between branches
_STUB = 6  # from a bus bar to a branch
_RAIL = 9  # beside branches that take several rows
_PAD = 6  # inside a group's frame
_END = 12  # the lines into and out of the plant
_BOLD = 1.12  # a heading's width over that of plain text


def block_diagram(drawing: Drawing, other: Drawing | None) -> Picture:
    marks = set(differing_paths(drawing.nodes, other.nodes)) if other else set()
    plant = _series(drawing.nodes, (), WIDTH, marks)
    picture = Picture(WIDTH)
    picture.put(plant, 0, _END)
    picture.join((WIDTH / 2, 0), (WIDTH / 2, _END))
    outlet = [(WIDTH / 2, picture.height), (WIDTH / 2, picture.height + _END + 2)]
    picture.wires.append(Wire(outlet, arrow=True))
    picture.height += _END + 2
    return picture


def _block(node: Node, path: Path, width: float, marks: Set[Path]) -> Picture:
    if not inside(node):
        return symbol(node, width, path in marks)
    arrange = _parallel if len(node.parallel) > 1 else _series
    if not _is_framed(node):
        return arrange(inside(node), path, width, marks)
    picture = _heading(node, width)
    content = arrange(inside(node), path, width - 2 * _PAD, marks)
    picture.put(content, _PAD, picture.height)
    picture.join((width / 2, picture.height), (width / 2, picture.height + _PAD))
    picture.height += _PAD
    picture.shapes.insert(0, Shape(0, 0, width, picture.height, "frame", node.style, path in marks))
    return picture


def _heading(node: Node, width: float) -> Picture:
    """The label left of the line and the note right of it; or, if they need the room, in its place."""
    picture = Picture(width)
    half = width / 2 - 2 * _PAD
    label = wrapped(node.label, half / _BOLD)
    note = wrapped(node.note, half)
    keeps_words = max(_BOLD * longest_word(node.label), longest_word(node.note)) <= half
    if keeps_words and max(len(label), len(note)) <= 2:
        below_label = picture.write(label, _PAD, 3, "heading", "start")
        below_note = picture.write(note, width - _PAD, 3, "note", "end")
        picture.height = max(below_label, below_note) + 3
        picture.join((width / 2, 0), (width / 2, picture.height))
        return picture
    room = width - 2 * _PAD
    below_label = picture.write(wrapped(node.label, room / _BOLD), width / 2, 3, "heading")
    below_note = picture.write(wrapped(node.note, room), width / 2, below_label, "note")
    picture.height = below_note + LINE / 2
    picture.join((width / 2, below_note + 1), (width / 2, picture.height))
    return picture


def _series(nodes: Sequence[Node], path: Path, width: float, marks: Set[Path]) -> Picture:
    picture = Picture(width)
    unit_width = max((natural_width(node) for node in nodes if not inside(node)), default=0)
    for place, node in enumerate(nodes):
        own_width = width if inside(node) else min(unit_width, width)
        top = picture.height + _STEP if place else 0
        if place:
            picture.join((width / 2, picture.height), (width / 2, top))
        picture.put(_block(node, (*path, place), own_width, marks), (width - own_width) / 2, top)
    return picture


def _parallel(nodes: Sequence[Node], path: Path, width: float, marks: Set[Path]) -> Picture:
    rows = _rows(nodes, width)
    if len(rows) == 1:
        return _abreast(nodes, rows[0], path, width, marks)
    # One rail feeds every row from the left, and another collects from them on the right.
    picture = Picture(width)
    tops: list[float] = []
    bottoms: list[float] = []
    for row in rows:
        tops.append(picture.height + _STEP if tops else 0)
        branches, middles = _branches(nodes, row, path, width - 2 * _RAIL, marks)
        picture.put(branches, _RAIL, tops[-1])
        bottoms.append(picture.height)
        feed = max(_RAIL + middles[-1], width / 2 if row is rows[0] else 0)
        drain = min(_RAIL + middles[0], width / 2 if row is rows[-1] else width)
        picture.wires.append(Wire([(1, tops[-1]), (feed, tops[-1])], "bus"))
        picture.wires.append(Wire([(drain, bottoms[-1]), (width - 1, bottoms[-1])], "bus"))
    picture.wires.append(Wire([(1, 0), (1, tops[-1])], "bus"))
    picture.wires.append(Wire([(width - 1, bottoms[0]), (width - 1, bottoms[-1])], "bus"))
    return picture


def _abreast(nodes: Sequence[Node], row: range, path: Path, width: float, marks: Set[Path]) -> Picture:
    picture, middles = _branches(nodes, row, path, width, marks)
    for y in (0, picture.height):
        picture.wires.append(Wire([(middles[0], y), (middles[-1], y)], "bus"))
    return picture


def _branches(
    nodes: Sequence[Node], row: range, path: Path, width: float, marks: Set[Path]
) -> tuple[Picture, list[float]]:
    """A row of branches with a stub above and below each, and where those are."""
    room = width - _GAP * (len(row) - 1)
    if not any(map(inside, nodes)) and len(row) * max(map(least_width, nodes)) <= room:
        widths = [min(max(map(natural_width, nodes)), room / len(row))] * len(row)
    else:
        widths = shared_widths([_least(nodes[at]) for at in row], [_natural(nodes[at]) for at in row], room)
    parts = {at: _block(nodes[at], (*path, at), own, marks) for at, own in zip(row, widths, strict=True)}
    unit_height = max((parts[at].height for at in row if not inside(nodes[at])), default=0)
    picture = Picture(width, max(part.height for part in parts.values()) + 2 * _STUB)
    left = (room - sum(widths)) / 2
    middles = []
    for at, part in parts.items():
        if not inside(nodes[at]):
            part = symbol(nodes[at], part.width, (*path, at) in marks, unit_height)
        top = (picture.height - part.height) / 2
        middle = left + part.width / 2
        picture.put(part, left, top)
        picture.join((middle, 0), (middle, top))
        picture.join((middle, top + part.height), (middle, picture.height))
        middles.append(middle)
        left += part.width + _GAP
    return picture, middles


def _rows(nodes: Sequence[Node], width: float) -> list[range]:
    """The fewest rows of about equal length that fit."""
    least = [_least(node) for node in nodes]
    for count in range(1, len(nodes) + 1):
        length = math.ceil(len(nodes) / count)
        rows = [range(len(nodes))[first : first + length] for first in range(0, len(nodes), length)]
        room = width if count == 1 else width - 2 * _RAIL
        if all(_together([least[at] for at in row]) <= room + 1e-6 for row in rows):
            break
    return rows


def _least(node: Node) -> float:
    if not inside(node):
        return least_width(node)
    parts = [_least(part) for part in inside(node)]
    width = max(parts)
    if len(node.parallel) > 1:
        in_rows = max(width + 2 * _RAIL, WIDTH / 2 - 4 * _PAD)
        width = min(_together(parts), in_rows)
    if not _is_framed(node):
        return width
    return max(width, least_width(Node(label=node.label, note=node.note))) + 2 * _PAD


def _natural(node: Node) -> float:
    if not inside(node):
        return natural_width(node)
    parts = [_natural(part) for part in inside(node)]
    width = _together(parts) if node.parallel else max(parts)
    if not _is_framed(node):
        return width
    half = max(_BOLD * width_of(clean(node.label)), width_of(clean(node.note))) + 2 * _PAD
    return max(width + 2 * _PAD, 2 * half)


def _together(widths: Sequence[float]) -> float:
    return sum(widths) + _GAP * (len(widths) - 1)


def _is_framed(node: Node) -> bool:
    return bool(node.label or node.note or node.style != "plain")
