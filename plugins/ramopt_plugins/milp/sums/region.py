"""A node of the search: the decisions that it holds, and how far a sum can range over them."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from ramopt_plugins.milp.sums.options import ROUNDING, Array, Mask, Options, shaved

_PRICES = 3.0 ** np.arange(-5, 1)
_MOST_SLABS = 6


@attrs.frozen(eq=False)
class Slab:
    """A sum that branching has held to a range."""

    terms: Array
    low: float
    high: float


@attrs.frozen(eq=False)
class Region:
    """No decision here has an objective below `bound`, a sum of `cuts`, or `floor` plus its `reduced` costs.

    Each of `rows` sums to at most 0 for a feasible decision. `point` is the relaxation's last answer, as
    each option's share of its variable.
    """

    options: Options
    point: Array
    reduced: Array
    cuts: Array
    rows: Array
    slabs: Sequence[Slab] = ()
    floor: float = -math.inf
    bound: float = -math.inf

    @classmethod
    def whole(cls, options: Options) -> "Region":
        point, nothing = np.zeros(len(options)), np.empty((0, len(options)))
        point[options.starts] = 1
        return cls(options, point, np.zeros(len(options)), nothing, nothing)

    def keep(self, kept: Mask) -> "Region | None":
        if kept.all():
            return self
        if (options := self.options.keep(kept)) is None:
            return None
        reduced = self.reduced[kept]
        shares = self.point[kept] + 1e-9 / (1 + reduced)  # so that no variable is left without any
        totals = np.add.reduceat(shares, options.starts)
        floor = self.floor + float(options.least(reduced))
        return Region(
            options,
            shares / totals[options.owners],
            options.above_lowest(reduced),
            self.cuts[:, kept],
            self.rows[:, kept],
            [Slab(slab.terms[kept], slab.low, slab.high) for slab in self.slabs],
            floor,
            max(self.bound, floor),
        )

    def within(self, terms: Array, low: float, high: float) -> "Region":
        others = []
        for slab in self.slabs:
            if np.array_equal(slab.terms, terms):
                low, high = max(low, slab.low), min(high, slab.high)
            else:
                others.append(slab)
        return attrs.evolve(self, slabs=[*others, Slab(terms, low, high)][-_MOST_SLABS:])

    def all_rows(self) -> Array:
        """With the sides of the slabs."""
        sides = [
            shaved(sign * slab.terms) + shaved(self.options.constant(-sign * edge))
            for slab in self.slabs
            for sign, edge in ((1, slab.high), (-1, slab.low))
        ]
        return np.vstack([self.rows, *sides])

    def ranges(self, sums: Array, cutoff: float) -> tuple[Array, Array]:
        """The least and the most of each sum, over the decisions that could beat the cutoff."""
        room = cutoff - self.floor
        low, high = self._extremes(sums, room)
        if self.slabs:
            least, most = self._ranges_by_slabs(sums, room)
            low, high = np.maximum(low, least), np.minimum(high, most)
        for slab in self.slabs:
            is_held = (sums == slab.terms).all(axis=1)
            low[is_held], high[is_held] = np.clip([low[is_held], high[is_held]], slab.low, slab.high)
        return low, np.maximum(low, high)

    def _ranges_by_slabs(self, sums: Array, room: float) -> tuple[Array, Array]:
        """A sum is a mix of those that are held, and a rest that can move far less than it does."""
        held = np.array([slab.terms for slab in self.slabs])
        slab_middles = np.array([slab.high + slab.low for slab in self.slabs]) / 2
        slab_half_widths = np.array([slab.high - slab.low for slab in self.slabs]) / 2
        mix = self._mix(sums, held, slab_half_widths, room)
        middle = mix @ slab_middles
        held_sizes = -self.options.least(-np.abs(held))
        rounding = ROUNDING * np.abs(mix) @ held_sizes
        half_width = np.abs(mix) @ slab_half_widths + rounding
        least_rest, most_rest = self._extremes(sums - mix @ held, room)
        return middle - half_width + least_rest, middle + half_width + most_rest

    def _extremes(self, sums: Array, room: float) -> tuple[Array, Array]:
        """Each is a knapsack in the reduced costs, bounded at a few prices for its room."""
        blocks = [(sums.T[places], self.reduced[places][..., None]) for places in self.options.blocks]
        lowest_terms = np.vstack([terms.min(axis=0) for terms, _ in blocks])
        highest_terms = np.vstack([terms.max(axis=0) for terms, _ in blocks])
        low, high = lowest_terms.sum(axis=0), highest_terms.sum(axis=0)
        # Rounding goes by the size of the terms that make an end, which may be far below that of the others.
        low_size = np.abs(lowest_terms).sum(axis=0)
        high_size = np.abs(highest_terms).sum(axis=0)
        least = low - ROUNDING * low_size
        most = high + ROUNDING * high_size
        if not 0 < room < math.inf or not self.reduced.any():
            return least, most
        at_cheapest = sums[:, self.options.best(self.reduced)].sum(axis=1)
        whole_fall = np.maximum(at_cheapest - low, 0)
        whole_rise = np.maximum(high - at_cheapest, 0)
        rounding = ROUNDING * (low_size + high_size)
        for share in _PRICES:
            fall, rise = share * whole_fall, share * whole_rise  # what all the room is worth
            fall_price, rise_price = fall / room, rise / room
            below = sum((terms + costs * fall_price).min(axis=0).sum(axis=0) for terms, costs in blocks)
            above = sum((terms - costs * rise_price).max(axis=0).sum(axis=0) for terms, costs in blocks)
            least = np.maximum(least, below - fall - rounding)
            most = np.minimum(most, above + rise + rounding)
        return least, most

    def _mix(self, sums: Array, held: Array, half_widths: Array, room: float) -> Array:
        """A ridge regression on the moves that cost least. Any mix is valid; a good one is tight."""
        cheapest = self.options.best(self.reduced)[self.options.owners]
        ease = (1 + 10 * self.reduced / room) ** -0.5 if room > 0 else np.ones(len(cheapest))
        held_moves = (held - held[:, cheapest]) * ease
        sum_moves = (sums - sums[:, cheapest]) * ease
        largest_moves = np.abs(held_moves).max(axis=1)
        scales = np.maximum(largest_moves, half_widths) + 1e-300
        held_moves /= scales[:, None]
        ridge = np.diag((half_widths / scales) ** 2 + 1e-9)
        normal_matrix = held_moves @ held_moves.T + ridge
        scaled_mix = np.linalg.solve(normal_matrix, held_moves @ sum_moves.T)
        mix: Array = scaled_mix.T / scales
        return mix
