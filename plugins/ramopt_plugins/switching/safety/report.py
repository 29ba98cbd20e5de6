"""A safety function's integrity level, metrics, curve and figures."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

import ramopt
from ramopt import Metric, in_words
from ramopt.numerics import SAME_TIME
from ramopt_plugins.switching.calendar import curve_samples
from ramopt_plugins.switching.safety.course import Course
from ramopt_plugins.switching.safety.series import any_failed, edges_of

TOLERANCE = 1e-6  # as a share of the pfd
SIL_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)  # the pfd must be below these for SIL 1 to 4
_CURVE_POINTS = 300
_MOST_STRETCHES_LISTED = 1_000_000
_MOST_PERIODS_DRAWN = 12
_MOST_GROUPS_DRAWN = 6
_METRICS = {
    "pfd": Metric(
        "The mean chance of failure on demand (PFDavg).",
        "probability",
        label="Probability of failure on demand",
        tolerance=TOLERANCE,
    ),
    "risk_reduction": Metric(
        "1 / pfd.", may_be_endless=True, label="Risk reduction factor", tolerance=TOLERANCE
    ),
    "sil": Metric(
        "The band of pfd alone, from 1 to 4, or 0. Architectural constraints may lower it.", label="SIL band"
    ),
    "availability": Metric(
        "1 - pfd.", "probability", label="Availability of the safety function", tolerance=TOLERANCE
    ),
    "unavailability": Metric(
        "pfd, under the name that other models give it.",
        "probability",
        label="Unavailability",
        tolerance=TOLERANCE,
    ),
}


def metrics(groups: Iterable[str]) -> dict[str, Metric]:
    return _METRICS | {
        f"{name}.pfd": Metric(
            "That group's own pfd.", "probability", label=f"PFD of {_mid_sentence(name)}", tolerance=TOLERANCE
        )
        for name in groups
    }


def title_of(group: str) -> str:
    """A row with no name is known by its place."""
    return f"Group {group}" if group.isdigit() else in_words(group)


def sil_of(pfd: float) -> int:
    return sum(pfd < limit for limit in SIL_LIMITS)


def curve(courses: Mapping[str, Course], horizon: float | None) -> ramopt.Table:
    """Both sides of each test are on it, for as many stretches as can be told apart."""
    edges = edges_of(list(courses.values()), horizon or _until_it_repeats(courses))
    drawn, shares = curve_samples(len(edges) - 1, _CURVE_POINTS)
    starts, ends = edges[drawn, None], edges[drawn + 1, None]
    times = np.minimum(starts + shares * (ends - starts), ends)
    inside = np.clip(times, starts * (1 + 2 * SAME_TIME), ends * (1 - 2 * SAME_TIME)).ravel()
    of_groups = {f"{name}.pfd": course.exactly(inside) for name, course in courses.items()}
    pfd = any_failed(of_groups.values())
    columns = {"time": times.ravel(), "pfd": pfd, "availability": 1 - pfd} | of_groups
    return [dict(zip(columns, row, strict=True)) for row in np.column_stack(list(columns.values())).tolist()]


def figures(tables: Mapping[str, ramopt.Table], pfd: float) -> Iterator[ramopt.Figure]:
    rows, of_groups = tables["curve"], {row["group"]: row["pfd"] for row in tables["groups"]}
    titles = {name: title_of(name) for name in of_groups}
    if len(set(titles.values())) < len(titles):  # some differ only in how they are spelt
        titles = {name: name for name in of_groups}
    lines = {"pfd": "Whole function"}
    if 1 < len(titles) <= _MOST_GROUPS_DRAWN:
        lines |= {f"{name}.pfd": title for name, title in titles.items()}
    times, peak = [row["time"] for row in rows], max(row["pfd"] for row in rows)
    in_sight = [(sil, limit) for sil, limit in enumerate(SIL_LIMITS, 1) if peak / 10 < limit <= 2 * peak]
    yield ramopt.Figure(
        title="Chance of failure on demand over time",
        x=ramopt.Axis(label="time", unit="{time}"),
        y=ramopt.Axis(label="PFD", unit="probability"),
        series=[
            ramopt.Series(name=name, x=times, y=[row[key] for row in rows]) for key, name in lines.items()
        ],
        y_marks={"Mean": [pfd]} | {f"Limit of SIL {sil}": [limit] for sil, limit in in_sight},
    )
    if len(of_groups) > 1:
        bars = {titles[name]: mean for name, mean in of_groups.items()}
        yield ramopt.bar_figure("Each group's mean PFD", ramopt.Axis(label="PFD", unit="probability"), bars)


def _mid_sentence(group: str) -> str:
    return f"group {group}" if group.isdigit() else group.replace("_", " ")


def _until_it_repeats(courses: Mapping[str, Course]) -> float:
    """The common period if it is short, and else the longest of the groups' own."""
    periods = np.array([course.schedule.period for course in courses.values()])
    counts = np.outer(np.arange(1, _MOST_PERIODS_DRAWN + 1), periods.max() / periods)
    is_in_step = (np.abs(counts - counts.round()) <= SAME_TIME * counts).all(axis=1)
    mean_gaps = periods / [len(course.schedule.calendar.starts) for course in courses.values()]
    return float(min((is_in_step.argmax() + 1) * periods.max(), _MOST_STRETCHES_LISTED * mean_gaps.min()))
