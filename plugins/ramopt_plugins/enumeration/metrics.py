"""The metrics of `state-enumeration`."""

import functools
import math
from collections.abc import Mapping
from typing import Literal

import ramopt
from ramopt import Metric, in_words
from ramopt_plugins.enumeration.logic import Named
from ramopt_plugins.enumeration.spans import Span

OF_THE_MODES = {
    "modes": Metric("The modes that are kept.", label="Number of modes", internal=True),
    "links": Metric("The pairs of modes that are linked.", label="Number of links", internal=True),
    "significant_modes": Metric(
        "The modes with a probability above 0.01 %.", label="Number of significant modes", internal=True
    ),
    "truncated_probability": Metric(
        "What max_failed leaves out, if failures are independent.",
        "probability",
        label="Chance of the modes left out",
        internal=True,
    ),
}


@functools.lru_cache(maxsize=16)
def of_outputs_and_statuses(sections: Named, statuses: Named, outputs: Named) -> dict[str, Metric]:
    """An output has no unit, since the study's own numbers set it."""
    metrics = {}
    for name, expression in outputs:
        is_share = name == "availability" and _is_condition(expression, dict(sections))
        kind: Literal["probability", "number"] = "probability" if is_share else "number"
        metrics[name] = Metric("The long-run mean of this output.", kind, label=in_words(name))
    for name, _ in statuses:
        label = f"Share of time in status {name.replace('_', ' ')}"
        metrics[f"status.{name}"] = Metric("The share of time in this status.", "probability", label=label)
    return metrics


def mttf_metric(tolerance: float) -> Metric:
    return Metric(
        "The mean time until availability first fails.",
        "duration",
        may_be_endless=True,
        label="Mean time to failure",
        tolerance=tolerance,
    )


def _is_condition(expression: ramopt.Expression, sections: Mapping[str, ramopt.Expression]) -> bool:
    """Whether it lies from 0 to 1, whatever its names stand for."""
    if expression.text.strip(" `") in sections:
        expression = sections[expression.text.strip(" `")]
    span = expression.evaluate(dict.fromkeys(expression.names, Span(-math.inf, math.inf)))
    return isinstance(span, Span) and span.low >= 0 and span.high <= 1
