"""Means and 95 % intervals from a model's own Monte Carlo runs."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt._interfaces.protocols import Simulates
from ramopt._interfaces.variables import Decision
from ramopt._problem.confidence import bounded, jackknife_half_widths, unseen_margin
from ramopt._problem.histories import FEWEST_TELLING_RUNS, telling_runs
from ramopt._problem.meter import Meter
from ramopt._search.workers import Workers
from ramopt._text import format_number

RUNS_PER_BATCH = 2000
_WELL_OUTSIDE = 1.8  # half-widths of the 95 % interval; chance goes that far once in 2,400 times
_ROUNDING = 1e-12


@attrs.frozen
class Estimate:
    mean: float
    low: float
    high: float
    is_reliable: bool


def sample(
    model: Simulates, decision: Decision, runs: int, seed: int, workers: Workers
) -> dict[str, NDArray[np.float64]]:
    """Each batch has a stream of its own, so the numbers do not depend on who runs it."""
    sizes = [min(RUNS_PER_BATCH, runs - done) for done in range(0, runs, RUNS_PER_BATCH)]
    work = list(zip(sizes, np.random.default_rng(seed).spawn(len(sizes)), strict=True))
    batches = list(workers.map(functools.partial(_simulate, model, decision), work))
    return {
        name: np.concatenate([np.asarray(batch[name], float) for batch in batches]) for name in batches[0]
    }


def _simulate(
    model: Simulates, decision: Decision, work: Sequence[tuple[int, np.random.Generator]]
) -> list[Any]:
    return [model.simulate(decision, runs, rng) for runs, rng in work]


def estimate(
    meter: Meter,
    decision: Decision,
    computed: Mapping[str, float],
    samples: Mapping[str, NDArray[np.float64]],
) -> dict[str, Estimate]:
    """Estimates of the sampled metrics, and of the costs that depend on them.

    A cost applies to means and need not be linear, so its interval comes from the jackknife.
    """
    runs = len(next(iter(samples.values())))
    declared = meter.configuration.metrics
    means = {name: values.mean() for name, values in samples.items()}
    without_one = {
        name: means[name] + (means[name] - values) / (runs - 1) for name, values in samples.items()
    }
    rare = [name for name, values in samples.items() if telling_runs(values) < FEWEST_TELLING_RUNS]
    margins = {name: unseen_margin(declared[name].kind, runs) for name in rare}
    of_model = {name: computed[name] for name in (*meter.model.metrics(), *meter.extras)} | means
    with np.errstate(all="ignore"):
        centres = meter.price(of_model, decision)
        replicates = meter.price(of_model | without_one, decision)
        with_unseen = [
            meter.price(of_model | {name: means[name] + margin}, decision)
            for name, margin in margins.items()
            if margin
        ]
    estimates = {}
    for name, values in replicates.items():
        if not np.ndim(values) or not np.isfinite(values).all():
            continue
        mean = float(centres[name])
        half_width = float(jackknife_half_widths(values))
        half_width += sum(abs(float(metrics[name]) - mean) for metrics in with_unseen)
        if half_width:  # an interval of no width would claim a certainty that the runs cannot give
            low, high = bounded(mean, half_width, declared[name].kind)
            estimates[name] = Estimate(mean, low, high, name not in rare)
    return estimates


def disagreements(
    computed: Mapping[str, float], estimates: Mapping[str, Estimate], runs: int
) -> Iterator[str]:
    """A warning for the metrics whose computed value lies further from the interval than chance explains."""
    apart = []
    for name, found in estimates.items():
        half_width = max(found.high - found.mean, found.mean - found.low)
        if abs(computed[name] - found.mean) > _WELL_OUTSIDE * half_width + _ROUNDING * abs(found.mean):
            interval = f"{format_number(found.low)} to {format_number(found.high)}"
            apart.append(f"{name} ({format_number(computed[name])} against {interval})")
    if apart:
        yield (
            f"The computed value lies well outside the simulated interval for {', '.join(apart)}. "
            f"Either the {runs} runs missed a rare event that matters, or the computed value is off. "
            "Run more, and trust neither until they agree."
        )
