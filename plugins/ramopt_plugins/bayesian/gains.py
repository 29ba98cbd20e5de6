"""What a candidate is expected to gain if it is feasible, as a logarithm."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from skopt.acquisition import gaussian_ei

from ramopt_plugins.bayesian.surrogate import Surrogate
from ramopt_plugins.bayesian.warps import Array

_HOPELESS = 20  # standard deviations, beyond which the improvement soon rounds to 0
_QUANTILES = ndtri((np.arange(16) + 0.5) / 16)
_MOST_BOXES = 400


@attrs.frozen(eq=False)
class _Forecast:
    """A prediction that is already made, in the form that scikit-optimize asks for."""

    mean: Array
    doubt: Array

    def predict(self, points: Array, return_std: bool) -> tuple[Array, Array]:
        return self.mean, self.doubt


class Improvement:
    """The expected improvement on the best value. A `curiosity` under 1 shrinks the doubt."""

    def __init__(self, surrogate: Surrogate, best: float, curiosity: float) -> None:
        self._surrogate, self._curiosity = surrogate, curiosity
        self._best = float(surrogate.scaled(np.array(best)))

    def __call__(self, points: Array) -> Array:
        mean, doubt = self._surrogate.predict(points)
        doubt = self._curiosity * doubt
        gain = gaussian_ei(points, _Forecast(mean, doubt), y_opt=self._best, xi=0.0)
        log_gain = np.log(np.maximum(gain, 1e-300))
        # Far behind, the gain tends to doubt × the normal density ÷ the square of how far.
        behind = np.maximum((mean - self._best) / doubt, _HOPELESS)
        tail_factor = doubt / np.sqrt(2 * np.pi) / behind**2
        log_tail = np.log(tail_factor) - behind**2 / 2
        return np.asarray(np.where(behind > _HOPELESS, log_tail, log_gain))


class FrontGrowth:
    """The expected growth of the hypervolume, summed over boxes that nothing seen dominates."""

    def __init__(self, surrogates: Sequence[Surrogate], feasible: Array) -> None:
        self._surrogates = surrogates
        front = feasible[is_on_front(feasible)]
        spans = np.maximum(np.ptp(front, axis=0), np.median(feasible, axis=0) - front.min(axis=0))
        self._spans = np.where(spans > 0, spans, np.abs(front[0]) + (front[0] == 0))
        floor = front.min(axis=0) - 10 * self._spans
        ceiling = front.max(axis=0) + 0.5 * self._spans
        self._lows, self._highs = open_boxes(front, floor, ceiling)

    def __call__(self, points: Array) -> Array:
        volumes = np.ones((len(points), len(self._lows)))
        for index, surrogate in enumerate(self._surrogates):
            mean, doubt = surrogate.predict(points)
            outcomes = surrogate.unscaled(mean + doubt * _QUANTILES[:, None])
            low, high = self._lows[:, index], self._highs[:, index]
            sides = high - np.clip(outcomes[:, :, None], low, high)
            volumes *= sides.mean(axis=0) / self._spans[index]
        growth: Array = np.log(np.maximum(volumes.sum(axis=1), 1e-300))
        return growth


def is_on_front(values: Array) -> NDArray[np.bool_]:
    no_worse = (values[:, None] <= values).all(axis=2)
    return np.asarray(~(no_worse & ~no_worse.T).any(axis=0))


def open_boxes(front: Array, floor: Array, ceiling: Array) -> tuple[Array, Array]:
    """The low and high corners of boxes that tile what the front leaves; of too many, the largest."""
    lows, highs = floor[None], ceiling[None]
    for point in front:
        is_cut = (point < highs).all(axis=1)
        pieces = [(lows[~is_cut], highs[~is_cut])]
        rest_lows, rest_highs = lows[is_cut], highs[is_cut]
        for axis, value in enumerate(point):
            below = rest_highs.copy()
            below[:, axis] = value
            pieces.append((rest_lows.copy(), below))
            rest_lows[:, axis] = np.maximum(rest_lows[:, axis], value)
        lows, highs = (np.concatenate(corners) for corners in zip(*pieces, strict=True))
        volumes = (np.maximum(highs - lows, 0) / (ceiling - floor)).prod(axis=1)
        kept = np.argsort(-volumes, kind="stable")[: min(np.count_nonzero(volumes), _MOST_BOXES)]
        lows, highs = lows[kept], highs[kept]
    return lows, highs
