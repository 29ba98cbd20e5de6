"""The fits as tables for people."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ramopt import format_number
from ramopt_plugins.lives.logs import LogGroup

Rows = Sequence[Mapping[str, Any]]

_DIGITS = 4


def tables(fits: Rows, bounds: Rows, logs: Sequence[LogGroup], repairs: Rows) -> dict[str, Rows]:
    """By title, without the empty ones."""
    found: dict[str, Rows] = {
        "The log": [_log_row(log) for log in logs],
        "Power-law process, where there is a trend": [
            _power_law_row(log) for log in logs if log.power_law and log.trend and log.trend.is_found
        ],
        "Lives, the best law first": _fit_rows(fits, "failures"),
        "Bounds on the mean life, at a constant rate": [
            {key.replace("_", " "): value for key, value in row.items() if key != "mode"} for row in bounds
        ],
        "Repair times, the best law first": _fit_rows(repairs, "repairs"),
    }
    return {title: rows for title, rows in found.items() if rows}


def _fit_rows(fits: Rows, counted: str) -> Rows:
    rows, best = [], dict[str, Mapping[str, Any]]()
    for fit in fits:
        first, intervals = best.setdefault(fit["group"], fit), fit["intervals"]
        parameters = [f"{key} {_ranged(value, *intervals[key])}" for key, value in fit["parameters"].items()]
        rows.append(
            {
                "group": fit["group"] if fit is first else "",
                counted: f"{fit['failures']} of {fit['lives']}" if fit is first else "",
                "law": fit["law"],
                "AIC − best": round(fit["aic"] - first["aic"], 1),
                "mean": _ranged(fit["mean"], *intervals.get("mean_life", intervals["mean"])),
                "parameters": ", ".join(parameters),
            }
        )
    return rows


def _log_row(log: LogGroup) -> dict[str, Any]:
    summary = log.summary()
    return {
        "group": log.name or "all",
        "units": log.units,
        "failures": log.failures,
        "running time": log.running_time,
        "mtbf": _ranged(log.mtbf.value, log.mtbf.low, log.mtbf.high) if log.failures else "",
        "mttr": log.mttr,
        "trend": f"{summary['trend']} (p = {log.trend.p_value:.2g})" if log.trend else "too few to test",
    }


def _power_law_row(log: LogGroup) -> dict[str, Any]:
    assert log.power_law is not None
    estimates = {"shape": log.power_law.shape, "scale": log.power_law.scale, "mtbf now": log.current_mtbf}
    cells = {name: _ranged(each.value, each.low, each.high) for name, each in estimates.items()}
    return {"group": log.name or "all", **cells}


def _ranged(value: float, low: float, high: float) -> str:
    """With enough digits to tell the ends apart."""
    is_open = not 0 < low < high < math.inf
    digits = _DIGITS if is_open else max(_DIGITS, 2 - math.floor(math.log10(high / low - 1)))
    value_text, low_text, high_text = (format_number(float(f"{x:.{digits}g}")) for x in (value, low, high))
    return f"{value_text} ({low_text} to {high_text})"
