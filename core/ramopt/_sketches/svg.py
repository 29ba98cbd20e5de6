"""A drawing as inline SVG. It has no ids, classes or links, so any number can share a page."""

import itertools
import math
from html import escape

from ramopt._interfaces.drawings import Drawing
from ramopt._sketches.blocks import block_diagram
from ramopt._sketches.graph import graph_diagram
from ramopt._sketches.lettering import FONT, SIZE, clean
from ramopt._sketches.picture import WIDTH, Picture, Shape, Wire, Words
from ramopt._sketches.summary import summarised
from ramopt._sketches.symbols import LID
from ramopt._sketches.tree import tree_diagram

_LAYOUTS = {"series": block_diagram, "tree": tree_diagram, "graph": graph_diagram}
_MARGIN = 2  # for the outer half of a stroke
_INK, _BLUE, _RED = "#34414e", "#0072b2", "#b00020"
_TEXT = {"label": 'fill="#1c2530"', "note": 'fill="#4d5a67"', "heading": 'fill="#1c2530" font-weight="bold"'}
_BASELINE = 11.7
_RADIUS = {"box": 1.5, "round": 12, "frame": 4}
_ARROW_LENGTH, _ARROW_HALF_WIDTH = 7, 3


def sketch(drawing: Drawing, other: Drawing | None = None) -> str:
    """What differs from `other` is blue and heavy. Summarise first, to learn what is left out."""
    picture = laid_out(drawing, other)
    width = WIDTH + 2 * _MARGIN
    height = math.ceil(picture.height) + 2 * _MARGIN
    frames = [shape for shape in picture.shapes if shape.kind == "frame"]
    symbols = [shape for shape in picture.shapes if shape.kind != "frame"]
    parts = [*map(_shape, frames), *map(_wire, picture.wires), *map(_shape, symbols)]
    return (
        f'<svg role="img" width="{width}" height="{height}" viewBox="{-_MARGIN} {-_MARGIN} {width} {height}" '
        f'style="width:100%;max-width:{width}px;height:auto" font-family="{FONT}" font-size="{SIZE}">'
        f"<title>{escape(clean(drawing.title))}</title>"
        f'<g fill="none" stroke-linejoin="round">{"".join(parts)}</g>'
        f"{''.join(map(_words, picture.words))}</svg>"
    )


def laid_out(drawing: Drawing, other: Drawing | None = None) -> Picture:
    if not drawing.nodes:
        return Picture(WIDTH)
    # The layouts count on a summary's bounds.
    beside = summarised(other, drawing) if other else None
    return _LAYOUTS[drawing.kind](summarised(drawing, other), beside)


def _shape(shape: Shape) -> str:
    stroke, fill, weight = _INK, "#fff", 1.1
    if shape.kind == "frame":
        stroke, fill, weight = "#c5cdd5", "#f4f6f8", 0.8
    if shape.differs:
        stroke, weight = _BLUE, 1.8 if shape.kind == "frame" else 2.6
        fill = fill if shape.kind == "frame" else "#dcedf8"
    if shape.style == "down":
        stroke, fill = _RED, "#fbe3e3"
    dashes = ' stroke-dasharray="5 3"' if shape.style == "spare" else ""
    paint = f'fill="{fill}" stroke="{stroke}" stroke-width="{weight}"{dashes}'
    if shape.kind in _RADIUS:
        place = f'x="{shape.x:.1f}" y="{shape.y:.1f}" width="{shape.width:.1f}" height="{shape.height:.1f}"'
        return f'<rect {place} rx="{_RADIUS[shape.kind]}" {paint}/>'
    return f'<path d="{_outline(shape)}" {paint}/>'


def _outline(shape: Shape) -> str:
    x, y, width, height = (round(size, 1) for size in (shape.x, shape.y, shape.width, shape.height))
    half = width / 2
    if shape.kind == "tank":
        wall = height - 2 * LID
        arc = f"a{half:g} {LID} 0 0"
        body = f"v{wall:g}{arc} 0 {width:g} 0v{-wall:g}{arc} 0 {-width:g} 0z"
        return f"M{x:g} {y + LID:g}{body}{arc} 0 {width:g} 0"
    foot = f"M{x:g} {y + height:g}"
    if shape.kind == "and":
        return f"{foot}v{half - height:g}a{half:g} {half:g} 0 0 1 {width:g} 0v{height - half:g}z"
    rise = f"q0 {-0.7 * height:g} {half:g} {-height:g}"
    fall = f"q{half:g} {0.3 * height:g} {half:g} {height:g}"
    return f"{foot}{rise}{fall}q{-half:g} -8 {-width:g} 0zm{half:g} -4v4"


def _wire(wire: Wire) -> str:
    path = "M{:.1f} {:.1f}".format(*wire.points[0])
    for (last_x, last_y), (x, y) in itertools.pairwise(wire.points):
        if wire.kind == "flow" and abs(x - last_x) > 0.05:
            halfway = (last_y + y) / 2
            path += f"C{last_x:.1f} {halfway:.1f} {x:.1f} {halfway:.1f} {x:.1f} {y:.1f}"
        else:
            path += f"L{x:.1f} {y:.1f}"
    colour = _BLUE if wire.differs else _INK
    weight = 2 if wire.differs or wire.kind == "bus" else 1.1
    cap = ' stroke-linecap="round"' if wire.kind == "bus" else ""
    line = f'<path d="{path}" stroke="{colour}" stroke-width="{weight}"{cap}/>'
    return line + (f'<path d="{_arrowhead(wire)}" fill="{colour}"/>' if wire.arrow else "")


def _arrowhead(wire: Wire) -> str:
    before, tip = (complex(*point) for point in wire.points[-2:])
    heading = (tip - before) / abs(tip - before)
    barbs = [tip + heading * complex(-_ARROW_LENGTH, side * _ARROW_HALF_WIDTH) for side in (-1, 1)]
    return "M" + "L".join(f"{point.real:.1f} {point.imag:.1f}" for point in (tip, *barbs)) + "z"


def _words(words: Words) -> str:
    place = f'x="{words.x:.1f}" y="{words.y + _BASELINE:.1f}" text-anchor="{words.anchor}"'
    return f"<text {place} {_TEXT[words.role]}>{escape(words.text)}</text>"
