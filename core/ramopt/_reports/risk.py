"""An answer under risk in words and pictures."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from ramopt._answer import Answer
from ramopt._interfaces.figures import Axis, Figure, Series
from ramopt._reports.columns import objectives
from ramopt._reports.words import Named, Words
from ramopt._text import counted, percent

_MOST_STEPS = 400


def terms(result: Answer) -> Mapping[str, Any] | None:
    """The row of the table `risk`. A model may have a table of that name too."""
    rows = result.tables.get("risk", [])
    is_ours = "uncertainty" in result.study and rows and {"measure", "level", "over"} <= rows[0].keys()
    return rows[0] if is_ours else None


def measure_name(result: Answer) -> str:
    """Such as "CVaR at 90 %"; nothing if the study has no risk set."""
    if (risk := terms(result)) is None:
        return ""
    name = {"cvar": "CVaR"}.get(risk["measure"], risk["measure"])
    return name if risk["level"] is None else f"{name} at {percent(risk['level'])}"


def labelled(result: Answer, objective: str) -> str:
    return f"{objective} ({measure_name(result)})" if terms(result) else objective


def goal_heading(result: Answer, name: str) -> Named:
    """A label with its unit, and with its measure if it is an objective."""
    return Words(result).heading(name, measure_name(result) if name in dict(objectives(result)) else "")


def extent(result: Answer) -> str:
    """What the goal was judged over, as the end of a sentence."""
    if (risk := terms(result)) is None:
        return ""
    if risk["over"] == "sampled":
        return f" over a sample of {counted(risk['scenarios'], 'scenario')}, not over the laws themselves"
    return f" over the discrete set of {counted(risk['scenarios'], 'scenario')}"


def distributions(result: Answer, axis: Callable[[str], Axis]) -> Iterator[Figure]:
    if terms(result) and "scenarios" in result.tables and not result.front:
        for name, _ in objectives(result):
            yield from _distribution(result, name, attrs.evolve(axis(name), label=name))


def _distribution(result: Answer, name: str, axis: Axis) -> Iterator[Figure]:
    """The chance that an objective is at most each value. Rejected and endless outcomes lie off the axis."""
    column = f"metric.{name}" if name in ("probability", "error") else name
    rows = [row for row in result.tables["scenarios"] if isinstance(row.get(column), float)]
    values, rank = np.unique([row[column] for row in rows], return_inverse=True)
    if len(values) < 2:
        return
    reached = np.cumsum(np.bincount(rank, [row["probability"] for row in rows]))
    shown = np.unique(np.linspace(0, len(values) - 1, _MOST_STEPS).round().astype(int))
    mean = next(row["mean"] for row in result.tables["percentiles"] if row["metric"] == name)
    marks = {"mean": mean, measure_name(result): result.metrics[name]}
    yield Figure(
        title=f"Distribution of {name}",
        kind="step",
        x=axis,
        y=Axis(label="Chance of at most this"),
        series=[Series(x=[values[0], *values[shown]], y=[0.0, *reached[shown]])],
        x_marks={label: [at] for label, at in marks.items() if isinstance(at, float) and np.isfinite(at)},
    )


def sobol_bars(rows: list[dict[str, Any]]) -> Figure:
    names = [row["input"] for row in rows]
    series = [
        Series(name=key.replace("_", " "), x=[row[key] for row in rows], y=names)
        for key in ("first_order", "total")
    ]
    axis = Axis(label=f"Sobol index of {rows[0]['metric']}", unit="share of its variance")
    return Figure(title="Sensitivity", kind="bars", x=axis, series=series)
