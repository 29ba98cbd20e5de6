"""The least sum under limits on other sums: a dynamic program over the variables, pruned by bounds."""

import math

import numpy as np

from ramopt_plugins.milp.sums.options import Array, Options, Places

_SCALES = (0.0, 0.3, 0.6, 0.8, 0.93, 0.98, 1.02, 1.07, 1.25, 1.7, 3.0, 10.0)
_OWN_SCALES = (0.0, 0.7, 0.93, 1.07, 1.4, 4.0)
_TRIED_PER_KEPT = 12


def solve(
    options: Options, cost: Array, rows: Array, prices: Array, cutoff: float, width: int
) -> tuple[float, Places | None]:
    """A bound on the cost where all `rows` sum to at most 0, and the best decision found below the cutoff.

    A state is a choice for the variables so far. Only `width` are kept, and the bound allows for the rest.
    """
    sums = np.vstack([cost, rows])
    mixes = _mixes(prices)
    ceilings = np.where(mixes[:, 0] > 0, cutoff, 0.0)
    mixed = mixes @ sums
    reduced = options.above_lowest(mixed)  # of each option, under each mix
    order = _firmest_first(options, reduced[0])
    decision = options.best(mixed[0])
    settled = np.delete(decision, order)
    totals = np.zeros((1, len(sums))) + sums[:, settled].sum(axis=1)
    bounds = options.least(mixed)[None]
    dropped, steps = cutoff, []
    for variable in order.tolist():
        choices = np.arange(options.starts[variable], options.ends[variable])
        choices = choices[_undominated(sums[:, choices].T)]
        # Each pair of a state and a choice is first judged by the best prices alone.
        pair_bounds = (bounds[:, :1] + reduced[0, choices]).ravel()
        pairs = np.flatnonzero(pair_bounds < cutoff)
        pairs, least_untried = _lowest(pairs, pair_bounds[pairs], _TRIED_PER_KEPT * width)
        parents, picks = pairs // len(choices), choices[pairs % len(choices)]
        totals = totals[parents] + sums.T[picks]
        bounds = bounds[parents] + reduced.T[picks]
        kept = np.flatnonzero((bounds <= ceilings).all(axis=1))
        kept = kept[_undominated(totals[kept])]
        cost_bounds = bounds[kept, : -len(rows)].max(axis=1)
        kept, least_unkept = _lowest(kept, cost_bounds, width)
        dropped = min(dropped, least_untried, least_unkept)
        if not len(kept):
            return dropped, None
        totals, bounds = totals[kept], bounds[kept]
        steps.append((variable, parents[kept], picks[kept]))
    state = int(totals[:, 0].argmin())
    least = float(totals[state, 0])
    for variable, parents, picks in reversed(steps):
        decision[variable], state = picks[state], parents[state]
    return min(least, dropped), decision if least < cutoff else None


def _mixes(prices: Array) -> Array:
    """Weights on the cost and the rows: the best prices, others around them, and last each row alone."""
    alone = np.eye(len(prices))
    tried = [prices, *(scale * prices for scale in _SCALES)]
    if len(prices) > 1:
        tried += [prices * (1 + (scale - 1) * own) for own in alone[prices > 0] for scale in _OWN_SCALES]
    return np.block([[np.ones((len(tried), 1)), np.array(tried)], [np.zeros((len(prices), 1)), alone]])


def _firmest_first(options: Options, reduced: Array) -> Places:
    """The open variables. Those with a close second choice multiply the states, so they come last."""
    others = reduced.copy()
    others[options.best(reduced)] = math.inf
    second = options.lowest(others)
    free = np.flatnonzero(second < math.inf)
    return free[np.argsort(-second[free], kind="stable")]


def _lowest(places: Places, bounds: Array, count: int) -> tuple[Places, float]:
    """That many, and the least bound of the rest."""
    if len(places) <= count:
        return places, math.inf
    order = np.argpartition(bounds, count)
    return places[order[:count]], float(bounds[order[count]])


def _undominated(totals: Array) -> Places:
    """Drops a state if another costs no more, uses no more of one row and just as much of the others."""
    kept = np.arange(len(totals))
    for _ in range(totals.shape[1] - 1 if len(totals) > 1 else 0):
        kept = kept[np.lexsort(totals[kept].T)]
        ordered = totals[kept]
        groups = np.append(0, (ordered[1:, 2:] != ordered[:-1, 2:]).any(axis=1).cumsum())
        # Each group lies wholly below the one before, so one running minimum serves them all.
        ranks = ordered[:, 0].argsort(kind="stable").argsort() - groups * len(kept)
        kept = kept[ranks == np.minimum.accumulate(ranks)]
        totals = np.column_stack([totals[:, 0], np.roll(totals[:, 1:], 1, axis=1)])
    return kept
