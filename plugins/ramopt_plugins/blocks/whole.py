"""The whole plant over time, from its parts' curves."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from ramopt_plugins.blocks.curve import Curve
from ramopt_plugins.blocks.pieces import Array, cut, join_times
from ramopt_plugins.blocks.structure import Structure

_POINTS = 13
_NODES = chebyshev.chebpts2(_POINTS)  # they include both ends, and so both sides of every jump
_SHARES = (_NODES + 1) / 2
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _POINTS - 1))
_WEIGHTS = np.array([0 if degree % 2 else 1 / (1 - degree**2) for degree in range(_POINTS)]) @ _FIT
_FINE_NODES = chebyshev.chebpts2(129)
_FINE = chebyshev.chebvander(_FINE_NODES, _POINTS - 1)
_TOLERANCE = 1e-7  # for the last coefficients; the error of a mean is far smaller
_PEAK_TOLERANCE = 1e-9
_MOST_ROUNDS = 6
_MOST_CUT = 20_000
_PIECES_AT_ONCE = 30_000  # of all the parts together
_MOSTLY_DOWN = 0.9


class Whole:
    """`down` and `up` are its chances, with a column for each piece and a row for each node."""

    def __init__(self, structure: Structure, curves: Mapping[str, Curve], horizon: float) -> None:
        self._structure, self._curves, self._horizon = structure, curves, horizon
        edges = join_times([curve.edges for curve in curves.values()], horizon)
        self.starts, self._ends = edges[:-1], edges[1:]
        self.down, self.up = self._chances(self.starts, self._ends)
        # A product of many parts bends more than any of them.
        for _ in range(_MOST_ROUNDS):
            if not 0 < (rough := self._unresolved() > 0).sum() <= _MOST_CUT:
                break
            self._cut(rough)

    def mean(self, values: Array) -> float:
        return float(_WEIGHTS @ values @ (self._ends - self.starts)) / self._horizon

    @functools.cached_property
    def chances(self) -> dict[str, tuple[float, float]]:
        """Each metric's chance of being up, and of being down. The smaller of the two keeps its digits."""
        if self.down.max() < _MOSTLY_DOWN:
            most_down = self._highest(self.down, lambda *stretches: self._chances(*stretches)[0])
            at_worst = 1 - most_down, most_down
        else:
            least_up = abs(self._highest(-self.up, lambda *stretches: -self._chances(*stretches)[1]))
            at_worst = least_up, 1 - least_up
        last = self.starts.argmax()
        return {
            "availability": _from_the_smaller(self.mean(self.up), self.mean(self.down)),
            "min_availability": at_worst,
            "final_availability": _from_the_smaller(float(self.up[-1, last]), float(self.down[-1, last])),
        }

    def errors(self) -> dict[str, float]:
        """How far off each of `chances` may be, in absolute terms."""
        errors = np.hstack(
            [self._errors(self.starts[some], self._ends[some]) for some in self._batches(self.starts)]
        )
        errors += self._unresolved()
        scores = self.down if self.down.max() < _MOSTLY_DOWN else -self.up
        may_be_worst = scores + errors >= (scores - errors).max()
        return {
            "availability": self.mean(errors),
            "min_availability": float(errors[may_be_worst].max()),
            "final_availability": float(errors[-1, self.starts.argmax()]),
        }

    def means_of_parts(self) -> dict[str, tuple[float, float]]:
        """Each part's chance of being down, and its Birnbaum importance."""
        totals = np.zeros((len(self._curves), 2))
        for some in self._batches(self.starts):
            down = self._parts_down(self.starts[some], self._ends[some])
            importance = self._structure.importance(down)
            values = np.array([(down[name], importance[name]) for name in self._curves])
            totals += _WEIGHTS @ values @ (self._ends[some] - self.starts[some])
        return dict(zip(self._curves, map(tuple, (totals / self._horizon).tolist()), strict=True))

    def _batches(self, pieces: Array) -> list[slice]:
        step = max(100, _PIECES_AT_ONCE // (5 + len(self._curves)))
        return [slice(first, first + step) for first in range(0, len(pieces), step)]

    def _parts_down(self, starts: Array, ends: Array) -> dict[str, Array]:
        return {name: curve.on(starts, ends, _SHARES) for name, curve in self._curves.items()}

    def _chances(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        down, up = np.empty((2, _POINTS, len(starts)))
        for some in self._batches(starts):
            parts = self._parts_down(starts[some], ends[some])
            up[:, some], down[:, some] = self._structure.chances(parts)
        return down, up

    def _errors(self, starts: Array, ends: Array) -> Any:
        errors = {name: curve.errors[curve.piece_of(starts, ends)] for name, curve in self._curves.items()}
        return self._structure.error(self._parts_down(starts, ends), errors)

    def _unresolved(self) -> Array:
        """For each piece, its last coefficients if they matter to the mean, and else 0."""
        smaller = self.down if self.mean(self.down) < _MOSTLY_DOWN else self.up
        tails = np.abs(_FIT[-2:] @ smaller).sum(axis=0)
        return np.where(tails > _TOLERANCE * np.maximum(_WEIGHTS @ smaller, self.mean(smaller)), tails, 0)

    def _cut(self, rough: NDArray[np.bool_]) -> None:
        starts, ends = cut(self.starts[rough], self._ends[rough])
        down, up = self._chances(starts, ends)
        self.starts, self._ends = np.append(self.starts[~rough], starts), np.append(self._ends[~rough], ends)
        self.down, self.up = np.hstack([self.down[:, ~rough], down]), np.hstack([self.up[:, ~rough], up])

    def _highest(self, values: Array, values_on: Callable[[Array, Array], Array]) -> float:
        """Zoom in wherever the polynomial through the nodes may peak above the highest value yet seen."""
        starts, ends, highest = self.starts, self._ends, float(values.max())
        for _ in range(_MOST_ROUNDS):
            to_beat = highest + _PEAK_TOLERANCE * abs(highest)
            coefficients = _FIT @ values
            bounds = coefficients[0] + np.abs(coefficients[1:]).sum(axis=0)
            pieces = np.flatnonzero(bounds > to_beat)
            pieces = pieces[np.argsort(-bounds[pieces])[:_MOST_CUT]]
            fine = _FINE @ coefficients[:, pieces]
            before, middle, after = fine[:-2], fine[1:-1], fine[2:]
            ceilings = middle + (2 * middle - before - after) / 4
            node, column = np.nonzero((middle > before) & (middle >= after) & (ceilings > to_beat))
            if not len(node):
                break
            best = np.argsort(-ceilings[node, column])[:_MOST_CUT]
            node, column = node[best], column[best]
            starts, half_widths = starts[pieces[column]], (ends - starts)[pieces[column]] / 2
            ends = starts + half_widths * (_FINE_NODES[node + 2] + 1)
            starts = starts + half_widths * (_FINE_NODES[node] + 1)
            values = values_on(starts, ends)
            highest = max(highest, float(values.max()))
        return highest


def _from_the_smaller(up: float, down: float) -> tuple[float, float]:
    return (up, 1 - up) if up < down else (1 - down, down)
