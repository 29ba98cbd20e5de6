"""A result as HTML. Every value is escaped, so users' text stays text."""

import functools

import jinja2

from ramopt._result import wording
from ramopt._result.result import Result

_ROWS_IN_A_NOTEBOOK = 30


def notebook_html(result: Result) -> str:
    grids = [*wording.summary(result), *wording.details(result, _ROWS_IN_A_NOTEBOOK)]
    return _render("notebook.html", result, grids=[grid.thinned(_ROWS_IN_A_NOTEBOOK) for grid in grids])


def _render(template: str, result: Result, **more: object) -> str:
    return (
        _templates()
        .get_template(template)
        .render(
            title=result.study.get("title", ""),
            answer=wording.answer(result),
            certainty=wording.certainty(result),
            warnings=result.warnings,
            **more,
        )
    )


@functools.cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("ramopt._result"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters["show"] = wording.show
    return templates
