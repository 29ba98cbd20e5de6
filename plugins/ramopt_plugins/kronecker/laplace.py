"""A Laplace transform and its inverse, on a grid in log time.

The error does not depend on how stiff the data are, and each tenfold in their range adds 16 points.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.kronecker.stage import Array

Complex = NDArray[np.complex128]

# The Euler inversion of Abate and Whitt (1995). Its relative error is about exp(-damping).
DAMPING = 20.0
_PLAIN_TERMS = 20
_AVERAGED_TERMS = 14
# The trapezoid rule in log time, along a ray at this angle below the real axis, is right to rounding.
_RAY_ANGLE = -0.74
_LOG_STEP = 0.14
_EARLIEST = 1e-7  # as a share of the shortest time scale
_LATEST = 5  # in the longest of the times
LARGEST_EXPONENT = 600.0


class LaplaceGrid:
    """It transforms functions that are known along `ray`, and inverts at `times`. At a time of 0 it gives 0.

    Both ways take a rate at which the result decays at least. Taking that out keeps far tails accurate.
    """

    def __init__(self, times: Array, fastest_rate: float, damping: float = DAMPING) -> None:
        self._times = times
        positive_times = np.where(times > 0, times, 1 / fastest_rate)
        orders = np.arange(_PLAIN_TERMS + _AVERAGED_TERMS + 1)
        contour = damping / 2 + 1j * math.pi * orders
        frequencies = contour / positive_times[:, None]  # a row for each time

        earliest = _EARLIEST / (fastest_rate + np.abs(frequencies).max())
        latest = _LATEST * positive_times.max()
        log_times = np.arange(math.log(earliest), math.log(latest) + _LOG_STEP, _LOG_STEP)
        self.ray: Complex = np.exp(log_times + 1j * _RAY_ANGLE)
        widths = _LOG_STEP * self.ray
        widths[0] /= -math.expm1(-_LOG_STEP)  # it stands for all the earlier points too
        self._kernel = widths[:, None] * np.exp(-np.outer(self.ray, frequencies))

        scales = (times > 0) * math.exp(damping / 2) / positive_times
        self._inverse_weights = np.outer(scales, _euler_weights())

    def transform(self, along_ray: Complex, least_decay: Array) -> Complex:
        """From a row for each function, to its transform at each time's frequencies."""
        exponent = least_decay * self.ray
        exponent.real = np.minimum(exponent.real, LARGEST_EXPONENT)
        undecayed = along_ray * np.exp(exponent)
        # Row by row, so that a design's last digits do not depend on which others share its batch.
        transformed: Complex = undecayed[:, None] @ self._kernel
        return transformed.reshape(len(undecayed), len(self._times), -1)

    def invert(self, transformed: Complex, least_decay: Array) -> Array:
        """A row for each function, and a column for each time."""
        undecayed = (transformed.real * self._inverse_weights).sum(axis=2)
        values: Array = undecayed * np.exp(-least_decay * self._times)
        return values


def _euler_weights() -> Array:
    """Of an alternating series whose last partial sums are averaged with binomial weights."""
    binomial = np.array([math.comb(_AVERAGED_TERMS, k) for k in range(_AVERAGED_TERMS + 1)])
    averaged = (binomial / 2**_AVERAGED_TERMS)[::-1].cumsum()[::-1]
    weights = np.concatenate([[0.5], np.ones(_PLAIN_TERMS - 1), averaged])
    signs = (-1.0) ** np.arange(len(weights))
    signed: Array = weights * signs
    return signed
