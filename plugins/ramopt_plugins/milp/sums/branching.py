"""How to split a region that its bound could not close."""

import math
from collections.abc import Sequence

import numpy as np

from ramopt_plugins.milp.sums.options import Array, Mask
from ramopt_plugins.milp.sums.region import Region, Slab

_WHOLE = 1 - 1e-6


def on_leading(region: Region, variables: Sequence[int], worth: float) -> list[Region] | None:
    """Halve the values of a variable on which the model's bounds hang, if their costs differ by `worth`."""
    options = region.options
    counts = options.ends - options.starts
    spreads = -options.lowest(-region.reduced)
    if not (free := [each for each in variables if counts[each] > 1 and spreads[each] >= worth]):
        return None
    variable = max(free, key=lambda each: spreads[each])
    return _on_variable(region, variable, np.arange(counts[variable]) < counts[variable] // 2)


def on_sum(region: Region, slab: Slab) -> list[Region]:
    """Split a sum's range, or else the one variable that makes most of it."""
    options = region.options
    spreads = -options.lowest(-slab.terms) - options.lowest(slab.terms)
    variable, width = int(spreads.argmax()), slab.high - slab.low
    if not spreads[variable]:
        return on_choice(region)
    if spreads[variable] >= width / 2:
        own = slab.terms[options.owners == variable]
        return _on_variable(region, variable, own - own.min() < spreads[variable] / 2)
    at = float(np.clip(slab.terms @ region.point, slab.low + width / 4, slab.high - width / 4))
    return [region.within(slab.terms, slab.low, at), region.within(slab.terms, at, slab.high)]


def on_choice(region: Region) -> list[Region]:
    """Split the variable that the relaxation mixes most, or else the one that is dearest to change."""
    options = region.options
    chosen = options.best(-region.point)
    shares: Array = region.point[chosen]
    variable = int(shares.argmin())
    if shares[variable] < _WHOLE:
        is_own = options.owners == variable
        costs = region.cuts[-1, is_own]
        is_cheap = costs <= costs @ region.point[is_own]
        if is_cheap.any() and not is_cheap.all():
            return _on_variable(region, variable, is_cheap)
    else:
        others = region.reduced.copy()
        others[chosen] = math.inf
        second = options.lowest(others)
        variable = int(np.where(second < math.inf, second, -1).argmax())
    places = np.arange(options.starts[variable], options.ends[variable])
    return _on_variable(region, variable, places == chosen[variable])


def _on_variable(region: Region, variable: int, is_first: Mask) -> list[Region]:
    parts = []
    for own in (is_first, ~is_first):
        kept = np.ones(len(region.options), bool)
        kept[region.options.owners == variable] = own
        parts.append(region.keep(kept))
    return [part for part in parts if part is not None]
