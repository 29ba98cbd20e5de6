"""What a layout gives: shapes, words and wires, placed in pixels from the top left."""

from collections.abc import Sequence
from typing import Literal

import attrs

from ramopt._sketches.lettering import LINE, width_of

WIDTH = 340  # fits a phone, and half an A4 page

Point = tuple[float, float]
Role = Literal["label", "note", "heading"]
Anchor = Literal["start", "middle", "end"]


@attrs.frozen
class Shape:
    x: float
    y: float
    width: float
    height: float
    kind: Literal["box", "round", "tank", "frame", "and", "or"]
    style: str = "plain"
    differs: bool = False


@attrs.frozen
class Words:
    """One line of text, whose top is at `y`."""

    x: float
    y: float
    text: str
    role: Role
    anchor: Anchor = "middle"


@attrs.frozen
class Wire:
    """A `flow` leaves and reaches each of its points vertically. The others are straight between them."""

    points: Sequence[Point]
    kind: Literal["line", "bus", "flow"] = "line"
    arrow: bool = False
    differs: bool = False


@attrs.define
class Picture:
    width: float
    height: float = 0
    shapes: list[Shape] = attrs.Factory(list)
    words: list[Words] = attrs.Factory(list)
    wires: list[Wire] = attrs.Factory(list)

    def put(self, part: "Picture", x: float, y: float) -> None:
        self.shapes += [attrs.evolve(shape, x=shape.x + x, y=shape.y + y) for shape in part.shapes]
        self.words += [attrs.evolve(words, x=words.x + x, y=words.y + y) for words in part.words]
        for wire in part.wires:
            points = [(across + x, down + y) for across, down in wire.points]
            self.wires.append(attrs.evolve(wire, points=points))
        self.height = max(self.height, y + part.height)

    def join(self, *points: Point) -> None:
        self.wires.append(Wire(points))

    def write(self, lines: Sequence[str], x: float, y: float, role: Role, anchor: Anchor = "middle") -> float:
        """Returns where the text ends, downwards."""
        self.words += [Words(x, y + LINE * row, line, role, anchor) for row, line in enumerate(lines)]
        return y + LINE * len(lines)


def widest(lines: Sequence[str]) -> float:
    return max(map(width_of, lines), default=0)
