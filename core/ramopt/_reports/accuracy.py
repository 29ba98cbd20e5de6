"""How far each of an answer's metrics may be wrong."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ramopt._answer import Answer, half_widths
from ramopt._reports.columns import objectives
from ramopt._reports.digits import Rounded, rounded, told_apart
from ramopt._reports.limits import limits_of
from ramopt._reports.risk import terms
from ramopt._reports.tables import analysis_rows
from ramopt._reports.words import Words
from ramopt._settings.writing import with_infinities

_DIGITS_OF_AN_ESTIMATE = 3


class Accuracy:
    """From the metric's tolerance, the model's own error estimate, a noisy model's interval or a sample."""

    def __init__(self, result: Answer, of_means: bool = False) -> None:
        """Under risk an objective is its measure, unless it is wanted `of_means`."""
        self._result, self._words = result, Words(result)
        # Beside a simulation the metrics are computed, and the intervals only check them.
        intervals = {} if "simulation" in result.tables else result.intervals or {}
        self._is_noisy = bool(intervals)
        self._scatter = half_widths(intervals, result.tables if terms(result) else {}, of_means)
        self._rivals = _rivals(result)

    def error(self, name: str, value: float, beside: Mapping[str, Any] | None = None) -> float:
        """`beside` holds the other metrics of the same design, if that is not the answer's."""
        metrics = self._result.metrics if beside is None else beside
        errors = [self._tolerated(name, value), self._scattered(name, value)]
        errors.append(self._result.labels.get(name, {}).get("error", 0.0))
        if name == "total_cost":  # a revenue may cancel most of a cost, but not its error
            parts = (row["part"] for row in analysis_rows(self._result, "costs")[:-1])
            known = [part for part in parts if isinstance(metrics.get(part), float)]
            errors.append(sum(self._tolerated(part, metrics[part]) for part in known))
        estimate = metrics.get(f"{name}_error")
        if isinstance(estimate, float) and self._words.is_internal(f"{name}_error"):
            errors.append(estimate)
        return max((error for error in errors if math.isfinite(error)), default=0.0)

    def show(
        self, name: str, value: Any, beside: Mapping[str, Any] | None = None, rivals: Iterable[Any] = ()
    ) -> Any:
        """`rivals` are the values next to it in a table, from which it must be told apart."""
        if not isinstance(value, float):
            return value
        if name.endswith("_error") and self._words.is_internal(name):
            return rounded(value, digits=2)
        return told_apart(value, [*rivals, *self._rivals.get(name, ())], self.error(name, value, beside))

    def column(self, name: str, designs: Sequence[Mapping[str, Any]]) -> list[Any]:
        """One metric of several designs, each told apart from those above and below it."""
        values = [with_infinities(design).get(name) for design in designs]
        return [
            self.show(name, values[at], design, values[max(at - 1, 0) : at + 2])
            for at, design in enumerate(designs)
        ]

    def detail(self, value: float) -> Rounded:
        """A number in a model's own table, which says nothing of its error."""
        is_estimate = self._is_noisy and not value.is_integer()
        return rounded(value, digits=_DIGITS_OF_AN_ESTIMATE) if is_estimate else rounded(value)

    def _size(self, name: str, value: float) -> float:
        is_probability = self._result.labels.get(name, {}).get("kind") == "probability"
        return min(value, 1 - value) if is_probability else abs(value)

    def _tolerated(self, name: str, value: float) -> float:
        tolerance: float = self._result.labels.get(name, {}).get("tolerance", 0.0)
        return tolerance and tolerance * self._size(name, value)

    def _scattered(self, name: str, value: float) -> float:
        """Only the answer's scatter is known. That of a larger value is taken to be larger in proportion."""
        scatter, own = self._scatter.get(name, 0.0), self._result.metrics.get(name)
        if not scatter or not isinstance(own, float) or self._size(name, own) <= scatter:
            return scatter
        return scatter * max(1.0, self._size(name, value) / self._size(name, own))


def _rivals(result: Answer) -> dict[str, list[Any]]:
    """What the goal's metrics are read against: the answer's and today's values, and the limits."""
    designs = (result.metrics, result.baseline or {})
    rivals = {name: [each.get(name) for each in designs] for name, _ in objectives(result)}
    for limit in limits_of(result):
        rivals.setdefault(limit.metric, []).append(limit.limit)
    return rivals
