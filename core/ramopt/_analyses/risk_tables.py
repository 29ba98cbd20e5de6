"""What an answer under risk holds besides its metrics: how they are spread, and how each goal stands."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ramopt._analyses import sampling_errors
from ramopt._interfaces.goal import Constraint, Objective
from ramopt._problem import measures
from ramopt._problem.judge import Judge
from ramopt._problem.risk import deciding_value, keeps, means
from ramopt._problem.sample import Outcomes, Sample

Row = dict[str, Any]

_PERCENTILES = {"least": 0.0, "p5": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95, "most": 1.0}


def risk_tables(judge: Judge, sample: Sample, outcomes: Outcomes) -> dict[str, list[Row]]:
    objectives = [_objective(term, sample, outcomes) for term in judge.objectives]
    limits = [_limit(limit, sample, outcomes) for limit in judge.constraints]
    return {
        "risk": [terms_of(sample) | {"rejected": len(outcomes.errors)}],
        "measures": [*objectives, *limits],
        "percentiles": list(_percentiles(sample, outcomes)),
        "scenarios": list(_scenarios(judge, outcomes)),
    }


def terms_of(sample: Sample) -> Row:
    """What the goal is judged by, and over what."""
    return {
        "measure": sample.risk.measure,
        "level": sample.level if sample.risk.measure in ("quantile", "cvar") else None,
        "confidence": sample.risk.confidence,
        "over": "sampled" if sample.is_drawn else "discrete",
        "scenarios": len(sample.scenarios),
    }


def _objective(term: Objective, sample: Sample, outcomes: Outcomes) -> Row:
    losses, measure = outcomes.losses(term.metric, term.sign), sample.risk.measure
    return {
        "goal": f"{'minimize' if term.sign > 0 else 'maximize'} {term.metric}",
        "metric": term.metric,
        "measure": measure,
        "value": term.sign * measures.measure_of(losses, outcomes.weights, measure, sample.level),
        "error": _known(sampling_errors.of_measure(losses, measure, sample.level))
        if sample.is_drawn
        else 0.0,
    }


def _limit(limit: Constraint, sample: Sample, outcomes: Outcomes) -> Row:
    confidence = sample.risk.confidence
    deciding = deciding_value(limit, outcomes, confidence)
    if confidence is None:
        measure, value = "mean", None if math.isnan(deciding) else deciding
        error = sampling_errors.of_mean(outcomes.metrics[limit.metric])
    else:
        kept = keeps(limit, outcomes)
        measure, value = "probability", measures.mean(kept, outcomes.weights)
        error = sampling_errors.of_probability(kept)
    return {
        "goal": limit.text,
        "metric": limit.metric,
        "measure": measure,
        "value": value,
        "error": _known(error) if sample.is_drawn else 0.0,
        "met": not math.isnan(deciding) and not limit.violation({limit.metric: deciding}),
    }


def _percentiles(sample: Sample, outcomes: Outcomes) -> Iterator[Row]:
    accepted = outcomes.accepted
    weights = outcomes.weights[accepted] / math.fsum(outcomes.weights[accepted])
    for name, mean in means(outcomes).items():
        values = outcomes.metrics[name][accepted]
        error = _known(sampling_errors.of_mean(values)) if sample.is_drawn else 0.0
        spread = {column: measures.quantile(values, weights, level) for column, level in _PERCENTILES.items()}
        yield {"metric": name, "mean": mean, "error": error, **spread}


def _scenarios(judge: Judge, outcomes: Outcomes) -> Iterator[Row]:
    for index, values in enumerate(outcomes.scenarios):
        row: Row = {**values, "probability": outcomes.weights[index]}
        for name in judge.goal_metrics:
            value = outcomes.metrics[name][index]
            row[f"metric.{name}" if name in ("probability", "error") else name] = (
                None if np.isnan(value) else value
            )
        yield row | ({"error": outcomes.errors[index]} if index in outcomes.errors else {})


def _known(error: float) -> float | None:
    return error if math.isfinite(error) else None
