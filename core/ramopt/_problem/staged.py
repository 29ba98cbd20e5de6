"""A meter for links that read metrics, for pipelines and for noisy models: one step or cost at a time."""

import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._errors import InputError
from ramopt._functions.stored_data import exact_repr
from ramopt._interfaces.metrics import Table
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.noisy import Noisy
from ramopt._interfaces.protocols import HasExtraMetrics, HasRandomQuantities
from ramopt._interfaces.variables import Decision
from ramopt._memory import memory_of
from ramopt._problem.histories import Luck, Tally
from ramopt._problem.meter import Meter, checked_metrics
from ramopt._settings import paths
from ramopt._settings.reading import Reading
from ramopt._study.configuration import Configuration
from ramopt._study.decisions import changed_choices
from ramopt._study.links import link_value
from ramopt._study.steps import Step, is_within

_MOST_REMEMBERED = 50_000


@attrs.define
class Passage:
    """One decision on its way through the stages."""

    metrics: dict[str, Any] = attrs.Factory(dict)
    linked: dict[str, float] = attrs.Factory(dict)
    tallies: dict[str, Tally] = attrs.Factory(dict)  # by the step's path


@attrs.frozen(eq=False)
class _Computed:
    metrics: Mapping[str, Any]
    tally: Tally | None


@attrs.frozen(eq=False)
class StagedMeter(Meter):
    luck: Luck = attrs.field(kw_only=True)

    def why_not_priced_alone(self) -> str | None:
        return "the study's links, steps or random numbers lie outside the model's formulation"

    def measure(self, decision: Decision) -> dict[str, float]:
        return self.as_numbers(self.passage(decision).metrics)

    def measure_many(self, decisions: Sequence[Decision]) -> list[dict[str, float] | InputError]:
        return [self.measure_or_reject(decision) for decision in decisions]

    def linked(self, decision: Decision) -> Meter:
        if not any(path in self.configuration.links for path in self.configuration.order.staged):
            return self
        return Meter(self.configuration.with_values(self.passage(decision).linked), self.extras)

    def own_tables(self, decision: Decision) -> dict[str, Table]:
        tables, passage = dict(super().own_tables(decision)), self.passage(decision)
        for path, step in self.linked(decision).configuration.steps.items():
            if isinstance(step.model, Noisy):
                noted = step.model.tables_from(step.own(decision), passage.tallies[path].notes)
                tables |= {step.prefix + name: rows for name, rows in noted.items()}
        return tables

    def passage(self, decision: Decision) -> Passage:
        configuration, passage = self.configuration, Passage()

        def look_up(name: str) -> Any:
            return (
                passage.linked[name]
                if name in passage.linked
                else self.look_up(name, passage.metrics, decision)
            )

        with np.errstate(all="ignore"):
            for path in configuration.order.staged:
                own = {at[len(path) + 1 :]: x for at, x in passage.linked.items() if is_within(at, path)}
                if path in configuration.links:
                    passage.linked[path] = link_value(path, configuration.links[path], look_up)
                elif path in configuration.costs:
                    cost = _with_links(configuration.costs[path], own, path)
                    passage.metrics.update(self.apply_cost(path, cost, look_up))
                else:
                    self._add_step(passage, configuration.steps[path], own, decision)
        return passage

    def _add_step(
        self, passage: Passage, step: Step, linked: Mapping[str, float], decision: Decision
    ) -> None:
        """A step is known by the one that the study began with, and by all that has been changed in it."""
        extras = [name.removeprefix(step.prefix) for name in self.extras if name.startswith(step.prefix)]
        first, changes = self.configuration.origin_of(step)
        random = (
            (self.luck.seed, self.luck.stream, step.path, runs)
            if (runs := self.luck.runs_of(step.model))
            else ()
        )
        planned = self.configuration.uncertainty if isinstance(step.model, HasRandomQuantities) else None
        key = repr((exact_repr(changes), linked, exact_repr(step.own(decision)), extras, random, planned))
        memory = memory_of(first)
        if (computed := memory.get(key)) is None:
            computed = memory[key] = self._compute(step, linked, step.own(decision), extras)
            for old in (
                list(itertools.islice(memory, _MOST_REMEMBERED // 2))
                if len(memory) > _MOST_REMEMBERED
                else ()
            ):
                memory.pop(old, None)
        metrics = dict(computed.metrics)
        if computed.tally is not None:
            passage.tallies[step.path] = computed.tally
            metrics |= computed.tally.means(self.luck, functools.cache(step.model.metrics))
        passage.metrics |= {step.prefix + name: value for name, value in metrics.items()}

    def _compute(
        self, step: Step, linked: Mapping[str, float], decision: Decision, extras: Sequence[str]
    ) -> _Computed:
        model: StateSpaceModel = _with_links(step.model, linked, step.path)
        if (uncertainty := self.configuration.uncertainty) and isinstance(model, HasRandomQuantities):
            model = model.under_uncertainty(uncertainty)
        declared = step.model.metrics().keys() if self.checks_delivery else None
        try:
            if linked and (message := changed_choices(step.model.variables(), model.variables())):
                raise InputError(message)
            tally = self.luck.tally(model, decision, step.path) if self.luck.runs_of(model) else None
            given = (
                tally.means(self.luck, dict)
                if tally and isinstance(model, Noisy)
                else model.evaluate(decision)
            )
            metrics = dict(checked_metrics(model, declared, given))
            if extras and isinstance(model, HasExtraMetrics):
                offered = model.evaluate_extras(decision)
                metrics |= {name: offered[name] for name in extras}
        except InputError as error:
            raise error.under(step.path) from None
        return _Computed(metrics, tally)


def meter_of(configuration: Configuration, extras: Sequence[str], seed: int, time_unit: str) -> Meter:
    if not configuration.is_staged:
        return Meter(configuration, extras, checks_delivery=True)
    histories = configuration.simulation.histories if configuration.simulation else None
    luck = Luck(seed=seed, histories=histories, time_unit=time_unit)
    return StagedMeter(configuration, extras, checks_delivery=True, luck=luck)


def _with_links(component: Any, values: Mapping[str, float], at: str) -> Any:
    try:
        return paths.replace(component, values, Reading())
    except InputError as error:
        raise InputError(
            *(
                attrs.evolve(each.under(at), message=f"with what its links give, {each.message}")
                for each in error.findings
            )
        ) from None
