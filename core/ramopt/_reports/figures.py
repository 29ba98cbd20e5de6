"""The pictures that any study has, whatever its model: costs, convergence, fronts, sweeps and tornadoes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from ramopt._answer import Answer
from ramopt._interfaces.figures import Axis, Figure, Series
from ramopt._interfaces.goal import as_float
from ramopt._reports import risk
from ramopt._reports.columns import objectives, today_label, varied_paths, watched_metrics
from ramopt._reports.comparison import comparison_figures, is_comparison
from ramopt._reports.digits import as_given, where_number
from ramopt._reports.tables import analysis_rows
from ramopt._reports.words import Words
from ramopt._settings.writing import to_plain

CONVERGENCE = "Convergence"
COSTS = "Cost by part"
SENSITIVITY = "Sensitivity"

_MOST_SERIES = 9
_MOST_BARS = 15


def illustrated(result: Answer) -> Answer:
    """With the pictures that do not depend on the model put before the model's own."""
    general = to_plain(list(_general_figures(result)))
    if result.front:
        return attrs.evolve(result, figures=general, drawings=[])
    return attrs.evolve(result, figures=[*general, *result.figures])


def _general_figures(result: Answer) -> Iterator[Figure]:
    """They name metrics and paths, which become labels when they are drawn."""

    def axis(name: str) -> Axis:
        label = risk.labelled(result, name) if name in dict(objectives(result)) else name
        return Axis(label=label, unit=Words(result).unfilled_unit(name))

    if is_comparison(result):
        yield from comparison_figures(result, axis)
    if analysis_rows(result, "sweep"):
        yield from _sweep(result, axis)
    if rows := analysis_rows(result, "sensitivity")[:_MOST_BARS]:
        name = rows[0]["metric"]
        yield (
            _tornado(rows, result.metrics[name], axis(name)) if "swing" in rows[0] else risk.sobol_bars(rows)
        )
    yield from risk.distributions(result, axis)
    parts = [row for row in analysis_rows(result, "costs")[:-1] if _is_finite(row["cost"])]
    if len(parts) > 1 and not result.front:
        yield _costs(parts, today_label(result), axis("total_cost").unit)
    history = [row for row in analysis_rows(result, "history") if all(map(_is_finite, row.values()))]
    if result.front:
        first, *others = (name for name, _ in objectives(result))
        for other in others:
            drawn = [
                each for each in result.front if all(_is_finite(each["metrics"][n]) for n in (first, other))
            ]
            points = Series(x=_column(drawn, first), y=_column(drawn, other))
            yield Figure(
                title="The Pareto front", kind="points", x=axis(first), y=axis(other), series=[points]
            )
    elif len(history) > 2:
        name = objectives(result)[0][0]
        best = Series(
            x=[*(row["evaluation"] for row in history), result.evaluations],
            y=[row[name] for row in (*history, history[-1])],
        )
        yield Figure(
            title=CONVERGENCE,
            kind="step",
            x=Axis(label="Evaluations", log=result.evaluations > 100),
            y=axis(name),
            series=[best],
        )


def _column(front: list[dict[str, Any]], metric: str) -> list[float]:
    return [as_float(point["metrics"][metric]) for point in front]


def _costs(parts: list[dict[str, Any]], today: str, unit: str) -> Figure:
    parts = sorted(parts, key=lambda row: -abs(row["cost"]))[:_MOST_BARS]
    has_today = all(_is_finite(row.get("today")) for row in parts)
    columns = {"cost": "chosen", "today": today} if has_today else {"cost": ""}
    series = [
        Series(name=name, x=[row[key] for row in parts], y=[row["part"] for row in parts])
        for key, name in columns.items()
    ]
    return Figure(title=COSTS, kind="bars", x=Axis(label="Cost", unit=unit), series=series)


def _tornado(rows: list[dict[str, Any]], base: float, axis: Axis) -> Figure:
    names = [row["input"] for row in rows]
    series = [
        Series(
            name=f"input {side}",
            x=[base if row[f"when_{side}"] is None else row[f"when_{side}"] for row in rows],
            x_start=[base] * len(rows),
            y=names,
        )
        for side in ("lower", "higher")
    ]
    return Figure(title=SENSITIVITY, kind="bars", x=axis, series=series, x_marks={"as in the study": [base]})


def _sweep(result: Answer, axis: Callable[[str], Axis]) -> Iterator[Figure]:
    """The first varied number runs along the axis, and the other values tell the lines apart."""
    rows, paths = (
        [row for row in result.tables["sweep"] if row["status"] != "failed"],
        varied_paths(result),
    )
    words = Words(result)
    along = next((path for path in paths if all(isinstance(row[path], int | float) for row in rows)), None)
    others = [path for path in paths if along is None or any(row[path] != row[along] for row in rows)]
    for metric in watched_metrics(result):
        lines = defaultdict(list)
        for row in (row for row in rows if _is_finite(row.get(metric))):
            values = {path: words.amount(path, where_number(row[path], as_given)) for path in others}
            lines[", ".join(f"{words.label(path)} {value}" for path, value in values.items())].append(row)
        title = f"Sweep: {metric}" + (
            f" ({_MOST_SERIES} of {len(lines)} lines)" if along and len(lines) > _MOST_SERIES else ""
        )
        if along is None:
            bars = Series(x=[as_float(each[0][metric]) for each in lines.values()], y=list(lines))
            yield Figure(title=title, kind="bars", x=axis(metric), series=[bars])
            continue
        ordered = {
            name: sorted(each, key=lambda row: row[along])
            for name, each in list(lines.items())[:_MOST_SERIES]
        }
        series = [
            Series(name=name, x=[r[along] for r in each], y=[as_float(r[metric]) for r in each])
            for name, each in ordered.items()
        ]
        yield Figure(
            title=title,
            x=axis(along),
            y=axis(metric),
            series=series,
        )


def _is_finite(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(as_float(value))
