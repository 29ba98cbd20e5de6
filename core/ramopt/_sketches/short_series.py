"""A block diagram with like neighbours folded, long groups cut and deep ones closed."""

import itertools
import math
from collections.abc import Mapping, Sequence

import attrs

from ramopt._interfaces.drawings import Drawing, Node
from ramopt._sketches.differences import Key, face, inside, keyed
from ramopt._text import format_number

_MOST_STAGES = 12
_MOST_BRANCHES = 8
_MOST_UNITS = 48
_MOST_ROWS = 16  # about a printed page
_DEEPEST = 5  # groups in groups
_ABREAST = 3  # the units that a row is taken to hold
_LEAST_FOLD = 4  # in a drawing that is nearly small enough, fewer are plainer one by one
# From the mildest: how deep groups stay open, and the most nodes in one. The last is always small enough.
_CUTS = ((5, 12), (5, 8), (4, 6), (3, 6), (3, 4), (2, 4), (2, 3), (1, 4), (1, 3), (0, 3))


def is_small(nodes: Sequence[Node]) -> bool:
    level, units = list(nodes), 0
    for _ in range(_DEEPEST + 1):
        units += sum(not inside(node) for node in level)
        too_wide = any(
            len(node.series) > _MOST_STAGES or len(node.parallel) > _MOST_BRANCHES for node in level
        )
        if too_wide or len(level) > _MOST_UNITS:
            return False
        level = [part for node in level for part in inside(node)]
    if level or units > _MOST_UNITS or len(nodes) > _MOST_STAGES:
        return False
    return sum(map(_rows, nodes)) <= _MOST_ROWS


def _rows(node: Node) -> int:
    rows = [_rows(part) for part in inside(node)]
    if node.parallel:
        return max(*rows, math.ceil(sum(rows) / _ABREAST))
    return sum(rows) or 1


def series(drawing: Drawing, other: Drawing | None) -> tuple[Drawing, list[str]]:
    others = other.nodes if other else drawing.nodes
    contents = _Contents([*drawing.nodes, *others])
    for depth, breadth in _CUTS:
        cut = _Cut(contents, breadth)
        nodes = cut.shortened(drawing.nodes, others, _MOST_STAGES, depth)
        if is_small(nodes) and (
            other is None
            or is_small(_Cut(contents, breadth).shortened(others, drawing.nodes, _MOST_STAGES, depth))
        ):
            break
    omissions = ["like neighbours are drawn once, with their number"] if cut.has_folded else []
    if cut.hidden:
        total = sum(map(contents.units, drawing.nodes))
        omissions.append(left_out(cut.hidden, total))
    if cut.hides_difference:
        omissions.append("some differences are among them")
    return attrs.evolve(drawing, nodes=nodes), omissions


