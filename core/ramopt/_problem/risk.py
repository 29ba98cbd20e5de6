"""From a candidate's metrics in a risk set's scenarios to the goal's one verdict."""

import math
from collections.abc import Sequence

import numpy as np

from ramopt._interfaces.evaluation import Candidate, Evaluation, rejected
from ramopt._interfaces.goal import Constraint, Objective
from ramopt._problem import measures
from ramopt._problem.measures import Array
from ramopt._problem.sample import Outcomes, Sample


def under_risk(
    candidate: Candidate,
    outcomes: Outcomes,
    sample: Sample,
    terms: Sequence[Objective],
    limits: Sequence[Constraint],
) -> Evaluation:
    """Its metrics are means, but for each objective, which is its measure.

    A rejected scenario counts as the worst outcome and misses every limit. If that leaves an objective
    without a value, the candidate is infeasible, and the more so the likelier a rejection is.
    """
    if len(outcomes.errors) == len(outcomes.weights):
        reason = f"the model rejects all {len(outcomes.weights)} scenarios. The first: {outcomes.errors[0]}"
        return rejected(candidate, len(terms), reason)
    metrics = means(outcomes)
    objectives = tuple(
        measures.measure_of(
            outcomes.losses(term.metric, term.sign), outcomes.weights, sample.risk.measure, sample.level
        )
        for term in terms
    )
    judged = [_judge_limit(limit, outcomes, sample.risk.confidence) for limit in limits]
    violation = sum(missed for missed, _ in judged)
    if math.inf in objectives:
        violation += outcomes.rejected_share
    metrics |= {term.metric: term.sign * value for term, value in zip(terms, objectives, strict=True)}
    excesses = tuple(excess for _, excess in judged)
    return Evaluation(
        candidate, metrics, objectives, violation, excesses, rejected_scenarios=len(outcomes.errors)
    )


def means(outcomes: Outcomes) -> dict[str, float]:
    """Over the scenarios that the model accepts. A metric that one of those lacks has none."""
    table, weights = np.array(list(outcomes.metrics.values())), outcomes.weights
    if outcomes.errors:
        table, weights = table[:, outcomes.accepted], weights[outcomes.accepted]
    found = zip(outcomes.metrics, measures.means(table, weights).tolist(), strict=True)
    return {name: value for name, value in found if not math.isnan(value)}


def deciding_value(limit: Constraint, outcomes: Outcomes, confidence: float | None) -> float:
    """The value that keeps the limit if and only if the decision does. NaN if rejections decide."""
    values = outcomes.metrics[limit.metric]
    if confidence is None:
        return measures.mean(values, outcomes.weights)
    if limit.sense == "==":
        harm = np.abs(outcomes.losses(limit.metric, 1) - limit.limit)
    else:
        harm = outcomes.losses(limit.metric, -1 if ">" in limit.sense else 1)
    return float(values[measures.quantile_index(harm, outcomes.weights, confidence)])


def keeps(limit: Constraint, outcomes: Outcomes) -> Array:
    """1 for each scenario in which the limit holds, and 0 for the others."""
    values = outcomes.metrics[limit.metric].tolist()
    return np.array([not math.isnan(x) and not limit.violation({limit.metric: x}) for x in values], float)


def _judge_limit(limit: Constraint, outcomes: Outcomes, confidence: float | None) -> tuple[float, float]:
    """Its violation and its excess."""
    if math.isnan(value := deciding_value(limit, outcomes, confidence)):
        return 1 + outcomes.rejected_share, 1 + outcomes.rejected_share
    return limit.violation({limit.metric: value}), limit.excess({limit.metric: value})
