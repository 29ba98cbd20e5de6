"""A figure as SVG."""

import io
import itertools
import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import matplotlib
from matplotlib.figure import Figure as Canvas

from ramopt._interfaces.figures import Figure
from ramopt._reports.chart_text import axis_text, in_lines, line_count, set_ticks

# Okabe and Ito's colours, which stay apart for the colour-blind. The second blue comes late.
_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#000000", "#d55e00", "#999999", "#56b4e9", "#f0e442"]
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "ramopt",
    "text.parse_math": False,
    "text.usetex": False,
    "font.size": 10.5,
    "font.family": "sans-serif",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
}
_WIDTH = 5.0  # inches; narrow enough that its text can be read on a phone
_LINE = 0.17  # inches
_BAR_NAME, _X_LABEL, _Y_LABEL, _ENTRY, _SHORT_ENTRY = 160, 270, 175, 320, 150  # widths, in points
_FEW_POINTS = 30


def svg(figure: Figure, units: Callable[[str], str]) -> str:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a glyph that this font lacks is the browser's to find
        rows = (
            list(dict.fromkeys(str(row) for series in figure.series for row in series.y))
            if figure.kind == "bars"
            else []
        )
        canvas = Canvas(layout="constrained")
        axes = canvas.add_subplot()
        legend = [*(_bars(axes, figure, rows) if rows else _lines(axes, figure)), *_marks(axes, figure)]
        _label(axes, figure, units)
        canvas.set_size_inches(_WIDTH, _height(axes, rows, _legend(canvas, legend)))
        text = io.StringIO()
        canvas.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    return text.getvalue()[text.getvalue().index("<svg") :]


def _lines(axes: Any, figure: Figure) -> Iterator[tuple[str, Any]]:
    for series, colour in zip(figure.series, itertools.cycle(_COLOURS)):
        style: dict[str, Any] = {
            "marker": "o" if len(series.x) <= _FEW_POINTS and figure.kind == "line" else "",
            "markersize": 4,
        }
        if figure.kind == "points":
            style |= {"marker": "o", "linestyle": ""}
        style["drawstyle"] = "steps-post" if figure.kind == "step" else "default"
        yield series.name, axes.plot(series.x, series.y, color=colour, linewidth=1.6, **style)[0]
    axes.grid(True)


def _bars(axes: Any, figure: Figure, rows: list[str]) -> Iterator[tuple[str, Any]]:
    lanes = 1 if any(series.x_start for series in figure.series) else len(figure.series)
    for number, (series, colour) in enumerate(zip(figure.series, itertools.cycle(_COLOURS))):
        starts, shift = (
            series.x_start or [0] * len(series.x),
            (number % lanes - (lanes - 1) / 2) * 0.8 / lanes,
        )
        widths = [end - start for start, end in zip(starts, series.x, strict=True)]
        places = [rows.index(str(row)) + shift for row in series.y]
        yield (
            series.name,
            axes.barh(places, widths, 0.76 / lanes, starts, color=colour, edgecolor="white", linewidth=0.3),
        )
    axes.set_yticks(range(len(rows)), [in_lines(row, _BAR_NAME) for row in rows])
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(True, axis="x")


def _marks(axes: Any, figure: Figure) -> Iterator[tuple[str, Any]]:
    for marks, draw, colour in (
        (figure.x_marks, axes.axvline, "#777777"),
        (figure.y_marks, axes.axhline, "#b00020"),
    ):
        for (name, places), dashes in zip(marks.items(), itertools.cycle(["--", ":", "-."])):
            style = {"color": colour, "linestyle": dashes, "linewidth": 1.0, "zorder": 1.5}
            lines = [draw(place, **style) for place in places]
            yield from ((name, line) for line in lines[:1])


def _label(axes: Any, figure: Figure, units: Callable[[str], str]) -> None:
    axes.set_xscale("log" if figure.x.log else "linear")
    is_bars = figure.kind == "bars"
    multiple = set_ticks(axes.xaxis, most_steps=4)
    label = axis_text(figure.x.label, [units(figure.x.unit), multiple], _X_LABEL)
    axes.set_xlabel(label, loc="right" if is_bars else "center")
    if figure.y is None:
        return
    multiple = ""
    if not is_bars:
        axes.set_yscale("log" if figure.y.log else "linear")
        multiple = set_ticks(axes.yaxis, most_steps=None)
    axes.set_ylabel(axis_text(figure.y.label, [units(figure.y.unit), multiple], _Y_LABEL))


def _legend(canvas: Canvas, entries: list[tuple[str, Any]]) -> int:
    """Returns the lines of text that it takes. Long entries stand one below another."""
    named = [(in_lines(name, _ENTRY), handle) for name, handle in entries if name]
    if not named:
        return 0
    names, handles = zip(*named, strict=True)
    columns = 2 if all(line_count(in_lines(name, _SHORT_ENTRY)) == 1 for name in names) else 1
    canvas.legend(handles, names, loc="outside lower center", ncols=columns, frameon=False, fontsize=9.5)
    return math.ceil(sum(map(line_count, names)) / columns)


def _height(axes: Any, rows: list[str], legend_lines: int) -> float:
    below = _LINE * (line_count(axes.get_xlabel()) - 1) + 0.24 * legend_lines
    if not rows:
        return 3.1 + below
    name_lines = max(line_count(name.get_text()) for name in axes.get_yticklabels())
    bars = 1.0 + (_LINE + _LINE * name_lines) * len(rows)
    return (max(bars, 3.1) if axes.get_ylabel() else bars) + below
