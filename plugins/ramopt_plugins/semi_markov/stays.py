"""How a stay in a state ends: its competing laws, and the lags at which they must be cut to be resolved."""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.semi_markov.overlap import LAG_NODES, LAG_WEIGHTS, Overlap
from ramopt_plugins.semi_markov.polynomials import FIT, TERMS, Array, unresolved
from ramopt_plugins.semi_markov.process import Process, Stay
from ramopt_plugins.semi_markov.tails import tail_beyond

_CERTAIN = 52.0  # a cumulative hazard past which nothing is left
_LARGEST_HAZARD = 1e100
_AGES_PROBED = 129
_MOST_CUTS = 3000
_LAG_FIT = np.linalg.inv(np.polynomial.legendre.legvander(2 * LAG_NODES - 1, len(LAG_NODES) - 1)).T
_ONSET = 1e-8  # as a share of a law's least time, how long after it the hazard counts as even
_NARROWEST_PIECE = 1e-9  # as a share of its lag


@attrs.frozen(eq=False)
class Weighed:
    """For entries at some ages, by problem and node."""

    total: Array  # of the chances of leaving and of staying, as the sum over the lags finds it
    pending: Array  # by exit and then piece of the mesh as well: the chance of leaving that way later on
    sharpness: float  # the highest density of any exit, as a share of its chance


