"""What is doubtful in an answer under risk: rejections, missed limits, and a sample that is too small."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ramopt._analyses.model_warnings import remarks_on
from ramopt._analyses.risk_tables import Row
from ramopt._errors import format_names
from ramopt._interfaces.goal import Constraint
from ramopt._interfaces.variables import Decision
from ramopt._problem.judge import Judge
from ramopt._problem.sample import Outcomes, Sample
from ramopt._problem.worst_case import spell
from ramopt._text import format_number, percent

_TOLERANCE = 0.02
_FEWEST_IN_A_TAIL = 10
_MOST_NAMED = 6
_SCENARIOS_CHECKED = 9


def risk_warnings(
    judge: Judge, sample: Sample, outcomes: Outcomes, tables: Mapping[str, Sequence[Row]]
) -> Iterator[str]:
    count = len(judge.objectives)
    objectives, limits = tables["measures"][:count], tables["measures"][count:]
    if outcomes.errors:
        yield _rejections(outcomes, objectives)
    for limit, row in zip(judge.constraints, limits, strict=True):
        yield from _of_limit(limit, row, sample.risk.confidence)
    if sample.is_drawn:
        yield from _thin_tails(sample, has_objectives=bool(objectives), has_limits=bool(limits))
        yield from _imprecise(judge, sample, objectives, tables["percentiles"])


def models_own(judge: Judge, sample: Sample, outcomes: Outcomes, decision: Decision) -> Iterator[str]:
    """The model's doubts about its results, in scenarios from the worst to the best. Each kind comes once."""
    ranked = outcomes.accepted
    for term in judge.objectives[:1]:
        ranked = ranked[np.argsort(-outcomes.losses(term.metric, term.sign)[ranked], kind="stable")]
    kinds = set()
    for index in dict.fromkeys(ranked[np.linspace(0, len(ranked) - 1, _SCENARIOS_CHECKED).astype(int)]):
        values = outcomes.scenarios[index]
        meter = sample.copies.at(values)
        for remark in remarks_on(meter, decision, meter.measure(decision)):
            if (kind := re.sub(r"(?<= )[-\d][-+\d.,e]*", "", remark)) not in kinds:
                kinds.add(kind)
                yield f"At {spell(values)}: {remark}" if len(outcomes.scenarios) > 1 else remark


def count_rejections(outcomes: Outcomes) -> str:
    first, reason = min(outcomes.errors.items())
    return (
        f"The model rejected {len(outcomes.errors)} of {len(outcomes.weights)} scenarios, "
        f"which have a probability of {outcomes.rejected_share:.3g}. "
        f"The first, at {spell(outcomes.scenarios[first])}: {reason}"
    )


def _rejections(outcomes: Outcomes, objectives: Sequence[Row]) -> str:
    lost = [row["metric"] for row in objectives if math.isinf(row["value"])]
    effect = f", which leaves {' and '.join(lost)} without a finite value" if lost else ""
    return (
        f"{count_rejections(outcomes)} Each counts as the worst outcome and as missing every limit{effect}. "
        "The other means and the percentiles describe only the rest. "
        "If such values cannot occur, choose a law that excludes them."
    )


def _of_limit(limit: Constraint, row: Row, confidence: float | None) -> Iterator[str]:
    if row["value"] is None:
        yield f'The goal "{limit.text}" is not met: with rejected scenarios it has no mean.'
        return
    found = f"its mean is {format_number(row['value'])}"
    if confidence is not None:
        found = f"it holds with probability {format_number(row['value'])}, and {confidence:.12g} is asked"
    if not row["met"]:
        yield f'The goal "{limit.text}" is not met: {found}.'
    if row["error"] and abs(row["value"] - (confidence or limit.limit)) < row["error"]:
        yield (
            f'The sample is too small to tell whether "{limit.text}" is met: {found}. '
            f"That may be off by {_rough(row['error'])}. Use more samples."
        )


def _thin_tails(sample: Sample, *, has_objectives: bool, has_limits: bool) -> Iterator[str]:
    risk, size, levels = sample.risk, len(sample.scenarios), {}
    if has_objectives and risk.measure != "mean":
        levels["level"] = 1.0 if risk.measure == "worst" else sample.level
    if has_limits and risk.confidence is not None:
        levels["confidence"] = risk.confidence
    for key, level in levels.items():
        # A low quantile rests on as few scenarios as a high one.
        tail = min(level, 1 - level) if key == "confidence" or risk.measure == "quantile" else 1 - level
        if not tail:
            yield (
                f"The extreme is only that of {size} samples, and the laws may allow one beyond it. "
                'For a true worst case, use the set "box".'
            )
        elif size < (needed := math.ceil(round(_FEWEST_IN_A_TAIL / tail, 6))):
            yield (
                f"The sample is too small for a {key} of {percent(level)}: only {size * tail:.2g} of its "
                f"{size} scenarios lie beyond it. Use at least {needed:,} samples."
            )


def _rough(error: float | None) -> str:
    return "an unknown amount" if error is None else format_number(float(f"{error:.2g}"))


def _imprecise(
    judge: Judge, sample: Sample, objectives: Sequence[Row], spreads: Sequence[Row]
) -> Iterator[str]:
    declared, doubts = judge.meter.configuration.metrics, {}
    estimates = [(row["metric"], row["value"], row["error"]) for row in objectives]
    if sample.risk.measure == "worst":
        estimates = []  # it has a warning of its own
    estimates += [(row["metric"], row["mean"], row["error"]) for row in spreads]
    for name, value, error in estimates:
        # An availability is only as well known as the unavailability.
        is_probability = name in declared and declared[name].kind == "probability"
        size = min(value, 1 - value) if is_probability else abs(value)
        if math.isfinite(value) and (error is None or error > _TOLERANCE * size) and name not in doubts:
            doubts[name] = f"{name} ({format_number(value)} ± {_rough(error)})"
    if doubts:
        yield (
            f"With {len(sample.scenarios)} samples, these may be off by more than {percent(_TOLERANCE)}: "
            f"{format_names(doubts.values(), _MOST_NAMED)}. Use more samples."
        )
