"""Failure probabilities by methods that share nothing with the plugin, each a sum of positive terms."""

import itertools
import math

import numpy as np
from scipy import integrate, special


def touch(start, mean, sd):
    if not sd:
        return 1.0 * (start < mean)
    mirrored = 2 * mean * start / sd**2 + special.log_ndtr(-(start + mean) / sd)
    return special.ndtr((mean - start) / sd) + np.exp(np.minimum(mirrored, 0))


def surviving(start, end, mean, sd):
    """The density of the headroom after a job, over the paths that never touch 0."""
    bell = np.exp(-(((start - mean - end) / sd) ** 2) / 2) / (sd * math.sqrt(2 * math.pi))
    return bell * -np.expm1(-2 * start * end / sd**2)


def wiener_backwards(headroom, jobs):
    """The chance of failing from each headroom, from the last job back. No sd may be far below the rest."""
    spread, narrowest = math.hypot(*(sd for _, sd in jobs)), min(sd for _, sd in jobs)
    nodes, weights = np.polynomial.legendre.leggauss(8)
    ends, failing, width = np.zeros(0), np.zeros(0), 3 * narrowest
    for done in range(len(jobs) - 1, 0, -1):
        left = headroom - sum(mean for mean, _ in jobs[:done])
        edges = np.arange(max(left - 13 * spread, 0), max(left, 0) + 7 * spread + width, width)
        if not edges[0]:
            edges = np.concatenate([[0], width / 3.0 ** np.arange(5, 0, -1), edges[1:]])
        halves = np.diff(edges)[:, None] / 2
        starts = (edges[:-1, None] + halves * (1 + nodes)).ravel()
        chances = touch(starts, *jobs[done]) + surviving(starts[:, None], ends, *jobs[done]) @ failing
        ends, failing = starts, chances * (halves * weights).ravel()
    return float(touch(headroom, *jobs[0]) + surviving(headroom, ends, *jobs[0]) @ failing)


def wiener_pair(headroom, first, second):
    """Two jobs of any widths, by adaptive quadrature over the headroom between them."""
    left = headroom - first[0]
    marks = [left + k * first[1] for k in range(-12, 13, 2)] + [
        second[0] + k * second[1] for k in range(-8, 13, 4)
    ]
    marks = np.unique(np.clip(marks, max(left - 12 * first[1], 0), max(left + 12 * first[1], 0)))
    later = _integral(lambda x: surviving(headroom, x, *first) * touch(x, *second), marks)
    return float(touch(headroom, *first)) + later


def gamma_pair(headroom, first, second):
    """Two jobs of any widths: the wider one's tail, averaged over the quantiles of the narrower."""
    (narrow_shape, narrow_scale), (shape, scale) = (
        ((mean / sd) ** 2, sd**2 / mean) for mean, sd in sorted([first, second], key=lambda job: job[1])
    )

    def beyond(log_tail):
        worn = narrow_scale * special.gammainccinv(narrow_shape, math.exp(log_tail))
        return math.exp(log_tail) * special.gammaincc(shape, max(headroom - worn, 0) / scale)

    alone = math.log(max(special.gammaincc(narrow_shape, headroom / narrow_scale), 1e-30))
    return math.exp(alone) + _integral(beyond, np.linspace(alone, 0, 8))


def gamma_series(headroom, jobs):
    """As a mixture of gamma laws of the least scale (Moschopoulos, 1985). The scales must be alike."""
    shapes, scales = np.array([((mean / sd) ** 2, sd**2 / mean) for mean, sd in jobs]).T
    least = scales.min()
    extra = np.arange(int(2 * headroom / least + 60 * scales.max() / least))
    weights = np.ones(1)
    for shape, ratio in zip(shapes, least / scales, strict=True):
        logs = special.gammaln(shape + extra) - special.gammaln(shape) - special.gammaln(extra + 1)
        own = np.exp(logs + shape * math.log(ratio) + special.xlog1py(extra, -ratio))
        weights = np.convolve(weights, own)[: len(extra)]
    return float(weights @ special.gammaincc(shapes.sum() + extra, headroom / least))


def _integral(function, marks):
    pieces = itertools.pairwise(marks)
    return sum(integrate.quad(function, *ends, epsabs=0, epsrel=1e-8, full_output=1)[0] for ends in pieces)
