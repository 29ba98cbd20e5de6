"""A drawing small enough to read."""

import attrs

from ramopt._interfaces.drawings import Drawing

_MOST = 24


def summarised(drawing: Drawing, other: Drawing | None = None) -> Drawing:
    if len(drawing.boxes) <= _MOST:
        return drawing
    boxes = drawing.boxes[:_MOST]
    names = {box.name or box.label for box in boxes}
    lines = [line for line in drawing.lines if {line.source, line.target} <= names]
    note = f"{drawing.note} The first {_MOST} of {len(drawing.boxes)} boxes are shown.".strip()
    return attrs.evolve(drawing, boxes=boxes, lines=lines, note=note)
