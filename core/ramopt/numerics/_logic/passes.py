"""Passes over a diagram's nodes. `chances` has an entry for each literal.

Each is written once, and runs compiled on floats or as it stands on rows of floats and on decimals.
"""

import functools
from collections.abc import Callable
from typing import Any

from ramopt.numerics._logic.building import Diagram

_FEW_NODES = 400  # up to here, loading Numba costs more than it saves

Pass = Callable[..., None]


def run(one_pass: Pass, diagram: Diagram, *arrays: Any) -> None:
    """Each array has a row for each case, and is filled in place."""
    first = 1 + diagram.event_count
    if len(diagram.nodes) - first > _FEW_NODES and arrays[0].dtype == float:
        for rows in zip(*arrays, strict=True):
            _compiled(one_pass)(diagram.nodes, first, *rows)
    else:
        one_pass(diagram.nodes.tolist(), first, *(each[0] if len(each) == 1 else each.T for each in arrays))


@functools.cache
def _compiled(one_pass: Pass) -> Pass:
    from ramopt.numerics._compiled import compiled

    return compiled(one_pass)


def fill_chances(nodes: Any, first: int, chances: Any) -> None:
    """Truth and falsehood are each a sum of products, so both keep their digits."""
    for node in range(first, len(nodes)):
        condition, then, otherwise = nodes[node][0], nodes[node][1], nodes[node][2]
        holds, fails = chances[condition], chances[condition ^ 1]
        chances[2 * node] = holds * chances[then] + fails * chances[otherwise]
        chances[2 * node + 1] = holds * chances[then ^ 1] + fails * chances[otherwise ^ 1]


def fill_errors(nodes: Any, first: int, chances: Any, errors: Any) -> None:
    """How far each node's chance may be off, from the errors of the events."""
    for node in range(first, len(nodes)):
        condition, then, otherwise = nodes[node][0], nodes[node][1], nodes[node][2]
        # The difference is taken in whichever chance has the digits for it.
        effect = abs(chances[then] * chances[otherwise ^ 1] - chances[then ^ 1] * chances[otherwise])
        below = errors[then >> 1] + errors[otherwise >> 1]
        carried = chances[condition] * errors[then >> 1] + chances[condition ^ 1] * errors[otherwise >> 1]
        errors[node] = carried + errors[condition >> 1] * (effect + below)


def fill_slopes(nodes: Any, first: int, chances: Any, slopes: Any, sizes: Any) -> None:
    """The top's derivative by each node's chance, and the size of the terms that cancel in it."""
    for node in range(len(nodes) - 1, first - 1, -1):
        condition, then, otherwise = nodes[node][0], nodes[node][1], nodes[node][2]
        gain = chances[then] * chances[otherwise ^ 1]
        loss = chances[then ^ 1] * chances[otherwise]
        for literal, factor, size in (
            (condition, gain - loss, gain + loss),
            (then, chances[condition], chances[condition]),
            (otherwise, chances[condition ^ 1], chances[condition ^ 1]),
        ):
            slopes[literal >> 1] += slopes[node] * factor * (1 - 2 * (literal & 1))
            sizes[literal >> 1] += sizes[node] * size
