"""Which row each node and label of a graph is in, and how wide it is."""

import itertools
from collections.abc import Mapping, Sequence

import attrs

from ramopt._interfaces.drawings import Drawing, Line, Node
from ramopt._sketches.differences import name_of
from ramopt._sketches.layers import Place, layers_of
from ramopt._sketches.lettering import wrapped
from ramopt._sketches.picture import WIDTH, widest
from ramopt._sketches.spacing import shared_widths
from ramopt._sketches.symbols import least_width, natural_width

PORT = 8  # the least room of a line, where it meets a node or passes one
CORNER = 10  # of a node, which lines keep clear of
LOOP = 14
GAP = 10  # between nodes, and between labels
_LONGEST_LABEL = 130
_LONGEST_LOOP_LABEL = 60
_MOST_ABREAST = 4


@attrs.define
class Route:
    """A line's places from the top down, with those of its two nodes."""

    line: Line
    places: list[Place]
    rises: bool


@attrs.define
class Plan:
    rows: list[list[Place]] = attrs.Factory(list)
    nodes: dict[Place, Node] = attrs.Factory(dict)
    labels: dict[Place, list[str]] = attrs.Factory(dict)
    loops: dict[Place, list[str]] = attrs.Factory(dict)
    routes: list[Route] = attrs.Factory(list)

    def loop_width(self, place: Place) -> float:
        return LOOP + 4 + widest(self.loops[place]) if place in self.loops else 0

    def node_width(self, place: Place) -> float:
        return place.width - GAP - self.loop_width(place)

    def excess(self) -> float:
        return max(sum(place.width for place in row) for row in self.rows) - WIDTH


def plan_of(drawing: Drawing) -> Plan:
    """The first that fits, from the widest and lowest to a single column with narrow labels."""
    lines = merged(drawing.lines)
    plans = []
    for label_width, abreast, label_rows in itertools.chain(
        itertools.product([_LONGEST_LABEL], range(_MOST_ABREAST, 0, -1), (1, 2, 3)),
        itertools.product([_LONGEST_LABEL / 2], [1], (3, 6, len(lines) + 1)),
    ):
        plans.append(_plan(drawing.nodes, lines, abreast, label_rows, label_width))
        if plans[-1].excess() <= 1e-6:
            break
    return min(plans, key=Plan.excess)


def merged(lines: Sequence[Line]) -> list[Line]:
    """One line for those with the same ends."""
    labels: dict[tuple[str, str], list[str]] = {}
    for line in lines:
        labels.setdefault((line.source, line.target), []).append(line.label)
    return [
        Line(source=source, target=target, label="; ".join(filter(None, texts)))
        for (source, target), texts in labels.items()
    ]


def _plan(
    nodes: Sequence[Node], lines: list[Line], abreast: int, label_rows: int, label_width: float
) -> Plan:
    places = {name_of(node): Place(0) for node in nodes}
    between = [line for line in lines if line.source != line.target]
    layers = layers_of(list(places), [(line.source, line.target) for line in between], abreast)
    row_of = {name: layer * (label_rows + 1) for name, layer in layers.items()}
    plan = Plan([[] for _ in range(max(row_of.values()) + 1)])
    for node, (name, place) in zip(nodes, places.items(), strict=True):
        plan.nodes[place] = node
        plan.rows[row_of[name]].append(place)
    for line in lines:
        if line.source == line.target:
            plan.loops[places[line.source]] = wrapped(line.label, _LONGEST_LOOP_LABEL)
    # Short lines first, as they have the least choice of a row for their label.
    for line in sorted(between, key=lambda line: abs(row_of[line.source] - row_of[line.target])):
        _route(plan, line, places, row_of, wrapped(line.label, label_width))
    for row in plan.rows:
        _size_nodes(plan, row, label_width)
    return plan


def _route(
    plan: Plan, line: Line, places: Mapping[str, Place], row_of: Mapping[str, int], label: list[str]
) -> None:
    upper, lower = sorted((line.source, line.target), key=row_of.__getitem__)
    passed = {row: Place(PORT) for row in range(row_of[upper] + 1, row_of[lower])}
    if label:
        free = [row for row in passed if row not in row_of.values()]
        emptiest = min(free, key=lambda row: sum(place.width for place in plan.rows[row]))
        passed[emptiest].width = widest(label) + GAP
        plan.labels[passed[emptiest]] = label
    for row, place in passed.items():
        plan.rows[row].append(place)
    chain = [places[upper], *passed.values(), places[lower]]
    for above, below in itertools.pairwise(chain):
        above.below.append(below)
        below.above.append(above)
    plan.routes.append(Route(line, chain, rises=upper != line.source))


def _size_nodes(plan: Plan, row: list[Place], label_width: float) -> None:
    places = [place for place in row if place in plan.nodes]
    beside = [GAP + plan.loop_width(place) for place in places]
    least, natural = [], []
    for place in places:
        ports = max(len(place.above), len(place.below))
        for_text = min(least_width(plan.nodes[place]), label_width)
        least.append(max(for_text, PORT * ports + 2 * CORNER))
        # Lines are straight where the node reaches over their labels.
        reach = max(_span(place.above), _span(place.below)) + PORT + 2 * CORNER
        natural.append(max(natural_width(plan.nodes[place]), min(reach, WIDTH / 2)))
    room = WIDTH - sum(place.width for place in row) - sum(beside)
    for place, width, extra in zip(places, shared_widths(least, natural, room), beside, strict=True):
        place.width = width + extra
        place.reach = max((width - plan.loop_width(place) - PORT) / 2 - CORNER, 1)


def _span(places: Sequence[Place]) -> float:
    """From the middle of the first to that of the last, when they are side by side."""
    return sum((left.width + right.width) / 2 for left, right in itertools.pairwise(places))
