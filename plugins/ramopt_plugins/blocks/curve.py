"""A part's unavailability as polynomial pieces, so that it is computed once and then read at any times."""

import attrs
import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

import ramopt

Array = NDArray[np.float64]

_POINTS = 10
_NODES = chebyshev.chebpts1(_POINTS)
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _POINTS - 1))
_GAUSS = np.polynomial.legendre.leggauss(_POINTS)
_TOLERANCE = 1e-9  # as a share of the mean
_SAME_TIME = 1e-9  # as a share of the horizon
_MOST_ROUNDS = 14
_MOST_PIECES = 200_000


@attrs.frozen(eq=False)
class Curve:
    edges: Array
    coefficients: Array
    jumps: Array

    @classmethod
    def of(cls, timeline: ramopt.Timeline, horizon: float) -> "Curve":
        """Each piece is cut in four until its last coefficients vanish and its start is right."""
        jumps = join_times([np.asarray(timeline.jumps, float)], horizon)
        starts, widths, pieces, allowed = jumps[:-1], np.diff(jumps), [], None
        for round_ in range(_MOST_ROUNDS):
            # The extra point sees a fast change after a jump that all the nodes would miss.
            shares = np.append((_NODES + 1) / 2, 1e-4)
            times = starts[:, None] + widths[:, None] * shares
            values = np.broadcast_to(timeline.unavailability(times.ravel()), times.size).reshape(times.shape)
            if not (np.abs(values - 0.5) <= 0.5 + 1e-6).all():
                raise ramopt.InputError("its unavailability over time is not a probability.")
            coefficients = values[:, :-1] @ _FIT.T
            if allowed is None:
                allowed = max(_TOLERANCE * float(values.mean(axis=1) @ widths) / horizon, timeline.error)
            miss = np.abs(chebyshev.chebval(2 * shares[-1] - 1, coefficients.T) - values[:, -1])
            rough = np.maximum(np.abs(coefficients[:, -2:]).sum(axis=1), miss) > allowed
            rough &= (
                (widths > 100 * _SAME_TIME * horizon)
                & (round_ + 1 < _MOST_ROUNDS)
                & (len(starts) < _MOST_PIECES)
            )
            pieces.append(np.column_stack([starts, coefficients])[~rough])
            if not rough.any():
                break
            starts = (starts[rough, None] + widths[rough, None] * np.arange(4) / 4).ravel()
            widths = np.repeat(widths[rough] / 4, 4)
        table = np.concatenate(pieces)
        table = table[table[:, 0].argsort()]
        return cls(np.append(table[:, 0], horizon), table[:, 1:], jumps)

    def at(self, times: Array) -> Array:
        piece = np.minimum(self.edges.searchsorted(times, "right"), len(self.coefficients)) - 1
        start, end = self.edges[piece], self.edges[piece + 1]
        values: Array = chebyshev.chebval(
            2 * (times - start) / (end - start) - 1, self.coefficients[piece].T, tensor=False
        )
        return np.clip(values, 0, 1)


def join_times(lists: list[Array], horizon: float) -> Array:
    """From 0 to the horizon, with times that differ only by rounding taken as one."""
    times = np.unique(np.concatenate([[0.0], *lists]))
    times = times[(times >= 0) & (times < horizon * (1 - _SAME_TIME))]
    return np.append(times[np.diff(times, prepend=-np.inf) > _SAME_TIME * horizon], horizon)


def grid(edges: Array) -> tuple[Array, Array]:
    """Times just inside both ends of every piece and at its Gauss points, and their weights in a mean."""
    shares = np.concatenate([[0], (_GAUSS[0] + 1) / 2, [1]])
    margin = np.minimum(1e-13 * edges[-1], np.diff(edges) / 1000)[:, None]
    times = edges[:-1, None] + margin + (np.diff(edges)[:, None] - 2 * margin) * shares
    return times.ravel(), np.outer(np.diff(edges) / edges[-1], np.pad(_GAUSS[1] / 2, 1)).ravel()