class Stays:
    """All kinds of stay share one `mesh` of lags, which is cut further as the ages of entry call for it."""

    def __init__(self, process: Process, tolerance: float, floor: float) -> None:
        """A chance of staying is resolved to the `tolerance`, down to the `floor`."""
        self._process, self._accuracy = process, max(tolerance / 500, 1e-13)
        self._floor = floor
        ways = {way for stay in process.stays for way in stay.exits}
        self._onsets = {way: min(process.law(way, np.zeros(1)).edges(), default=0.0) for way in ways}
        halvings = 100 + max(round(math.log2(process.horizon / process.oldest)), 0)
        lags = process.horizon * 2.0 ** np.arange(-halvings, 1)
        self.shortest, self.instant = process.slot, 0.0
        probed = [self._probe(stay, lags) for stay in process.stays]
        for cumulative in probed:
            self.shortest = lags[cumulative.sum(axis=0).max(axis=1) >= 1].min(initial=self.shortest)
        self.shortest = process.edges.min(initial=self.shortest)
        self.instant = self._instant(lags, probed, min(math.sqrt(tolerance) / 10, 1e-3))
        self.reach = {
            stay: self._reach(stay, lags, cumulative)
            for stay, cumulative in zip(process.stays, probed, strict=True)
        }
        coarse = lags[::-2][::-1]
        self.mesh = np.union1d([0.0, self.instant, *self.reach.values()], coarse[coarse > self.instant])
        self.mesh = np.union1d(self.mesh, np.outer(process.edges, [1, 1 + _ONSET]))
        self._ageless: dict[Stay, Weighed] = {}
        self.is_resolved = True

    def weigh(self, ages: Array) -> dict[Stay, Weighed]:
        """Cut the mesh until it resolves every stay that begins at these ages, by problem and node."""
        while True:
            weighed, cuts = {}, []
            for stay in self._process.stays:
                if stay in self._ageless:
                    weighed[stay] = self._ageless[stay]
                    continue
                weighed[stay], rough = self._weigh(stay, ages if stay.ages else np.zeros((1, 1)))
                cuts += [np.sqrt(self.mesh[rough] * self.mesh[rough + 1])]
            mesh = np.union1d(self.mesh, np.concatenate([[], *cuts]))
            if len(mesh) == len(self.mesh) or len(mesh) > _MOST_CUTS:
                self.is_resolved &= len(mesh) <= _MOST_CUTS
                self._ageless = {stay: weighed[stay] for stay in weighed if not stay.ages}
                return weighed
            self.mesh, self._ageless = mesh, {}

    def roughness(self, weighed: Weighed, width: float) -> Array:
        """By problem, how badly a cell's nodes describe the way in which its longer stays depend on age."""
        pending = weighed.pending[:, max(int(self.mesh.searchsorted(width / 4)) - 1, 0) :]
        whole = weighed.pending[:, :1].max(axis=-1, initial=1e-30)
        shares: Array = (unresolved(pending @ FIT) / whole).max(axis=(0, 1), initial=0.0)
        return shares

    def response(self, stay: Stay, overlap: Overlap, ages: Array) -> Array:
        """The moments of each exit's flow, and then of the chance of staying, that a unit mass causes.

        `ages` are by source, problem and node. The result is by outcome, problem, source, node and term,
        and leaves out the first sources if none of their stays lasts until now.
        """
        pieces = np.flatnonzero(overlap.lags[:, 0] < self.reach[stay])
        source = overlap.source[pieces]
        entered = ages[source].swapaxes(1, 2)[..., None] if stay.ages else np.zeros((1, 1, 1, 1))
        outcomes = self._outcomes(stay, *self._hazards(stay, entered, overlap.lags[pieces, None, None]))
        by_piece = outcomes @ overlap.moments[pieces]
        count, _, _, problems, _ = by_piece.shape
        gathering = (np.arange(source[0], source[-1] + 1)[:, None] == source).astype(float)
        by_source: Array = gathering @ by_piece.reshape(count, len(pieces), -1)
        return by_source.reshape(count, -1, TERMS, problems, TERMS).transpose(0, 3, 1, 2, 4)

    def tail(self, stay: Stay, age: Array, mean_within: float) -> tuple[float, float]:
        """The chance that a stay outlasts its reach, and what that adds to its mean."""

        def hazards(lags: Array) -> tuple[Array, Array]:
            rates, cumulative = self._hazards(stay, age[None, ..., None], lags[:, None, None, None])
            return functools.reduce(np.add, rates).ravel(), functools.reduce(np.add, cumulative).ravel()

        if stay.deadline <= self.reach[stay]:
            return 0.0, 0.0
        return tail_beyond(self.reach[stay], hazards, mean_within)

    def mean(self, stay: Stay, age: Array) -> float:
        """Within its reach, of a stay that begins at one age for which the mesh has been weighed."""
        edges = self.mesh[: self.mesh.searchsorted(self.reach[stay]) + 1]
        lags = edges[:-1, None] + np.diff(edges)[:, None] * LAG_NODES
        survival = self._outcomes(stay, *self._hazards(stay, age[None, ..., None], lags[:, None, None]))[-1]
        return float(np.diff(edges) @ survival[:, 0, 0] @ LAG_WEIGHTS)

    def on_time(self, stay: Stay, ages: Array) -> Array:
        """The chance that a stay lasts until its deadline. `ages` are by source, problem and node."""
        entered = ages[..., None] if stay.ages else np.zeros((1, 1, 1, 1))
        cumulative = self._hazards(stay, entered, np.full((len(entered), 1, 1, 1), stay.deadline))[1]
        chances: Array = np.exp(-functools.reduce(np.add, cumulative))[..., 0]
        return np.broadcast_to(chances, ages.shape)

    def _weigh(self, stay: Stay, ages: Array) -> tuple[Weighed, NDArray[np.intp]]:
        """Also the pieces in which the sum over the lags misses what the laws say."""
        edges = self.mesh[: self.mesh.searchsorted(self.reach[stay]) + 1]
        widths, ages = np.diff(edges)[:, None, None], ages[None, ..., None]
        lags = edges[:-1, None, None, None] + widths[..., None] * LAG_NODES
        rates, cumulative = self._hazards(stay, ages, lags)
        densities = self._outcomes(stay, rates, cumulative)[:-1]
        leaving = densities @ LAG_WEIGHTS * widths
        pending = leaving[:, ::-1].cumsum(axis=1)[:, ::-1]
        at_edges = self._cumulative(stay, ages, edges)
        survival = np.exp(-at_edges.sum(axis=0))
        rises = np.diff(at_edges, axis=1)
        before = survival[:-1]
        truly_leaving = -before * np.expm1(-rises.sum(axis=0))
        allowed = self._accuracy * np.minimum(100 * before + self._floor, 1)
        is_rough = np.abs(leaving.sum(axis=0) - truly_leaving) > allowed
        # A rare exit is lost in that sum, so its own last terms must vanish, and its law be seen whole.
        if len(stay.exits) > 1:
            missed = (unresolved(densities @ _LAG_FIT) * widths) ** 2 / np.maximum(leaving, 1e-300)
            is_rough |= (missed > self._accuracy * pending[:, :1] + 1e-40).any(axis=0)
            for number, way in enumerate(stay.exits):
                if way.law != "exponential":
                    lasting = np.exp(np.minimum(at_edges[number, :-1, ..., None] - cumulative[number], 0))
                    miss = rates[number] * lasting @ LAG_WEIGHTS * widths + np.expm1(-rises[number])
                    is_rough |= np.abs(miss) * before > self._accuracy * pending[number, 0] + 1e-40
        is_rough &= before > math.exp(-_CERTAIN)
        can_be_cut = (np.diff(edges) > _NARROWEST_PIECE * edges[1:]) & (edges[:-1] > 0)
        rough = np.flatnonzero(is_rough.any(axis=(1, 2)) & can_be_cut)
        total = leaving.sum(axis=(0, 1)) + survival[-1]
        self.is_resolved &= bool(len(rough) or np.abs(total - 1).max() < 100 * self._accuracy)
        if edges[-1] < min(stay.deadline, self._process.horizon):
            self.is_resolved &= bool(survival[-1].max() < self._accuracy)
        sharpness = (leaving / widths / np.maximum(pending[:, :1], 1e-300)).max(initial=0.0)
        if stay.deadline <= edges[-1]:
            pending[stay.on_time] += survival[-1]
        is_abrupt = stay.edges or stay.deadline <= edges[-1]
        return Weighed(total, pending, math.inf if is_abrupt else float(sharpness)), rough

    def _outcomes(self, stay: Stay, rates: Sequence[Array], cumulative: Sequence[Array]) -> Array:
        """Stacked: the density of leaving by each exit, and then the chance of still being there."""
        shape = np.broadcast_shapes(*(of_exit.shape for of_exit in cumulative))
        outcomes = np.zeros((len(stay.exits) + 1, *shape))
        exponent = np.negative(functools.reduce(np.add, cumulative))
        survival = np.exp(exponent, out=outcomes[-1], where=exponent > -2 * _CERTAIN)  # underflow is slow
        for rate, density in zip(rates, outcomes, strict=False):
            np.multiply(rate, survival, out=density)
        return outcomes

    def _hazards(self, stay: Stay, ages: Array, lags: Array) -> tuple[list[Array], list[Array]]:
        """Each exit's hazard, and its cumulative one. Just after a law's onset it counts as even."""
        rates, cumulative = [], []
        for way in stay.exits:
            onset = self._onsets[way]
            even = onset * _ONSET or self.instant
            is_early = (lags >= onset) & (lags < onset + even)
            with np.errstate(all="ignore"):
                rate, total = self._process.hazards(way, ages, np.where(is_early, onset + even, lags))
            rate = np.fmin(np.broadcast_to(rate, total.shape), _LARGEST_HAZARD)
            np.fmin(total, _LARGEST_HAZARD, out=total)
            if len(early := np.flatnonzero(is_early[:, 0, 0, 0])):
                rate[early] = total[early] / even
                total[early] = rate[early] * (lags[early] - onset)
            rates.append(rate)
            cumulative.append(total)
        return rates, cumulative or [0 * lags]

    def _cumulative(self, stay: Stay, ages: Array, lags: Array) -> Array:
        """Cumulative hazards by exit and lag, and then as the ages are laid out."""
        return np.array(np.broadcast_arrays(*self._hazards(stay, ages, lags[:, None, None, None])[1]))[..., 0]

    def _probe(self, stay: Stay, lags: Array) -> Array:
        ages = self._process.probed_ages(_AGES_PROBED) if stay.ages else np.zeros(1)
        return self._cumulative(stay, ages[None, None, :, None], lags)[:, :, 0]

    def _reach(self, stay: Stay, lags: Array, cumulative: Array) -> float:
        """A lag that no such stay outlasts, or else the horizon."""
        roughly = lags[cumulative.sum(axis=0).min(axis=1) > _CERTAIN].min(initial=self._process.horizon)
        closer = roughly * np.arange(9, 17) / 16
        is_over = self._probe(stay, closer).sum(axis=0).min(axis=1) > _CERTAIN
        reach = float(closer[is_over].min(initial=roughly))
        return min(reach, stay.deadline)

    def _instant(self, lags: Array, probed: Sequence[Array], share: float) -> float:
        """A time in which at most a `share` of any law's early course is run."""
        is_short = lags <= share * self.shortest
        for cumulative in probed:
            at_shortest = cumulative[:, max(int(lags.searchsorted(self.shortest)) - 1, 0), None]
            is_short &= (cumulative <= share * at_shortest).all(axis=(0, 2))
        return float(lags[is_short].max(initial=lags[0]))
