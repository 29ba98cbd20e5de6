"""A graph in rows, after Sugiyama, Tagawa and Toda (1981).

A line takes a place of its own in each row that it passes, and its label is in one of those places.
So no line meets a node, and no label meets anything.
"""

import graphlib
import itertools
from collections import Counter
from collections.abc import Mapping, Sequence

import attrs

_SWEEPS = 12


@attrs.define(eq=False)
class Place:
    """Room in a row for a node, a label or a passing line."""

    width: float
    reach: float = 0  # how far from its middle a line may meet it
    x: float = 0
    above: list["Place"] = attrs.Factory(list)
    below: list["Place"] = attrs.Factory(list)


def layers_of(names: Sequence[str], pairs: Sequence[tuple[str, str]], abreast: int) -> dict[str, int]:
    """Each node's layer, with at most so many in one. No pair lies within a layer."""
    order = _flow_order(names, pairs)
    layers: dict[str, int] = {}
    filled: Counter[int] = Counter()
    for name in order:
        joined = [end for pair in pairs if name in pair for end in pair if end in layers]
        layer = max((layers[end] + 1 for end in joined), default=0)
        while filled[layer] >= abreast:
            layer += 1
        layers[name] = layer
        filled[layer] += 1
    # A feed that nothing leads to stands just above where it is used.
    for name in names[1:]:
        used_in = [layers[end] for pair in pairs if name in pair for end in pair if end != name]
        layer = min(used_in, default=0) - 1
        if layer > layers[name] and filled[layer] < abreast and filled[layers[name]] > 1:
            filled.update({layer: 1, layers[name]: -1})
            layers[name] = layer
    return layers


def _flow_order(names: Sequence[str], pairs: Sequence[tuple[str, str]]) -> list[str]:
    """With the arrows if they have no cycle, and else by distance from the start."""
    sources = {name: [source for source, target in pairs if target == name] for name in names}
    sorter: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter(dict.fromkeys(names, ()))
    for name in names:
        sorter.add(name, *sources[name])
    try:
        return list(sorter.static_order())
    except graphlib.CycleError:
        targets = {name: [target for source, target in pairs if source == name] for name in names}
        return list(nearest_first(names, targets))


def nearest_first(names: Sequence[str], targets: Mapping[str, Sequence[str]]) -> dict[str, str | None]:
    """The nodes breadth first from the first, and then the rest, each with the node that leads to it."""
    reached: dict[str, str | None] = {}
    for start in names:
        if start in reached:
            continue
        reached[start] = None
        queue = [start]
        for name in queue:
            for target in targets.get(name, ()):
                if target not in reached:
                    reached[target] = name
                    queue.append(target)
    return reached


def untangle(rows: list[list[Place]]) -> None:
    """Order each row for few crossings."""
    best = [list(row) for row in rows]
    for sweep in range(_SWEEPS):
        _reorder(rows, downwards=sweep % 2 == 0, swaps_ties=sweep % 3 == 2)
        if _crossings(rows) < _crossings(best):
            best = [list(row) for row in rows]
    rows[:] = best


def _reorder(rows: list[list[Place]], downwards: bool, swaps_ties: bool) -> None:
    for fixed, row in itertools.pairwise(rows if downwards else rows[::-1]):
        ranks = {place: (rank + 0.5) / len(fixed) for rank, place in enumerate(fixed)}
        middles = {}
        for rank, place in enumerate(row):
            ends = place.above if downwards else place.below
            middles[place] = _mean([ranks[end] for end in ends], (rank + 0.5) / len(row))
        if swaps_ties:
            row.reverse()
        row.sort(key=middles.__getitem__)


def _crossings(rows: list[list[Place]]) -> int:
    ranks = {place: rank for row in rows for rank, place in enumerate(row)}
    count = 0
    for row in rows:
        spans = [(ranks[place], ranks[end]) for place in row for end in place.below]
        count += sum((a[0] - b[0]) * (a[1] - b[1]) < 0 for a, b in itertools.combinations(spans, 2))
    return count


def _mean(values: Sequence[float], default: float) -> float:
    return sum(values) / len(values) if values else default
