"""A result in words and rows of text, whatever then draws them."""

import itertools
import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ramopt._result.result import Result
from ramopt._text import format_number

_MOST_DECISIONS = 8
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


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


def printable(text: str) -> str:
    return _CONTROL.sub("\ufffd", text)


def show(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return format_number(value)
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return counted(len(value), "row")
    if isinstance(value, dict):
        return ", ".join(f"{show(key)} {show(item)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(show, value)) or "none"
    return "" if value is None else printable(str(value))


def counted(count: int, noun: str) -> str:
    return f"{format_number(count)} {noun}{'' if count == 1 else 's'}"


def objectives(result: Result) -> list[tuple[str, bool]]:
    """Each objective's metric, and whether it is minimised."""
    goal, found = result.study.get("goal", {}), []
    for key in ("minimize", "maximize"):
        names = goal.get(key, [])
        found += [(name, key == "minimize") for name in ([names] if isinstance(names, str) else names)]
    return found


def answer(result: Result) -> str:
    """The answer in a sentence or two."""
    if result.status in ("infeasible", "unknown"):
        proved = result.status == "infeasible"
        opening = "No design meets the goal." if proved else "No design that meets the goal was found."
        return f"{opening} The closest miss that was found is below." if result.solution else opening
    if rows := result.tables.get("sweep"):
        failed = sum(row["status"] == "failed" for row in rows)
        return f"The sweep has {len(rows)} points{f', of which {failed} failed' if failed else ''}."
    if rows := result.tables.get("sensitivity"):
        moves = (
            f"{rows[0]['input']} moves {rows[0]['metric']} most"
            if rows[0]["swing"]
            else f"none moves {rows[0]['metric']}"
        )
        return f"Of {counted(len(rows), 'input')}, {moves}."
    if result.front is not None:
        names = " against ".join(name for name, _ in objectives(result))
        return f"{len(result.front)} designs trade {names}; none beats another on all of them."
    if result.objective is None:
        return "The design was evaluated."
    name = objectives(result)[0][0]
    value = f"{'worst-case ' if result.worst_case else ''}{name} {show(result.objective)}"
    if result.status == "evaluated":
        return f"This design has {value}."
    return f"The best design{'' if result.status == 'optimal' else ' found'} has {value}{_gain(result)}."


def certainty(result: Result) -> str:
    """How far the answer is proved."""
    if "sweep" in result.tables:
        return "Each point has its own status."
    if result.status == "optimal":
        proof = f"within {100 * result.gap:.2g} %" if result.gap else "with no gap"
        return f"Status: optimal, proved {proof}."
    if result.status == "feasible" and result.gap is not None:
        proof = f"none can beat {show(result.bound)}, a gap of {100 * result.gap:.2g} %"
        return f"Status: feasible. A better design may exist, but {proof}."
    return {
        "feasible": "Status: feasible. A better design may exist.",
        "infeasible": "Status: infeasible, proved. Loosen a limit, or offer more choices.",
        "unknown": "Status: unknown. One may still exist: search for longer, or loosen a limit.",
    }.get(result.status, "Status: evaluated. Nothing was searched.")


def summary(result: Result) -> list[Grid]:
    """The design, the worst case, the front and the metrics."""
    if "sensitivity" in result.tables:
        return []
    if result.front:
        return [_front(result)]
    grids = [_design(result), _costs(result)]
    if result.worst_case:
        grids.append(Grid("Worst case", ["input", "value"], list(result.worst_case.items())))
    return [grid for grid in (*grids, _metrics(result)) if grid.rows]


def details(result: Result, most_rows: int) -> list[Grid]:
    """The tables that are worth reading as text: no curves, and nothing that `summary` has."""
    if rows := result.tables.get("sweep"):
        return [grid_of("sweep", [_telling_columns(result, row) for row in rows])]
    if rows := result.tables.get("sensitivity"):
        return [
            grid_of(
                "sensitivity", [{k: v for k, v in row.items() if k != "metric"} for row in rows[:most_rows]]
            )
        ]
    return [
        grid_of(name, rows)
        for name, rows in result.tables.items()
        if name not in ("costs", "history") and 0 < len(rows) <= most_rows and "time" not in rows[0]
    ]


def varied_paths(result: Result) -> list[str]:
    """The columns of a sweep that come before its status."""
    return list(itertools.takewhile(lambda column: column != "status", result.tables["sweep"][0]))


def watched_metrics(result: Result) -> list[str]:
    """The goal's metrics and the availability; where there are neither, the first few."""
    columns = dict.fromkeys(column for row in result.tables["sweep"] for column in row)
    limits = str(result.study.get("goal", {}).get("subject_to", ""))
    named = [name for name, _ in objectives(result)] + [name for name in columns if f"'{name} " in limits]
    metrics = [name for name in columns if name not in (*varied_paths(result), "status", "error")]
    return [name for name in dict.fromkeys([*named, "availability"]) if name in metrics] or metrics[:3]


def _telling_columns(result: Result, row: Mapping[str, Any]) -> dict[str, Any]:
    wanted = [*varied_paths(result), "status", *watched_metrics(result), "error"]
    decided = [
        column for column in row if column.startswith(("decision.", "model.", "cost.", "uncertainty."))
    ]
    return {
        column.removeprefix("decision."): row[column]
        for column in (*wanted, *decided[:_MOST_DECISIONS])
        if column in row
    }


def grid_of(name: str, rows: Sequence[Mapping[str, Any]]) -> Grid:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    title = name.replace("_", " ")
    return Grid(title[:1].upper() + title[1:], columns, [[row.get(key) for key in columns] for row in rows])


def today_label(result: Result) -> str:
    searched_own = any(path.startswith("decision.") for path in result.solution)
    return "default" if searched_own and not result.study.get("decision") else "today"


def _gain(result: Result) -> str:
    name, _ = objectives(result)[0]
    if not result.baseline or result.objective is None or name not in result.baseline:
        return ""
    before = result.baseline[name]
    whose = "today's" if today_label(result) == "today" else "the default design's"
    if show(before) == show(result.objective):
        return f", the same as {whose}"
    change = result.objective - before
    share = f" ({100 * abs(change / before):.3g} %)" if before else ""
    return f", against {whose} {show(before)}: {show(abs(change))}{share} {'more' if change > 0 else 'less'}"


def _design(result: Result) -> Grid:
    today = result.baseline_solution
    columns = {today_label(result): today, "chosen": result.solution} if today else {"value": result.solution}
    rows = [
        [path.removeprefix("decision."), *(show(values.get(path)) for values in columns.values())]
        for path in result.solution
    ]
    return Grid("Design", ["decision", *columns], rows)


def _costs(result: Result) -> Grid:
    return _beside_today(result, "Cost by part", [row["part"] for row in result.tables.get("costs", [])])


def _metrics(result: Result) -> Grid:
    shown = {row["part"] for row in result.tables.get("costs", [])} | (result.intervals or {}).keys()
    title = f"Metrics (times in {result.study.get('time_unit', 'h')})"
    return _beside_today(result, title, [name for name in result.metrics if name not in shown])


def _beside_today(result: Result, title: str, names: Sequence[str]) -> Grid:
    columns = {"value": result.metrics}
    if result.baseline:
        columns = {today_label(result): result.baseline, "chosen": result.metrics}
    rows = [[name, *(values.get(name) for values in columns.values())] for name in names]
    return Grid(title, ["", *columns], rows)


def _front(result: Result) -> Grid:
    names, front = [name for name, _ in objectives(result)], result.front or []
    paths = list(front[0]["solution"]) if front else []
    rows = [
        [*(point["metrics"][n] for n in names), *(point["solution"][p] for p in paths)] for point in front
    ]
    return Grid("Front", [*names, *(path.rpartition(".")[2] for path in paths)], rows)