class _Contents:
    """What each node holds, found once and without recursion, since groups may nest to any depth."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self._looks: dict[int, int] = {}
        self._units: dict[int, int] = {}
        known: dict[object, int] = {}
        waiting = list(nodes)
        while waiting:
            node = waiting.pop()
            parts = inside(node)
            if unknown := [part for part in parts if id(part) not in self._looks]:
                waiting += [node, *unknown]
                continue
            whole = (face(node), bool(node.series), *map(self.look, parts))
            self._looks[id(node)] = known.setdefault(whole, len(known))
            self._units[id(node)] = sum(map(self.units, parts)) or 1

    def look(self, node: Node | None) -> int | None:
        """The same number for nodes that look the same, inside too."""
        return self._looks.get(id(node))

    def units(self, node: Node) -> int:
        return self._units[id(node)]


@attrs.frozen
class _Run:
    """Neighbours that look the same."""

    node: Node
    count: int


@attrs.define
class _Cut:
    contents: _Contents
    breadth: int
    hidden: int = 0
    has_folded: bool = False
    hides_difference: bool = False

    def shortened(
        self, nodes: Sequence[Node], others: Sequence[Node], most: int, depth: int, times: int = 1
    ) -> list[Node]:
        """`times` is how many folded groups these nodes stand for."""
        runs, twins = self._runs(nodes, others, most)
        differing = {key for key in runs | twins if self._looks(runs.get(key)) != self._looks(twins.get(key))}
        kept = _kept(runs, twins, differing, most)
        short = []
        for is_kept, group in itertools.groupby(runs, kept.__contains__):
            keys = list(group)
            if is_kept:
                short += [self._shown(runs[key], twins.get(key), depth, times) for key in keys]
                continue
            self.hidden += times * sum(runs[key].count * self.contents.units(runs[key].node) for key in keys)
            self.hides_difference |= not differing.isdisjoint(keys)
            short.append(Node(label=f"{format_number(sum(runs[key].count for key in keys))} more"))
        return short

    def _runs(
        self, nodes: Sequence[Node], others: Sequence[Node], most: int
    ) -> tuple[dict[Key, _Run], dict[Key, _Run]]:
        least_fold = 2 if max(len(nodes), len(others)) > most else _LEAST_FOLD
        own = self._folded(nodes, least_fold)
        return own, own if others is nodes else self._folded(others, least_fold)

    def _folded(self, nodes: Sequence[Node], least_fold: int) -> dict[Key, _Run]:
        runs: list[_Run] = []
        for _, group in itertools.groupby(nodes, self.contents.look):
            like = list(group)
            runs += (
                [_Run(like[0], len(like))] if len(like) >= least_fold else [_Run(node, 1) for node in like]
            )
        return dict(zip(keyed([run.node for run in runs]), runs, strict=True))

    def _looks(self, run: _Run | None) -> tuple[int | None, int] | None:
        return (self.contents.look(run.node), run.count) if run else None

    def _shown(self, run: _Run, twin: _Run | None, depth: int, times: int) -> Node:
        node = run.node
        if run.count > 1:
            self.has_folded = True
            label = f"{node.label} × {format_number(run.count)}".strip()
            node = attrs.evolve(node, label=label, name=node.name or node.label)
        if not inside(node):
            return node
        if depth == 0:
            self.hidden += times * run.count * self.contents.units(run.node)
            self.hides_difference |= twin is None or self.contents.look(twin.node) != self.contents.look(
                run.node
            )
            return closed(node)
        most = min(self.breadth, _MOST_BRANCHES) if node.parallel else self.breadth
        parts = self.shortened(
            inside(node), inside(twin.node) if twin else (), most, depth - 1, times * run.count
        )
        return attrs.evolve(node, series=parts) if node.series else attrs.evolve(node, parallel=parts)


def left_out(hidden: int, total: int) -> str:
    return (
        f"{format_number(hidden)} of {format_number(total)} boxes {'is' if hidden == 1 else 'are'} left out"
    )


def closed(group: Node) -> Node:
    """A group as one node, which says what it holds."""
    holds = f"{format_number(len(inside(group)))} in {'series' if group.series else 'parallel'}"
    return attrs.evolve(group, note=", ".join(filter(None, (holds, group.note))), series=(), parallel=())


def _kept(runs: Mapping[Key, _Run], twins: Mapping[Key, _Run], differing: set[Key], most: int) -> set[Key]:
    """What differs, and then the first and the last. The choice is the same from either side."""
    if max(len(runs), len(twins)) <= most:
        return set(runs)
    sides = [{key: place for place, key in enumerate(side)} for side in (runs, twins)]
    last = {key for side in (runs, twins) for key in list(side)[-1:]}

    def rank(key: Key) -> tuple[bool, int, Key]:
        place = min(side[key] for side in sides if key in side)
        return key not in differing, 1 if key in last and place else 2 * place, key

    def entries(side: Mapping[Key, int], keys: set[Key]) -> int:
        places = sorted(side[key] for key in keys if key in side)
        gaps = sum(after - before > 1 for before, after in itertools.pairwise([-1, *places, len(side)]))
        return len(places) + gaps

    kept: set[Key] = set()
    for key in sorted({*runs, *twins}, key=rank)[: 2 * most]:
        if all(entries(side, kept | {key}) <= most for side in sides):
            kept.add(key)
    return kept
