"""Simulating under risk: each run draws a scenario first, so the runs estimate every metric's mean."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ramopt._analyses import intervals
from ramopt._analyses.intervals import Estimate
from ramopt._interfaces.protocols import Simulates
from ramopt._interfaces.variables import Decision
from ramopt._problem.confidence import bounded, half_width_of_mean, unseen_margin
from ramopt._problem.histories import FEWEST_TELLING_RUNS, Spread, telling_runs
from ramopt._problem.judge import Judge
from ramopt._problem.measures import Array
from ramopt._problem.sample import Copies, Values

_Batch = tuple[Values, int, np.random.Generator]


def estimate(judge: Judge, runs: int, spread: Spread) -> tuple[dict[str, Estimate], list[str]]:
    """The estimates of all that depends on the runs, and the names of the metrics that the model drew."""
    samples, drawn = _mixed_runs(judge, runs, spread)
    estimates = {}
    for name, values in samples.items():
        if not np.isfinite(values).all():
            continue
        kind = judge.meter.configuration.metrics[name].kind
        is_rare = name in drawn and telling_runs(values) < FEWEST_TELLING_RUNS
        half_width = half_width_of_mean(values) + (unseen_margin(kind, runs) if is_rare else 0.0)
        if half_width:
            mean = float(values.mean())
            low, high = bounded(mean, half_width, kind)
            estimates[name] = Estimate(mean, low, high, not is_rare)
    return estimates, drawn


def _mixed_runs(judge: Judge, runs: int, spread: Spread) -> tuple[dict[str, Array], list[str]]:
    """Each metric's value in each run, over the scenarios that the model accepts."""
    sample, decision, seed = judge.scenarios.sample, judge.today, judge.scenarios.seed
    assert sample is not None
    (outcomes,) = sample.outcomes([decision], spread)
    rng, weights = np.random.default_rng(seed), outcomes.weights[outcomes.accepted]
    counts = rng.multinomial(runs, weights / weights.sum()).tolist()
    sizes = [
        (outcomes.scenarios[index], min(intervals.RUNS_PER_BATCH, count - done))
        for index, count in zip(outcomes.accepted, counts, strict=True)
        for done in range(0, count, intervals.RUNS_PER_BATCH)
    ]
    work = [(*size, stream) for size, stream in zip(sizes, rng.spawn(len(sizes)), strict=True)]
    batches = list(spread(functools.partial(_simulate, sample.copies, decision, runs), work))
    (first, drawn), *_ = batches
    return {name: np.concatenate([batch[name] for batch, _ in batches]) for name in first}, drawn


def _simulate(copies: Copies, decision: Decision, runs: int, work: Sequence[_Batch]) -> list[Any]:
    return [_priced_runs(copies, decision, runs, batch) for batch in work]


def _priced_runs(
    copies: Copies, decision: Decision, runs: int, batch: _Batch
) -> tuple[dict[str, Array], list[str]]:
    """A cost applies to a scenario's means, so a run counts by how far it would move them."""
    values, size, rng = batch
    meter = copies.at(values)
    assert isinstance(meter.model, Simulates)
    computed = meter.measure(decision)
    drawn = {
        name: np.asarray(each, float) for name, each in meter.model.simulate(decision, size, rng).items()
    }
    fixed = {name: computed[name] for name in (*meter.model.metrics(), *meter.extras)}
    nudged = {name: computed[name] + (each - computed[name]) / runs for name, each in drawn.items()}
    with np.errstate(all="ignore"):
        priced = meter.price(fixed | nudged, decision)
        moved = {
            name: computed[name] + runs * (x - computed[name]) for name, x in priced.items() if np.ndim(x)
        }
    return moved | drawn, list(drawn)
