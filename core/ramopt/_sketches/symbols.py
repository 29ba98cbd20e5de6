"""One box with its text."""

from ramopt._interfaces.drawings import Box
from ramopt._sketches.lettering import LINE, clean, longest_word, width_of, wrapped
from ramopt._sketches.picture import Picture, Shape

LID = 4  # half the height of the ellipse that closes a tank
SIDE = {"box": 5, "round": 8, "tank": 6}  # beside the text
_ABOVE = 4
_NARROWEST = 48
_LONGEST_WORD = 104  # a longer one may be broken
_LONGEST_LINE = 220


def least_width(box: Box) -> float:
    """Any narrower, its words would break or its text would be a tall column."""
    word = max(longest_word(box.label), longest_word(box.note))
    text = min(max(word, _one_line(box) / 3), _LONGEST_WORD)
    return max(text + 2 * SIDE[box.shape], _NARROWEST)


def natural_width(box: Box) -> float:
    return max(min(_one_line(box), _LONGEST_LINE) + 2 * SIDE[box.shape] + 10, _NARROWEST + 16)


def symbol(box: Box, width: float, differs: bool, least_height: float = 0) -> Picture:
    room = width - 2 * SIDE[box.shape]
    label = wrapped(box.label, room)
    note = wrapped(box.note, room)
    text_height = LINE * max(len(label) + len(note), 1)
    lid, base = (2 * LID, LID / 2) if box.shape == "tank" else (0, 0)
    height = max(lid + text_height + base + 2 * _ABOVE, least_height)
    picture = Picture(width, height, [Shape(0, 0, width, height, box.shape, box.style, differs)])
    top = lid + (height - lid - base - text_height) / 2
    below_label = picture.write(label, width / 2, top, "label")
    picture.write(note, width / 2, below_label, "note")
    return picture


def _one_line(box: Box) -> float:
    return max(width_of(clean(box.label)), width_of(clean(box.note)))
