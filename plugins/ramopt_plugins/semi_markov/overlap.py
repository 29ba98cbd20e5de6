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
    source_widths = np.append(widths, width)[:, None]
    apart = lag - np.append(gaps, -width)[:, None]
    reaches = (source_widths > 0) & (apart > 0) & (apart < source_widths + width)
    apart = np.clip(apart, 0, source_widths + width)
    return _moments(source_widths, width, apart, reaches.astype(float))[:, :, 0]


def _moments(source_widths: Array, width: float, apart: Array, weights: Array) -> Array:
    """`apart` is the time from an entry to its source's end, plus that from this cell's start on."""
    has_width = source_widths > 0
    divisors = np.where(has_width, source_widths, 1.0)
    # For one lag, the entries of a span of time arrive within the cell. Its nodes are seen from both ends.
    narrower = np.minimum(source_widths, width)
    span = np.minimum(narrower, np.minimum(apart, source_widths + width - apart))
    before_sources_end = np.maximum(apart - width, 0)[..., None] + span[..., None] * (1 - NODES)
    after_cells_start = np.maximum(apart - source_widths, 0)[..., None] + span[..., None] * NODES
    weights = weights * np.where(has_width, span / divisors, 1.0)
    entries = basis(np.where(has_width[..., None], 1 - before_sources_end / divisors[..., None], NODES))
    arrivals = basis(after_cells_start / width) * (weights[..., None] * WEIGHTS)[..., None]
    by_terms = np.ascontiguousarray(entries.swapaxes(-1, -2)) @ np.ascontiguousarray(arrivals)
    moments: Array = _DENSITIES @ by_terms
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
