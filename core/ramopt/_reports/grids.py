"""An answer as rows of text, whatever then draws them."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ramopt._answer import Answer
from ramopt._reports.columns import objectives, today_label, varied_paths, watched_metrics
from ramopt._reports.comparison import comparison_rows, is_comparison
from ramopt._reports.risk import labelled, terms
from ramopt._text import show

_MOST_DECISIONS = 8


@attrs.frozen
class Grid:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def numeric_columns(self) -> list[bool]:
        return [
            all(isinstance(row[at], int | float | None) for row in self.rows)
            for at in range(len(self.headers))
        ]

    def thinned(self, most: int) -> "Grid":
        """A long front, as evenly spaced rows. Any other table is needed whole."""
        if self.title != "Front" or len(self.rows) <= most:
            return self
        rows = [self.rows[round(step * (len(self.rows) - 1) / (most - 1))] for step in range(most)]
        return Grid(f"{self.title} ({most} of {len(self.rows)} designs)", self.headers, rows)


def summary(result: Answer) -> list[Grid]:
    """The design, the worst case, the front and the metrics."""
    if is_comparison(result):
        return [grid_of(title, rows) for title, rows in comparison_rows(result).items()]
    if "sensitivity" in result.tables:
        return []
    if result.front:
        return [_front(result)]
    grids = [_design(result), _costs(result)]
    if result.worst_case:
        grids.append(Grid("Worst case", ["input", "value"], list(result.worst_case.items())))
    return [grid for grid in (*grids, _metrics(result)) if grid.rows]


def details(result: Answer, most_rows: int) -> list[Grid]:
    """The tables that are worth reading as text: no curves, and nothing that `summary` has."""
    if is_comparison(result):
        return []
    if rows := result.tables.get("sweep"):
        return [grid_of("sweep", [_telling_columns(result, row) for row in rows])]
    if rows := result.tables.get("sensitivity"):
        return [
            grid_of(
                "sensitivity", [{k: v for k, v in row.items() if k != "metric"} for row in rows[:most_rows]]
            )
        ]
    hidden = ("costs", "history", "risk") if terms(result) else ("costs", "history")
    return [
        grid_of(name, rows)
        for name, rows in result.tables.items()
        if name not in hidden and 0 < len(rows) <= most_rows and "time" not in rows[0]
    ]


def _telling_columns(result: Answer, row: Mapping[str, Any]) -> dict[str, Any]:
    wanted = [*varied_paths(result), "status", *watched_metrics(result), "error"]
    decided = [
        column for column in row if column.startswith(("decision.", "model.", "cost.", "uncertainty."))
    ]
    return {
        _label(result, column).removeprefix("decision."): row[column]
        for column in (*wanted, *decided[:_MOST_DECISIONS])
        if column in row
    }


def _label(result: Answer, column: str) -> str:
    return labelled(result, column) if column in dict(objectives(result)) else column


def grid_of(name: str, rows: Sequence[Mapping[str, Any]]) -> Grid:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    title = name.replace("_", " ")
    return Grid(title[:1].upper() + title[1:], columns, [[row.get(key) for key in columns] for row in rows])


def _design(result: Answer) -> Grid:
    today = result.baseline_solution
    columns = {today_label(result): today, "chosen": result.solution} if today else {"value": result.solution}
    rows = [
        [path.removeprefix("decision."), *(show(values.get(path)) for values in columns.values())]
        for path in result.solution
    ]
    return Grid("Design", ["decision", *columns], rows)


def _costs(result: Answer) -> Grid:
    parts = result.tables.get("costs", [])
    if not terms(result):
        return _beside_today(result, "Cost by part", [row["part"] for row in parts])
    columns = {"today": today_label(result), "cost": "chosen"} if result.baseline else {"cost": "value"}
    rows = [[row["part"], *map(row.get, columns)] for row in parts]
    return Grid("Mean cost by part", ["", *columns.values()], rows)


def _metrics(result: Answer) -> Grid:
    shown = {row["part"] for row in result.tables.get("costs", [])}
    intervals = result.intervals or {}
    if "simulation" in result.tables:
        shown, intervals = shown | intervals.keys(), {}
    shown -= intervals.keys()
    title = f"Metrics (times in {result.study.get('time_unit', 'h')})"
    if terms(result):
        shown -= dict(objectives(result)).keys()
        title = f"Mean m{title[1:]}"
    names = [name for name in result.metrics if name not in shown]
    grid = _beside_today(result, title, names)
    if not intervals:
        return grid
    rows = [[*row, *intervals.get(name, (None, None))] for name, row in zip(names, grid.rows, strict=True)]
    return Grid(title, [*grid.headers, "95 % from", "to"], rows)


def _beside_today(result: Answer, title: str, names: Sequence[str]) -> Grid:
    columns = {"value": result.metrics}
    if result.baseline:
        columns = {today_label(result): result.baseline, "chosen": result.metrics}
    rows = [[_label(result, name), *(values.get(name) for values in columns.values())] for name in names]
    return Grid(title, ["", *columns], rows)


def _front(result: Answer) -> Grid:
    names, front = [name for name, _ in objectives(result)], result.front or []
    paths = list(front[0]["solution"]) if front else []
    rows = [
        [*(point["metrics"][n] for n in names), *(point["solution"][p] for p in paths)] for point in front
    ]
    headers = [labelled(result, name) for name in names]
    return Grid("Front", [*headers, *(path.rpartition(".")[2] for path in paths)], rows)
