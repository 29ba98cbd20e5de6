"""Telling a rate that was meant to follow age from one that is meant to be fixed on entry."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ramopt import Finding
from ramopt_plugins.semi_markov.diagram import Transition, by_age
from ramopt_plugins.semi_markov.process import Process, Stay

_MUCH = 0.1  # as a share of the rate at the stay's end, or of its mean over the horizon if that is more


def frozen_rates(
    process: Process, ways: Sequence[Transition], numbers: Mapping[str, int]
) -> Iterator[Finding]:
    for index, way in enumerate(ways):
        stay = process.stay_of[numbers[way.source]]
        if "rate" in by_age(way) and _is_frozen_for_long(process, stay, way):
            yield Finding(
                f"transitions.{index}.rate",
                f'it keeps its value from the moment that "{way.source}" is entered, though age changes it '
                "much during such a stay. For a hazard that grows with age (minimal repair), write "
                'law = "weibull" with its scale and shape, and clock = "age".',
            )


def _is_frozen_for_long(process: Process, stay: Stay, way: Transition) -> bool:
    """Whether age would change the rate by much within a usual stay that begins at some age."""
    ages = np.linspace(0, process.horizon, 33)[:-1, None]
    lags = (process.horizon - ages) * np.geomspace(1e-3, 1, 31)
    with np.errstate(all="ignore"):
        cumulative = sum(process.hazards(rival, ages, lags)[1] for rival in stay.exits)
    on_entry = way.law_at(ages, process.parameters)["rate"]
    later = way.law_at(ages + lags, process.parameters)["rate"]
    changes = np.abs(later - on_entry) > _MUCH * np.maximum(later, on_entry.mean())
    return bool((changes & (cumulative < 1)).any())
