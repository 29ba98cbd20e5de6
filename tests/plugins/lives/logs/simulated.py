"""Records drawn from known processes."""

import numpy as np

from ramopt_plugins.lives.logs.windows import Window


def renewing(draw, unit, end, start=0.0):
    """Repairs renew, and the record shows what falls between its start and its end."""
    times = [draw()]
    while times[-1] <= end:
        times.append(times[-1] + draw())
    failures = tuple(time for time in times[:-1] if time > start)
    return Window(unit=unit, start=start, end=end, failures=failures, starts_fresh=start == 0)


def until_failure(draw, unit, count):
    failures = tuple(np.cumsum([draw() for _ in range(count)]).tolist())
    return Window(unit=unit, start=0.0, end=failures[-1], failures=failures)


def ageing(rng, shape, scale, unit, end, start=0.0):
    """A power-law process: a Poisson process of rate 1 on the axis of expected failures."""
    low, high = (start / scale) ** shape, (end / scale) ** shape
    points = np.sort(rng.uniform(low, high, rng.poisson(high - low)))
    failures = tuple((scale * points ** (1 / shape)).tolist())
    return Window(unit=unit, start=start, end=end, failures=failures, starts_fresh=start == 0)


def _unlike(rng, shape):
    scale = rng.lognormal(0, 1)
    return lambda: scale * rng.weibull(shape)


WITHOUT_TREND = {
    "one Poisson unit": lambda rng: [renewing(rng.exponential, 0, 120)],
    "one short record": lambda rng: [renewing(rng.exponential, 0, 10)],
    "bursts": lambda rng: [renewing(lambda: rng.weibull(0.5), unit, 30) for unit in range(8)],
    "heavy tails": lambda rng: [renewing(lambda: rng.lognormal(0, 2), unit, 80) for unit in range(8)],
    "wear-out, short": lambda rng: [renewing(lambda: rng.weibull(3), unit, 2.5) for unit in range(60)],
    "unlike units": lambda rng: [renewing(_unlike(rng, 1.5), unit, rng.uniform(1, 6)) for unit in range(25)],
    "unknown ages": lambda rng: [renewing(_unlike(rng, 0.7), unit, 7, start=2.0) for unit in range(20)],
    "ends at a failure": lambda rng: [until_failure(_unlike(rng, 2), unit, 3) for unit in range(5)],
    "whole days": lambda rng: [renewing(lambda: float(rng.geometric(0.5)), unit, 60) for unit in range(4)],
}
