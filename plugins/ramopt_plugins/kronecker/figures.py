"""Where the downtime comes from, and what another tank would do."""

from collections.abc import Callable, Iterator, Mapping

from ramopt import Axis, Decision, Figure, Series, Table, bar_figure, in_words
from ramopt.equipment import Tank


def figures(
    tanks: Mapping[str, Tank],
    decision: Decision,
    stages: Table,
    measure: Callable[[Decision], Mapping[str, float]],
) -> Iterator[Figure]:
    metrics = measure(decision)
    labels = [in_words(row["stage"]) for row in stages]
    if len(set(labels)) < len(labels):  # two stages would share a bar
        labels = [row["stage"] for row in stages]
    downtimes = [row["downtime_share"] * metrics["downtime"] for row in stages]
    by_stage = dict(zip(labels, downtimes, strict=True))
    yield bar_figure("Downtime by stage", Axis(label="Downtime", unit="{time}"), by_stage)

    is_priced, series = "total_cost" in metrics, []
    for name, tank in tanks.items():
        metric = "total_cost" if is_priced else f"outages.{name}"
        sizes = sorted(tank.sizes)
        values = [measure({**decision, f"tank.{name}": size})[metric] for size in sizes]
        series.append(Series(name=in_words(name), x=sizes, y=values))
    if series:
        yield Figure(
            title=f"{'Cost' if is_priced else 'Outages'} against tank size, all else held",
            x=Axis(label="Tank size" if len(tanks) > 1 else f"decision.tank.{next(iter(tanks))}"),
            y=Axis(label="total_cost", unit="{currency}") if is_priced else Axis(label="Number of outages"),
            series=series,
        )
