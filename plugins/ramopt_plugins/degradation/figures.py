"""The Gantt chart, and each unit's wear against its limit."""

from collections.abc import Iterator, Mapping

from ramopt import Axis, Figure, Series, Table, in_words
from ramopt_plugins.degradation.recipe import Unit

_TIME = Axis(label="time", unit="{time}")


def figures(tables: Mapping[str, Table], units: Mapping[str, Unit], end: float) -> Iterator[Figure]:
    if not (schedule := tables["schedule"]):
        return
    tasks = {
        task: [job for job in schedule if job["task"] == task]
        for task in sorted({job["task"] for job in schedule})
    }
    bars = [
        Series(
            name=in_words(task),
            x_start=[j["start"] for j in jobs],
            x=[j["end"] for j in jobs],
            y=[in_words(j["unit"]) for j in jobs],
        )
        for task, jobs in tasks.items()
    ]
    yield Figure(title="Schedule", kind="bars", x=_TIME, series=bars)
    lines = []
    for name, unit in units.items():
        rows = [row for row in tables["wear"] if row["unit"] == name]
        shares = [100 * row["planned_wear"] / unit.wear_limit for row in (*rows, rows[-1])]
        lines.append(Series(name=in_words(name), x=[*(row["time"] for row in rows), end], y=shares))
    wear = Axis(label="planned wear", unit="% of limit")
    yield Figure(
        title="Wear against its limit", kind="step", x=_TIME, y=wear, series=lines, y_marks={"limit": [100]}
    )
