"""A report of a plugin's own command, as HTML."""

from collections.abc import Mapping, Sequence
from typing import Any

from ramopt._interfaces.figures import Figure
from ramopt._reports.grids import grid_of
from ramopt._reports.words import filling


def to_html(
    title: str,
    tables: Mapping[str, Sequence[Mapping[str, Any]]],
    *,
    figures: Sequence[Figure] = (),
    notes: Sequence[str] = (),
    warnings: Sequence[str] = (),
    time_unit: str = "h",
) -> str:
    """One page in the style of a study's report.

    Args:
        title: The page's heading.
        tables: Rows, by each table's title.
        figures: Pictures to draw.
        notes: Sentences to put at the top.
        warnings: Sentences to show as warnings.
    """
    from ramopt._reports.charts import svg
    from ramopt._reports.html import templates
    from ramopt._reports.pictures import Picture

    drawn = [figure for figure in figures if any(series.x for series in figure.series)]
    page = templates().get_template("page.html")
    return page.render(
        title=title,
        notes=notes,
        warnings=warnings,
        grids=[grid_of(name, rows) for name, rows in tables.items() if rows],
        figures=[Picture(figure.title, svg(figure, filling(time_unit))) for figure in drawn],
    )
