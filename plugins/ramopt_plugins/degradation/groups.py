"""Both laws for each task and mode that one sensor has read. Pooled units count as one sensor."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ramopt import InputError
from ramopt_plugins.degradation import doubts, gamma_fit, rounding
from ramopt_plugins.degradation.likeliest import likeliest, plain_sd_intervals
from ramopt_plugins.degradation.likelihood import likelihood
from ramopt_plugins.degradation.noise import Noise, evidence, p_value
from ramopt_plugins.degradation.readings import Increment
from ramopt_plugins.degradation.sensor import SensorFit, coarse_step, fit_sensor
from ramopt_plugins.degradation.series import Series, spans_and_rises

_FEWEST_INCREMENTS = 3

Row = dict[str, Any]


class Groups:
    """`unit` is empty where the units are pooled. `evidence` is the statistic of the test for noise."""

    def __init__(self, unit: str, increments: Sequence[Increment]) -> None:
        keys = [(increment.after.task, increment.after.mode) for increment in increments]
        numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
        self._name = _name("", "", unit)
        self._names = [_name(task, mode, unit) for task, mode in numbers]
        self._series = Series.of(increments, [numbers[key] for key in keys])
        self._increments: list[list[Increment]] = [[] for _ in numbers]
        for key, increment in zip(keys, increments, strict=True):
            self._increments[numbers[key]].append(increment)
        self._plain = [_plain_fit(*each) for each in zip(self._names, self._increments, strict=True)]
        aics = [row["gamma_aic"] for row, _ in self._plain]
        self.evidence = evidence(self._series, None if None in aics else sum(aics) - 4 * len(aics))

    def fit(self, noise: Noise, is_noisy: bool) -> tuple[list[Row], list[str]]:
        """A row for each group, and the warnings."""
        step = coarse_step(self._series)
        if noise == "off" or (noise == "auto" and not is_noisy and not step):
            rows, notes = self._without_noise()
            if is_noisy:
                notes.append(doubts.noise_left_in(self._name, likeliest(self._series).noise_sd))
            elif step:
                notes.append(doubts.rounding_left_in(self._name, step))
        else:
            rows, notes = self._allowing_for(noise)
        for row, increments in zip(rows, self._increments, strict=True):
            row["noise_p_value"] = p_value([self.evidence])
            notes += doubts.about_falls(
                increments, row["wiener_sd"], max(row["noise_sd"], step / math.sqrt(12))
            )
        return rows, notes

    def _allowing_for(self, noise: Noise) -> tuple[list[Row], list[str]]:
        sensor = fit_sensor(self._series, None if isinstance(noise, str) else noise)
        if sensor.best.noise_sd == 0:
            rows, notes = self._without_noise()
        else:
            rows, notes = self._with_noise(sensor)
            found = [doubts.noise_found(self._name, sensor)] if noise == "auto" else []
            notes = [*doubts.about_ties(self._name, self._series, sensor.best), *found, *notes]
        notes += doubts.about_sensor(self._name, sensor)
        for name, row, (low, high) in zip(self._names, rows, sensor.intervals, strict=True):
            # The interval is from the restricted likelihood, whose peak is a little higher.
            row["wiener_sd_low"] = min(low, row["wiener_sd"])
            row["wiener_sd_high"] = max(high, row["wiener_sd"])
            notes += doubts.about_sd(name, row)
        return rows, notes

    def _without_noise(self) -> tuple[list[Row], list[str]]:
        rows = [
            row | {"noise_sd": 0.0, "wiener_sd_low": low, "wiener_sd_high": high}
            for (row, _), (low, high) in zip(self._plain, plain_sd_intervals(self._series), strict=True)
        ]
        return rows, [note for _, notes in self._plain for note in notes]

    def _with_noise(self, sensor: SensorFit) -> tuple[list[Row], list[str]]:
        best, series = sensor.best, self._series
        has_rounded_gamma = sensor.is_only_rounding and sensor.is_resolved and series.rises.min() >= 0
        deviances = series.by_group(likelihood(series, best.variances).terms)
        rows, notes = [], []
        for group, (plain, _) in enumerate(self._plain):
            drift, variance = float(best.drifts[group]), float(best.variances[group])
            row = plain | {"wiener_sd": math.sqrt(variance), "noise_sd": best.noise_sd}
            if has_rounded_gamma:
                laws, note = _rounded_fit(self._increments[group], row["drift"], variance, sensor.step)
                row |= laws
                notes.append(f"In {self._names[group]}, {note}")
            else:
                # The groups share the noise, and so its price as a parameter.
                parameters = 2 + sensor.is_noise_fitted / len(deviances)
                row |= {"drift": drift, "wiener_aic": float(deviances[group]) + 2 * parameters}
                row |= gamma_fit.by_moments(drift, variance)
            rows.append(row)
        return rows, notes


def _name(task: str, mode: str, unit: str) -> str:
    return " ".join(filter(None, [task, mode and f"({mode})", unit and f"unit {unit}"])) or "the log"


def _plain_fit(name: str, increments: Sequence[Increment]) -> tuple[Row, list[str]]:
    """The group's row if there is no noise, and what was done about ties."""
    spans, rises = spans_and_rises(increments)
    drift = float(rises.sum() / spans.sum())
    variance = float(np.mean((rises - drift * spans) ** 2 / spans))
    is_short = len(spans) < _FEWEST_INCREMENTS
    if is_short or variance <= 1e-20 * drift**2 * spans.mean():
        lack = f"{len(spans)} increments" if is_short else "no scatter about a straight line"
        raise InputError(
            f"{name} has {lack}; a fit needs {_FEWEST_INCREMENTS} increments that vary. Add readings."
        )
    row = {
        "task": increments[0].after.task,
        "mode": increments[0].after.mode,
        "units": sorted({increment.after.unit for increment in increments}),
        "increments": len(spans),
        "drift": drift,
        "wiener_sd": math.sqrt(variance),
        "wiener_aic": 4 + float(np.log(2 * math.pi * variance * spans).sum()) + len(spans),
    }
    if rises.min() == 0:
        gamma, note = gamma_fit.rounded(increments, spans, rises, drift, rounding.resolution(rises))
        return row | gamma, [f"In {name}, {note}"]
    return row | gamma_fit.exact(spans, rises, drift, variance), []


def _rounded_fit(
    increments: Sequence[Increment], drift: float, variance: float, step: float
) -> tuple[Row, str]:
    """Gamma wear, and both AICs from the chance of each rounded increment by itself."""
    spans, rises = spans_and_rises(increments)
    gamma, note = gamma_fit.rounded(increments, spans, rises, drift, step)
    densities = rounding.normal_densities(drift * spans, np.sqrt(variance * spans), rises, step)
    return gamma | {"wiener_aic": 4 - 2 * float(np.log(densities).sum())}, note
