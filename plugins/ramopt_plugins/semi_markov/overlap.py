"""How entries in earlier cells reach the present one, for any law of the stay between.

What arrives is an integral over the time of entry and the length of the stay, the lag. For one lag it is
a polynomial, which is integrated here exactly. That leaves a sum over lags, cut wherever a law needs it.
So a stay of a minute is as well resolved in a cell of ten years as in one of a second.
"""

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.semi_markov.polynomials import NODES, NORMS, TERMS, WEIGHTS, Array, basis, gauss

LAG_NODES, LAG_WEIGHTS = gauss(TERMS + 2)
_DENSITIES = basis(NODES) * NORMS  # the density of a unit mass at each node, as a series


@attrs.frozen(eq=False)
class Overlap:
    """Pieces of lag, in the order of their sources. The last source is the present cell itself."""

    source: NDArray[np.intp]
    lags: Array  # by piece and lag
    moments: Array  # by piece, node of entry, lag and term: what a unit mass adds for a unit density


def overlap(gaps: Array, widths: Array, width: float, mesh: Array) -> Overlap:
    """Sources of these `widths` ended these `gaps` before a cell of this `width`. No stay passes `mesh`."""
    count = len(gaps)
    widths, gaps = np.append(widths, width), np.append(gaps, 0.0)
    # Lags count from each gap, so that a narrow cell long after its source keeps its digits.
    corners = np.stack([0 * widths, np.minimum(widths, width), np.maximum(widths, width), widths + width], 1)
    corners[-1] = 0, width, width, width
    source, low, high = _cut(np.minimum(corners, mesh[-1] - gaps[:, None]), gaps, mesh)
    beyond_gap = low[:, None] + (high - low)[:, None] * LAG_NODES
    weights = (high - low)[:, None] * LAG_WEIGHTS
    moments = _moments(widths[source, None], width, beyond_gap + width * (source == count)[:, None], weights)
    return Overlap(source, gaps[source, None] + beyond_gap, moments)


def overlap_at(gaps: Array, widths: Array, width: float, lag: float) -> Array:
    """For stays of exactly one length, the moments by source, node and term. A single moment adds none."""
    own, apart = np.append(widths, width)[:, None], lag - np.append(gaps, -width)[:, None]
    reaches = (own > 0) & (apart > 0) & (apart < own + width)
    return _moments(own, width, np.clip(apart, 0, own + width), reaches.astype(float))[:, :, 0]


def _moments(own: Array, width: float, apart: Array, weights: Array) -> Array:
    """`apart` is the time from an entry to its source's end, plus that from this cell's start on."""
    shared = np.minimum(np.minimum(own, width), np.minimum(apart, own + width - apart))
    safe_own = np.where(own > 0, own, 1.0)
    back = np.maximum(apart - width, 0)[..., None] + shared[..., None] * (1 - NODES)
    onward = np.maximum(apart - own, 0)[..., None] + shared[..., None] * NODES
    weights = weights * np.where(own > 0, shared / safe_own, 1.0)
    entries = basis(np.where(own[..., None] > 0, 1 - back / safe_own[..., None], NODES))
    arrivals = basis(onward / width) * (weights[..., None] * WEIGHTS)[..., None]
    moments: Array = _DENSITIES @ (
        np.ascontiguousarray(entries.swapaxes(-1, -2)) @ np.ascontiguousarray(arrivals)
    )
    return moments.swapaxes(1, 2)


def _cut(corners: Array, gaps: Array, mesh: Array) -> tuple[NDArray[np.intp], Array, Array]:
    """The intervals between each source's corners, cut again at the mesh."""
    source, side = np.nonzero(np.diff(corners) > 0)
    low, high, gap = corners[source, side], corners[source, side + 1], gaps[source]
    first = np.minimum(mesh.searchsorted(gap + low, "right"), len(mesh) - 1)
    counts = np.maximum(mesh.searchsorted(gap + high, "left") - first, 0) + 1
    interval = np.repeat(np.arange(len(counts)), counts)
    rank = np.arange(len(interval)) - (counts.cumsum() - counts)[interval]
    inner = np.clip(mesh[first[interval] + rank - 1] - gap[interval], low[interval], high[interval])
    lows = np.where(rank == 0, low[interval], inner)
    highs = np.where(rank == counts[interval] - 1, high[interval], np.roll(lows, -1))
    return source[interval], lows, highs
