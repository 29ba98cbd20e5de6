"""A result's stored figures and drawings, in its own words, as SVG."""

from collections.abc import Callable, Iterator
from typing import Any

import attrs

from ramopt._answer import Answer
from ramopt._interfaces.drawings import Drawing, Node
from ramopt._interfaces.figures import Axis, Figure
from ramopt._reports.columns import chosen_label, today_label
from ramopt._reports.figures import CONVERGENCE, COSTS, SENSITIVITY
from ramopt._reports.risk import terms
from ramopt._reports.tables import analysis_rows
from ramopt._reports.words import Words
from ramopt._settings.containers import ListOf
from ramopt._settings.reading import Reading
from ramopt._settings.shapes import Record
from ramopt._sketches.svg import sketch

_KEY = "What differs is blue, with a heavy outline."


@attrs.frozen
class Picture:
    caption: str
    svg: str
    note: str = ""


def figures(result: Answer) -> tuple[list[Picture], list[Picture]]:
    """Those of the answer, and those of the search."""
    from ramopt._reports.charts import svg

    words = Words(result)
    stored = ListOf(Record(Figure)).read(result.figures, "figures", Reading())
    worded = [_worded(figure, words) for figure in stored if any(series.x for series in figure.series)]

    def unit(text: str) -> str:
        return words.currency or text if text == "money" else words.filled(text)

    drawn = [Picture(figure.title, svg(figure, unit), _note(result, figure)) for figure in worded]
    of_the_search = [each for each in drawn if each.caption == CONVERGENCE]
    return [each for each in drawn if each not in of_the_search], of_the_search


def drawings(result: Answer) -> Iterator[list[Picture]]:
    """Each alone, or today's and then the chosen."""
    fill = Words(result).filled
    for index, pair in enumerate(result.drawings):
        chosen = _read(pair.get("chosen"), f"drawings.{index}.chosen", fill)
        if not pair.get("today"):
            yield [Picture(chosen.title, sketch(chosen), chosen.note)]
            continue
        today = _read(pair["today"], f"drawings.{index}.today", fill)
        yield [
            Picture(f"{today.title} ({today_label(result)})", sketch(today, chosen), today.note),
            Picture(
                f"{chosen.title} ({chosen_label(result)})", sketch(chosen, today), f"{_KEY} {chosen.note}"
            ),
        ]


def _note(result: Answer, figure: Figure) -> str:
    """What the bars of the costs and of a sensitivity do not say themselves."""
    rows = {COSTS: analysis_rows(result, "costs")[:-1], SENSITIVITY: analysis_rows(result, "sensitivity")}
    whole, drawn = len(rows.get(figure.title, ())), len(figure.series[0].x)
    notes = [f"Only {drawn} of the {whole} are drawn."] if drawn < whole else []
    if whole and figure.title == COSTS and terms(result):
        notes.append("These are means.")
    return " ".join(notes)


def _worded(figure: Figure, words: Words) -> Figure:
    series = [
        attrs.evolve(
            each,
            name=words.phrase(each.name),
            y=[words.phrase(str(row)) for row in each.y] if figure.kind == "bars" else each.y,
        )
        for each in figure.series
    ]
    rows_before, rows_after = ({row for each in both for row in each.y} for both in (figure.series, series))
    return attrs.evolve(
        figure,
        title=words.phrase(figure.title),
        x=_worded_axis(figure.x, words),
        y=figure.y and _worded_axis(figure.y, words),
        series=series if len(rows_after) == len(rows_before) else figure.series,  # bars must not merge
    )


def _worded_axis(axis: Axis, words: Words) -> Axis:
    """One that names a metric or a path has its unit too. A plain word may mean something else."""
    is_identifier = "_" in axis.label or "." in axis.label
    unit = words.unfilled_unit(axis.label) if is_identifier and axis.unit in ("", "{currency}") else ""
    return attrs.evolve(axis, label=words.phrase(axis.label), unit=unit or axis.unit)


def _read(stored: Any, at: str, fill: Callable[[str], str]) -> Drawing:
    def filled(node: Node) -> Node:
        inner = {"series": list(map(filled, node.series)), "parallel": list(map(filled, node.parallel))}
        return attrs.evolve(node, note=fill(node.note), **inner)  # type: ignore[arg-type]

    drawing: Drawing = Record(Drawing).read(stored, at, Reading())
    return attrs.evolve(
        drawing,
        nodes=[filled(node) for node in drawing.nodes],
        lines=[attrs.evolve(line, label=fill(line.label)) for line in drawing.lines],
        note=fill(drawing.note),
    )
