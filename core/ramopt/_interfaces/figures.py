"""Pictures as data. Plugins describe them, and core draws them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

import attrs

from ramopt._errors import Finding
from ramopt._interfaces.metrics import Table
from ramopt._settings.base import Settings
from ramopt._settings.fields import field

_MOST_MARKS = 100


@attrs.frozen(kw_only=True)
class Axis(Settings):
    """What an axis shows."""

    label: str = field("The quantity.")
    unit: str = field("Its unit, in which {time} and {currency} stand for the study's.", default="")
    log: bool = field("Whether its scale is logarithmic.", default=False)


@attrs.frozen(kw_only=True)
class Series(Settings):
    """One line, one cloud of points, or one colour of bars."""

    name: str = field("Its entry in the legend, if it needs one.", default="")
    x: Sequence[float] = field("The horizontal values. For bars, where each ends.")
    y: Sequence[float | str] = field("The vertical values. For bars, the name of each one's row.")
    x_start: Sequence[float] | None = field(
        "For bars that do not start at 0, as in a Gantt chart.", default=None
    )

    def validate(self) -> Iterator[Finding]:
        if not len(self.x) == len(self.y) == len(self.x_start or self.x):
            yield Finding("y", "x, y and x_start differ in length. Give one of each for every point.")


@attrs.frozen(kw_only=True)
class Figure(Settings):
    """A picture in the report. Bars lie horizontally, in the order in which their rows first appear."""

    title: str = field("Its heading.")
    kind: Literal["line", "step", "points", "bars"] = field("How the series are drawn.", default="line")
    x: Axis = field("The horizontal axis.")
    y: Axis | None = field("The vertical axis. Bars need none.", default=None)
    series: Sequence[Series] = field("The data.")
    x_marks: Mapping[str, Sequence[float]] = field(
        "Vertical lines, by their entry in the legend.", default={}
    )
    y_marks: Mapping[str, Sequence[float]] = field("Horizontal lines, likewise.", default={})


def availability_figure(curve: Table, maintenances: Sequence[float] = ()) -> Figure:
    """Availability over time, as a line.

    Args:
        curve: Rows with the columns `time` and `availability`.
        maintenances: Times to mark with vertical lines. Very many are left out.
    """
    return Figure(
        title="Availability over time",
        x=Axis(label="time", unit="{time}"),
        y=Axis(label="availability", unit="probability"),
        series=[Series(x=[row["time"] for row in curve], y=[row["availability"] for row in curve])],
        x_marks={"maintenance": list(maintenances)} if 0 < len(maintenances) <= _MOST_MARKS else {},
    )


def bar_figure(title: str, axis: Axis, values: Mapping[str, float], most: int = 15) -> Figure:
    """The largest of some named values, as bars.

    Args:
        title: The figure's heading.
        axis: What the bars' lengths show.
        values: A number for each bar's name.
        most: How many bars to draw. The title says if there are more.
    """
    largest = sorted(values, key=lambda name: -abs(values[name]))[:most]
    title += f" (the largest {most} of {len(values)})" if len(values) > most else ""
    return Figure(
        title=title, kind="bars", x=axis, series=[Series(x=[values[name] for name in largest], y=largest)]
    )
