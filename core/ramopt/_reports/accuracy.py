"""How far each of an answer's metrics may be wrong."""

import math
from collections.abc import Mapping
from typing import Any

from ramopt._answer import Answer
from ramopt._reports.digits import Rounded, rounded
from ramopt._reports.risk import terms
from ramopt._reports.words import Words

_DIGITS_OF_AN_ESTIMATE = 3


class Accuracy:
    """From the metric's tolerance, the model's own error estimate, a noisy model's interval or a sample."""

    def __init__(self, result: Answer) -> None:
        self._result, self._words = result, Words(result)
        risk = terms(result)
        # Beside a simulation the metrics are computed, and the intervals only check them.
        intervals = {} if "simulation" in result.tables else result.intervals or {}
        self._scatter = {name: (high - low) / 2 for name, (low, high) in intervals.items()}
        for name, error in _sampling_errors(result).items() if risk else ():
            self._scatter[name] = max(self._scatter.get(name, 0.0), error)
        self._is_noisy = bool(intervals)

    def error(self, name: str, value: float, beside: Mapping[str, Any] | None = None) -> float:
        """`beside` holds the other metrics of the same design, if that is not the answer's."""
        entry = self._result.labels.get(name, {})
        size = min(value, 1 - value) if entry.get("kind") == "probability" else abs(value)
        errors = [entry.get("tolerance", 0.0) * size, self._scatter.get(name, 0.0)]
        estimate = (self._result.metrics if beside is None else beside).get(f"{name}_error")
        if isinstance(estimate, float) and self._words.is_internal(f"{name}_error"):
            errors.append(estimate)
        return max((error for error in errors if math.isfinite(error)), default=0.0)

    def show(self, name: str, value: Any, beside: Mapping[str, Any] | None = None) -> Any:
        if not isinstance(value, float):
            return value
        if name.endswith("_error") and self._words.is_internal(name):
            return rounded(value, digits=2)
        return rounded(value, self.error(name, value, beside))

    def detail(self, value: float) -> Rounded:
        """A number in a model's own table, which says nothing of its error."""
        is_estimate = self._is_noisy and not value.is_integer()
        return rounded(value, digits=_DIGITS_OF_AN_ESTIMATE) if is_estimate else rounded(value)


def _sampling_errors(result: Answer) -> dict[str, float]:
    """An objective is its measure, and any other metric its mean."""
    of_objectives = [row for row in result.tables.get("measures", []) if "met" not in row]
    rows = (*result.tables.get("percentiles", []), *of_objectives)
    return {row["metric"]: row["error"] or 0.0 for row in rows}
