"""The most probable settings of the kernel: a Matérn 5/2 part, a linear trend and noise."""

import math

import attrs
import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from ramopt_plugins.bayesian.warps import Array


@attrs.frozen(eq=False)
class Fit:
    """`logs` holds the logarithms of the variances of the three parts, then of each coordinate's length."""

    logs: Array
    misfit: float


class Likelihood:
    """Written out, as the regressor's own takes several times as long, and each warp needs a fit."""

    def __init__(self, points: Array, usual_length: float) -> None:
        count, width = points.shape
        self._squares = ((points[:, None] - points) ** 2).reshape(count * count, width)
        self._products = 1 + points @ points.T
        # Few points cannot pin down a length for each coordinate; these priors keep them sensible.
        self._usual = np.log([1.0, 0.3, 1e-7, *[usual_length] * width])
        self._doubt = np.array([2.5, 2.5, 4.0, *[1.0] * width])
        self._bounds = np.log([(1e-6, 1e3), (1e-6, 1e3), (1e-10, 1.0), *[(1e-2, 1e2)] * width])

    def fit(self, values: Array, last: Fit | None) -> Fit:
        start = self._usual
        if last is not None and self.misfit(last.logs, values)[0] < self.misfit(start, values)[0]:
            start = last.logs
        options = {"maxfun": 20, "ftol": 1e-4}
        found = minimize(
            self.misfit, start, (values,), jac=True, method="L-BFGS-B", bounds=self._bounds, options=options
        )
        return Fit(found.x, float(found.fun))

    def misfit(self, logs: Array, values: Array) -> tuple[float, Array]:
        """Minus the logarithm of the posterior, and its slopes (Rasmussen and Williams, equation 5.9)."""
        count = len(values)
        curved, straight, noise = np.exp(logs[:3])
        closeness = np.exp(-2 * logs[3:])
        distance = math.sqrt(5) * np.sqrt(self._squares @ closeness).reshape(count, count)
        decay = curved * np.exp(-distance)
        matern = (1 + distance + distance**2 / 3) * decay
        trend = straight * self._products
        covariance = matern + trend + noise * np.eye(count)
        factor, failed = lapack.dpotrf(covariance, lower=True)
        if failed:
            return 1e10, np.zeros_like(logs)
        inverse_factor, _ = lapack.dtrtri(factor, lower=True)
        whitened = inverse_factor @ values
        surprise = (logs - self._usual) / self._doubt
        half_log_determinant = np.log(factor.diagonal()).sum()
        misfit = (whitened @ whitened + surprise @ surprise) / 2 + half_log_determinant

        weights = inverse_factor.T @ whitened
        precision = inverse_factor.T @ inverse_factor
        by_covariance = (precision - np.outer(weights, weights)) / 2
        by_variance = [
            np.vdot(by_covariance, matern),
            np.vdot(by_covariance, trend),
            noise * by_covariance.trace(),
        ]
        by_pair = by_covariance * (1 + distance) * decay
        by_length = 5 / 3 * closeness * (by_pair.ravel() @ self._squares)
        of_priors = surprise / self._doubt
        return float(misfit), np.concatenate([by_variance, by_length]) + of_priors
