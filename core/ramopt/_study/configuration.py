"""A model with its costs and its uncertainty set, as values that paths reach."""

import contextlib
import functools
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import attrs

from ramopt._errors import Finding, InputError
from ramopt._interfaces.cost import CostModel
from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.protocols import HasExtraMetrics, HasRandomQuantities
from ramopt._interfaces.uncertainty import UncertaintySet
from ramopt._settings import paths
from ramopt._settings.reading import Reading
from ramopt._units import Dimension

DECISION = "decision."
_ROOTS = ("model.", "cost.", "uncertainty.", DECISION)


def is_path(name: str) -> bool:
    return name.startswith(_ROOTS)


@attrs.frozen(kw_only=True)
class Configuration:
    model: StateSpaceModel
    cost: CostModel | Sequence[CostModel] | None = None
    uncertainty: UncertaintySet | None = None

    @functools.cached_property
    def costs(self) -> dict[str, CostModel]:
        """The costs in order, by path."""
        if isinstance(self.cost, CostModel):
            return {"cost": self.cost}
        return {f"cost.{index}": cost for index, cost in enumerate(self.cost or ())}

    @functools.cached_property
    def planning_model(self) -> StateSpaceModel:
        """The model, told of the uncertainty set if it has a use for it."""
        if self.uncertainty is not None and isinstance(self.model, HasRandomQuantities):
            return self.model.under_uncertainty(self.uncertainty)
        return self.model

    @functools.cached_property
    def read_by_costs(self) -> set[str]:
        return {name for cost in self.costs.values() for name in cost.needs()}

    @property
    def uncertain_paths(self) -> Collection[str]:
        return self.uncertainty.paths() if self.uncertainty else ()

    @functools.cached_property
    def extras(self) -> dict[str, Metric]:
        """The model's extra metrics, less those whose names are taken."""
        model = self.planning_model
        if not isinstance(model, HasExtraMetrics) or not (offered := model.extra_metrics()):
            return {}
        taken = {*model.metrics(), *(name for cost in self.costs.values() for name in cost.metrics())}
        return {name: metric for name, metric in offered.items() if name not in taken}

    @functools.cached_property
    def metrics(self) -> dict[str, Metric]:
        declared = {**self.planning_model.metrics(), **self.extras}
        for cost in self.costs.values():
            for name, metric in cost.metrics().items():
                # total_cost = total_cost + more: the parts are the earlier ones and the new.
                earlier = declared.get(name, Metric()).parts
                parts = [each for part in metric.parts for each in (earlier if part == name else [part])]
                declared[name] = attrs.evolve(metric, parts=parts)
        return declared

    def value_at(self, path: str) -> Any:
        return paths.find(self, path)[1]

    def dimension_at(self, path: str) -> Dimension | None:
        """Whether a path holds a duration or a rate."""
        with contextlib.suppress(InputError):
            shape, value = paths.find(self, path)
            return getattr(shape.narrow(value), "dimension", None)
        return None

    def with_values(self, values: Mapping[str, Any]) -> "Configuration":
        changed: Configuration = paths.replace(self, values, Reading())
        return changed

    @functools.cached_property
    def scenarios(self) -> list[tuple[Mapping[str, float], "Configuration"]]:
        """Each scenario's values and configuration. Without uncertain paths there is just this one."""
        if self.uncertainty is None or not self.uncertainty.paths():
            return [({}, self)]
        nominal = {path: self.value_at(path) for path in self.uncertainty.paths()}
        try:
            return [(values, self.with_values(values)) for values in self.uncertainty.scenarios(nominal)]
        except InputError as error:
            raise InputError(
                *(Finding("uncertainty", f"in this set, {each}") for each in error.findings)
            ) from None
