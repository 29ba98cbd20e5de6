"""A model with its costs and uncertainty set: the way from a decision to all its metrics."""

import contextlib
import functools
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._errors import Finding, InputError, broken
from ramopt._interfaces.cost import CostModel
from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.protocols import EvaluatesBatches, HasRandomQuantities
from ramopt._interfaces.uncertainty import UncertaintySet
from ramopt._interfaces.variables import Decision
from ramopt._problem.region import Place, Region
from ramopt._settings import paths
from ramopt._settings.reading import Reading

DECISION = "decision."
_ROOTS = ("model.", "cost.", "uncertainty.", DECISION)
_MOST_KEPT = 48

Metrics = Mapping[str, float]


def is_path(name: str) -> bool:
    return name.startswith(_ROOTS)


@attrs.frozen(kw_only=True)
class Configuration:
    model: StateSpaceModel
    cost: CostModel | Sequence[CostModel] | None = None
    uncertainty: UncertaintySet | None = None
    # Off in the copies that a search makes, where asking a model for its metrics may cost an evaluation.
    _checks_delivery: bool = False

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
    def metrics(self) -> dict[str, Metric]:
        declared = dict(self.planning_model.metrics())
        for cost in self.costs.values():
            for name, metric in cost.metrics().items():
                # total_cost = total_cost + more: the parts are the earlier ones and the new.
                earlier = declared.get(name, Metric()).parts
                parts = [each for part in metric.parts for each in (earlier if part == name else [part])]
                declared[name] = attrs.evolve(metric, parts=parts)
        return declared

    @functools.cached_property
    def _declared(self) -> dict[str, Collection[str]]:
        components: dict[str, Any] = {"model": self.planning_model, **self.costs}
        return {at: each.metrics().keys() for at, each in components.items() if self._checks_delivery}

    def value_at(self, path: str) -> Any:
        return paths.find(self, path)[1]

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

    @functools.cached_property
    def region(self) -> Region | None:
        """All that lies between the scenarios, if the set says that it is continuous."""
        if self.uncertainty is None or not self.uncertainty.paths():
            return None
        found = {path: paths.find(self, path) for path in self.uncertainty.paths()}
        nominal = {path: value for path, (_, value) in found.items()}
        if (ranges := self.uncertainty.continuous_ranges(nominal)) is None:
            return None
        if ranges.keys() != nominal.keys():
            raise broken(self.uncertainty, "must give, from continuous_ranges, a range for each of its paths")
        whole = [path for path, (shape, x) in found.items() if getattr(shape.narrow(x), "whole", False)]
        return Region(ranges, nominal, self.uncertainty.polytope(len(ranges)), whole)

    def scenarios_with(self, places: Sequence[Place]) -> list[tuple[Mapping[str, float], "Configuration"]]:
        """The set's own scenarios, and those at some places of its region."""
        if not places or self.region is None:
            return self.scenarios
        found = list(self.scenarios)
        for place in places:
            if (key := tuple(place.items())) not in self._values_at:
                self._values_at[key] = self.region.values(self.region.at(place))
            with contextlib.suppress(InputError):  # it was found for another candidate
                found.append((self._values_at[key], self.in_scenario(self._values_at[key], keep=True)))
        return found

    def in_scenario(self, values: Mapping[str, float], keep: bool = False) -> "Configuration":
        """The first ones are kept, with what their models have cached: every survey begins alike."""
        if (key := tuple(values.items())) in self._kept:
            return self._kept[key]
        changed = self.with_values(values)
        if keep or len(self._kept) < _MOST_KEPT:
            self._kept[key] = changed
        return changed

    @functools.cached_property
    def _values_at(self) -> dict[Any, Mapping[str, float]]:
        return {}

    @functools.cached_property
    def _kept(self) -> dict[Any, "Configuration"]:
        return {}

    def model_metrics_behind(self, names: Collection[str]) -> set[str]:
        """The model's metrics that are needed to apply the costs and to know `names`."""
        needed = {*names, *(name for cost in self.costs.values() for name in cost.needs())}
        return needed & self.planning_model.metrics().keys()

    def price(self, metrics: Mapping[str, Any], decision: Decision) -> dict[str, Any]:
        """The model's metrics with those of each cost added. They may be floats, arrays or expressions."""
        known = dict(metrics)
        for at, cost in self.costs.items():
            try:
                added = cost.evaluate({name: self._look_up(name, known, decision) for name in cost.needs()})
            except (ZeroDivisionError, OverflowError) as error:
                zeros = [f'"{name}" is 0. ' for name in cost.needs() if _is_zero(known.get(name))]
                raise InputError(
                    Finding(at, f"it cannot be computed: {error}. {''.join(zeros)}Check its inputs.")
                ) from None
            _check_delivered(cost, self._declared.get(at), added)
            known.update(added)
        return known

    def measure(self, decision: Decision) -> dict[str, float]:
        """All the metrics of a decision. Raises InputError if the model or a cost rejects it."""
        try:
            of_model = self.planning_model.evaluate(decision)
        except InputError as error:
            raise error.under("model") from None
        _check_delivered(self.planning_model, self._declared.get("model"), of_model)
        if wrong := [
            name for name, value in of_model.items() if value is None or isinstance(value, str | list)
        ]:
            raise broken(self.planning_model, f'gave {of_model[wrong[0]]!r} for "{wrong[0]}", not a number')
        with np.errstate(all="ignore"):
            return _plain(self.price(of_model, decision))

    def measure_many(self, decisions: Sequence[Decision]) -> list[dict[str, float] | InputError]:
        if len(decisions) > 1 and isinstance(self.planning_model, EvaluatesBatches):
            try:
                return list(self._measure_batch(self.planning_model, decisions))
            except (InputError, ZeroDivisionError, OverflowError):
                pass  # one by one, the culprit is rejected alone
        return [self._measure_or_reject(decision) for decision in decisions]

    def _measure_or_reject(self, decision: Decision) -> dict[str, float] | InputError:
        try:
            return self.measure(decision)
        except InputError as error:
            return error

    def _measure_batch(
        self, model: EvaluatesBatches, decisions: Sequence[Decision]
    ) -> list[dict[str, float] | InputError]:
        given = model.evaluate_batch(decisions)
        if not isinstance(given, Mapping) or any(
            np.size(each) not in (1, len(decisions)) for each in given.values()
        ):
            raise broken(
                model, "must give, from evaluate_batch, a dict with a value for each decision under each name"
            )
        columns = {name: np.asarray(column, float) for name, column in given.items()}
        read_by_costs = {name for cost in self.costs.values() for name in cost.needs()}
        chosen = {
            name: np.array([decision[name] for decision in decisions], float)
            for name in decisions[0]
            if DECISION + name in read_by_costs
        }
        with np.errstate(all="ignore"):
            metrics = self.price(columns, chosen)
        table = np.column_stack([np.broadcast_to(column, len(decisions)) for column in metrics.values()])
        finite = np.isfinite(table).all(axis=1)
        return [
            dict(zip(metrics, row, strict=True)) if is_finite else self._measure_or_reject(decision)
            for row, is_finite, decision in zip(table.tolist(), finite.tolist(), decisions, strict=True)
        ]

    def _look_up(self, name: str, metrics: Mapping[str, Any], decision: Decision) -> Any:
        if name in metrics or not is_path(name):
            # A copy, or a cost's `total += more` would change the model's own array.
            return metrics[name].copy() if isinstance(metrics[name], np.ndarray) else metrics[name]
        return decision[name.removeprefix(DECISION)] if name.startswith(DECISION) else self.value_at(name)


def _check_delivered(component: object, declared: Collection[str] | None, given: object) -> None:
    if declared is not None and (not isinstance(given, Mapping) or given.keys() != declared):
        found = sorted(given) if isinstance(given, Mapping) else repr(given)
        raise broken(component, f"declares the metrics {sorted(declared)}, but gave {found}")


def _is_zero(value: Any) -> bool:
    return isinstance(value, int | float) and value == 0


def _plain(metrics: Mapping[str, Any]) -> dict[str, float]:
    plain = {}
    for name, value in metrics.items():
        is_exact = isinstance(value, int) and not isinstance(value, bool)
        if isinstance(value, complex) or not (is_exact or math.isfinite(value)):
            raise InputError(
                f'the metric "{name}" comes out as {value}. Check the values that it depends on.'
            )
        plain[name] = value if is_exact else float(value)
    return plain
