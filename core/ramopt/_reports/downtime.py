"""An availability as the hours for which the plant is down in a year."""

import math
from collections.abc import Mapping
from typing import Any

from ramopt._answer import Answer
from ramopt._reports.accuracy import Accuracy
from ramopt._reports.digits import Rounded, rounded
from ramopt._units import Dimension, convert

_HOURS_A_YEAR = convert(1, "y", Dimension.DURATION, "h")
_DIGITS = 3
_ROUNDING = 1e-15  # of a float near 1


def is_availability(result: Answer, name: str) -> bool:
    """Not a cost, a count or a percentage that happens to have the name."""
    entry = result.labels.get(name, {})
    kind = entry.get("kind", "number")
    is_share = kind == "probability" or (kind == "number" and not entry.get("unit"))
    return is_share and (name.rpartition(".")[2] == "availability" or name.startswith("availability."))


def hours_down(name: str, metrics: Mapping[str, Any], accuracy: Accuracy) -> Rounded | None:
    """None if the metric is no share of time."""
    availability = metrics.get(name)
    if not isinstance(availability, int | float) or not 0 <= availability <= 1:
        return None
    down, error = 1.0 - availability, max(accuracy.error(name, availability, metrics), _ROUNDING)
    start, _, end = name.rpartition("availability")
    # Where the model gives the unavailability, that keeps the digits which 1 - availability loses.
    own = metrics.get(opposite := f"{start}unavailability{end}")
    if isinstance(own, float) and math.isclose(own, down, abs_tol=1e-12):
        down, error = own, accuracy.error(opposite, own, metrics)
    return rounded(_HOURS_A_YEAR * down, _HOURS_A_YEAR * error, _DIGITS)
