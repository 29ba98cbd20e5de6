"""What was done with a group's jobs, and where its figures do not hold."""

from collections.abc import Iterator

from ramopt import format_number
from ramopt_plugins.lives.logs.history import History
from ramopt_plugins.lives.logs.misfits import misfits
from ramopt_plugins.lives.logs.results import LogGroup
from ramopt_plugins.lives.logs.windows import Estimate

_WEAK_TEST = 20  # gaps


def group_doubts(group: LogGroup, history: History, *, each_order: bool, unit: str) -> Iterator[str]:
    yield from _counting(group, history, each_order, unit)
    if group.failures:
        yield from _trend(group, unit)
        yield from misfits(group, history.windows, unit)
    else:
        yield (
            f"No failure in {format_number(group.running_time)} {unit} of running gives only a bound: "
            f"at a constant rate, the MTBF is above {format_number(group.mtbf.low)} {unit}."
        )


def _counting(group: LogGroup, history: History, each_order: bool, unit: str) -> Iterator[str]:
    if history.repeats and each_order:
        yield f"Failures at the moment of another: {history.repeats}. No life law fits lives of 0."
    elif history.repeats:
        orders = group.failures + history.repeats
        yield (
            f"Orders at one time, or while the unit was down, are one failure: {orders} orders make "
            f"{group.failures}. With --each-order, the mean time between them is "
            f"{format_number(group.running_time / orders)} {unit}."
        )
    if history.openers:
        yield f"Failures that open a record end no running time, and are not counted: {history.openers}."
    if unknown := sum(not window.starts_fresh for window in history.windows):
        yield (
            f"Lives that began before the record count in the MTBF, but not in a life law: {unknown}. "
            "If the units were new at the start, give --new."
        )
    if history.untimed and history.repairs:
        yield (
            f"Repairs with no end are left out of the MTTR, and count as running time: {history.untimed} "
            f"of {history.untimed + len(history.repairs)}."
        )
    if instant := history.repairs.count(0.0):
        yield (
            f"Repairs that took no time: {instant} of {len(history.repairs)}. They count in the MTTR, "
            "but not in a law of repair times. If they were only short, give the hours."
        )


def _trend(group: LogGroup, unit: str) -> Iterator[str]:
    trend, law = group.trend, group.power_law
    if trend is None or not trend.is_found:
        if trend is None:
            yield "No unit has enough failures in a row to test for a trend. The figures assume none."
        elif trend.gaps < _WEAK_TEST:
            yield f"No trend shows, but {trend.gaps} times between failures can show only a strong one."
        if law and not law.shape.low <= 1 <= law.shape.high:
            yield (
                "The figures take each repair to renew. If repairs leave a unit as old as it was, the power "
                f"law holds instead, and the MTBF at the record's end is {_shown(law.mtbf_at_end, unit)}."
            )
        return
    pace = "faster" if trend.direction == "worsening" else "slower"
    chance = "p < 0.001" if trend.p_value < 0.001 else f"p = {trend.p_value:.2g}"
    note = f"Failures come ever {pace} ({chance}), so no life law applies."
    mean = f"{format_number(group.mtbf.value)} {unit}"
    if law is None:
        yield f"{note} Nor does a power law fit. The MTBF of {mean} is only a mean; try a later --start."
    elif group.current_mtbf is group.mtbf:
        yield f"{note} The MTBF of {mean} holds only while the units are renewed as often as in the log."
    else:
        yield f"{note} The MTBF is {_shown(law.mtbf_at_end, unit)} at the record's end, and {mean} over it."
    if law and (law.shape.value > 1) != (trend.direction == "worsening"):
        yield "The power law goes against the trend within the units, so do not trust it. Fit them apart."


def _shown(estimate: Estimate, unit: str) -> str:
    value, low, high = (format_number(each) for each in (estimate.value, estimate.low, estimate.high))
    return f"{value} {unit} ({low} to {high})"
