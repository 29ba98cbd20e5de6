"""Wiener and gamma wear from sensor readings, by maximum likelihood."""

import math
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

import ramopt
from ramopt import InputError
from ramopt_plugins.degradation import rounding
from ramopt_plugins.degradation.noise import noise_warnings
from ramopt_plugins.degradation.readings import Increment, Reading, clashes, increments_of

_FEWEST_INCREMENTS = 3
_RESET = 10  # a fall of this many median deviations is no noise

Group = tuple[str, str, str]  # task, mode, and the unit or "" for all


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
            raise InputError(f'"{law}" does not fit. Use wiener, or gamma for a signal that never falls.')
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
    readings = ramopt.read_table(log, Reading, time_unit=time_unit, check=clashes)
    if readings and all(reading.signal is None for reading in readings):
        raise InputError('no row of the log has a signal. Give the readings in a column "signal".')
    increments, doubts = increments_of(readings)
    if not increments:
        raise InputError("the log has no two readings of one unit without a maintenance between them.")
    groups: defaultdict[Group, list[Increment]] = defaultdict(list)
    for each in increments:
        groups[each.after.task, each.after.mode, each.after.unit if by_unit else ""].append(each)
    rows = []
    for group, own in sorted(groups.items()):
        row, notes = _fit(group, own)
        rows.append(row)
        doubts += [*_doubts(own), *notes]
    doubts += noise_warnings(increments, {_name(group): own for group, own in groups.items()})
    aic = {law: _total([row[f"{law}_aic"] for row in rows]) for law in ("wiener", "gamma")}
    better = "gamma" if aic["gamma"] is not None and aic["gamma"] < (aic["wiener"] or 0) else "wiener"
    return WearFit(law=better, aic=aic, rows=rows, warnings=doubts)


def _name(group: Group) -> str:
    task, mode, unit = group
    return " ".join(filter(None, [task, mode and f"({mode})", unit and f"unit {unit}"])) or "the log"


def _doubts(increments: Sequence[Increment]) -> Iterator[str]:
    spans, rises = np.array([(each.span, each.rise) for each in increments]).T
    residuals = (rises - np.median(rises / spans) * spans) / np.sqrt(spans)
    is_reset = (rises < 0) & (residuals < -_RESET * np.median(np.abs(residuals)))
    if is_reset.any():
        fall = increments[int(is_reset.argmax())]
        yield (
            f'The signal of "{fall.after.unit}" falls from {fall.before.signal:g} to {fall.after.signal:g}, '
            "which distorts the fit. "
            "If the unit was maintained, mark the lower reading in the column maintenance."
        )
    elif rises.sum() < 0:
        yield "The signal falls on average, but wear must rise. Change its sign."


def _total(values: Sequence[Any]) -> float | None:
    return None if None in values else float(sum(values))


def _fit(group: Group, increments: Sequence[Increment]) -> tuple[dict[str, Any], list[str]]:
    """The group's row, and what was done about ties."""
    spans, rises = np.array([(each.span, each.rise) for each in increments]).T
    drift = float(rises.sum() / spans.sum())
    variance = float(np.mean((rises - drift * spans) ** 2 / spans))
    if len(spans) < _FEWEST_INCREMENTS or variance <= 1e-20 * drift**2 * spans.mean():
        name = _name(group)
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
        "units": sorted({each.after.unit for each in increments}),
        "increments": len(spans),
    }
    row |= {"drift": drift, "wiener_sd": math.sqrt(variance), "wiener_aic": wiener_aic}
    if rises.min() == 0:
        gamma, note = _gamma_with_ties(increments, spans, rises, drift)
        return row | gamma, [f"In {_name(group)}, {note}"]
    return row | _gamma(spans, rises, drift, variance), []


def _gamma_with_ties(
    increments: Sequence[Increment], spans: Any, rises: Any, drift: float
) -> tuple[dict[str, Any], str]:
    step, ties = rounding.resolution(rises), int((rises == 0).sum())
    shape, is_resolved = rounding.fit_shape(increments, drift, step)
    scale = drift / shape
    likelihood = float(np.log(rounding.densities(shape * spans, scale, rises, step)).sum())
    note = (
        f"{ties} of {len(rises)} increments are 0. Gamma wear is fitted as if the readings were rounded "
        f"to {step:.3g}, and its wear_sd leaves the rounding out."
    )
    expected_ties = step * float(rounding.densities(shape * spans, scale, 0 * rises, step).sum())
    if not is_resolved:
        note += " But the scatter is too small beside that step to be told. Give a finer or a longer log."
    elif abs(ties - expected_ties) > 4 * math.sqrt(expected_ties) + 2:
        note += (
            f" But rounding would give about {expected_ties:.0f} ties, so the fit is doubtful. "
            "If the unit stood still, take that time out of the log."
        )
    return {"gamma_shape": shape, "gamma_scale": scale, "gamma_aic": 4 - 2 * likelihood}, note


def _gamma(spans: Any, rises: Any, drift: float, variance: float) -> dict[str, Any]:
    from scipy.optimize import brentq
    from scipy.special import digamma, gammaln

    if rises.min() < 0:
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
