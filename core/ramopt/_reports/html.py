"""A result as HTML. Every value is escaped, so users' text stays text."""

import functools
import re
from collections.abc import Mapping
from typing import Any

import attrs
import jinja2
import markupsafe

from ramopt._answer import Answer
from ramopt._errors import join_path
from ramopt._interfaces.figures import Figure
from ramopt._reports.grids import Grid, details, grid_of, summary
from ramopt._reports.sentences import certainty, headline
from ramopt._settings.containers import ListOf
from ramopt._settings.reading import Reading
from ramopt._settings.shapes import Record
from ramopt._text import counted, show

_ROWS_IN_A_NOTEBOOK = 30
_ROWS_OF_A_FRONT = 25
_MOST_ROWS = 400
_LONG_TEXT = 20
_LEADING = ("Comparison", "Design", "Cost by part", "Mean cost by part", "Worst case")
_ERROR_ESTIMATES = ("_error", "truncated_probability")


def report_html(result: Answer) -> str:
    from ramopt._reports.drawing import svg

    time_unit = str(result.study.get("time_unit", "h"))
    grids = [grid.thinned(_ROWS_OF_A_FRONT) for grid in (*summary(result), *details(result, _MOST_ROWS))]
    leading = [grid for grid in grids if grid.title in _LEADING]
    figures = ListOf(Record(Figure)).read(result.figures, "figures", Reading())
    evaluations = counted(result.evaluations, "evaluation")
    return _render(
        "report.html",
        result,
        status=result.status,
        time_unit=time_unit,
        effort=f"It took {result.seconds:.1f} s and {evaluations}, with seed {result.seed}.",
        error_estimates=[
            (name, value) for name, value in result.metrics.items() if name.endswith(_ERROR_ESTIMATES)
        ],
        leading=leading,
        figures=[
            (figure.title, svg(figure, time_unit))
            for figure in figures
            if any(each.x for each in figure.series)
        ],
        details=[grid for grid in grids if grid not in leading],
        inputs=[
            *_inputs(result.study),
            Grid("Versions", ["package", "version"], list(result.versions.items())),
        ],
    )


def notebook_html(result: Answer) -> str:
    grids = [*summary(result), *details(result, _ROWS_IN_A_NOTEBOOK)]
    return _render("notebook.html", result, grids=[grid.thinned(_ROWS_IN_A_NOTEBOOK) for grid in grids])


def _inputs(study: Mapping[str, Any]) -> list[Grid]:
    """The single values by path, and then each list of rows."""
    values, tables = [], []

    def visit(value: Any, path: str) -> None:
        if (
            isinstance(value, list)
            and value
            and all(isinstance(row, dict) and "use" not in row for row in value)
        ):
            cut = f" (the first {_MOST_ROWS} of {len(value)} rows)" if len(value) > _MOST_ROWS else ""
            tables.append(attrs.evolve(grid_of(path, value[:_MOST_ROWS]), title=path + cut))
        elif isinstance(value, dict) or (isinstance(value, list) and value and isinstance(value[0], dict)):
            for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                visit(item, join_path(path, key))
        elif value != []:
            values.append((path, show(value[:_MOST_ROWS] if isinstance(value, list) else value)))

    visit({key: value for key, value in study.items() if key != "title"}, "")
    return [Grid("Values", ["path", "value"], values), *tables]


def _breakable(value: Any) -> markupsafe.Markup:
    """A long path may wrap at its dots and underscores."""
    text = show(value)
    parts = [text] if len(text) < _LONG_TEXT else re.split(r"(?<=[._])(?=[^\W\d])", text)
    return markupsafe.Markup("<wbr>").join(parts)


def _render(template: str, result: Answer, **more: object) -> str:
    return (
        templates()
        .get_template(template)
        .render(
            title=result.study.get("title", ""),
            answer=headline(result),
            certainty=certainty(result),
            warnings=result.warnings,
            **more,
        )
    )


@functools.cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ramopt._reports"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"show": show, "breakable": _breakable}
    return environment
