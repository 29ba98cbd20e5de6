"""The tables that are the answer: the design, its cost by part, the worst case, the front and the metrics."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ramopt._answer import Answer
from ramopt._reports.accuracy import Accuracy
from ramopt._reports.columns import chosen_label, objectives, today_label
from ramopt._reports.comparison import comparison_rows, is_comparison
from ramopt._reports.digits import (
    as_given,
    down_to,
    last_digit,
    rounded,
    rounded_interval,
    told_apart,
    where_number,
)
from ramopt._reports.downtime import hours_down, is_availability
from ramopt._reports.grids import Grid, grid_of
from ramopt._reports.risk import goal_heading, terms
from ramopt._reports.tables import analysis_rows
from ramopt._reports.words import Named, Words, spaced
from ramopt._settings.writing import with_infinities
from ramopt._text import show

_CENTS = 0.01
_COARSEST_PART = 1e-3  # a small part of a huge total still keeps four digits


def leading(result: Answer, most_designs: int, most_decisions: int | None = None) -> list[Grid]:
    """What stands first."""
    if is_comparison(result):
        return [grid_of(title, rows) for title, rows in comparison_rows(result).items()]
    if analysis_rows(result, "sensitivity"):
        return []
    if result.front:
        return [_front(result, result.front, most_designs)]
    grids = (design(result, most_decisions), _costs(result), _worst_case(result))
    return [grid for grid in grids if grid.rows]


def metrics(result: Answer) -> list[Grid]:
    """Those that neither the costs nor a simulation's table have."""
    if analysis_rows(result, "sensitivity") or result.front:
        return []
    words, intervals = Words(result), result.intervals or {}
    shown = {row["part"] for row in analysis_rows(result, "costs")}
    if "simulation" in result.tables:
        shown, intervals = shown | intervals.keys(), {}
    shown -= intervals.keys()
    title = "Results" if result.labels else f"Results (times in {words.time_unit})"
    if terms(result):
        shown -= dict(objectives(result)).keys()
        title = f"Mean {title.lower()}"
    names = [name for name in result.metrics if name not in shown and not words.is_internal(name)]
    return [_beside_today(result, title, names, intervals)] if names else []


def internal_metrics(result: Answer) -> list[Grid]:
    names = [name for name in result.metrics if Words(result).is_internal(name)]
    return [_beside_today(result, "Sizes and errors", names, {})] if names else []


def choice_in_words(value: Any) -> Any:
    """A decision's value, with no underscores in the names that it chooses among."""
    if isinstance(value, list):
        return [choice_in_words(item) for item in value]
    return spaced(value) if isinstance(value, str) else where_number(value, as_given)


def design(result: Answer, most: int | None = None) -> Grid:
    """Of more than `most` decisions, first those that change."""
    today, words = result.baseline_solution, Words(result)
    columns = {"value": result.solution}
    if today:
        columns = {today_label(result): today, chosen_label(result): result.solution}
    title, paths = "Design", list(result.solution)
    if most is not None and len(paths) > most:
        title = f"Design ({most} of {len(paths)} decisions; the details have all)"
        paths = sorted(paths, key=lambda path: (today or {}).get(path) == result.solution[path])[:most]
    rows = [
        [words.heading(path), *(show(choice_in_words(values.get(path))) for values in columns.values())]
        for path in paths
    ]
    return Grid(title, ["", *columns], rows)


def _worst_case(result: Answer) -> Grid:
    words, values = Words(result), result.worst_case or {}
    rows = [[words.heading(path), where_number(value, as_given)] for path, value in values.items()]
    return Grid("Worst case", ["", "value"], rows)


def _costs(result: Answer) -> Grid:
    parts, words, accuracy = analysis_rows(result, "costs"), Words(result), Accuracy(result, of_means=True)
    columns = (
        {"today": today_label(result), "cost": chosen_label(result)} if result.baseline else {"cost": "value"}
    )
    title, unit = "Mean cost by part" if terms(result) else "Cost by part", words.unit("total_cost")

    def heading(name: str) -> Named:
        return Named(words.label(name), name) if words.unit(name) in (unit, "") else words.heading(name)

    # The parts end at the same digit as their total, so that they can be added up by eye.
    totals = [row[key] for row in parts[-1:] for key in columns if isinstance(row.get(key), float)]
    errors = {total: accuracy.error("total_cost", total) for total in totals}
    finest = {total: max(last_digit(total, totals, error), error) for total, error in errors.items()}

    def amount(row: Mapping[str, Any], key: str) -> Any:
        if not isinstance(value := with_infinities(row).get(key), float):
            return value
        error = accuracy.error(row["part"], value, result.baseline if key == "today" else None)
        if len(parts) == 1:
            return told_apart(value, totals, error)
        place = min(finest.get(parts[-1].get(key)) or last_digit(value), _COARSEST_PART * abs(value))
        if value.is_integer() and max(place, error) < _CENTS:  # 740.000 would be read as thousands
            return rounded(value)
        return down_to(value, max(place, error))

    rows = [[heading(row["part"]), *(amount(row, key) for key in columns)] for row in parts]
    return Grid(f"{title} ({unit})" if unit else title, ["", *columns.values()], rows)


def _beside_today(
    result: Answer, title: str, names: Sequence[str], intervals: Mapping[str, Sequence[float]]
) -> Grid:
    columns = {"value": result.metrics}
    if result.baseline:
        columns = {today_label(result): result.baseline, chosen_label(result): result.metrics}
    accuracy, rows = Accuracy(result), []
    for name in names:
        ends: Sequence[Any] = rounded_interval(*intervals[name]) if name in intervals else [None, None]
        values = [accuracy.show(name, each.get(name), each) for each in columns.values()]
        rows.append([goal_heading(result, name), *values, *(ends if intervals else ())])
        for row in _hours_down(result, name, list(columns.values()), accuracy):
            rows.append([*row, *([None, None] if intervals else ())])
    return Grid(title, ["", *columns, *(["95 % from", "to"] if intervals else ())], rows)


def _hours_down(
    result: Answer, name: str, designs: Sequence[Mapping[str, float]], accuracy: Accuracy
) -> Iterator[list[Any]]:
    if is_availability(result, name) and any(hours := [hours_down(name, each, accuracy) for each in designs]):
        yield [Named("… as hours down a year", ""), *hours]


def _front(result: Answer, front: Sequence[Mapping[str, Any]], most: int) -> Grid:
    """A long one, as evenly spaced rows."""
    title, words, accuracy = "Front", Words(result), Accuracy(result)
    if len(front) > most:
        title = f"Front ({most} of {len(front)} designs)"
        front = [front[round(step * (len(front) - 1) / (most - 1))] for step in range(most)]
    names, paths = [name for name, _ in objectives(result)], list(front[0]["solution"])
    columns = [accuracy.column(name, [point["metrics"] for point in front]) for name in names]
    columns += [[choice_in_words(point["solution"][path]) for point in front] for path in paths]
    rows = list(zip(*columns, strict=True))
    return Grid(title, [*(goal_heading(result, name) for name in names), *map(words.heading, paths)], rows)
