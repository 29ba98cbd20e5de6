"""A figure as SVG."""

import io
import itertools
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import matplotlib
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ramopt._interfaces.figures import Axis, Figure
from ramopt._text import show

# Okabe and Ito's colours, which stay apart for the colour-blind.
_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#777777", "#f0e442", "#000000"]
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
_LONGEST_LABEL = 28
_FEW_POINTS = 30
_FEW_DECADES = 100  # a logarithmic axis that spans less might have a single power of ten


def svg(figure: Figure, units: Callable[[str], str]) -> str:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a glyph that this font lacks is the browser's to find
        rows = (
            list(dict.fromkeys(str(row) for series in figure.series for row in series.y))
            if figure.kind == "bars"
            else []
        )
        entries = (
            len(figure.x_marks) + len(figure.y_marks) + sum(bool(series.name) for series in figure.series)
        )
        height = (1.0 + 0.34 * len(rows) if rows else 3.1) + 0.24 * -(-entries // 2)
        canvas = Canvas(figsize=(_WIDTH, height), layout="constrained")
        axes = canvas.add_subplot()
        legend = [*(_bars(axes, figure, rows) if rows else _lines(axes, figure)), *_marks(axes, figure)]
        _label(axes, figure, units)
        if named := [(handle, _short(name)) for name, handle in legend if name]:
            canvas.legend(
                *zip(*named, strict=True), loc="outside lower center", ncols=2, frameon=False, fontsize=9.5
            )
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
    axes.set_yticks(range(len(rows)), [_short(row) for row in rows])
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.grid(True, axis="x")


def _marks(axes: Any, figure: Figure) -> Iterator[tuple[str, Any]]:
    for marks, draw, colour in (
        (figure.x_marks, axes.axvline, "#777777"),
        (figure.y_marks, axes.axhline, "#b00020"),
    ):
        for name, places in marks.items():
            lines = [draw(place, color=colour, linestyle="--", linewidth=0.8, zorder=1.5) for place in places]
            yield from ((name, line) for line in lines[:1])


def _label(axes: Any, figure: Figure, units: Callable[[str], str]) -> None:
    def text(axis: Axis) -> str:
        unit = show(units(axis.unit))
        return _short(axis.label, 40) + (f" ({unit})" if unit else "")

    axes.set_xlabel(text(figure.x), loc="right" if figure.kind == "bars" else "center")
    if figure.y:
        axes.set_ylabel(text(figure.y).replace(" (", "\n(") if len(text(figure.y)) > 30 else text(figure.y))
        axes.set_yscale("log" if figure.y.log else "linear")
    axes.set_xscale("log" if figure.x.log else "linear")
    if not figure.x.log:
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    for ticks in (axes.xaxis, *([axes.yaxis] if figure.y else [])):
        low, high = ticks.get_view_interval()
        if ticks.get_scale() == "log" and high < _FEW_DECADES * low:
            ticks.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ticks.set_major_formatter(_tick)
        ticks.set_minor_formatter(NullFormatter())


def _tick(value: float, position: int) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M")):
        if abs(value) >= size:
            return f"{value / size:.6g}{letter}"
    return f"{value:.10g}"


def _short(label: str, longest: int = _LONGEST_LABEL) -> str:
    """The end of a path says the most."""
    label = show(label).replace("\n", " ")
    return label if len(label) <= longest else f"…{label[1 - longest :]}"
