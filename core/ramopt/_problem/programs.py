"""The bridge from a model's own mathematical program to the study's paths and costs."""

from collections.abc import Mapping
from typing import Any

import attrs

from ramopt._interfaces.formulations import Formulates, Formulation
from ramopt._interfaces.separation import Separates, Separation
from ramopt._interfaces.variables import Decision, Variable
from ramopt._problem.judge import Judge
from ramopt._problem.meter import Meter
from ramopt._study.configuration import DECISION


def by_path(decision: Decision) -> dict[str, Any]:
    return {DECISION + name: value for name, value in decision.items()}


def formulate(judge: Judge, variables: Mapping[str, Variable]) -> Formulation | str:
    meter, model = judge.meter, judge.meter.model
    if not isinstance(model, Formulates):
        return "the model has no formulation"
    if reason := why_not_the_models_own(judge, variables):
        return reason
    if set(judge.goal_metrics) <= model.metrics().keys() - _redefined(meter):
        meter = Meter(
            attrs.evolve(meter.configuration, cost=None, links={})
        )  # the goal does not read the costs
    needed = {*judge.goal_metrics, *meter.configuration.read_by_costs} & model.metrics().keys()
    own = model.formulate({path.removeprefix(DECISION): each for path, each in variables.items()}, needed)
    if own is None:
        return "the model's formulation lacks a metric that the cost or the goal needs"
    try:
        metrics = meter.price(own.metrics, {})
    except Exception:  # a cost may do anything that floats allow and expressions do not
        return "the cost is not linear in the model's formulation"
    exclude = own.exclude
    return Formulation(
        program=own.program,
        metrics=metrics,
        read=lambda: by_path(own.read()),
        exclude=(lambda candidate: exclude(judge.split(candidate)[1])) if exclude else None,
        limit=own.limit,
    )


def separate(judge: Judge, variables: Mapping[str, Variable]) -> Separation | str:
    model = judge.meter.model
    if not isinstance(model, Separates):
        return "the model does not state its metrics as sums"
    if reason := why_not_the_models_own(judge, variables):
        return reason
    # An evaluation no longer holds the model's value of it, so the sums could not be checked against one.
    if redefined := _redefined(judge.meter) & {*judge.goal_metrics, *judge.meter.configuration.read_by_costs}:
        return f'a cost gives its own "{min(redefined)}"'
    own = {path.removeprefix(DECISION): each for path, each in variables.items()}
    if held := [name for name in judge.today if name not in own]:
        return f"{DECISION}{held[0]} is not searched"
    if not isinstance(separation := model.separate(own), Separation):
        return "the model cannot state its metrics as sums"
    return attrs.evolve(
        separation, leading={name: DECISION + each for name, each in separation.leading.items()}
    )


def _redefined(meter: Meter) -> set[str]:
    """The model's metrics that yield to a cost's."""
    yielding = {name for name, metric in meter.model.metrics().items() if metric.yields}
    return {
        name for name in yielding for cost in meter.configuration.costs.values() if name in cost.metrics()
    }


def why_not_the_models_own(judge: Judge, variables: Mapping[str, Variable]) -> str | None:
    """Why the model's own program would not be the study's problem."""
    if outside := [path for path in variables if not path.startswith(DECISION)]:
        return f"{outside[0]} is not one of the model's own decisions (see [optimizer.inner])"
    if judge.meter.configuration.uncertain_paths:
        return "a formulation does not cover uncertain parameters"
    return judge.meter.why_not_priced_alone()
