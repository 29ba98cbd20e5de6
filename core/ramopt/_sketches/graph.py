"""A state diagram or a pipeline, with arrows."""

from collections.abc import Set

import attrs

from ramopt._interfaces.drawings import Drawing
from ramopt._sketches.differences import differing_lines, differing_names, name_of
from ramopt._sketches.graph_plan import CORNER, GAP, LOOP, PORT, Plan, Route, plan_of
from ramopt._sketches.layers import Place, untangle
from ramopt._sketches.lettering import LINE
from ramopt._sketches.picture import WIDTH, Picture, Point, Wire
from ramopt._sketches.spacing import spread
from ramopt._sketches.straightening import straighten
from ramopt._sketches.symbols import symbol

_LEAD = 7  # a line is straight for this far from a node, to carry its arrowhead
_LEAST_BEND = 5
_MOST_BEND = 44


@attrs.frozen
class _Band:
    """The height that a row takes."""

    top: float
    bottom: float


def graph_diagram(drawing: Drawing, other: Drawing | None) -> Picture:
    plan = plan_of(drawing)
    untangle(plan.rows)
    straighten(plan.rows)
    ports = _ports(plan)
    new_names = differing_names(drawing, other)
    new_ends = {(line.source, line.target) for line in differing_lines(drawing, other)}
    picture = Picture(WIDTH)
    bands: dict[Place, _Band] = {}
    for row in plan.rows:
        sideways = [abs(ports[end, place] - ports[place, end]) for place in row for end in place.above]
        bend = min(_LEAST_BEND + 0.6 * max(sideways, default=0), _MOST_BEND)
        top = picture.height + bend if bands else 0
        if any(place in plan.nodes for place in row):
            top += _LEAD if bands else 0
            band = _draw_nodes(picture, plan, row, top, new_names, new_ends)
            picture.height = band.bottom + (0 if row is plan.rows[-1] else _LEAD)
        else:
            band = _Band(top, top + LINE * max((len(plan.labels.get(place, ())) for place in row), default=0))
            picture.height = band.bottom
        bands |= dict.fromkeys(row, band)
    for route in plan.routes:
        differs = (route.line.source, route.line.target) in new_ends
        _draw_route(picture, plan, route, ports, bands, differs)
    return picture


def _ports(plan: Plan) -> dict[tuple[Place, Place], float]:
    """Where a line leaves each place for a neighbour."""
    ports: dict[tuple[Place, Place], float] = {}
    for place in (place for row in plan.rows for place in row):
        for neighbours in (place.above, place.below):
            ends = sorted(neighbours, key=lambda end: end.x)
            across = [place.x] * len(ends)
            if place in plan.nodes and ends:
                left = _left(place) + CORNER
                room = plan.node_width(place) - 2 * CORNER
                across = spread([end.x for end in ends], [PORT] * len(ends), left, left + room)
            ports |= {(place, end): x for end, x in zip(ends, across, strict=True)}
    return ports


def _draw_nodes(
    picture: Picture,
    plan: Plan,
    row: list[Place],
    top: float,
    new_names: Set[str],
    new_ends: Set[tuple[str, str]],
) -> _Band:
    nodes = {place: plan.nodes[place] for place in row if place in plan.nodes}
    heights = [symbol(node, plan.node_width(place), False).height for place, node in nodes.items()]
    height = max(*heights, *(LINE * len(plan.loops.get(place, ())) for place in nodes), 28)
    for place, node in nodes.items():
        name = name_of(node)
        picture.put(symbol(node, plan.node_width(place), name in new_names, height), _left(place), top)
        if place in plan.loops:
            side = _left(place) + plan.node_width(place)
            middle = top + height / 2
            loop = [
                (side, middle - 6),
                (side + LOOP, middle - 6),
                (side + LOOP, middle + 6),
                (side, middle + 6),
            ]
            picture.wires.append(Wire(loop, arrow=True, differs=(name, name) in new_ends))
            label = plan.loops[place]
            picture.write(label, side + LOOP + 4, middle - LINE * len(label) / 2, "note", "start")
    return _Band(top, top + height)


def _draw_route(
    picture: Picture,
    plan: Plan,
    route: Route,
    ports: dict[tuple[Place, Place], float],
    bands: dict[Place, _Band],
    differs: bool,
) -> None:
    """The line stops above its label and goes on below it, so it is plain whose label that is."""
    upper, *passed, lower = route.places
    x, y = ports[upper, passed[0]], bands[upper].bottom
    pieces: list[list[Point]] = [[(x, y), (x, y + _LEAD)]]
    for place in passed:
        band = bands[place]
        pieces[-1].append((place.x, band.top))
        if label := plan.labels.get(place):
            top = (band.top + band.bottom - LINE * len(label)) / 2
            pieces[-1].append((place.x, top))
            pieces.append([(place.x, picture.write(label, place.x, top, "note"))])
        pieces[-1].append((place.x, band.bottom))
    x, y = ports[lower, passed[-1]], bands[lower].top
    pieces[-1] += [(x, y - _LEAD), (x, y)]
    if route.rises:
        pieces = [piece[::-1] for piece in reversed(pieces)]
    picture.wires += [Wire(piece, "flow", arrow=piece is pieces[-1], differs=differs) for piece in pieces]


def _left(place: Place) -> float:
    return place.x - place.width / 2 + GAP / 2
