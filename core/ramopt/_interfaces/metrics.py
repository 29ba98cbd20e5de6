"""What a model or a cost says about the numbers it gives."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

Table = Sequence[Mapping[str, Any]]


@attrs.frozen
class Metric:
    """The meaning of one metric.

    Attributes:
        description: A sentence that says what it is.
        kind: It sets axes and bounds intervals.
        parts: The names of the metrics that add up to it.
        may_be_endless: Whether it may be `math.inf`, as the time to a failure that never comes.
        yields: Whether it gives way to a cost's metric of its name, which would otherwise be refused.
        label: What a report calls it. Default: its name in words.
        unit: Its unit, in which {time} and {currency} stand for the study's. A duration and money have those
            by default.
        tolerance: The share of the value by which an approximation may be wrong. A report shows no digits
            beyond it.
        internal: Whether it goes to the report's end, as a count of states does.
    """

    description: str = ""
    kind: Literal["number", "probability", "count", "duration", "money"] = "number"
    parts: Sequence[str] = attrs.field(default=(), kw_only=True)
    may_be_endless: bool = attrs.field(default=False, kw_only=True)
    yields: bool = attrs.field(default=False, kw_only=True)
    label: str = attrs.field(default="", kw_only=True)
    unit: str = attrs.field(default="", kw_only=True)
    tolerance: float = attrs.field(default=0.0, kw_only=True)
    internal: bool = attrs.field(default=False, kw_only=True)
