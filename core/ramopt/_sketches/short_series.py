"""A block diagram with like neighbours folded, long groups cut and deep ones closed."""

import itertools
import math
from collections.abc import Mapping, Sequence

import attrs

from ramopt._interfaces.drawings import Box, Drawing
from ramopt._sketches.differences import Key, face, inside, keyed
from ramopt._text import format_number

_MOST_STAGES = 12
_MOST_BRANCHES = 8
_MOST_UNITS = 48
_MOST_ROWS = 16  # about a printed page
_DEEPEST = 5  # groups in groups
_ABREAST = 3  # the units that a row is taken to hold
_LEAST_FOLD = 4  # in a drawing that is nearly small enough, fewer are plainer one by one
# From the mildest: how deep groups stay open, and the most boxes in one. The last is always small enough.
_CUTS = ((5, 12), (5, 8), (4, 6), (3, 6), (3, 4), (2, 4), (2, 3), (1, 4), (1, 3), (0, 3))


def is_small(boxes: Sequence[Box]) -> bool:
    level, units = list(boxes), 0
    for _ in range(_DEEPEST + 1):
        units += sum(not inside(box) for box in level)
        too_wide = any(len(box.series) > _MOST_STAGES or len(box.parallel) > _MOST_BRANCHES for box in level)
        if too_wide or len(level) > _MOST_UNITS:
            return False
        level = [part for box in level for part in inside(box)]
    if level or units > _MOST_UNITS or len(boxes) > _MOST_STAGES:
        return False
    return sum(map(_rows, boxes)) <= _MOST_ROWS


def _rows(box: Box) -> int:
    rows = [_rows(part) for part in inside(box)]
    if box.parallel:
        return max(*rows, math.ceil(sum(rows) / _ABREAST))
    return sum(rows) or 1


def series(drawing: Drawing, other: Drawing | None) -> tuple[Drawing, list[str]]:
    others = other.boxes if other else drawing.boxes
    contents = _Contents([*drawing.boxes, *others])
    for depth, breadth in _CUTS:
        cut = _Cut(contents, breadth)
        boxes = cut.shortened(drawing.boxes, others, _MOST_STAGES, depth)
        if is_small(boxes) and (
            other is None
            or is_small(_Cut(contents, breadth).shortened(others, drawing.boxes, _MOST_STAGES, depth))
        ):
            break
    omissions = ["like neighbours are drawn once, with their number"] if cut.has_folded else []
    if cut.hidden:
        total = sum(map(contents.units, drawing.boxes))
        omissions.append(left_out(cut.hidden, total))
    if cut.hides_difference:
        omissions.append("some differences are among them")
    return attrs.evolve(drawing, boxes=boxes), omissions


class _Contents:
    """What each box holds, found once and without recursion, since groups may nest to any depth."""

    def __init__(self, boxes: Sequence[Box]) -> None:
        self._looks: dict[int, int] = {}
        self._units: dict[int, int] = {}
        known: dict[object, int] = {}
        waiting = list(boxes)
        while waiting:
            box = waiting.pop()
            parts = inside(box)
            if unknown := [part for part in parts if id(part) not in self._looks]:
                waiting += [box, *unknown]
                continue
            whole = (face(box), bool(box.series), *map(self.look, parts))
            self._looks[id(box)] = known.setdefault(whole, len(known))
            self._units[id(box)] = sum(map(self.units, parts)) or 1

    def look(self, box: Box | None) -> int | None:
        """The same number for boxes that look the same, inside too."""
        return self._looks.get(id(box))

    def units(self, box: Box) -> int:
        return self._units[id(box)]


@attrs.frozen
class _Run:
    """Neighbours that look the same."""

    box: Box
    count: int


@attrs.define
class _Cut:
    contents: _Contents
    breadth: int
    hidden: int = 0
    has_folded: bool = False
    hides_difference: bool = False

    def shortened(
        self, boxes: Sequence[Box], others: Sequence[Box], most: int, depth: int, times: int = 1
    ) -> list[Box]:
        """`times` is how many folded groups these boxes stand for."""
        runs, twins = self._runs(boxes, others, most)
        differing = {key for key in runs | twins if self._looks(runs.get(key)) != self._looks(twins.get(key))}
        kept = _kept(runs, twins, differing, most)
        short = []
        for is_kept, group in itertools.groupby(runs, kept.__contains__):
            keys = list(group)
            if is_kept:
                short += [self._shown(runs[key], twins.get(key), depth, times) for key in keys]
                continue
            self.hidden += times * sum(runs[key].count * self.contents.units(runs[key].box) for key in keys)
            self.hides_difference |= not differing.isdisjoint(keys)
            short.append(Box(label=f"{format_number(sum(runs[key].count for key in keys))} more"))
        return short

    def _runs(
        self, boxes: Sequence[Box], others: Sequence[Box], most: int
    ) -> tuple[dict[Key, _Run], dict[Key, _Run]]:
        least_fold = 2 if max(len(boxes), len(others)) > most else _LEAST_FOLD
        own = self._folded(boxes, least_fold)
        return own, own if others is boxes else self._folded(others, least_fold)

    def _folded(self, boxes: Sequence[Box], least_fold: int) -> dict[Key, _Run]:
        runs: list[_Run] = []
        for _, group in itertools.groupby(boxes, self.contents.look):
            like = list(group)
            runs += [_Run(like[0], len(like))] if len(like) >= least_fold else [_Run(box, 1) for box in like]
        return dict(zip(keyed([run.box for run in runs]), runs, strict=True))

    def _looks(self, run: _Run | None) -> tuple[int | None, int] | None:
        return (self.contents.look(run.box), run.count) if run else None

    def _shown(self, run: _Run, twin: _Run | None, depth: int, times: int) -> Box:
        box = run.box
        if run.count > 1:
            self.has_folded = True
            label = f"{box.label} × {format_number(run.count)}".strip()
            box = attrs.evolve(box, label=label, name=box.name or box.label)
        if not inside(box):
            return box
        if depth == 0:
            self.hidden += times * run.count * self.contents.units(run.box)
            self.hides_difference |= twin is None or self.contents.look(twin.box) != self.contents.look(
                run.box
            )
            return closed(box)
        most = min(self.breadth, _MOST_BRANCHES) if box.parallel else self.breadth
        parts = self.shortened(
            inside(box), inside(twin.box) if twin else (), most, depth - 1, times * run.count
        )
        return attrs.evolve(box, series=parts) if box.series else attrs.evolve(box, parallel=parts)


def left_out(hidden: int, total: int) -> str:
    return (
        f"{format_number(hidden)} of {format_number(total)} boxes {'is' if hidden == 1 else 'are'} left out"
    )


def closed(group: Box) -> Box:
    """A group as one box, which says what it holds."""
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
