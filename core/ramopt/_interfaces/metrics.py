"""What a model or a cost says about the numbers it gives."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs

Table = Sequence[Mapping[str, Any]]


@attrs.frozen
class Metric:
    """The meaning of one metric. `parts` names the metrics that add up to it.

    `kind` is "number", "probability", "count", "duration" or "money"; it sets axes and bounds intervals.
    Only a metric that `may_be_endless`, as the time to a failure that never comes, may be `math.inf`.
    One that `yields` gives way to a cost's metric of its name, which would otherwise be refused.

    A report calls it by its `label` and gives its `unit`, in which {time} and {currency} stand for the
    study's; a duration and money have those by default. It shows no digits beyond `tolerance`, the share
    of the value by which an approximation may be wrong. An `internal` metric, such as a count of states,
    goes to the report's end.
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
