"""What the user is told about a fit of wear."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ramopt_plugins.degradation import rounding
from ramopt_plugins.degradation.likeliest import LEVEL
from ramopt_plugins.degradation.likelihood import Likelihood
from ramopt_plugins.degradation.readings import Increment
from ramopt_plugins.degradation.sensor import SensorFit
from ramopt_plugins.degradation.series import Series, spans_and_rises

_RESET = 10  # a fall of this many median deviations, and errors of a reading, is no scatter
_FEW_TIES = 0.01
_POOR = 2  # the ratio of an interval's ends
_MEND = "Leave out --noise off to fit it."


def noise_found(name: str, sensor: SensorFit) -> str:
    if sensor.is_only_rounding:
        found = f"the readings are rounded to {sensor.step:.3g}, which is coarse beside their scatter"
    else:
        found = f"the readings show sensor noise of about {sensor.best.noise_sd:.2g}"
    return f"In {name}, {found}. The fit leaves that out of wear_sd; --noise off would count it as wear."


def about_ties(name: str, series: Series, best: Likelihood) -> Iterator[str]:
    """A noisy sensor seldom repeats a reading, unless its steps are as large as its noise."""
    ties = int((series.rises == 0).sum())
    step = rounding.resolution(np.abs(series.rises))
    if step > best.noise_sd:
        return
    sds = np.sqrt(best.variances[series.groups] * series.spans + 2 * best.noise_sd**2)
    most = float((step / sds).sum()) / math.sqrt(2 * math.pi)
    if ties > 2 * most + 4 * math.sqrt(most) + 2 + _FEW_TIES * len(sds):
        yield (
            f"In {name}, {ties} of {len(sds)} increments are 0, which noise cannot explain, so the fit is "
            "doubtful. If the unit stood still or the logger repeated a value, take those rows out."
        )


def noise_left_in(name: str, noise_sd: float) -> str:
    return (
        f"In {name}, sensor noise of about {noise_sd:.2g} is being taken for wear, "
        f"so wear_sd is too large. {_MEND}"
    )


def rounding_left_in(name: str, step: float) -> str:
    return f"In {name}, rounding to {step:.3g} is being taken for Wiener wear. {_MEND}"


def about_sensor(name: str, sensor: SensorFit) -> Iterator[str]:
    if sensor.likeliest_noise is not None:
        yield (
            f"In {name}, the noise of {sensor.best.noise_sd:.3g} that was given does not suit the readings, "
            f"which show about {sensor.likeliest_noise:.2g}, so wear_sd is doubtful. "
            "Check the figure, or use --noise on."
        )
    if not sensor.is_resolved:
        yield (
            f"In {name}, the wear scatters too little beside the step of {sensor.step:.3g} to be told from "
            "rounding, so wear_sd and its interval are doubtful. Give a finer or a longer log."
        )


def about_sd(name: str, row: Mapping[str, Any]) -> Iterator[str]:
    sd, low, high = row["wiener_sd"], row["wiener_sd_low"], row["wiener_sd_high"]
    if high <= _POOR * low:
        return
    verdict = "is poorly determined" if low > 0 else "cannot be told from 0 beside the noise"

    if sd > 0:
        ends = f"{low / sd:.2g} to {high / sd:.2g} times the wear_sd that is given"
    else:
        ends = f"0 to {high:.2g} over one unit of time, and a wear_sd of 0 plans for no risk"
    yield (
        f"In {name}, the wear's standard deviation {verdict}: its {100 * LEVEL:g} % interval is {ends}."
        " Give a longer log, or plan with wiener_sd_high."
    )


def about_falls(increments: Sequence[Increment], wear_sd: float, noise_sd: float) -> Iterator[str]:
    spans, rises = spans_and_rises(increments)
    sds = np.sqrt(wear_sd**2 * spans + 2 * noise_sd**2)
    residuals = (rises - np.median(rises / spans) * spans) / sds
    is_reset = (rises < -_RESET * noise_sd) & (residuals < -_RESET * np.median(np.abs(residuals)))
    if is_reset.any():
        fall = increments[int(is_reset.argmax())]
        yield (
            f'The signal of "{fall.after.unit}" falls from {fall.before.signal:g} to {fall.after.signal:g}, '
            "which distorts the fit. "
            "If the unit was maintained, mark the lower reading in the column maintenance."
        )
    elif rises.sum() < 0:
        yield "The signal falls on average, but wear must rise. Change its sign."
