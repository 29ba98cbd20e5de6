"""A Gaussian process of one metric over the features of the candidates."""

import math

import numpy as np
from scipy.linalg import lapack
from skopt.learning import GaussianProcessRegressor
from skopt.learning.gaussian_process.kernels import ConstantKernel, DotProduct, Matern

from ramopt_plugins.bayesian.likelihood import Fit, Likelihood
from ramopt_plugins.bayesian.warps import Array, Warp, warps_for

_GROWTH_BETWEEN_CHOICES = 1.15  # of the number of points, before the warps are compared again


class Surrogate:
    """It learns the metric under the warp that explains it best, and predicts on that `scaled` axis.

    The regressor is built here because scikit-optimize's own recipe fails on new scikit-learn.
    """

    def __init__(self, usual_length: float) -> None:
        self._usual_length = usual_length
        self._fits: dict[str, Fit] = {}
        self._chosen, self._count_at_choice = "", 0

    def fit(self, points: Array, values: Array, bound: float | None = None) -> None:
        warps = warps_for(values, bound)
        if self._chosen in warps and len(values) < _GROWTH_BETWEEN_CHOICES * self._count_at_choice:
            warps = {self._chosen: warps[self._chosen]}
        else:
            self._count_at_choice = len(values)
        likelihood = Likelihood(points, self._usual_length)
        misfits = {}
        for name, warp in warps.items():
            self._use(warp, values)
            self._fits[name] = likelihood.fit(self.scaled(values), self._fits.get(name))
            stretch = warp.log_slope(values).sum() - len(values) * math.log(self._scale)
            misfits[name] = self._fits[name].misfit - stretch
        self._chosen = min(misfits, key=misfits.__getitem__)
        self._use(warps[self._chosen], values)
        self._regress(points, self.scaled(values), self._fits[self._chosen])

    def scaled(self, values: Array) -> Array:
        return (self._warp.apply(values) - self._offset) / self._scale

    def unscaled(self, scaled: Array) -> Array:
        return self._warp.undo(self._offset + self._scale * scaled)

    def predict(self, points: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation."""
        # The regressor's `predict` goes through an inverse, which loses the small variances near the optimum.
        fitted = self._regressor
        between = fitted.kernel_(points, fitted.X_train_)
        explained, _ = lapack.dtrtrs(fitted.L_, between.T, lower=True)
        variance = np.maximum(fitted.kernel_.diag(points) - (explained**2).sum(axis=0), 1e-14)
        return between @ fitted.alpha_, np.sqrt(variance)

    def _use(self, warp: Warp, values: Array) -> None:
        warped = warp.apply(values)
        # Far from the data it expects a poor value, or the search would spend its budget in the corners.
        self._offset = float(np.quantile(warped, 0.9))
        self._warp, self._scale = warp, float(warped.std()) or 1.0

    def _regress(self, points: Array, scaled: Array, fit: Fit) -> None:
        curved, straight, noise, *lengths = np.exp(fit.logs)
        kernel = ConstantKernel(curved) * Matern(lengths, nu=2.5) + ConstantKernel(straight) * DotProduct(1.0)
        rounding = 1e-14 * len(points) * kernel.diag(points).max()  # keeps the matrix positive definite
        self._regressor = GaussianProcessRegressor(
            kernel, alpha=noise + rounding, optimizer=None, random_state=0
        )
        self._regressor.fit(points, scaled)
