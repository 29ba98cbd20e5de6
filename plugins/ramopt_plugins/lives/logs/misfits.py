"""Checks of a group's failures against what its figures assume."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ramopt import format_number
from ramopt_plugins.lives.logs.results import LogGroup
from ramopt_plugins.lives.logs.trend import find_trend
from ramopt_plugins.lives.logs.windows import Floats, Window

_CHECK_LEVEL = 0.01  # stricter than the trend's, as several checks run on each group
_FEWEST_EXPECTED = 2  # failures of a unit, for the chi-square law to hold
_FEWEST_GAPS = 20
_RECENT = 0.2  # of a unit's record


def misfits(group: LogGroup, windows: Sequence[Window], unit: str) -> Iterator[str]:
    if group.trend and not group.trend.is_found and group.trend.alone_p_value <= _CHECK_LEVEL:
        yield "The group has no trend, but at least one of its units has. Fit the units apart."
    yield from _drift_over_renewals(windows, group.mtbf.value)
    yield from _recent_change(group, windows, unit)
    yield from _scatter(group, windows)


def _recent_change(group: LogGroup, windows: Sequence[Window], unit: str) -> Iterator[str]:
    """A step or a bathtub follows neither a constant rate nor a power law, and the end is what is used."""
    from scipy.special import ndtri

    if len(windows) > group.units or group.failures < _FEWEST_GAPS * len(windows):
        return
    law = None if group.current_mtbf is group.mtbf else group.power_law
    seen, due, span, gaps = 0, 0.0, 0.0, []
    for window in windows:
        since = window.end - _RECENT * (window.end - window.start)
        ages = np.array([window.start, since, window.end, *window.failures])
        start, recent, end, *failures = (law.expected(ages) if law else ages).tolist()
        seen += sum(age > since for age in window.failures)
        due += len(failures) * (end - recent) / (end - start)
        span += window.end - since
        gaps += np.diff(failures).tolist()
    spread = max(1.0, float(np.var(gaps) / np.mean(gaps) ** 2)) if any(gaps) else 1.0
    variance = spread * due * (1 - due / group.failures)
    if abs(seen - due) - 0.5 > ndtri(1 - _CHECK_LEVEL / 2) * math.sqrt(variance):
        yield (
            f"The last fifth of the record has {seen} failures in {format_number(span)} {unit}, where the "
            f"fit expects {due:.0f}. The rate has changed in a way that it misses; try a later --start."
        )


def _drift_over_renewals(windows: Sequence[Window], mtbf: float) -> Iterator[str]:
    """The stretches from one renewal to the next could come in any order too."""
    surpluses = defaultdict(list)
    for window in windows:
        surpluses[window.unit].append(len(window.failures) - (window.end - window.start) / mtbf)
    cycles = [of_a_unit[1:-1] for of_a_unit in surpluses.values()]
    most = max((surplus for run in cycles for surplus in run), default=0.0)
    drift = find_trend([[most - surplus for surplus in run] for run in cycles])
    if drift and drift.p_value <= _CHECK_LEVEL:
        pace = "more" if drift.direction == "worsening" else "fewer"
        yield (
            f"From one renewal to the next there are ever {pace} failures, so the renewals do not make the "
            "units the same again, and the figures are means over the record. Try a later --start."
        )


def _scatter(group: LogGroup, windows: Sequence[Window]) -> Iterator[str]:
    """Against the Poisson process that the intervals assume."""
    from scipy.special import chdtrc, ndtri

    def expected(ages: Sequence[float]) -> Floats:
        array = np.array(ages, dtype=float)
        return group.power_law.expected(array) if group.power_law else array / group.mtbf.value

    owners = [window.unit for window in windows]
    seen = np.bincount(owners, [len(window.failures) for window in windows])
    rises = expected([window.end for window in windows]) - expected([window.start for window in windows])
    due = np.bincount(owners, rises)
    seen, due = seen[due >= _FEWEST_EXPECTED], due[due >= _FEWEST_EXPECTED]
    if len(due) > 1 and chdtrc(len(due) - 1, np.sum((seen - due) ** 2 / due)) <= _CHECK_LEVEL:
        low, high = (format_number(round(float(each), 2)) for each in (min(seen / due), max(seen / due)))
        yield (
            f"The units differ: they fail from {low} to {high} times as often as the fit says. "
            "Its intervals are too narrow for any one of them. Put unlike units in groups of their own."
        )
        return
    earlier = [age for window in windows for age in window.failures[:-1]]
    later = [age for window in windows for age in window.failures[1:]]
    gaps = expected(later) - expected(earlier)
    if group.law_applies or len(gaps) < _FEWEST_GAPS or not gaps.any():
        return
    # For exponential gaps this ratio is 1, with a variance of 4 / n.
    spread = float(gaps.var() / gaps.mean() ** 2)
    if spread > 1 + 2 * ndtri(1 - _CHECK_LEVEL) / math.sqrt(len(gaps)):
        widening = math.sqrt(spread)
        yield f"Failures come in bursts, so the intervals should be about {widening:.1f} times as wide."
