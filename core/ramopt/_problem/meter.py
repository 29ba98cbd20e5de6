"""The way from a decision through the model and the costs to all its metrics."""

import contextlib
import functools
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._errors import Finding, InputError, broken
from ramopt._interfaces.cost import CostModel
from ramopt._interfaces.metrics import Metric, Table
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.protocols import EvaluatesBatches, EvaluatesScenarios, HasExtraMetrics
from ramopt._interfaces.variables import Decision
from ramopt._study.configuration import DECISION, Configuration, is_path


@attrs.frozen(eq=False)
class Meter:
    """`extras` are the model's extra metrics that the goal or a cost reads."""

    configuration: Configuration
    extras: Sequence[str] = ()
    # Off in the copies that a search makes, where asking a model for its metrics may cost an evaluation.
    checks_delivery: bool = False

    @property
    def model(self) -> StateSpaceModel:
        return self.configuration.planning_model

    def of(self, configuration: Configuration) -> "Meter":
        return (
            self
            if configuration is self.configuration
            else attrs.evolve(self, configuration=configuration, checks_delivery=False)
        )

    def with_values(self, values: Mapping[str, Any]) -> "Meter":
        return self.of(self.configuration.with_values(values))

    def why_not_priced_alone(self) -> str | None:
        """Why what `evaluate` gives, and the costs of that, are not all that the goal reads."""
        return f'"{self.extras[0]}" comes only from evaluating the model' if self.extras else None

    @functools.cached_property
    def _declared(self) -> dict[str, Collection[str]]:
        components: dict[str, Any] = {"model": self.model, **self.configuration.costs}
        return {at: each.metrics().keys() for at, each in components.items() if self.checks_delivery}

    def price(self, metrics: Mapping[str, Any], decision: Decision) -> dict[str, Any]:
        """The model's metrics with those of each cost added. They may be floats, arrays or expressions."""
        known = dict(metrics)
        for at, cost in self.configuration.costs.items():
            known.update(self.apply_cost(at, cost, lambda name: self.look_up(name, known, decision)))
        return known

    def apply_cost(self, at: str, cost: CostModel, look_up: Callable[[str], Any]) -> Mapping[str, Any]:
        values = {name: look_up(name) for name in cost.needs()}
        try:
            added = cost.evaluate(values)
        except (ZeroDivisionError, OverflowError) as error:
            zeros = "".join(f'"{name}" is 0. ' for name, value in values.items() if _is_zero(value))
            raise InputError(
                Finding(at, f"it cannot be computed: {error}. {zeros}Check its inputs.")
            ) from None
        _check_delivered(cost, self._declared.get(at), added)
        return added

    def measure(self, decision: Decision) -> dict[str, float]:
        """All the metrics of a decision. Raises InputError if the model or a cost rejects it."""
        try:
            of_model = checked_metrics(self.model, self._declared.get("model"), self.model.evaluate(decision))
        except InputError as error:
            raise error.under("model") from None
        with np.errstate(all="ignore"):
            return self.as_numbers(
                self.price({**of_model, **self.measure_extras(decision, self.extras)}, decision)
            )

    def linked(self, decision: Decision) -> "Meter":
        """With the values that the links give under this decision."""
        return self

    def own_tables(self, decision: Decision) -> Mapping[str, Table]:
        return self.linked(decision).model.tables(decision)

    def measure_many(self, decisions: Sequence[Decision]) -> list[dict[str, float] | InputError]:
        if (metrics := self.measure_columns(decisions)) is None:  # one by one, a culprit is rejected alone
            return [self.measure_or_reject(decision) for decision in decisions]
        table = np.column_stack([np.broadcast_to(column, len(decisions)) for column in metrics.values()])
        finite = np.isfinite(table).all(axis=1)
        return [
            dict(zip(metrics, row, strict=True)) if is_finite else self.measure_or_reject(decision)
            for row, is_finite, decision in zip(table.tolist(), finite.tolist(), decisions, strict=True)
        ]

    def measure_columns(self, decisions: Sequence[Decision]) -> dict[str, Any] | None:
        """Each metric for all the decisions at once, unchecked. None if they must go one by one."""
        if (
            len(decisions) > 1
            and not self.why_not_priced_alone()
            and isinstance(self.model, EvaluatesBatches)
        ):
            with contextlib.suppress(InputError, ZeroDivisionError, OverflowError):
                return self._columns(self.model, decisions)
        return None

    def measure_scenarios(
        self, scenarios: Sequence[Mapping[str, float]], decision: Decision, extras: Sequence[str]
    ) -> dict[str, Any] | None:
        """Each metric in all the scenarios at once, unchecked. None if they must go one by one."""
        configuration, paths = self.configuration, scenarios[0].keys()
        if configuration.links or configuration.is_staged or not isinstance(self.model, EvaluatesScenarios):
            return None
        if any(not path.startswith("model.") or path in configuration.read_by_costs for path in paths):
            return None
        values = {path.removeprefix("model."): np.array([each[path] for each in scenarios]) for path in paths}
        with contextlib.suppress(InputError, ZeroDivisionError, OverflowError), np.errstate(all="ignore"):
            if given := self.model.evaluate_scenarios(decision, values, [*self.extras, *extras]):
                return self.price({name: np.asarray(each, float) for name, each in given.items()}, decision)
        return None

    def measure_extras(self, decision: Decision, names: Collection[str]) -> dict[str, float]:
        if not names:
            return {}
        assert isinstance(self.model, HasExtraMetrics)
        try:
            given = self.model.evaluate_extras(decision)
        except InputError as error:
            raise error.under("model") from None
        if missing := [name for name in names if name not in given]:
            raise InputError(Finding("model", f'with these values it gives no "{missing[0]}".'))
        return self.as_numbers({name: given[name] for name in names})

    def as_numbers(self, metrics: Mapping[str, Any]) -> dict[str, float]:
        plain = {}
        for name, value in metrics.items():
            is_exact = isinstance(value, int) and not isinstance(value, bool)
            is_number = is_exact or (not isinstance(value, complex) and math.isfinite(value))
            if not is_number and not (value == math.inf and self._may_be_endless(name)):
                raise InputError(
                    f'the metric "{name}" comes out as {value}. Check the values that it depends on.'
                )
            plain[name] = value if is_exact else float(value)
        return plain

    def _may_be_endless(self, name: str) -> bool:
        return self.configuration.metrics.get(name, Metric()).may_be_endless

    def measure_or_reject(self, decision: Decision) -> dict[str, float] | InputError:
        try:
            return self.measure(decision)
        except InputError as error:
            return error

    def _columns(self, model: EvaluatesBatches, decisions: Sequence[Decision]) -> dict[str, Any]:
        given = model.evaluate_batch(decisions)
        if not isinstance(given, Mapping) or any(
            np.size(each) not in (1, len(decisions)) for each in given.values()
        ):
            raise broken(
                model, "must give, from evaluate_batch, a dict with a value for each decision under each name"
            )
        columns = {name: np.asarray(column, float) for name, column in given.items()}
        chosen = {
            name: np.array([decision[name] for decision in decisions], float)
            for name in decisions[0]
            if DECISION + name in self.configuration.read_by_costs
        }
        with np.errstate(all="ignore"):
            return self.price(columns, chosen)

    def look_up(self, name: str, metrics: Mapping[str, Any], decision: Decision) -> Any:
        if name in metrics or not is_path(name):
            # A copy, or a cost's `total += more` would change the model's own array.
            return metrics[name].copy() if isinstance(metrics[name], np.ndarray) else metrics[name]
        return (
            decision[name.removeprefix(DECISION)]
            if name.startswith(DECISION)
            else self.configuration.value_at(name)
        )


def checked_metrics(
    model: object, declared: Collection[str] | None, given: Mapping[str, Any]
) -> Mapping[str, Any]:
    _check_delivered(model, declared, given)
    if wrong := [name for name, value in given.items() if value is None or isinstance(value, str | list)]:
        raise broken(model, f'gave {given[wrong[0]]!r} for "{wrong[0]}", not a number')
    return given


def _check_delivered(component: object, declared: Collection[str] | None, given: object) -> None:
    if declared is not None and (not isinstance(given, Mapping) or given.keys() != declared):
        found = sorted(given) if isinstance(given, Mapping) else repr(given)
        raise broken(component, f"declares the metrics {sorted(declared)}, but gave {found}")


def _is_zero(value: Any) -> bool:
    return isinstance(value, int | float) and value == 0
