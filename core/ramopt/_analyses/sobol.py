"""Sobol indices: the share of a metric's variance that each uncertain value causes.

The design and the estimators are those of Saltelli and others (2010), table 2: (b) for the first order,
and Jansen's (f) for the total.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._analyses.risk_warnings import count_rejections
from ramopt._answer import Answer
from ramopt._errors import Finding, InputError
from ramopt._interfaces.variables import Decision
from ramopt._problem.histories import Spread
from ramopt._problem.measures import Array
from ramopt._problem.sample import Sample
from ramopt.laws import Law

_BITS = 30
_RESAMPLES = 400
_WIDEST = 0.1  # half-widths beyond this leave even the ranking in doubt


def with_indices(
    base: Answer, sample: Sample, decision: Decision, inputs: Sequence[str], metric: str, spread: Spread
) -> Answer:
    laws, size, rng = sample.risk.laws(), len(sample.scenarios), np.random.default_rng(base.seed)
    scenarios = _design(laws, inputs, size, rng)
    weights = np.full(len(scenarios), 1 / len(scenarios))
    (outcomes,) = sample.copies.outcomes(scenarios, weights, [decision], spread, extras=[metric])
    if outcomes.errors:
        mend = "Sobol indices need a value everywhere, so choose laws that exclude such values."
        raise InputError(Finding("uncertainty", f"{count_rejections(outcomes)} {mend}"))
    values = outcomes.metrics[metric].reshape(len(inputs) + 2, size)
    if not np.isfinite(values).all():
        raise InputError(Finding("metric", f'"{metric}" is not finite in every scenario. Name another.'))
    estimates = _indices(values)
    resampled = [_indices(values[:, rng.integers(size, size=size)]) for _ in range(_RESAMPLES)]
    lows, highs = np.quantile(resampled, [0.025, 0.975], axis=0)
    rows: list[dict[str, Any]] = [{"input": path, "metric": metric} for path in inputs]
    for order, name in enumerate(("first_order", "total")):
        for suffix, numbers in (("", estimates), ("_low", lows), ("_high", highs)):
            for row, number in zip(rows, np.clip(numbers[order], 0, 1).tolist(), strict=True):
                row[name + suffix] = number
    warnings = list(base.warnings)
    if (reach := float((highs - lows).max()) / 2) > _WIDEST:
        warnings.append(f"With {size} samples, an index may be off by {reach:.2g}. Use more samples.")
    return attrs.evolve(
        base,
        tables={**base.tables, "sensitivity": sorted(rows, key=lambda row: -row["total"])},
        evaluations=1 + len(scenarios),
        warnings=warnings,
    )


def _design(
    laws: Mapping[str, Law], inputs: Sequence[str], size: int, rng: np.random.Generator
) -> list[dict[str, float]]:
    """Two samples A and B, and then for each input A with that input's values from B."""
    from scipy.stats import qmc

    paths = sorted(laws)
    corners = qmc.Sobol(2 * len(paths), bits=_BITS, seed=rng).random_base2((size - 1).bit_length())[:size]
    centres = corners.T + 0.5 ** (_BITS + 1)
    # Alternate coordinates keep the pairs that the estimators multiply more even than two halves do.
    first, second = (
        {path: _values(laws[path], shares) for path, shares in zip(paths, half, strict=True)}
        for half in (centres[::2], centres[1::2])
    )
    samples = [first, second, *(first | {path: second[path]} for path in inputs)]
    return [
        dict(zip(paths, row, strict=True)) for each in samples for row in zip(*each.values(), strict=True)
    ]


def _values(law: Law, shares: Array) -> list[float]:
    certain = law.certain_value()
    return list(law.quantile(shares).tolist()) if certain is None else [certain] * len(shares)


def _indices(values: Array) -> Array:
    """A row for the first order and one for the total, from a row of values for each sample of the design."""
    if not np.ptp(values[:2]):
        return np.zeros((2, len(values) - 2))
    centred = (values - values[:2].mean()) / np.ptp(values[:2])
    first, second, changes = centred[0], centred[1], centred[2:] - centred[0]
    first_order = (second * changes).mean(axis=1)
    total = (changes**2).mean(axis=1) / 2
    indices: Array = np.array([first_order, total]) / np.var([first, second])
    return indices
