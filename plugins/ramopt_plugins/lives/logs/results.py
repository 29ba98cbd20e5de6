"""What a log says about each of its groups."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt import Figure
from ramopt_plugins.lives.logs.figure import failures_figure
from ramopt_plugins.lives.logs.history import History
from ramopt_plugins.lives.logs.power_law import PowerLaw, fit_power_law
from ramopt_plugins.lives.logs.trend import Trend, find_trend
from ramopt_plugins.lives.logs.windows import Estimate, Floats


@attrs.frozen(kw_only=True, eq=False)
class LogGroup:
    """`lives` are in running time, and censored where not `failed`. `repairs` are those that took time.

    Unless `law_applies`, no life law may be fitted to the lives, and `current_mtbf` is what the log gives.
    """

    name: str
    units: int
    failures: int
    running_time: float
    lives: Floats
    failed: NDArray[np.bool_]
    repairs: Floats
    mttr: float | None
    mtbf: Estimate
    current_mtbf: Estimate
    trend: Trend | None
    power_law: PowerLaw | None
    law_applies: bool
    figures: Sequence[Figure]

    def summary(self) -> dict[str, Any]:
        """One row of plain values. What is unknown or infinite is None."""
        row: dict[str, Any] = {
            "group": self.name,
            "units": self.units,
            "failures": self.failures,
            "running_time": self.running_time,
            "mttr": self.mttr,
            "trend": self.trend and (self.trend.direction if self.trend.is_found else "none"),
            "trend_p_value": self.trend and self.trend.p_value,
        }
        estimates = {
            "mtbf": self.mtbf,
            "current_mtbf": self.current_mtbf,
            "power_law_shape": self.power_law.shape if self.power_law else None,
            "power_law_scale": self.power_law.scale if self.power_law else None,
        }
        for name, estimate in estimates.items():
            values = attrs.astuple(estimate) if estimate else (math.inf,) * 3
            for suffix, value in zip(("", "_low", "_high"), values, strict=True):
                row[name + suffix] = value if math.isfinite(value) else None
        return row


@attrs.frozen(kw_only=True)
class LogAnalysis:
    groups: Sequence[LogGroup]
    warnings: Sequence[str]


def group_of(name: str, history: History, *, level: float, each_order: bool) -> LogGroup:
    windows, failures, running_time = history.windows, history.failures, history.running_time
    runs = [window.whole_gaps() for window in windows]
    whole = [gap for run in runs for gap in run]
    cut_short = [gap for window in windows if (gap := window.open_gap()) > 0]
    trend = find_trend(runs)
    has_trend = trend is not None and trend.is_found
    power_law = fit_power_law(windows, level)
    mtbf = _mean_time(running_time, failures, level)
    # Renewals start the ageing again, so the rate at one moment does not last.
    follows_age = has_trend and len(windows) == len({window.unit for window in windows})
    return LogGroup(
        name=name,
        units=history.units,
        failures=failures,
        running_time=running_time,
        lives=np.array(whole + cut_short, dtype=float),
        failed=np.arange(len(whole) + len(cut_short)) < len(whole),
        repairs=np.array([length for length in history.repairs if length > 0], dtype=float),
        mttr=math.fsum(history.repairs) / len(history.repairs) if any(history.repairs) else None,
        mtbf=mtbf,
        current_mtbf=power_law.mtbf_at_end if power_law and follows_age else mtbf,
        trend=trend,
        power_law=power_law,
        law_applies=bool(whole) and not has_trend and not (each_order and history.repeats),
        figures=(failures_figure(name, windows, power_law, mtbf.value),) if failures else (),
    )


def _mean_time(running_time: float, failures: int, level: float) -> Estimate:
    """Garwood's exact interval for a Poisson count. With no failure, a one-sided bound."""
    from scipy.special import gammaincinv

    if not failures:
        return Estimate(math.inf, running_time / -math.log1p(-level), math.inf)
    tail = (1 - level) / 2
    most, fewest = float(gammaincinv(failures + 1, 1 - tail)), float(gammaincinv(failures, tail))
    return Estimate(running_time / failures, running_time / most, running_time / fewest)
