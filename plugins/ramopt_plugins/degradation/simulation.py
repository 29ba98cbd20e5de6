"""Wear as it happens, job by job, for many histories at once."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.degradation.stretches import Stretch


def failures(
    stretches: Iterable[Stretch], law: str, runs: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """For each run, 1 if the unit fails."""
    failed = np.zeros(runs, bool)
    for stretch in stretches:
        left = np.full(runs, stretch.headroom * (1 + 1e-9))
        for mean, sd in stretch.increments:
            before = left
            if not sd:
                left = left - mean
            elif law == "gamma":
                left = left - rng.gamma((mean / sd) ** 2, sd**2 / mean, runs)
            else:
                left = left - rng.normal(mean, sd, runs)
                # Between its two ends the path is a Brownian bridge, which may have touched the limit.
                failed |= 2 * before * left < sd**2 * rng.standard_exponential(runs)
            failed |= left < 0
    return failed.astype(float)
