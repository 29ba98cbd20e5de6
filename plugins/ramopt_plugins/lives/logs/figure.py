"""The mean cumulative number of failures (Nelson, 1995) against the fit."""

from collections.abc import Sequence

import numpy as np

from ramopt import Axis, Figure, Series, in_words
from ramopt_plugins.lives.logs.power_law import PowerLaw
from ramopt_plugins.lives.logs.windows import Floats, Window

_MOST_STEPS = 400
_CURVE_POINTS = 100


def mean_cumulative(windows: Sequence[Window]) -> tuple[Floats, Floats]:
    """The ages of failures, and the mean count by each. A failure is shared by the units then watched."""
    ages, counts = np.unique([age for window in windows for age in window.failures], return_counts=True)
    started = np.searchsorted(np.sort([window.start for window in windows]), ages)
    ended = np.searchsorted(np.sort([window.end for window in windows]), ages)
    return ages, np.cumsum(counts / (started - ended))


def _over_watched_ages(windows: Sequence[Window], ages: Floats, law: PowerLaw | None) -> Floats:
    """The expected count, or else the time, up to these ages. Ages that no window covers add nothing."""
    starts = np.sort([window.start for window in windows])
    ends = np.sort([window.end for window in windows])
    edges = np.unique(np.concatenate([starts, ends, ages]))
    is_watched = np.searchsorted(starts, edges[1:]) > np.searchsorted(ends, edges[1:])
    rises = np.diff(law.expected(edges) if law else edges) * is_watched
    totals: Floats = np.interp(ages, edges, np.concatenate([[0.0], np.cumsum(rises)]))
    return totals


def failures_figure(name: str, windows: Sequence[Window], law: PowerLaw | None, mtbf: float) -> Figure:
    ages, means = mean_cumulative(windows)
    shown = np.unique(np.linspace(0, len(ages) - 1, _MOST_STEPS).round().astype(int))
    youngest = min(window.start for window in windows)
    oldest = max(window.end for window in windows)
    corners = [youngest, *np.repeat(ages[shown], 2).tolist(), oldest]
    heights = np.repeat([0.0, *means[shown]], 2).tolist()
    grid = np.linspace(youngest, oldest, _CURVE_POINTS)
    constant = _over_watched_ages(windows, grid, None) / mtbf
    series = [
        Series(name="The log", x=corners, y=heights),
        Series(name="Constant rate", x=grid.tolist(), y=constant.tolist()),
    ]
    if law:
        fitted = _over_watched_ages(windows, grid, law)
        series.append(Series(name="Power law", x=grid.tolist(), y=fitted.tolist()))
    return Figure(
        title=f"{in_words(name)}: failures by age" if name else "Failures by age",
        x=Axis(label="age", unit="{time}"),
        y=Axis(label="failures so far, per unit"),
        series=series,
    )
