"""Where a graph's places go across the page: the linear program of Gansner and others (1993)."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from ramopt._sketches.layers import Place
from ramopt._sketches.picture import WIDTH


@attrs.frozen
class _Wish:
    """That a weighted sum of positions be within `leeway` of 0. Each pixel beyond it has a cost."""

    terms: Mapping[Place, float]
    cost: float
    leeway: float = 0


def straighten(rows: Sequence[Sequence[Place]]) -> None:
    """Move the places, in their order and clear of each other, so that the lines bend least."""
    from scipy.optimize import linprog

    places = list(itertools.chain(*rows))
    wishes = [wish for place in places for wish in _wishes(place)]
    neighbours = [pair for row in rows for pair in itertools.pairwise(row)]
    column = {place: number for number, place in enumerate(places)}
    matrix = np.zeros((2 * len(wishes) + len(neighbours), len(places) + len(wishes)))
    limits = np.zeros(len(matrix))
    for row, ((number, wish), sign) in enumerate(itertools.product(enumerate(wishes), (1, -1))):
        for place, weight in wish.terms.items():
            matrix[row, column[place]] = sign * weight
        matrix[row, len(places) + number] = -1
        limits[row] = wish.leeway
    for row, (left, right) in enumerate(neighbours, 2 * len(wishes)):
        matrix[row, [column[left], column[right]]] = 1, -1
        limits[row] = -(left.width + right.width) / 2
    width = max(WIDTH, *(sum(place.width for place in row) for row in rows))
    bounds = [(place.width / 2, width - place.width / 2) for place in places] + [(0, np.inf)] * len(wishes)
    costs = [0.0] * len(places) + [wish.cost for wish in wishes]
    middles = linprog(costs, matrix, limits, bounds=bounds).x[: len(places)]
    halves = np.array([place.width / 2 for place in places])
    shift = (WIDTH - min(middles - halves) - max(middles + halves)) / 2
    for place, middle in zip(places, middles, strict=True):
        place.x = float(middle + shift)


def _wishes(place: Place) -> Iterator[_Wish]:
    for end in place.below:
        leeway = place.reach + end.reach
        yield _Wish({place: 1, end: -1}, cost=2 if leeway else 5, leeway=leeway)
        yield _Wish({place: 1, end: -1}, cost=0.02)
    # A node looks best in the middle of its lines.
    for ends in (place.above, place.below):
        if place.reach and ends:
            yield _Wish({place: 1, **dict.fromkeys(ends, -1 / len(ends))}, cost=0.1)
