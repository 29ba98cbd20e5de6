"""Which metrics a chain's rewards give, and what they are called."""

from collections.abc import Collection, Mapping

import attrs

from ramopt._interfaces.metrics import Metric
from ramopt._markov.checks import TOLERANCE
from ramopt._text import in_words

_FROM_UP = {
    "availability": Metric(
        "The long-run share of time that the system is up.", "probability", label="Long-run availability"
    ),
    "unavailability": Metric(
        "The share that it is down, accurate when tiny.", "probability", label="Long-run unavailability"
    ),
    "failure_frequency": Metric(
        "Passages from up to down per unit of time, in the long run.",
        label="Failure frequency",
        unit="per {time}",
    ),
    "mttf": Metric(
        "The mean time until it is first down.", "duration", may_be_endless=True, label="Mean time to failure"
    ),
}
_RELIABILITY = Metric(
    "The chance of never being down in the horizon.", "probability", label="Reliability", tolerance=TOLERANCE
)
_UP = Metric(kind="probability", label="Share of time up", internal=True)  # it repeats availability


def declare(rewards: Collection[str], given: Mapping[str, Metric], has_horizon: bool) -> dict[str, Metric]:
    """`given` is what the author says of some rewards. A reward keeps its name against any other metric."""
    long_run = {name: _in_the_long_run(name, given.get(name)) for name in rewards}
    metrics = dict(_FROM_UP) if "up" in rewards else {}
    if has_horizon:
        if "up" in rewards:
            metrics["reliability"] = _RELIABILITY
        metrics |= {f"{name}.mean": _over_the_horizon(name, long_run) for name in rewards}
    return metrics | long_run


def _in_the_long_run(reward: str, given: Metric | None) -> Metric:
    metric = given or (_UP if reward == "up" else Metric())
    return attrs.evolve(
        metric,
        description=metric.description or f'The mean of the reward "{reward}" in the long run.',
        label=metric.label or in_words(reward),
    )


def _over_the_horizon(reward: str, long_run: Mapping[str, Metric]) -> Metric:
    metric = long_run[reward]
    if metric.label == _UP.label:
        metric = Metric(kind="probability", label="Availability")
    return attrs.evolve(
        metric,
        description=f'The mean of the reward "{reward}" over the horizon.',
        label=f"{metric.label} over the horizon",
        parts=[f"{part}.mean" for part in metric.parts] if set(metric.parts) <= set(long_run) else (),
        tolerance=max(metric.tolerance, TOLERANCE),
    )
