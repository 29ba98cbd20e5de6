"""One stage: its candidate units, and the Markov chain of any choice among them."""

import functools
import itertools
import math
import operator
from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt import Subset
from ramopt_plugins.kronecker.balance import long_run
from ramopt_plugins.kronecker.equipment import StageRules
from ramopt_plugins.kronecker.layout import Groups, States, layout_of, most_states

Array = NDArray[np.float64]
Units = tuple[str, ...]  # a name stands once for each copy
Counted = tuple[tuple["Unit", int], ...]

_NO_SPARES = (
    "So today's design, which a run is compared with too, has only the first units that a stage needs, "
    "and none of the listed spares."
)
_SAY_ALL = (
    'Write installed = "all" beside equipment, or "needed" if there are no spares today, '
    'or give a stage "all" or its units in [decision].'
)


@attrs.frozen(cache_hash=True)
class Unit:
    cost: float
    failure_rates: tuple[float, ...]
    repair_rates: tuple[float, ...]
    copies: int = 1
    resources: tuple[float, ...] = ()  # in the order of the model's

    @property
    def down_odds(self) -> float:
        """Its time down over its time up, if it runs whenever it can and never waits for a crew."""
        return sum(map(operator.truediv, self.failure_rates, self.repair_rates), 0.0)


@attrs.frozen
class Stage:
    units: Mapping[str, Unit]
    rules: StageRules

    @functools.cached_property
    def offered(self) -> int:
        return sum(unit.copies for unit in self.units.values())

    @property
    def most_units(self) -> int:
        return min(self.offered, self.rules.max_units or self.offered)

    def choices(self, installed: str | None = None, label: str = "") -> Subset:
        """`installed` sets the default: "all", "needed", or None if the study does not say."""
        default, warning = None, ""
        if installed != "needed" and self.offered > self.rules.need:
            if self.offered > self.most_units:
                warning = f"{_NO_SPARES} Name the installed units in [decision]."
            elif installed == "all":
                default = tuple(name for name, unit in self.units.items() for _ in range(unit.copies))
            else:
                warning = f"{_NO_SPARES} {_SAY_ALL}"
        copies = tuple(unit.copies for unit in self.units.values()) if self.offered > len(self.units) else ()
        return Subset(
            items=tuple(self.units),
            copies=copies,
            min_size=self.rules.need,
            max_size=self.rules.max_units,
            default=default,
            default_warning=warning,
            label=label,
        )

    def cost(self, chosen: Units) -> float:
        return sum(self.units[name].cost for name in chosen)

    def resources(self, chosen: Units) -> list[float]:
        by_unit = [self.units[name].resources for name in chosen]
        return [math.fsum(amounts) for amounts in zip(*by_unit, strict=True)]

    def groups(self, chosen: Units) -> list[tuple[str, int]]:
        """The units that the chain counts together: the copies of a row, wherever that is exact.

        Copies stand side by side in the order of priority, so how many of them run depends only on how many
        are healthy. But where copies with several modes can wait for a crew, their order says which mode is
        repaired first. Those are kept apart.
        """
        groups, so_far = [], 0
        most_failed = len(chosen) - self.rules.need + 1
        for name, copies in itertools.groupby(chosen):
            count = len(list(copies))
            so_far += count
            can_wait = min(so_far, most_failed) > (self.rules.crews or most_failed)
            is_apart = can_wait and len(self.units[name].failure_rates) > 1
            groups += [(name, 1)] * count if is_apart else [(name, count)]
        return groups

    def chain(self, chosen: Units) -> "Chain":
        return _solve(self._counted(chosen), self.rules)

    def states(self, chosen: Units) -> States:
        """In the order of that chain."""
        return layout_of(_shapes(self._counted(chosen)), self.rules).states

    def states_at_most(self, chosen: Units) -> int:
        """The size of that chain, counted without building it. With cold spares, a few are never reached."""
        return most_states(_shapes(self._counted(chosen)), self.rules.need)

    def _counted(self, chosen: Units) -> Counted:
        return tuple([(self.units[name], count) for name, count in self.groups(chosen)])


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

    @property
    def stop_rate(self) -> float:
        """While it is up. As many stops end as begin."""
        return float(self.probability[self.is_down] @ self.exit_rate[self.is_down]) / self.availability

    @property
    def slowest_repair_rate(self) -> float:
        is_repair = self.targets < self.sources  # states are numbered by how many units have failed
        return float(self.rates[is_repair].min())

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

    @property
    def memory(self) -> float:
        """The area between the chance of being up, having started up, and the availability."""
        weights, decay = self.fading
        return float((weights / decay / decay).sum())

    def long_stops(self, cover_times: Sequence[float]) -> Array:
        """The rate, while up, of the stage's own stops that outlast each cover time (fₖ(τ) / Aₖ)."""
        starting, ending = self.stop_kinds
        rates: Array = np.exp(-np.outer(cover_times, ending)) @ starting
        return rates


@functools.lru_cache(maxsize=20_000)
def _solve(groups: Counted, rules: StageRules) -> Chain:
    layout = layout_of(_shapes(groups), rules)
    failing = [rate for unit, _ in groups for rate in unit.failure_rates]
    mending = [rate for unit, _ in groups for rate in unit.repair_rates]
    rates = layout.rates(np.array(failing), np.array(mending))
    exit_rate = np.bincount(layout.sources, rates, len(layout.is_down)).astype(float)
    probability = long_run(layout, rates, exit_rate)
    most_failed = sum(count for _, count in groups) - rules.need + 1
    return Chain(layout.sources, layout.targets, rates, layout.is_down, probability, exit_rate, most_failed)


def _shapes(groups: Counted) -> Groups:
    return tuple([(count, len(unit.failure_rates)) for unit, count in groups])
