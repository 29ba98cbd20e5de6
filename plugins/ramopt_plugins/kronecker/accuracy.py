"""Whether the outages that `whole` gives can be trusted, judged against their own size."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ramopt import Decision
from ramopt_plugins.kronecker.outages import WholeStops, least_decay_of
from ramopt_plugins.kronecker.plant import Plant
from ramopt_plugins.kronecker.stage import Array, Chain

_TOLERANCE = 0.01
_MARGIN = 3  # an estimated error must be this many times smaller
_NOTHING = 1e-30
_FAINT = 1e-200
_MOST_STATES = 700
_OTHER_DAMPING = 23.0
_TAYLOR_TERMS = 18


def outage_doubt(plant: Plant, decision: Decision, tank: str, outages: float) -> str | None:
    chains = [chain for chain in plant.chains(decision).values() if chain.is_down.any()]
    cover = plant.cover_time(tank, decision)
    if not chains or not cover or len(plant.stages) == 1:
        return None
    availability = math.prod(chain.availability for chain in chains)
    time_up = plant.horizon * availability
    # A stop lasts at least as long as the stop of the stage that began it.
    by_stage = time_up * np.array([chain.long_stops([cover])[0] for chain in chains])
    least = float(by_stage.sum())
    again, without_stage = (time_up * rate for rate in _inverted_again(chains, cover))
    if max(outages, again, least) < _NOTHING:
        return None
    inversion_error = max(abs(again - outages), least - outages)
    # Merged up states forget that a stage has no spare just after a stop. That counts only in its overlaps.
    without_overlaps = np.maximum(without_stage + by_stage, _FAINT)
    overlaps = np.abs(np.log(max(again, _FAINT) / without_overlaps))
    relapses = np.array([_relapse(chain, cover) for chain in chains])
    merging_error = outages * float(overlaps @ relapses) if len(chains) > 1 else 0
    error = inversion_error + merging_error
    if _MARGIN * error <= _TOLERANCE * outages:
        return None
    if math.prod(len(chain.probability) for chain in chains) > _MOST_STATES:
        return (
            f"outages.{tank} is {outages:.4g}, but may be off by more than {100 * _TOLERANCE:g} %, as stops "
            f"that overlap are only approximated. It is at least {least:.4g}. Confirm it by simulating."
        )
    exact = plant.horizon * _from_whole_chain(chains, cover)
    if abs(outages - exact) <= _TOLERANCE * exact:
        return None
    return (
        f"outages.{tank} is {outages:.4g}, as stops that overlap are only approximated. "
        f"The plant's whole chain gives {exact:.4g}; use that."
    )


def _inverted_again(chains: Sequence[Chain], cover: float) -> tuple[Any, Any]:
    """The rate of outages while up, on another grid and contour; and that rate with each stage left out."""
    decays = [chain.fading[1] for chain in chains]
    fastest_rate = sum(float(decay.max()) for decay in decays)
    formula = WholeStops([cover], fastest_rate, _OTHER_DAMPING)
    # Design 0 has all stages. In each of the others, one stage is always up.
    is_in = ~np.eye(len(chains) + 1, len(chains), k=-1, dtype=bool)
    always_up = np.array([[1.0], [0.0]])
    terms = (
        np.where(in_design[:, None, None], formula.terms(chain), always_up)
        for chain, in_design in zip(chains, is_in.T, strict=True)
    )
    availability = np.exp(is_in @ [chain.log_availability for chain in chains])
    slowest = np.array([decay.min() for decay in decays])
    slowest_in = np.where(is_in, slowest, slowest.max()).min(axis=1)
    memory = is_in @ [chain.memory for chain in chains]
    least_decay = least_decay_of(availability, slowest_in, memory)
    rates = formula.rates(terms, availability, least_decay)[:, 0] / availability
    return float(rates[0]), rates[1:]


def _relapse(chain: Chain, cover: float) -> float:
    """A high estimate of the chance that a stage stops again before it has its spares back."""
    if (~chain.is_down).sum() == 1:
        return 0.0
    stopping = np.bincount(chain.sources, chain.rates * chain.is_down[chain.targets])
    exposure = min(cover, 1 / chain.slowest_repair_rate)
    return min(float(stopping.max()) * exposure, 1.0)


def _from_whole_chain(chains: Sequence[Chain], cover: float) -> float:
    """The rate of stops that outlast the cover time, with nothing merged."""
    rates: Any = np.zeros((1, 1))
    probability: Any = np.ones(1)
    is_up: Any = np.array([True])
    for chain in chains:
        of_stage = np.zeros((len(chain.is_down),) * 2)
        of_stage[chain.sources, chain.targets] = chain.rates
        rates = np.kron(rates, np.eye(len(of_stage))) + np.kron(np.eye(len(rates)), of_stage)
        probability = np.outer(probability, chain.probability).ravel()
        is_up = np.outer(is_up, ~chain.is_down).ravel()
    starting = probability[is_up] @ rates[np.ix_(is_up, ~is_up)]
    staying = _staying(rates[np.ix_(~is_up, ~is_up)], rates[~is_up].sum(axis=1), cover)
    return float((starting @ staying).sum())


def _staying(rates: Array, exit_rates: Array, time: float) -> Array:
    """The matrix exponential with no subtraction, so that its smallest entries are right too."""
    fastest = float(exit_rates.max())
    halvings = max(math.ceil(math.log2(fastest * time)), 0)
    step = time / 2**halvings
    moves = step * (rates + np.diag(fastest - exit_rates))
    staying = identity = np.eye(len(rates))
    for order in range(_TAYLOR_TERMS, 0, -1):
        staying = identity + moves @ staying / order
    staying = staying * math.exp(-fastest * step)
    for _ in range(halvings):
        staying = staying @ staying
    return staying
