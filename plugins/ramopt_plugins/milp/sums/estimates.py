"""A sum that lies below a product of sums throughout a region."""

import math

import attrs
import numpy as np

from ramopt import SumProduct
from ramopt_plugins.milp.sums.options import Array, shaved
from ramopt_plugins.milp.sums.region import Region, Slab

_LARGEST_EXPONENT = 600.0
_TINY = 1e-300


@attrs.frozen(eq=False)
class Estimate:
    """`terms` bound the product. `sums` has its loss and then its other sums, from `low` to `high`."""

    terms: Array
    product: SumProduct
    sums: Array
    low: Array
    high: Array

    def error(self, point: Array) -> float:
        """How far below the product it lies at a mix of decisions."""
        product = self.product
        at = np.clip(self.sums @ point, self.low, self.high)
        powers = 1.0 if product.powers is None else product.powers
        with np.errstate(all="ignore"):
            value = product.factor * _fading(product, at[0]) * np.prod(at[1:] ** powers)
        return max(float(np.nan_to_num(value) - self.terms @ point), 0.0)

    def loosest(self) -> Slab:
        """The sum whose range does the most harm."""
        if self.product.powers is None:
            sizes = np.maximum(self.high, -self.low)
            harm = (self.high - self.low) / np.maximum(sizes, _TINY)
            harm[0] = self.high[0] - self.low[0]
        else:
            log_high = np.log(np.maximum(self.high[1:], _TINY))
            log_low = np.log(np.maximum(self.low[1:], _TINY))
            harm = np.append(_TINY, self.product.powers * (log_high - log_low) ** 2)
        row = int(harm.argmax())
        return Slab(self.sums[row], float(self.low[row]), float(self.high[row]))


def padded(terms: Array) -> Array:
    """With the option that carries constants."""
    return np.concatenate([terms, np.zeros((*terms.shape[:-1], 1))], axis=-1)


def is_linear(product: SumProduct) -> bool:
    return product.loss is None and product.powers is None and product.sums is not None


def estimate(product: SumProduct, region: Region, cutoff: float | None) -> Estimate:
    """With no cutoff, it is the tangent at the region's point, which guides a descent but bounds nothing."""
    loss = np.zeros(len(region.options) - 1) if product.loss is None else product.loss
    sums = padded(loss[None] if product.sums is None else np.vstack([loss, product.sums]))
    low, high = (sums @ region.point,) * 2 if cutoff is None else region.ranges(sums, cutoff)
    at = np.clip(sums @ region.point, low, high)
    if product.powers is not None:
        slopes, constants = _under_powers(product.factor, product.powers, low, high, at)
    elif product.sums is None:
        slopes, constants = _under_fading(product, product.factor, low[0], high[0], at[0])
    else:
        slopes, constants = _under_discounted(product, low, high, at)
    terms = shaved(np.array(slopes)[:, None] * sums).sum(axis=0)
    terms[-1] = shaved(np.array(constants)).sum()
    return Estimate(terms, product, sums, low, high)


def _fading(product: SumProduct, loss: float) -> float:
    return -math.expm1(-loss) if product.is_complement else math.exp(-loss)


def _under_fading(
    product: SumProduct, factor: float, low: float, high: float, at: float
) -> tuple[list[float], list[float]]:
    """A line under factor × exp(−loss) or its complement: a tangent if that is convex, and else the chord."""
    sign = -1 if product.is_complement else 1
    if sign * factor >= 0:
        slope = -sign * factor * math.exp(-at)
    else:
        at, width = low, high - low
        unit_chord = math.expm1(-width) / width if width else -1.0  # the slope of exp(−x) from 0 to width
        slope = sign * factor * math.exp(-low) * unit_chord
    return [slope], [factor * _fading(product, at), -slope * at]


def _under_discounted(
    product: SumProduct, low: Array, high: Array, at: Array
) -> tuple[list[float], list[float]]:
    """McCormick's plane under exp(−loss) × sum, from the corner at which the sum is nearer to 0."""
    least, most = sorted([product.factor * low[1], product.factor * high[1]])
    corner, corner_loss = (least, high[0]) if abs(least) <= abs(most) else (most, low[0])
    fading = math.exp(-corner_loss)
    slopes, constants = _under_fading(product, corner, low[0], high[0], at[0])
    return [*slopes, product.factor * fading], [*constants, -corner * fading]


def _under_powers(
    factor: float, powers: Array, low: Array, high: Array, at: Array
) -> tuple[list[float], list[float]]:
    """Each logarithm lies above its chord, and the exponential of their total above its tangent."""
    nothing = [0.0] * len(low), [0.0]
    least, widths = low[1:], high[1:] - low[1:]
    if factor <= 0 or (least <= _TINY * np.maximum(widths, 1)).any():
        return nothing
    is_wide = widths > 0
    log_rises = np.log1p(widths / least)
    chord_slopes = np.where(is_wide, log_rises / np.where(is_wide, widths, 1), 1 / least)
    chord_logs = np.log(least) + chord_slopes * (at[1:] - least)
    exponent = math.log(factor) - at[0] + powers @ chord_logs
    if exponent > _LARGEST_EXPONENT:
        return nothing
    height = math.exp(exponent) * (1 - 1e-12)
    exponent_slopes = np.append(-1, powers * chord_slopes)
    slopes = height * exponent_slopes
    return slopes.tolist(), [height, *(-slopes * at).tolist()]
