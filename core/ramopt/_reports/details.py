"""The tables that explain an answer, and those that tell how it was found."""

from collections.abc import Mapping, Sequence
from typing import Any

from ramopt._answer import Answer
from ramopt._reports.accuracy import Accuracy
from ramopt._reports.columns import varied_paths, watched_metrics
from ramopt._reports.comparison import is_comparison
from ramopt._reports.digits import as_given, rounded, rounded_interval, where_number
from ramopt._reports.grids import Grid
from ramopt._reports.risk import goal_heading, terms
from ramopt._reports.summary import choice_in_words, internal_metrics
from ramopt._reports.tables import analysis_rows
from ramopt._reports.words import Words, spaced
from ramopt._text import in_words

Rows = Sequence[Mapping[str, Any]]

_MOST_DECISIONS = 8
_OF_BUNDLED_OPTIMIZERS = ("solves", "restarts", "rounds", "deviations", "trials")
_OF_ALL_SCENARIOS = ("measures", "percentiles", "scenarios", "runner_up")
_NAMING_COLUMNS = ("metric", "input", "path")
_HEADERS = {"p5": "5 %", "p25": "25 %", "p50": "median", "p75": "75 %", "p95": "95 %"}


def own_answer(result: Answer, most_rows: int) -> list[Grid]:
    """The table that a sweep, a sensitivity or a simulation is for."""
    if rows := analysis_rows(result, "sweep"):
        return [_sweep(result, rows)]
    if rows := analysis_rows(result, "sensitivity"):
        return [_sensitivity(result, rows, most_rows)]
    rows = result.tables.get("simulation", [])
    return [_simulation(result, rows)] if _is_simulation(result, rows) else []


def details(result: Answer, most_rows: int) -> list[Grid]:
    """The other tables that are worth reading as text: no curves, and nothing that the summary has."""
    if is_comparison(result) or analysis_rows(result, "sweep") or analysis_rows(result, "sensitivity"):
        return []
    hidden = {*_workings(result), *(["risk"] if terms(result) else [])}
    hidden |= {name for name in ("costs", "history") if analysis_rows(result, name)}
    if _is_simulation(result, result.tables.get("simulation", [])):
        hidden.add("simulation")
    return [
        _worded(result, name, rows)
        for name, rows in result.tables.items()
        if name not in hidden and 0 < len(rows) <= most_rows and "time" not in rows[0]
    ]


def workings(result: Answer, most_rows: int) -> list[Grid]:
    tables = {name: result.tables.get(name, []) for name in _workings(result) if name != "history"}
    of_the_search = [
        _worded(result, name, rows) for name, rows in tables.items() if 0 < len(rows) <= most_rows
    ]
    return [*internal_metrics(result), *of_the_search]


def _workings(result: Answer) -> Sequence[str]:
    return result.workings if result.labels else _OF_BUNDLED_OPTIMIZERS


def _is_simulation(result: Answer, rows: Rows) -> bool:
    """A model may have a table of that name too."""
    return result.intervals is not None and bool(rows) and {"metric", "simulated"} <= rows[0].keys()


def _worded(result: Answer, name: str, rows: Rows) -> Grid:
    words, accuracy = Words(result), Accuracy(result)
    columns = list(dict.fromkeys(column for row in rows for column in row))
    is_of_the_sample = name in ("percentiles", "measures") and terms(result) is not None

    def header(column: str) -> str:
        if is_of_the_sample:
            return _HEADERS.get(column, column)
        # A model's column may share a metric's name and not its meaning, so it takes no label.
        is_same = "." in column or name in (*_workings(result), "scenarios", "runner_up")
        return words.heading(column) if is_same and words.knows(column) else in_words(column)

    def cell(row: Mapping[str, Any], column: str) -> Any:
        value = row.get(column)
        if column in _NAMING_COLUMNS and isinstance(value, str) and words.knows(value):
            return words.heading(value)
        if isinstance(value, str) and column != "from":
            return spaced(value)
        if is_of_the_sample and isinstance(value, float):
            return rounded(value, digits=2) if column == "error" else rounded(value, row.get("error") or 0)
        is_given = name == "links" or column.startswith(("decision.", "model.", "cost."))
        return where_number(value, as_given if is_given else accuracy.detail)

    cells = [[cell(row, column) for column in columns] for row in rows]
    is_of_one_scenario = terms(result) and name not in (*_OF_ALL_SCENARIOS, *_workings(result))
    title = in_words(name) + (" (at the study's own values)" if is_of_one_scenario else "")
    return Grid(title, [header(column) for column in columns], cells)


def _sweep(result: Answer, rows: Rows) -> Grid:
    accuracy, watched = Accuracy(result), watched_metrics(result)
    present = dict.fromkeys(column for row in rows for column in row)
    decided = [each for each in present if each.startswith(("decision.", "model.", "cost.", "uncertainty."))]
    wanted = (*varied_paths(result), "status", *watched, *decided[:_MOST_DECISIONS], "error")
    columns = [column for column in dict.fromkeys(wanted) if column in present]
    cells = [
        accuracy.column(column, rows)
        if column in watched
        else [choice_in_words(row.get(column)) for row in rows]
        for column in columns
    ]
    headers = [each if each in ("status", "error") else goal_heading(result, each) for each in columns]
    return Grid("Sweep", headers, list(zip(*cells, strict=True)))


def _sensitivity(result: Answer, rows: Rows, most: int) -> Grid:
    words, accuracy, metric = Words(result), Accuracy(result), rows[0]["metric"]
    columns = [column for column in rows[0] if column not in ("input", "metric")]

    def cell(row: Mapping[str, Any], column: str) -> Any:
        value = row.get(column)
        if "swing" not in row:  # Sobol indices are shares, from a sample
            return where_number(value, lambda share: rounded(share, digits=3))
        if column == "value":
            return where_number(value, as_given)
        ends = [row.get("when_lower"), row.get("when_higher")]
        if column != "swing":
            return accuracy.show(metric, value, rivals=ends)
        # A difference is no more exact than the values that it lies between.
        error = max((accuracy.error(metric, end) for end in ends if isinstance(end, float)), default=0.0)
        return where_number(value, lambda swing: rounded(swing, error))

    cells = [[words.heading(row["input"]), *(cell(row, key) for key in columns)] for row in rows[:most]]
    cut = f", to the first {most} of {len(rows)} inputs" if len(rows) > most else ""
    unit = f" ({words.unit(metric)})" if words.unit(metric) and "swing" in rows[0] else ""
    headers = ["input", *(column.replace("_", " ") for column in columns)]
    return Grid(f"Sensitivity of {words.mid_sentence(metric)}{unit}{cut}", headers, cells)


def _simulation(result: Answer, rows: Rows) -> Grid:
    words, accuracy = Words(result), Accuracy(result)

    def cells(row: Mapping[str, Any]) -> list[Any]:
        name = words.heading(row["metric"])
        mean, low, high = (float(row[key]) for key in ("simulated", "low", "high"))
        computed = accuracy.show(row["metric"], row["computed"])
        return [name, computed, rounded(mean, (high - low) / 6), *rounded_interval(low, high)]

    return Grid("Simulation", ["", "computed", "simulated", "95 % from", "to"], [cells(row) for row in rows])
