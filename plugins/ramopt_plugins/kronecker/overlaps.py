"""A lower bound on the outages by `whole` that counts overlapping stops, and is exact at one design.

A stage that starts up is up at t with the chance p(t). H = −Σ ln p and y = H′ are sums over the stages, and
q = y exp(−H). The rate while up of stops that outlast τ is q(τ) + R, where R = (q*q + q*q*q + …)(τ) is an
integral over all ways to cut τ into pieces. Weigh those as one design does, and Jensen's inequality gives

    ln R ≥ ln R₀ + ∫ m(t) ln(q(t) / q₀(t)) dt,

where m(t) dt is that design's mean number of pieces of length t. The error is of the second order.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ramopt import SumProduct
from ramopt_plugins.kronecker.laplace import LARGEST_EXPONENT
from ramopt_plugins.kronecker.outages import Terms, WholeStops
from ramopt_plugins.kronecker.stage import Array, Chain

Places = NDArray[np.intp]

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_PANEL_RATIO = 4.0
_MOST_PANELS = 14
_FAINT = 1e-200
_ROUNDING = 1e-11
_MARGIN = 1e-5  # of R, for the quadrature and the inversion
_MOST_MISFIT = 1e-3
_TERMS_KEPT = 20_000_000


class _Pieces(WholeStops):
    """Gauss's points on 0 to τ, in panels that shrink towards both ends, and then τ itself."""

    def __init__(self, cover: float, fastest_rate: float) -> None:
        in_fastest_times = max(cover * fastest_rate / 4, 1)
        panels = min(math.ceil(math.log(in_fastest_times, _PANEL_RATIO)) + 1, _MOST_PANELS)
        edges = np.append(0, cover / 2 * _PANEL_RATIO ** np.arange(1.0 - panels, 1))  # up to τ / 2
        half_widths = np.diff(edges)[:, None] / 2
        early = (edges[:-1, None] + half_widths * (1 + _POINTS)).ravel()
        widths = (half_widths * _WEIGHTS).ravel()
        self.lengths = np.concatenate([early, cover - early[::-1], [cover]])
        self.widths = np.concatenate([widths, widths[::-1]])
        super().__init__(self.lengths.tolist(), fastest_rate)

    def counts(self, terms: Sequence[Terms], least_decay: float) -> tuple[float, Array]:
        """R, and R times the mean number of pieces at each point."""
        stages_up, stages_falling = np.array(terms).transpose(1, 0, 2)
        falling = stages_up.prod(axis=0) * (stages_falling / stages_up).sum(axis=0)  # q
        points = len(self.lengths)
        single, along_ray = falling[:points].real, falling[None, points:]
        decay = np.array([[least_decay]])
        one = self._grid.transform(along_ray, decay)
        (several,) = self._grid.invert(one**2 / (1 - one), decay)
        # The pieces before and after a given one, of which there is at least one.
        (others,) = self._grid.invert(one**2 * (3 - 2 * one) / (1 - one) ** 2, decay)
        others += 2 * single
        in_the_rest = np.maximum(others[-2::-1], 0)  # at τ less each length, as the points are symmetric
        return float(several[-1]), self.widths * single[:-1] * in_the_rest


class StopBounds:
    """`chains` has the chain of each option, or None for one that is not a stage's."""

    def __init__(self, chains: Sequence[Chain | None]) -> None:
        self._chains = [chain if chain and chain.is_down.any() else None for chain in chains]
        self._decays = [chain.fading[1] for chain in self._chains if chain]
        tables_kept = max(_TERMS_KEPT // (100 * len(chains)), 4)
        self._hazards = functools.lru_cache(maxsize=tables_kept)(self._tabulate)
        self._terms = functools.lru_cache(maxsize=10_000)(_Pieces.terms)
        self._pieces = functools.lru_cache(maxsize=16)(self._cut)

    def products(
        self, cover: float, options: Places, near: Places, loss: Array, horizon: float
    ) -> list[SumProduct]:
        if not self._decays:
            return []
        hazard, cumulative = (table[:, options] for table in self._hazards(cover))
        single = SumProduct(factor=(1 - _ROUNDING) * horizon, loss=loss + cumulative[-1], sums=hazard[-1:])
        chains = [chain for option in options[near].tolist() if (chain := self._chains[option])]
        usual = hazard[:-1, near].sum(axis=1)
        if not cover or usual.min() < _FAINT:
            return [single]
        pieces = self._pieces(cover)
        least_decay = math.exp(-loss[near].sum()) * min(chain.fading[1].min() for chain in chains)
        with np.errstate(all="ignore"):
            several, counts = pieces.counts([self._terms(pieces, chain) for chain in chains], least_decay)
        if not several > _FAINT:
            return [single]
        counts /= several
        # The pieces add up to τ, which tests both the quadrature and the inversion.
        misfit = abs(counts @ pieces.lengths[:-1] / cover - 1)
        cumulative = counts @ cumulative[:-1]
        if not (misfit < _MOST_MISFIT and cumulative[near].sum() < LARGEST_EXPONENT):
            return [single]
        factor = horizon * several * math.exp(cumulative[near].sum()) * (1 - _MARGIN - 10 * misfit)
        relative = hazard[:-1] / usual[:, None]
        return [single, SumProduct(factor=factor, loss=loss + cumulative, sums=relative, powers=counts)]

    def _cut(self, cover: float) -> _Pieces:
        return _Pieces(cover, max(float(decay.max()) for decay in self._decays))

    def _tabulate(self, cover: float) -> tuple[Array, Array]:
        """Each option's terms of y and of H, at each length of a piece."""
        lengths = self._pieces(cover).lengths if cover else np.zeros(1)
        hazard, cumulative = np.zeros((2, len(lengths), len(self._chains)))
        places = [place for place, chain in enumerate(self._chains) if chain]
        weights = np.concatenate([chain.fading[0] for chain in self._chains if chain])
        availability = np.array([chain.availability for chain in self._chains if chain])
        decay = np.concatenate(self._decays)
        starts = np.cumsum([0] + [len(rates) for rates in self._decays[:-1]])
        for point, length in enumerate(lengths.tolist()):
            falling = weights * np.exp(-length * decay)
            up = availability + np.add.reduceat(falling / decay, starts)
            hazard[point, places] = np.add.reduceat(falling, starts) / up
            cumulative[point, places] = -np.log(up)
        return hazard, cumulative
