"""The chance that wear passes the limit, with no sampling, and right relative to its own size."""

import functools
import math
from collections.abc import Iterable

from ramopt_plugins.degradation import gamma_tail, passage
from ramopt_plugins.degradation.stretches import Stretch

_ROUNDING = 1e-9  # wear with no spread may pass the limit by this share
_NO_SPREAD = 1e-13


def failure_probability(stretches: Iterable[Stretch], law: str) -> float:
    """Stretches between maintenances are independent."""
    chances = [_of_stretch(stretch, law) for stretch in stretches]
    return 1.0 if 1 in chances else -math.expm1(sum(math.log1p(-chance) for chance in chances)) + 0.0


@functools.lru_cache(maxsize=256)
def _of_stretch(stretch: Stretch, law: str) -> float:
    headroom = stretch.headroom
    increments = [(mean, sd if sd > _NO_SPREAD * headroom else 0.0) for mean, sd in stretch.increments]
    if not any(sd for _, sd in increments):
        return float(sum(mean for mean, _ in increments) > (1 + _ROUNDING) * headroom)
    chance = (passage.chance if law == "wiener" else gamma_tail.chance)(headroom, increments)
    return min(max(chance, 0.0), 1.0)
