"""One stage: its candidate units, and the Markov chain of any choice among them."""

import functools
import math
from collections.abc import Iterable, Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt import Subset
from ramopt.numerics import stationary_distribution
from ramopt_plugins.kronecker.equipment import StageRules
from ramopt_plugins.kronecker.layout import Layout, State, explore, layout_of

Array = NDArray[np.float64]
Units = tuple[str, ...]

_NO_SPARES = (
    "So today's design, which a run is compared with too, has only the first units that a stage needs, "
    "and none of the listed spares."
)


@attrs.frozen(cache_hash=True)
class Unit:
    cost: float
    failure_rates: tuple[float, ...]
    repair_rates: tuple[float, ...]


@attrs.frozen
class Stage:
    units: Mapping[str, Unit]
    rules: StageRules

    def choices(self, installed: str | None = None) -> Subset:
        """`installed` sets the default: "all", "needed", or None if the study does not say."""
        names, need, most = list(self.units), self.rules.need, self.rules.max_units
        choices = Subset(items=names, min_size=need, max_size=most)
        if installed == "needed" or len(names) == need:
            return choices
        if len(names) not in choices.sizes:
            return attrs.evolve(
                choices, default_warning=f"{_NO_SPARES} Name the installed units in [decision]."
            )
        if installed == "all":
            return attrs.evolve(choices, default=tuple(names))
        mend = 'Write installed = "all" beside equipment, or give a stage "all" or its units in [decision].'
        return attrs.evolve(choices, default_warning=f"{_NO_SPARES} {mend}")

    def cost(self, chosen: Units) -> float:
        return sum(self.units[name].cost for name in chosen)

    def chain(self, chosen: Units) -> "Chain":
        return _solve(tuple(self.units[name] for name in chosen), self.rules)

    def states(self, chosen: Units) -> list[State]:
        """In the order of that chain, which does not keep them."""
        return explore(_mode_counts(self.units[name] for name in chosen), self.rules)[0]

    def most_states(self) -> int:
        """The size of the largest design's chain, counted without building it."""
        modes = sorted((len(unit.failure_rates) for unit in self.units.values()), reverse=True)
        modes = modes[: self.rules.max_units]
        by_failed = [1] + [0] * (len(modes) - self.rules.need + 1)
        for count in modes:
            for failed in range(len(by_failed) - 1, 0, -1):
                by_failed[failed] += count * by_failed[failed - 1]
        return sum(by_failed)


@attrs.frozen(eq=False)
class Chain:
    """A stage's chain in the long run. State 0 has every unit healthy."""

    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    rates: Array
    is_down: NDArray[np.bool_]
    probability: Array
    exit_rate: Array
    most_failed: int

    @functools.cached_property
    def availability(self) -> float:
        return float(self.probability[~self.is_down].sum())

    @functools.cached_property
    def log_availability(self) -> float:
        unavailability = float(self.probability[self.is_down].sum())
        return math.log1p(-unavailability) if unavailability < 0.5 else math.log(self.availability)

    @functools.cached_property
    def stop_kinds(self) -> tuple[Array, Array]:
        """For each distinct rate at which a stop ends: the rate of such stops while up, and that rate.

        Nothing fails in a stage that is down and any repair brings it up, so a stop is one sojourn.
        """
        ending, kind = np.unique(self.exit_rate[self.is_down], return_inverse=True)
        starting = np.bincount(kind, self.probability[self.is_down]) * ending / self.availability
        return starting, ending

    @functools.cached_property
    def fading(self) -> tuple[Array, Array]:
        """With the up states merged, the chance of being up falls at Σ weight · exp(−decay · t)."""
        starting, ending = self.stop_kinds
        # The merged chain is reversible, so this symmetric matrix has its decay rates.
        coupling = np.sqrt(starting)
        decay, vectors = np.linalg.eigh(np.diag(ending) + np.outer(coupling, coupling))
        return (coupling @ vectors) ** 2, np.maximum(decay, ending)  # they interlace, but for rounding

    def long_stops(self, cover_times: Sequence[float]) -> Array:
        """The rate, while up, of the stage's own stops that outlast each cover time (fₖ(τ) / Aₖ)."""
        starting, ending = self.stop_kinds
        rates: Array = np.exp(-np.outer(cover_times, ending)) @ starting
        return rates


@functools.lru_cache(maxsize=20_000)
def _solve(units: tuple[Unit, ...], rules: StageRules) -> Chain:
    layout = layout_of(_mode_counts(units), rules)
    failing = [rate for unit in units for rate in unit.failure_rates]
    mending = [rate for unit in units for rate in unit.repair_rates]
    rates = layout.rates(np.array(failing), np.array(mending))
    exit_rate = np.bincount(layout.sources, rates, len(layout.is_down)).astype(float)
    probability = _long_run(layout, rates, exit_rate)
    most_failed = len(units) - rules.need + 1
    return Chain(layout.sources, layout.targets, rates, layout.is_down, probability, exit_rate, most_failed)


def _mode_counts(units: Iterable[Unit]) -> tuple[int, ...]:
    return tuple(len(unit.failure_rates) for unit in units)


def _long_run(layout: Layout, rates: Array, exit_rate: Array) -> Array:
    """Most states are down, and those lead only to up states. So one product eliminates them all."""
    is_down = layout.is_down
    among_up, stopping, restarting = layout.blocks(rates)
    time_down = stopping / exit_rate[is_down]
    weights = np.empty(len(is_down))
    weights[~is_down] = stationary_distribution(among_up + time_down @ restarting)
    weights[is_down] = weights[~is_down] @ time_down
    return weights / float(weights.sum())
