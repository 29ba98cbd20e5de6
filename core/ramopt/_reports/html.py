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
from ramopt._reports import details, pictures, summary
from ramopt._reports.grids import PATH_BREAK, Grid, grid_of
from ramopt._reports.sentences import certainty, conditions, headline
from ramopt._reports.words import ERROR_ESTIMATES, Words
from ramopt._text import counted, show

_ROWS_IN_A_NOTEBOOK = 30
_ROWS_OF_A_FRONT = 25
_DECISIONS_ON_THE_FIRST_PAGE = 14
_MOST_ROWS = 400
_LONG_TEXT = 20


def report_html(result: Answer) -> str:
    words, evaluations = Words(result), counted(result.evaluations, "evaluation")
    estimates = [
        name for name in result.metrics if name.endswith(ERROR_ESTIMATES) and words.is_internal(name)
    ]
    is_cut = len(result.solution) > _DECISIONS_ON_THE_FIRST_PAGE and not result.front
    whole_design = [summary.design(result)] if is_cut else []
    drawn = list(pictures.drawings(result))
    figures, of_the_search = pictures.figures(result)
    return _render(
        "report.html",
        result,
        status=result.status,
        conditions=conditions(result),
        own_answer=details.own_answer(result, _MOST_ROWS),
        leading=summary.leading(result, _ROWS_OF_A_FRONT, _DECISIONS_ON_THE_FIRST_PAGE),
        compared=[pair for pair in drawn if len(pair) > 1],
        drawings=[pair[0] for pair in drawn if len(pair) == 1],
        metrics=summary.metrics(result),
        error_estimates=[(words.heading(name), f"{result.metrics[name]:.2g}") for name in estimates],
        figures_first=figures if result.front else [],
        figures=[] if result.front else figures,
        figures_of_the_search=of_the_search,
        details=[*whole_design, *details.details(result, _MOST_ROWS)],
        inputs=_inputs(result.study),
        names=_names(result),
        effort=f"It took {result.seconds:.1f} s and {evaluations}, with seed {result.seed}.",
        workings=details.workings(result, _MOST_ROWS),
        versions=Grid("Versions", ["package", "version"], list(result.versions.items())),
    )


def notebook_html(result: Answer) -> str:
    grids = [
        *details.own_answer(result, _ROWS_IN_A_NOTEBOOK),
        *summary.leading(result, _ROWS_IN_A_NOTEBOOK),
        *summary.metrics(result),
        *details.details(result, _ROWS_IN_A_NOTEBOOK),
    ]
    return _render("notebook.html", result, grids=grids)


def _names(result: Answer) -> Grid:
    """What each label is called in a study file, in JSON and in CSV."""
    names = list(result.labels) or [*result.solution, *result.metrics]
    cut = f" (the first {_MOST_ROWS} of {len(names)})" if len(names) > _MOST_ROWS else ""
    rows = [[Words(result).label(name), name] for name in names[:_MOST_ROWS]]
    return Grid(f"Names in the study and its files{cut}", ["label", "name"], rows)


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

    visit({key: value for key, value in study.items() if key not in ("title", "labels")}, "")
    return [Grid("Values", ["path", "value"], values), *tables]


def _breakable(value: Any) -> markupsafe.Markup:
    """A long path may wrap at its dots and underscores."""
    text = show(value)
    parts = [text] if len(text) < _LONG_TEXT else re.split(PATH_BREAK, text)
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
