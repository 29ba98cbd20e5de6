"""The diagram and its maintenance, by numbers."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt import InputError
from ramopt_plugins.semi_markov.diagram import Maintenance, Transition

Array = NDArray[np.floating[Any]]
Policy = Sequence[int]  # the slots at whose ends a maintenance finishes, rising


@attrs.frozen(eq=False)
class Process:
    horizon: float
    initial: int
    is_up: NDArray[np.bool_]
    is_restored: NDArray[np.bool_]
    exits: Sequence[Sequence[tuple[int, Transition]]]  # by state: each target and its transition
    parameters: Mapping[str, float]
    maintenance: Maintenance

    @property
    def slots(self) -> int:
        """How many slots there are. The last one ends at the horizon, and may be cut short."""
        return max(math.ceil(self.horizon / self.maintenance.slot * (1 - 1e-12)), 1)

    @property
    def slot(self) -> float:
        return min(self.maintenance.slot, self.horizon)

    @property
    def stop(self) -> float:
        """The time down that each maintenance causes."""
        return self.maintenance.duration if self.maintenance.stops else 0.0

    def ages(self, state: int | None = None) -> bool:
        exits = self.exits if state is None else [self.exits[state]]
        return any(transition.ages for each in exits for _, transition in each)

    def law(self, transition: Transition, ages: Any) -> dict[str, Any]:
        ages = np.minimum(ages, self.horizon)
        if transition.ages and (invalid := list(transition.invalid_values(ages, self.parameters))):
            raise InputError(*(finding.message for finding in invalid))
        return transition.law_at(ages, self.parameters)

    def starting_ages(self, policy: Policy) -> list[float]:
        """The virtual age at the start of each stretch between maintenances (Kijima's second model)."""
        ages, slot, kept = [0.0], self.slot, self.maintenance.rejuvenation
        for before, finish in zip((0, *policy), policy, strict=False):
            ages.append(kept * (ages[-1] + (finish - before) * slot))
        return ages
