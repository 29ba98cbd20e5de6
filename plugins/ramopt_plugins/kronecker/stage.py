"""One stage: its candidate units, and the Markov chain of any choice among them."""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt import Subset
from ramopt.numerics import stationary_distribution
from ramopt_plugins.kronecker.equipment import StageRules

Array = NDArray[np.float64]
Units = tuple[str, ...]
State = tuple[int, ...]  # for each unit, 0 if it is healthy or else its failure mode, counted from 1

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
        return _explore([self.units[name] for name in chosen], self.rules)[0]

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


def _explore(units: Sequence[Unit], rules: StageRules) -> tuple[list[State], list[float]]:
    """The states that can be reached, and each move's source, target and rate in one flat list."""
    states: list[State] = [(0,) * len(units)]
    # A state is looked up by a code with one digit for each unit, so that a move is an addition.
    places = [math.prod(len(unit.failure_rates) + 1 for unit in units[:at]) for at in range(len(units))]
    codes, numbers, moves = [0], {0: 0}, list[float]()
    for source, (state, code) in enumerate(zip(states, codes, strict=True)):  # they grow on the way
        for position, mode, rate in _moves(state, units, rules):
            target = numbers.setdefault(
                moved := code + (mode - state[position]) * places[position], len(codes)
            )
            if target == len(codes):
                codes.append(moved)
                states.append((*state[:position], mode, *state[position + 1 :]))
            moves += source, target, rate
    return states, moves


@functools.lru_cache(maxsize=20_000)
def _solve(units: tuple[Unit, ...], rules: StageRules) -> Chain:
    states, moves = _explore(units, rules)
    sources, targets = np.array(moves[::3], np.intp), np.array(moves[1::3], np.intp)
    rates = np.array(moves[2::3])
    matrix = np.zeros((len(states), len(states)))
    matrix[sources, targets] = rates
    is_down = np.array([state.count(0) < rules.need for state in states])
    most_failed = len(units) - rules.need + 1
    return Chain(
        sources, targets, rates, is_down, _long_run(matrix, is_down), matrix.sum(axis=1), most_failed
    )


def _long_run(rates: Array, is_down: NDArray[np.bool_]) -> Array:
    """Most states are down, and those lead only to up states. So one product eliminates them all."""
    from_up, from_down = rates[~is_down], rates[is_down][:, ~is_down]
    time_down = from_up[:, is_down] / from_down.sum(axis=1)
    weights = np.empty(len(rates))
    weights[~is_down] = stationary_distribution(from_up[:, ~is_down] + time_down @ from_down)
    weights[is_down] = weights[~is_down] @ time_down
    return weights / float(weights.sum())


def _moves(state: State, units: Sequence[Unit], rules: StageRules) -> Iterator[tuple[int, int, float]]:
    """Each change that can happen next: the unit's position, its new mode, and the rate."""
    healthy = [position for position, mode in enumerate(state) if not mode]
    failed = [position for position, mode in enumerate(state) if mode]
    for position in failed[: rules.crews]:
        yield position, 0, units[position].repair_rates[state[position] - 1]
    if len(healthy) < rules.need:
        return
    for rank, position in enumerate(healthy):
        if load := 1.0 if rank < rules.need else rules.standby:
            for mode, rate in enumerate(units[position].failure_rates, start=1):
                yield position, mode, load * rate
