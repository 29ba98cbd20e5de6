"""The fits as tables for people."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ramopt import format_number, in_words
from ramopt_plugins.lives.groups import label_of
from ramopt_plugins.lives.logs import LogGroup
from ramopt_plugins.lives.logs.windows import Estimate

Row = Mapping[str, Any]
Rows = Sequence[Row]

_DIGITS = 4
_PARAMETERS = {"sigma": "σ", "sd": "standard deviation"}


def tables(fits: Rows, bounds: Rows, logs: Sequence[LogGroup], repairs: Rows, unit: str) -> dict[str, Rows]:
    """By title, the answer first and without the empty ones. `unit` is that of times, or empty."""
    in_unit = f" ({unit})" if unit else ""
    trending = [log for log in logs if log.trend and log.trend.is_found]
    by_title: dict[str, Rows] = {
        "Lives": _best_rows(fits, "Failures", f"Mean life{in_unit}"),
        "Groups with a trend, by the power-law process": [
            _power_law_row(log, in_unit) for log in trending if log.power_law
        ],
        "Too few failures: bounds at a constant rate": [_bound_row(bound, in_unit) for bound in bounds],
        "Repair times": _best_rows(repairs, "Repairs", f"Mean time{in_unit}"),
        "The log": [_log_row(log, in_unit) for log in logs],
        "Every law of life, the best first": _law_rows(fits, f"Mean{in_unit}"),
        "Every law of repair time, the best first": _law_rows(repairs, f"Mean{in_unit}"),
    }
    return {title: rows for title, rows in by_title.items() if rows}


def _best_of_each_group(fits: Rows) -> dict[str, Row]:
    best: dict[str, Row] = {}
    for fit in fits:
        best.setdefault(fit["group"], fit)
    return best


def _best_rows(fits: Rows, counted: str, mean: str) -> Rows:
    return [
        {
            "Group": in_words(group),
            counted: f"{fit['failures']} of {fit['lives']}" if counted == "Failures" else fit["lives"],
            "Best law": in_words(fit["law"]),
            mean: _mean(fit),
        }
        for group, fit in _best_of_each_group(fits).items()
    ]


def _law_rows(fits: Rows, mean: str) -> Rows:
    best = _best_of_each_group(fits)
    return [
        {
            "Group": in_words(fit["group"]) if fit is best[fit["group"]] else "",
            "Law": in_words(fit["law"]),
            "AIC above the best": round(fit["aic"] - best[fit["group"]]["aic"], 1),
            mean: _mean(fit),
            "Parameters": _parameters(fit),
        }
        for fit in fits
    ]


def _mean(fit: Row) -> str:
    intervals = fit["intervals"]
    return _ranged(Estimate(fit["mean"], *intervals.get("mean_life", intervals["mean"])))


def _parameters(fit: Row) -> str:
    return ", ".join(
        f"{_PARAMETERS.get(key, key.replace('_', ' '))} {_ranged(Estimate(value, *fit['intervals'][key]))}"
        for key, value in fit["parameters"].items()
    )


def _bound_row(bound: Row, in_unit: str) -> Row:
    return {
        "Group": in_words(bound["group"]),
        "Failures": bound["failures"],
        f"Time watched{in_unit}": _rounded(bound["exposure"]),
        f"Mean life at least{in_unit}": _rounded(bound["mean_at_least"]),
    }


def _log_row(log: LogGroup, in_unit: str) -> Row:
    trend = "too few to test"
    if log.trend:
        trend = f"{log.trend.direction if log.trend.is_found else 'none'} (p = {log.trend.p_value:.2g})"
    return {
        "Group": in_words(label_of(log.name)),
        "Units": log.units,
        "Failures": log.failures,
        f"Running time{in_unit}": _rounded(log.running_time),
        f"MTBF{in_unit}": _ranged(log.mtbf) if log.failures else "",
        f"MTTR{in_unit}": log.mttr and _rounded(log.mttr),
        "Trend": trend,
    }


def _power_law_row(log: LogGroup, in_unit: str) -> Row:
    assert log.power_law is not None
    return {
        "Group": in_words(label_of(log.name)),
        f"MTBF to use{in_unit}": _ranged(log.current_mtbf),
        "Shape": _ranged(log.power_law.shape),
        f"Scale{in_unit}": _ranged(log.power_law.scale),
    }


def _ranged(estimate: Estimate) -> str:
    """With enough digits to tell the ends apart."""
    low, high = estimate.low, estimate.high
    is_open = not 0 < low < high < math.inf
    digits = _DIGITS if is_open else max(_DIGITS, 2 - math.floor(math.log10(high / low - 1)))
    value_text, low_text, high_text = (
        format_number(_rounded(x, digits)) for x in (estimate.value, low, high)
    )
    return f"{value_text} ({low_text} to {'no limit' if high == math.inf else high_text})"


def _rounded(value: float, digits: int = _DIGITS) -> float:
    return float(f"{value:.{digits}g}")
