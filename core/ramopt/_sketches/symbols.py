"""One node with its text."""

from ramopt._interfaces.drawings import Node
from ramopt._sketches.lettering import LINE, clean, longest_word, width_of, wrapped
from ramopt._sketches.picture import Picture, Shape

LID = 4  # half the height of the ellipse that closes a tank
SIDE = {"box": 5, "round": 8, "tank": 6}  # beside the text
_ABOVE = 4
_NARROWEST = 48
_LONGEST_WORD = 104  # a longer one may be broken
_LONGEST_LINE = 220


def least_width(node: Node) -> float:
    """Any narrower, its words would break or its text would be a tall column."""
    word = max(longest_word(node.label), longest_word(node.note))
    text = min(max(word, _one_line(node) / 3), _LONGEST_WORD)
    return max(text + 2 * SIDE[node.shape], _NARROWEST)


def natural_width(node: Node) -> float:
    return max(min(_one_line(node), _LONGEST_LINE) + 2 * SIDE[node.shape] + 10, _NARROWEST + 16)


def symbol(node: Node, width: float, differs: bool, least_height: float = 0) -> Picture:
    room = width - 2 * SIDE[node.shape]
    label = wrapped(node.label, room)
    note = wrapped(node.note, room)
    text_height = LINE * max(len(label) + len(note), 1)
    lid, base = (2 * LID, LID / 2) if node.shape == "tank" else (0, 0)
    height = max(lid + text_height + base + 2 * _ABOVE, least_height)
    picture = Picture(width, height, [Shape(0, 0, width, height, node.shape, node.style, differs)])
    top = lid + (height - lid - base - text_height) / 2
    below_label = picture.write(label, width / 2, top, "label")
    picture.write(note, width / 2, below_label, "note")
    return picture


def _one_line(node: Node) -> float:
    return max(width_of(clean(node.label)), width_of(clean(node.note)))
