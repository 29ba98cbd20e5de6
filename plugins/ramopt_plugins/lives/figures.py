"""Probability plots."""

import numpy as np

from ramopt import Axis, Figure, Series, in_words
from ramopt_plugins.lives.empirical import empirical_curve
from ramopt_plugins.lives.groups import Group

_MOST_STEPS, _POINTS_OF_A_LAW = 200, 60
_MARGIN = 1.3


def probability_plot(group: Group, subject: str, axis: str) -> Figure:
    """On Weibull paper: that law is a straight line whose slope is its shape."""
    curve = empirical_curve(group.sample)
    series = []
    if count := len(curve.ages):
        shown = np.unique(np.geomspace(1, count, _MOST_STEPS).round().astype(int)) - 1
        shown = shown if count > _MOST_STEPS else np.arange(count)
        ages, hazards = curve.ages[shown], curve.hazards[shown]
        corners = np.repeat(ages, 2)[1:].tolist(), np.repeat(hazards, 2)[:-1].tolist()
        series.append(Series(name=curve.name, x=corners[0], y=corners[1]))
        grid = np.geomspace(max(ages[0] / _MARGIN, curve.since), ages[-1] * _MARGIN, _POINTS_OF_A_LAW)
        for estimate in sorted(group.estimates, key=lambda fit: fit.family.name):  # each keeps its colour
            with np.errstate(all="ignore"):
                fitted = estimate.law.hazards(grid)[1] - estimate.law.hazards(np.array([curve.since]))[1]
            is_near = (fitted > hazards[0] / 10) & (fitted < hazards[-1] * 10)
            name = in_words(estimate.family.name)
            series.append(Series(name=name, x=grid[is_near].tolist(), y=fitted[is_near].tolist()))
    title = f"{in_words(group.label)}: {subject} against the fitted laws"
    return Figure(
        title=title + (f", of units that reached the age {curve.since:.4g}" if curve.since else ""),
        x=Axis(label=axis, unit="{time}", log=True),
        y=Axis(label="cumulative hazard", log=True),
        series=series,
    )
