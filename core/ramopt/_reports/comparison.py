"""A comparison of optimizers in words, rows and pictures."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from ramopt._answer import Answer
from ramopt._interfaces.figures import Axis, Figure, Series
from ramopt._reports.columns import objectives
from ramopt._reports.digits import rounded, where_number
from ramopt._reports.words import Words
from ramopt._text import counted, show

_QUARTILES = ("lower_quartile", "median", "upper_quartile")
_MOST_SERIES = 9
_WIDE_RANGE = 100


def is_comparison(result: Answer) -> bool:
    """A model may have tables of these names too, but its result has metrics."""
    return {"comparison", "runs"} <= result.tables.keys() and not result.metrics


def comparison_headline(result: Answer) -> str:
    rows = [row for row in result.tables["comparison"] if row["runs"]]
    first, along = rows[0], _along(result)
    opening = f"{counted(len(rows), 'optimizer')} ran with {counted(max(r['runs'] for r in rows), 'seed')}"
    opening += f", at equal {'time' if along == 'seconds' else along}."
    if first["median"] is None or not any(row["feasible"] for row in rows):
        return f"{opening} None met the goal in more than half of its runs."
    leaders = [row["optimizer"] for row in rows if show(row["median"]) == show(first["median"])]
    words = Words(result)
    best = words.amount(first["score"], where_number(first["median"], rounded))
    score = words.mid_sentence(first["score"])
    return f"{opening} The best median {score} is {best}, from {', '.join(leaders)}."


def comparison_certainty() -> str:
    return (
        "The quartiles show how much the seed matters. A run with nothing feasible ranks last, and a figure "
        "that falls on one is empty. Evaluations and seconds are medians."
    )


def comparison_rows(result: Answer) -> dict[str, list[dict[str, Any]]]:
    """By title. The warnings say why an optimizer did not run."""
    rows = [row for row in result.tables["comparison"] if row["runs"]]
    is_maximised = len(goal := objectives(result)) > 1 or not goal[0][1]
    figures = ("best", *(reversed(_QUARTILES) if is_maximised else _QUARTILES), "worst")
    shown = [
        {
            "optimizer": row["optimizer"],
            **{key.replace("_", " "): where_number(row[key], rounded) for key in figures},
            **{key: f"{row[key]} of {row['runs']}" for key in ("feasible", "proved")},
            "evaluations": row["evaluations"] and round(row["evaluations"]),
            "seconds": row["seconds"] and float(f"{row['seconds']:.3g}"),
        }
        for row in rows
    ]
    box = result.tables.get("hypervolume")
    unit = Words(result).unit(rows[0]["score"]) if rows else ""
    return {f"Comparison ({unit})" if unit else "Comparison": shown} | (
        {"The hypervolume is a share of this box": box} if box else {}
    )


def comparison_figures(result: Answer, axis: Callable[[str], Axis]) -> Iterator[Figure]:
    along, lines = _along(result), dict[str, list[Mapping[str, Any]]]()
    for row in result.tables.get("convergence", []):
        if isinstance(row["median"], int | float):
            lines.setdefault(row["optimizer"], []).append(row)
    series = [
        Series(name=label, x=[row[along] for row in rows], y=[row["median"] for row in rows])
        for label, rows in list(lines.items())[:_MOST_SERIES]
    ]
    if not series:
        return
    score = result.tables["comparison"][0]["score"]
    medians = [float(y) for each in series for y in each.y]
    yield Figure(
        title="Median best so far" + (f" (the best {_MOST_SERIES})" if len(lines) > _MOST_SERIES else ""),
        kind="step",
        x=Axis(label=along, log=_is_wide([x for each in series for x in each.x], _WIDE_RANGE / 2)),
        y=attrs.evolve(
            axis(score), log="hypervolume" not in result.tables and _is_wide(medians, _WIDE_RANGE)
        ),
        series=series,
    )


def _is_wide(values: Sequence[float], ratio: float) -> bool:
    return 0 < ratio * min(values) < max(values)


def _along(result: Answer) -> str:
    return "seconds" if "seconds" in result.tables.get("convergence", [{}])[0] else "evaluations"
