"""The cases of an uncertainty set, each with its meter."""

import contextlib
import functools
from collections.abc import Mapping, Sequence
from typing import Any

from ramopt._errors import InputError, broken
from ramopt._interfaces.by_call import can_call
from ramopt._interfaces.risk import RiskSet
from ramopt._problem.meter import Meter
from ramopt._problem.region import Place, Region
from ramopt._problem.sample import Sample
from ramopt._settings import paths

Scenario = Mapping[str, float]

_MOST_KEPT = 48


class Scenarios:
    """Meters are kept, with all that their models have cached."""

    def __init__(self, meter: Meter, seed: int) -> None:
        self.meter, self.seed = meter, seed
        self._values_at: dict[Any, Scenario] = {}
        self._kept: dict[Any, Meter] = {}

    def with_values(self, values: Mapping[str, Any]) -> "Scenarios":
        return Scenarios(self.meter.with_values(values), self.seed) if values else self

    @functools.cached_property
    def sample(self) -> Sample | None:
        """What a set with probabilities is judged on, instead of `listed` and `region`."""
        risk = self.meter.configuration.uncertainty
        return Sample.of(self.meter, risk, self.seed) if isinstance(risk, RiskSet) else None

    @functools.cached_property
    def listed(self) -> list[tuple[Scenario, Meter]]:
        """The set's own. Without uncertain paths there is one, with no values."""
        return [(values, self.meter.of(case)) for values, case in self.meter.configuration.scenarios]

    @functools.cached_property
    def region(self) -> Region | None:
        """All that lies between the scenarios, if the set says that it is continuous."""
        configuration, uncertainty = self.meter.configuration, self.meter.configuration.uncertainty
        if uncertainty is None or isinstance(uncertainty, RiskSet) or not uncertainty.paths():
            return None
        if not can_call(uncertainty, "continuous_ranges", 1):
            return None
        found = {path: paths.find(configuration, path) for path in uncertainty.paths()}
        nominal = {path: value for path, (_, value) in found.items()}
        if (ranges := uncertainty.continuous_ranges(nominal)) is None:
            return None
        if ranges.keys() != nominal.keys():
            raise broken(uncertainty, "must give, from continuous_ranges, a range for each of its paths")
        whole = [path for path, (shape, x) in found.items() if getattr(shape.narrow(x), "whole", False)]
        return Region(ranges, nominal, uncertainty.polytope(len(ranges)), whole)

    def listed_with(self, places: Sequence[Place]) -> list[tuple[Scenario, Meter]]:
        """The set's own scenarios, and those at some places of its region."""
        if not places or self.region is None:
            return self.listed
        found = list(self.listed)
        for place in places:
            if (key := tuple(place.items())) not in self._values_at:
                self._values_at[key] = self.region.values(self.region.at(place))
            with contextlib.suppress(InputError):  # it was found for another candidate
                found.append((self._values_at[key], self.at(self._values_at[key], keep=True)))
        return found

    def at(self, values: Scenario, keep: bool = False) -> Meter:
        """The first ones are kept in any case: every survey begins alike."""
        if (key := tuple(values.items())) in self._kept:
            return self._kept[key]
        changed = self.meter.with_values(values)
        if keep or len(self._kept) < _MOST_KEPT:
            self._kept[key] = changed
        return changed
