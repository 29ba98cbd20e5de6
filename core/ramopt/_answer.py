"""The record that an analysis ends in, and that every report starts from."""

from typing import Any

import attrs


@attrs.frozen(kw_only=True, repr=False)
class Answer:
    """Plain data. Each attribute is a key of `result.json`."""

    status: str
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    solution: dict[str, Any] = attrs.Factory(dict)
    metrics: dict[str, float] = attrs.Factory(dict)
    front: list[dict[str, Any]] | None = None
    baseline: dict[str, float] | None = None
    baseline_solution: dict[str, Any] | None = None
    worst_case: dict[str, float] | None = None
    intervals: dict[str, list[float]] | None = None
    tables: dict[str, list[dict[str, Any]]] = attrs.Factory(dict)
    figures: list[dict[str, Any]] = attrs.Factory(list)
    evaluations: int = 0
    seconds: float = 0.0
    seed: int = 0
    interrupted: bool = False
    warnings: list[str] = attrs.Factory(list)
    versions: dict[str, str] = attrs.Factory(dict)
    study: dict[str, Any] = attrs.Factory(dict)
