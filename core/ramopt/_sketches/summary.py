"""A drawing small enough to read. A large one is summarised, never shrunk."""

import attrs

from ramopt._interfaces.drawings import Drawing
from ramopt._sketches import short_graphs, short_series

_OPENING = "Summarised:"


def summarised(drawing: Drawing, other: Drawing | None = None) -> Drawing:
    """`other` will stand beside it: what differs is then kept first, and both keep the same stages."""
    if other and other.kind != drawing.kind:
        other = None
    if _is_small(drawing) and (other is None or _is_small(other) or _OPENING in drawing.note):
        return drawing
    shorten = {"series": short_series.series, "tree": short_graphs.tree, "graph": short_graphs.graph}
    short, omissions = shorten[drawing.kind](drawing, other)
    if not omissions:
        return drawing
    return attrs.evolve(short, note=f"{drawing.note} {_OPENING} {'; '.join(omissions)}.".strip())


def _is_small(drawing: Drawing) -> bool:
    return (
        short_series.is_small(drawing.nodes) if drawing.kind == "series" else short_graphs.is_small(drawing)
    )
