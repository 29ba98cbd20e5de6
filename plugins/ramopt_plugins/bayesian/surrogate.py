"""A Gaussian process over the features of the candidates."""

import warnings
from typing import Any

import numpy as np
from scipy.optimize import minimize
from skopt.learning import GaussianProcessRegressor
from skopt.learning.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

from ramopt_plugins.bayesian.features import Features


class Surrogate:
    """The regressor is built here because scikit-optimize's own recipe fails on new scikit-learn."""

    def __init__(self, features: Features) -> None:
        width, length = features.width, 0.5 * features.diameter
        # Few points cannot pin down a length for each coordinate; these priors keep them sensible.
        self._usual = np.log([1.0, *[length] * width, 1e-6])
        self._doubt = np.array([1.5, *[1.0] * width, 4.0])
        self._kernel = ConstantKernel(1.0, (1e-2, 1e3)) * Matern([length] * width, (1e-2, 1e2), nu=2.5)
        self._kernel += WhiteKernel(1e-6, (1e-9, 1.0))

    def fit(self, points: Any, values: Any) -> None:
        # Far from the data it expects a poor value, or the search would spend its budget in the corners.
        self._offset, self._scale = np.quantile(values, 0.9), values.std() or 1.0
        self._regressor = GaussianProcessRegressor(self._kernel, optimizer=self._most_likely, random_state=0)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a length at its bound is no news to the user
            self._regressor.fit(points, (values - self._offset) / self._scale)
        self._kernel = self._regressor.kernel_

    def predict(self, points: Any, return_std: bool = True) -> tuple[Any, Any]:
        """The mean and standard deviation, as scikit-optimize's acquisition functions ask for them."""
        from scipy.linalg import solve_triangular

        # Its own `predict` goes through an inverse, which loses the small variances near the optimum.
        fitted = self._regressor
        between = fitted.kernel_(points, fitted.X_train_)
        explained = solve_triangular(fitted.L_, between.T, lower=True, check_finite=False)
        variance = np.maximum(fitted.kernel_.k1.diag(points) - (explained**2).sum(axis=0), 1e-14)
        return self._offset + self._scale * (between @ fitted.alpha_), self._scale * np.sqrt(variance)

    def _most_likely(self, misfit: Any, start: Any, bounds: Any) -> tuple[Any, float]:
        def with_priors(logs: Any) -> tuple[float, Any]:
            value, slope = misfit(logs)
            surprise = (logs - self._usual) / self._doubt
            return value + surprise @ surprise / 2, slope + surprise / self._doubt

        found = minimize(
            with_priors, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 25}
        )
        return found.x, found.fun
