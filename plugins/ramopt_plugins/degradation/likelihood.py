"""The exact likelihood of Wiener wear that is read with independent normal errors.

An error in one reading adds to one increment what it takes from the next. The increments' covariance is thus
tridiagonal, and to factor it is to run a Kalman filter with an unknown level at each start.

`variances` has the wear's for each group, per unit of time, and last the noise's. A deviance is −2 log
likelihood at the likeliest drifts. A restricted one allows for the drifts having been fitted (REML).
"""

import math

import attrs
import numpy as np

from ramopt_plugins.degradation.series import Array, Series


@attrs.frozen(eq=False)
class Likelihood:
    """`terms` is each increment's part of the unrestricted deviance, given those before it."""

    variances: Array
    drifts: Array
    deviance: float
    gradient: Array
    terms: Array
    squares: float

    @property
    def noise_sd(self) -> float:
        return math.sqrt(self.variances[-1])


def likelihood(series: Series, variances: Array, *, restricted: bool = False) -> Likelihood:
    from scipy.linalg.lapack import dpttrf, dpttrs

    spans, groups, noise = series.spans, series.groups, variances[-1]
    diagonal = variances[groups] * spans + 2 * noise
    beside = -noise * series.linked
    pivots, multipliers, _ = dpttrf(diagonal, beside)

    exposures = np.zeros((len(spans), len(variances) - 1), order="F")
    exposures[np.arange(len(spans)), groups] = spans
    weights = dpttrs(pivots, multipliers, exposures)[0]
    information = exposures.T @ weights
    drift_covariance = np.linalg.inv(information)
    drifts = drift_covariance @ (series.rises @ weights)

    weighted = dpttrs(pivots, multipliers, series.rises - drifts[groups] * spans)[0]
    squares = pivots * (weighted + np.append(multipliers * weighted[1:], 0)) ** 2
    terms = np.log(2 * math.pi * pivots) + squares
    deviance = float(terms.sum())

    # The gradient needs only the inverse's three middle bands, which the pivots from both ends give.
    backward_pivots = dpttrf(diagonal[::-1], beside[::-1])[0][::-1]
    inverse_diagonal = 1 / (pivots + backward_pivots - diagonal)
    by_diagonal = inverse_diagonal - weighted**2
    by_beside = -multipliers * inverse_diagonal[1:] - weighted[:-1] * weighted[1:]
    if restricted:
        deviance += float(np.linalg.slogdet(information)[1])
        spread = (drift_covariance @ weights.T).T
        by_diagonal -= np.einsum("ij,ij->i", spread, weights)
        by_beside -= np.einsum("ij,ij->i", spread[:-1], weights[1:])
    by_noise = 2 * (by_diagonal.sum() - by_beside @ series.linked)
    gradient = np.append(series.by_group(by_diagonal * spans), by_noise)
    return Likelihood(variances, drifts, deviance, gradient, terms, float(squares.sum()))


def without_noise(series: Series, *, restricted: bool = False) -> Likelihood:
    """The likeliest fit if all scatter is wear."""
    variances = series.plain_variances * series.counts / (series.counts - restricted)
    return likelihood(series, np.append(variances, 0), restricted=restricted)
