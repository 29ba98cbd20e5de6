"""A tree from the top down, with those branches indented that are too wide for it."""

import re

import attrs

from ramopt._interfaces.drawings import Drawing, Line, Node
from ramopt._sketches.differences import differing_lines, differing_names, name_of
from ramopt._sketches.lettering import LINE, clean, width_of
from ramopt._sketches.picture import WIDTH, Picture, Shape
from ramopt._sketches.short_graphs import roots_first, targets_of
from ramopt._sketches.spacing import shared_widths
from ramopt._sketches.symbols import SIDE, least_width, natural_width, symbol

_GAP = 8  # between branches
_DROP = 7  # above and below a gate, and below the line that joins its inputs
_INDENT = 16
_ROW_GAP = 5
_GATE = 18
_VOTE = re.compile(r"\d{1,3} of \d{1,3}")


@attrs.define
class _Branch:
    node: Node
    differs: bool
    below: list["_Branch"] = attrs.Factory(list)


def tree_diagram(drawing: Drawing, other: Drawing | None) -> Picture:
    picture = Picture(WIDTH)
    for root in _roots(drawing, other):
        picture.put(_top_down(root, WIDTH), 0, picture.height + 2 * _GAP if picture.height else 0)
    return picture


def _roots(drawing: Drawing, other: Drawing | None) -> list[_Branch]:
    """A node with several parents is drawn under each, and what hangs from it only once."""
    nodes = {name_of(node): node for node in drawing.nodes}
    new_names = differing_names(drawing, other)
    new_lines = differing_lines(drawing, other)
    drawn = set()

    def branch(name: str, entry: Line | None) -> _Branch:
        lines = [line for line in drawing.lines if line.source == name]
        is_repeat = name in drawn
        drawn.add(name)
        notes = [nodes[name].note, entry.label if entry else ""]
        if is_repeat:
            notes.append("expanded elsewhere" if lines else "repeated")
        node = attrs.evolve(nodes[name], note=", ".join(filter(None, notes)))
        below = [] if is_repeat else [branch(line.target, line) for line in lines]
        return _Branch(node, name in new_names or entry in new_lines, below)

    starts = roots_first(list(nodes), targets_of(drawing.lines))
    return [branch(name, None) for name in starts if name not in drawn]


def _top_down(branch: _Branch, width: float) -> Picture:
    """Entered at the middle of its top."""
    least = [_least(part) for part in branch.below]
    room = width - _GAP * (len(least) - 1)
    if sum(least) > room + 1e-6:
        return _indented(branch, width)
    picture = _head(branch, width)
    if not branch.below:
        return picture
    widths = shared_widths(least, [_abreast(part) for part in branch.below], room)
    widths = shared_widths(widths, [_natural(part) for part in branch.below], room)
    bar = picture.height + _DROP
    picture.join((width / 2, picture.height), (width / 2, bar))
    left = (room - sum(widths)) / 2
    middles = [width / 2]
    for part, own_width in zip(branch.below, widths, strict=True):
        middles.append(left + own_width / 2)
        picture.join((middles[-1], bar), (middles[-1], bar + _DROP))
        picture.put(_top_down(part, own_width), left, bar + _DROP)
        left += own_width + _GAP
    picture.join((min(middles), bar), (max(middles), bar))
    return picture


def _head(branch: _Branch, width: float) -> Picture:
    """A node, and below it the symbol of its gate if it has one."""
    gate = clean(branch.node.note)
    is_gate = bool(branch.below) and (gate in ("AND", "OR") or _VOTE.fullmatch(gate) is not None)
    is_gate = is_gate and _GATE / 2 + 4 + width_of(gate) <= width / 2
    node = attrs.evolve(branch.node, note="") if is_gate else branch.node
    own_width = min(natural_width(node), width)
    picture = Picture(width)
    picture.put(symbol(node, own_width, branch.differs), (width - own_width) / 2, 0)
    if is_gate:
        top = picture.height + _DROP
        picture.join((width / 2, picture.height), (width / 2, top))
        picture.shapes.append(Shape((width - _GATE) / 2, top, _GATE, _GATE, "and" if gate == "AND" else "or"))
        picture.write([gate], (width + _GATE) / 2 + 4, top + (_GATE - LINE) / 2, "note", "start")
        picture.height = top + _GATE
    return picture


def _indented(branch: _Branch, width: float) -> Picture:
    picture = _row(branch, width)
    trunk = (_INDENT / 2, picture.height - (1 if branch.node.shape == "round" else 0))
    for part in branch.below:
        top = picture.height + _ROW_GAP
        rows = _indented(part, width - _INDENT)
        middle = top + rows.shapes[0].height / 2
        picture.put(rows, _INDENT, top)
        picture.join(trunk, (_INDENT / 2, middle), (_INDENT, middle))
        trunk = (_INDENT / 2, middle)
    return picture


def _row(branch: _Branch, width: float) -> Picture:
    """On one line if there is room, since an indented tree is tall."""
    node = branch.node
    label, note = clean(node.label), clean(node.note)
    if node.shape == "tank" or width_of(label) + width_of(note) + 28 > width:
        picture = symbol(node, width, branch.differs)
        picture.words = [attrs.evolve(words, x=SIDE[node.shape], anchor="start") for words in picture.words]
        return picture
    picture = symbol(attrs.evolve(node, label="", note=""), width, branch.differs)
    top = (picture.height - LINE) / 2
    picture.write([label] if label else [], SIDE[node.shape], top, "label", "start")
    picture.write([note] if note else [], width - SIDE[node.shape], top, "note", "end")
    return picture


def _least(branch: _Branch) -> float:
    indented = [_INDENT + _least(part) for part in branch.below]
    return max([least_width(branch.node), *indented])


def _abreast(branch: _Branch) -> float:
    """The least width in which nothing is indented."""
    return max(_least(branch), sum(_abreast(part) + _GAP for part in branch.below) - _GAP)


def _natural(branch: _Branch) -> float:
    with_gate = 2 * (width_of(clean(branch.node.note)) + _GATE) if branch.below else 0
    return max(natural_width(branch.node), with_gate, sum(_natural(part) + _GAP for part in branch.below))
