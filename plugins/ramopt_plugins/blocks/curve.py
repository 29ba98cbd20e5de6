"""A part's unavailability as polynomial pieces, so that it is computed once and then read at any times."""

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.blocks.pieces import Array, series_at

ROUNDING = 4e-15  # of a piece's values, as a share of the highest


@attrs.frozen(eq=False, kw_only=True)
class Curve:
    """Each piece has a column of Chebyshev coefficients, and an estimate of its absolute error."""

    edges: Array
    coefficients: Array
    errors: Array
    jumps: Array

    def at(self, times: Array) -> Array:
        """Just after any jump at that time."""
        return self.on(times, times, np.zeros(1)).ravel()

    def on(self, starts: Array, ends: Array, shares: Array) -> Array:
        """A row for each share of the way through stretches that each lie within one piece."""
        piece = self.piece_of(starts, ends)
        start, half_width = self.edges[piece], (self.edges[piece + 1] - self.edges[piece]) / 2
        places = ((starts - start) / half_width - 1) + shares[:, None] * ((ends - starts) / half_width)
        # A jump that was joined with another part's lies a rounding away from the stretch's edge.
        places[places < -1] = -1
        places[places > 1] = 1
        values = series_at(self.coefficients[:, piece], places)
        values[values < 0] = 0
        values[values > 1 - ROUNDING] = 1
        return values

    def piece_of(self, starts: Array, ends: Array) -> NDArray[np.intp]:
        return self.edges[1:-1].searchsorted((starts + ends) / 2, "right")
