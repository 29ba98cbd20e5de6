"""Wiener and gamma wear from sensor readings, by maximum likelihood."""

import itertools
import math
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

import attrs
import numpy as np

import ramopt
from ramopt import Bounds, Duration, InputError, field

_FEWEST_INCREMENTS = 3
_RESET = 10  # a fall of this many median deviations is no noise

Group = tuple[str, str, str]  # task, mode, and the unit or "" for all
Increment = tuple[float, float, str, float]  # time, rise, unit, and the signal after it


@attrs.frozen(kw_only=True)
class Reading(ramopt.Settings):
    """A row of a sensor log. Its task, mode and mark tell what happened since the unit's last reading."""

    unit: str = field("The unit.", fills_down_within=())
    time: Annotated[Duration, Bounds()] = field(
        "When the signal was read.", aliases=["date", "timestamp"], dates=True
    )
    signal: float = field("The measure of wear.")
    task: str = field("The task that was run.", default="")
    mode: str = field("Its mode.", default="")
    maintenance: bool = field("Whether the unit was maintained, which resets the signal.", default=False)


@attrs.frozen(kw_only=True)
class WearFit:
    """`rows` has both laws' parameters for each group, per unit of time. `law` has the lower AIC."""

    law: str
    aic: Mapping[str, float | None]
    rows: Sequence[Mapping[str, Any]]
    warnings: Sequence[str] = ()

    def operations(self, duration: float | Sequence[Any], law: str | None = None) -> list[dict[str, Any]]:
        """Rows for a model's `operations`: for batches of one duration, or for these operations refitted."""
        if isinstance(duration, int | float):
            wanted = [
                (row["task"], unit, row["mode"], duration) for row in self.rows for unit in row["units"]
            ]
        else:
            wanted = [(each.task, each.unit, each.mode, each.duration) for each in duration]
        return [self._operation(*each, law or self.law) for each in wanted]

    def _operation(self, task: str, unit: str, mode: str, duration: float, law: str) -> dict[str, Any]:
        fitting = [
            row
            for row in self.rows
            if row["task"] in (task, "") and row["mode"] in (mode, "") and unit in row["units"]
        ]
        if not fitting:
            raise InputError(f'the log has no readings of "{task}" in mode "{mode}" on "{unit}".')
        row = max(fitting, key=lambda row: (row["task"] == task) + (row["mode"] == mode))
        if self.aic.get(law) is None:
            raise InputError(f'"{law}" does not fit. Use wiener, or gamma for a signal that always rises.')
        sd = row["wiener_sd"] if law == "wiener" else math.sqrt(row["gamma_shape"]) * row["gamma_scale"]
        wear = {"wear_mean": row["drift"] * duration, "wear_sd": sd * math.sqrt(duration)}
        return {"task": task, "unit": unit, "mode": mode, "duration": duration, **wear}


def fit_wear(
    log: str | os.PathLike[str] | Sequence[Reading | Mapping[str, Any]],
    *,
    time_unit: str = "h",
    by_unit: bool = False,
) -> WearFit:
    """Fit each task and mode in a sensor log. Units are pooled unless `by_unit`."""
    increments: defaultdict[Group, list[Increment]] = defaultdict(list)
    readings = sorted(
        ramopt.read_table(log, Reading, time_unit=time_unit, check=_clashes),
        key=lambda r: (r.unit, r.time, r.maintenance),
    )
    for before, after in itertools.pairwise(readings):
        if before.unit != after.unit or after.maintenance:
            continue

        group = (after.task, after.mode, after.unit if by_unit else "")
        increments[group].append(
            (after.time - before.time, after.signal - before.signal, after.unit, after.signal)
        )
    if not increments:
        raise InputError("the log has no two readings of one unit without a maintenance between them.")
    rows = [_fit(group, found) for group, found in sorted(increments.items())]
    doubts = [doubt for found in increments.values() for doubt in _doubts(found)]
    aic = {law: _total([row[f"{law}_aic"] for row in rows]) for law in ("wiener", "gamma")}
    better = "gamma" if aic["gamma"] is not None and aic["gamma"] < (aic["wiener"] or 0) else "wiener"
    return WearFit(law=better, aic=aic, rows=rows, warnings=doubts)


def _clashes(readings: Sequence[Reading]) -> Iterator[ramopt.Finding]:
    seen = set()
    for index, reading in enumerate(readings):
        if (key := (reading.unit, reading.time, reading.maintenance)) in seen:
            yield ramopt.Finding(
                f"{index}.time", f'"{reading.unit}" was already read at this time. Remove one row.'
            )
        seen.add(key)


def _doubts(increments: Sequence[Increment]) -> Iterator[str]:
    spans, rises = np.array([each[:2] for each in increments]).T
    residuals = (rises - np.median(rises / spans) * spans) / np.sqrt(spans)
    is_reset = (rises < 0) & (residuals < -_RESET * np.median(np.abs(residuals)))
    if is_reset.any():
        _, rise, unit, signal = increments[int(is_reset.argmax())]
        yield (
            f'The signal of "{unit}" falls from {signal - rise:g} to {signal:g}, which distorts the fit. '
            "If the unit was maintained, mark the lower reading in the column maintenance."
        )
    elif rises.sum() < 0:
        yield "The signal falls on average, but wear must rise. Change its sign."


def _total(values: Sequence[Any]) -> float | None:
    return None if None in values else float(sum(values))


def _fit(group: Group, increments: Sequence[Increment]) -> dict[str, Any]:
    spans, rises = np.array([each[:2] for each in increments]).T
    drift = float(rises.sum() / spans.sum())
    variance = float(np.mean((rises - drift * spans) ** 2 / spans))
    if len(spans) < _FEWEST_INCREMENTS or variance <= 1e-20 * drift**2 * spans.mean():
        name = " ".join(filter(None, group)) or "the log"
        lack = (
            "no scatter about a straight line"
            if len(spans) >= _FEWEST_INCREMENTS
            else f"{len(spans)} increments"
        )
        raise InputError(
            f"{name} has {lack}; a fit needs {_FEWEST_INCREMENTS} increments that vary. Add readings."
        )
    wiener_aic = 4 + float(np.log(2 * math.pi * variance * spans).sum()) + len(spans)
    row = {
        "task": group[0],
        "mode": group[1],
        "units": sorted({each[2] for each in increments}),
        "increments": len(spans),
    }
    return (
        row
        | {"drift": drift, "wiener_sd": math.sqrt(variance), "wiener_aic": wiener_aic}
        | _gamma(spans, rises, drift, variance)
    )


def _gamma(spans: Any, rises: Any, drift: float, variance: float) -> dict[str, Any]:
    from scipy.optimize import brentq
    from scipy.special import digamma, gammaln

    if rises.min() <= 0:
        return dict.fromkeys(["gamma_shape", "gamma_scale", "gamma_aic"])

    def slope(log_shape: float) -> float:
        shape = math.exp(log_shape)
        return float(spans @ (np.log(rises * shape / drift) - digamma(shape * spans)))

    by_moments = math.log(drift**2 / variance)
    low = by_moments - 25
    high = next((by_moments + step for step in (1, 3, 10) if slope(by_moments + step) < 0), None)
    shape = math.exp(by_moments if high is None else brentq(slope, low, high, xtol=1e-13))
    scale = drift / shape
    likelihood = (shape * spans) @ np.log(rises / scale) - (
        np.log(rises) + rises / scale + gammaln(shape * spans)
    ).sum()
    return {"gamma_shape": shape, "gamma_scale": scale, "gamma_aic": 4 - 2 * float(likelihood)}
