"""Where the downtime comes from, and what another tank would do."""

from collections.abc import Callable, Iterator, Mapping

from ramopt import Axis, Decision, Figure, Series, Table, bar_figure
from ramopt.equipment import Tank


def figures(
    tanks: Mapping[str, Tank],
    decision: Decision,
    stages: Table,
    measure: Callable[[Decision], Mapping[str, float]],
) -> Iterator[Figure]:
    metrics = measure(decision)
    downtime = {row["stage"]: row["downtime_share"] * metrics["downtime"] for row in stages}
    yield bar_figure("Downtime by stage", Axis(label="downtime", unit="{time}"), downtime)
    is_priced, series = "total_cost" in metrics, []
    for name, tank in tanks.items():
        sizes, metric = sorted(tank.sizes), "total_cost" if is_priced else f"outages.{name}"
        series.append(
            Series(
                name=name, x=sizes, y=[measure({**decision, f"tank.{name}": size})[metric] for size in sizes]
            )
        )
    if series:
        yield Figure(
            title=f"{'Cost' if is_priced else 'Outages'} against tank size, all else held",
            x=Axis(label="tank size", unit="amount"),
            y=Axis(label="total_cost", unit="money") if is_priced else Axis(label="outages", unit="count"),
            series=series,
        )
