"""A model with its costs, links and uncertainty set, as values that paths reach."""

import contextlib
import functools
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import attrs

from ramopt._errors import Finding, InputError
from ramopt._interfaces.cost import CostModel
from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.noisy import Histories, Noisy
from ramopt._interfaces.protocols import HasExtraMetrics, HasRandomQuantities
from ramopt._interfaces.uncertainty import UncertaintySet
from ramopt._settings import paths
from ramopt._settings.base import Settings
from ramopt._settings.expressions import Expression
from ramopt._settings.fields import field
from ramopt._settings.reading import Reading
from ramopt._study.links import Order, link_value, order_of
from ramopt._study.steps import Step, is_within, steps_of
from ramopt._units import Dimension

DECISION = "decision."
_ROOTS = ("model.", "cost.", "uncertainty.", DECISION)
_SECTIONS = ("model", "cost", "uncertainty", "links", "simulation")


def is_path(name: str) -> bool:
    return name.startswith(_ROOTS)


@attrs.frozen(kw_only=True)
class Simulation(Settings):
    """Judge every model that can simulate on its simulation."""

    histories: Histories = field("How many histories a design is judged on.", default=1000)


@attrs.frozen(kw_only=True)
class Configuration:
    """A copy remembers the first that it comes from, and what has been changed since."""

    model: StateSpaceModel
    cost: CostModel | Sequence[CostModel] | None = None
    uncertainty: UncertaintySet | None = None
    links: Mapping[str, Expression] = attrs.Factory(dict)
    simulation: Simulation | None = None
    _first: Any = attrs.field(default=None, repr=False)
    _changes: Mapping[str, Any] = attrs.field(factory=dict, repr=False)

    @classmethod
    def of(cls, sections: Mapping[str, Any]) -> "Configuration":
        return cls(**{key: sections[key] for key in _SECTIONS if sections.get(key) is not None})

    @functools.cached_property
    def steps(self) -> dict[str, Step]:
        return {step.path: step for step in steps_of(self.model)}

    @functools.cached_property
    def order(self) -> Order:
        first: Configuration | None = self._first
        if first and first.steps.keys() == self.steps.keys() and first.costs.keys() == self.costs.keys():
            return first.order
        return order_of(self.links, list(self.steps.values()), self.costs)

    @property
    def is_noisy(self) -> bool:
        return self.simulation is not None or any(
            isinstance(each.model, Noisy) for each in self.steps.values()
        )

    @property
    def is_staged(self) -> bool:
        """Whether there is more to a decision than evaluating the model and then applying the costs."""
        has_staged_links = bool(self.links) and len(self.order.fixed) < len(self.links)
        return has_staged_links or self.is_noisy or "model" not in self.steps

    def origin_of(self, step: Step) -> tuple[StateSpaceModel, dict[str, Any]]:
        """The step as it was in the first configuration, and the values that have been set in it since."""
        changes = {path: value for path, value in self._changes.items() if is_within(path, step.path)}
        is_replaced = any(is_within(step.path, path) for path in self._changes)
        return (
            (step.model, {}) if is_replaced or not changes else (self._first.steps[step.path].model, changes)
        )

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
    def read_by_links(self) -> set[str]:
        return {name for expression in self.links.values() for name in expression.names}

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
        """The links that read only such values follow them."""
        return self.replaced(values).settled() if values else self

    def replaced(self, values: Mapping[str, Any]) -> "Configuration":
        changed: Configuration = paths.replace(self, values, Reading())
        return attrs.evolve(changed, first=self._first or self, changes={**self._changes, **values})

    def settled(self) -> "Configuration":
        """With the values of the links that read no metric and no decision."""
        values: dict[str, float] = {}
        for target in self.order.fixed if self.links else ():
            values[target] = link_value(
                target,
                self.links[target],
                lambda path: values[path] if path in values else self.value_at(path),
            )
        return self.replaced(values) if values else self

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
