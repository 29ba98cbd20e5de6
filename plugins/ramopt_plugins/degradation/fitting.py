"""Wiener and gamma wear from sensor readings, by maximum likelihood."""

import math
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import attrs

import ramopt
from ramopt import InputError
from ramopt_plugins.degradation.groups import Groups
from ramopt_plugins.degradation.noise import Noise, called_for, read_noise
from ramopt_plugins.degradation.readings import Increment, Reading, clashes, filter_warnings, increments_of


class _DataFrame(Protocol):
    """Stands for that of pandas, which need not be installed."""

    @property
    def columns(self) -> Any: ...

    @property
    def index(self) -> Any: ...

    def copy(self) -> Any: ...


@attrs.frozen(kw_only=True)
class WearFit:
    """What `fit_wear` gives. Under sensor noise, gamma wear has the Wiener fit's mean and variance.

    Attributes:
        law: "wiener" or "gamma", whichever has the lower AIC.
        aic: Each law's AIC. Under sensor noise gamma wear has none.
        rows: Both laws' parameters for each group, per unit of time.
        warnings: Reasons to doubt the fit.
    """

    law: str
    aic: Mapping[str, float | None]
    rows: Sequence[Mapping[str, Any]]
    warnings: Sequence[str] = ()

    def operations(self, duration: float | Sequence[Any], law: str | None = None) -> list[dict[str, Any]]:
        """Rows for a model's `operations`.

        Args:
            duration: The duration of every batch, or a model's operations, which are then refitted.
            law: "wiener" or "gamma". Default: the better one.
        """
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
        if not (law == "wiener" or (law == "gamma" and all(map(_allows_gamma, self.rows)))):
            raise InputError(f'"{law}" does not fit. Use wiener, or gamma for a signal that never falls.')
        sd = row["wiener_sd"]
        if law == "gamma" and row["gamma_shape"] is not None:
            sd = math.sqrt(row["gamma_shape"]) * row["gamma_scale"]
        wear = {"wear_mean": row["drift"] * duration, "wear_sd": sd * math.sqrt(duration)}
        return {"task": task, "unit": unit, "mode": mode, "duration": duration, **wear}


def fit_wear(
    log: str | os.PathLike[str] | Mapping[str, Any] | Sequence[Reading | Mapping[str, Any]] | _DataFrame,
    *,
    time_unit: str = "h",
    by_unit: bool = False,
    noise: Noise = "auto",
) -> WearFit:
    """Fit each task and mode in a sensor log.

    Args:
        log: A file, a DataFrame, `{"file": ..., "columns": ...}` or a list of rows.
        by_unit: Whether to fit each unit alone, rather than pool them.
        noise: The error of a reading: "auto" fits it where the log calls for it, "on" always and "off" never.
            A number is its known standard deviation.
    """
    noise = read_noise(noise)
    readings = ramopt.read_table(log, Reading, time_unit=time_unit, check=clashes)
    if readings and all(reading.signal is None for reading in readings):
        raise InputError('no row of the log has a signal. Give the readings in a column "signal".')
    increments, warnings = increments_of(readings)
    if isinstance(log, Mapping):
        warnings += filter_warnings(log.get("where") or (), readings.headers)
    if not increments:
        raise InputError("the log has no two readings of one unit without a maintenance between them.")
    by_sensor: defaultdict[str, list[Increment]] = defaultdict(list)
    for increment in increments:
        by_sensor[increment.after.unit if by_unit else ""].append(increment)
    sensors = [Groups(unit, its_increments) for unit, its_increments in by_sensor.items()]
    are_noisy = called_for([sensor.evidence for sensor in sensors])
    rows = []
    for sensor, is_noisy in zip(sensors, are_noisy, strict=True):
        sensor_rows, notes = sensor.fit(noise, is_noisy)
        rows += sensor_rows
        warnings += notes
    rows.sort(key=lambda row: (row["task"], row["mode"], row["units"]))
    aic = {law: _total([row[f"{law}_aic"] for row in rows]) for law in ("wiener", "gamma")}
    better = "gamma" if aic["gamma"] is not None and aic["gamma"] < (aic["wiener"] or 0) else "wiener"
    return WearFit(law=better, aic=aic, rows=rows, warnings=warnings)


def _allows_gamma(row: Mapping[str, Any]) -> bool:
    """Wear with no scatter is the limit of either law."""
    return row["gamma_shape"] is not None or (row["wiener_sd"] == 0 and row["drift"] > 0)


def _total(values: Sequence[Any]) -> float | None:
    return None if None in values else float(sum(values))
