"""The record that an analysis ends in, and that every report starts from."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs


@attrs.frozen(kw_only=True, repr=False)
class Answer:
    """Plain data. Each attribute is a key of `result.json`.

    Attributes:
        status: "optimal" (proved within `gap`), "feasible", "infeasible" (proved), "unknown" or "evaluated".
        objective: The solution's first objective, if there is a goal.
        bound: A proved bound on the best possible objective.
        gap: How far the objective is from that bound, as a share of the objective.
        solution: The answer's values, by path.
        metrics: The solution's metrics, by name.
        front: With several objectives, the `solution` and `metrics` of each point of the Pareto front.
        baseline: After a run, today's metrics.
        baseline_solution: Today's values, by path.
        worst_case: The uncertain values of the scenario that `metrics` describe.
        intervals: `[low, high]` for each metric that was simulated.
        tables: Rows of details, by the table's name.
        figures: The report's pictures, as data.
        evaluations: How many candidates were evaluated.
        seconds: How long it took.
        seed: The study's seed.
        interrupted: Whether the work was interrupted, as by Ctrl-C.
        warnings: Reasons to doubt the input or the answer.
        versions: The version of each package that took part.
        study: The whole study with its tables inside, which `load` accepts.
        drawings: The plant as data: a list of `chosen` and `today`.
        labels: The `label` and `unit` of each metric and path.
        workings: The names of the tables that tell how the search went.
    """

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
    drawings: list[dict[str, Any]] = attrs.Factory(list)
    labels: dict[str, dict[str, Any]] = attrs.Factory(dict)
    workings: list[str] = attrs.Factory(list)
    evaluations: int = 0
    seconds: float = 0.0
    seed: int = 0
    interrupted: bool = False
    warnings: list[str] = attrs.Factory(list)
    versions: dict[str, str] = attrs.Factory(dict)
    study: dict[str, Any] = attrs.Factory(dict)


def half_widths(
    intervals: Mapping[str, Sequence[float]], risk_tables: Mapping[str, Any], of_means: bool = False
) -> dict[str, float]:
    """How far each metric may be off: by random histories or by a sample, whichever is more.

    Under risk an objective is its measure, unless it is wanted `of_means`. Any other metric is its mean.
    """
    of_objectives = [row for row in risk_tables.get("measures", []) if "met" not in row and not of_means]
    rows = (*risk_tables.get("percentiles", []), *of_objectives)
    widths = {row["metric"]: row["error"] or 0.0 for row in rows}
    for name, (low, high) in intervals.items():
        widths[name] = max(widths.get(name, 0.0), (high - low) / 2)
    return widths
