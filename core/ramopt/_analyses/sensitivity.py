"""Moving each input in turn, and ranking the effects."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ramopt._analyses.evaluate import evaluate
from ramopt._analyses.points import PointWork, noise_warnings
from ramopt._analyses.sobol import with_indices
from ramopt._answer import Answer
from ramopt._errors import Finding, InputError, refuse, suggest
from ramopt._problem.histories import Stream
from ramopt._problem.judge import Judge
from ramopt._search.running import Means
from ramopt._settings import paths
from ramopt._settings.shapes import Record
from ramopt._study.configuration import DECISION, is_path
from ramopt._study.definition import Definition
from ramopt._study.link_misfits import set_in_vain
from ramopt._study.misfits import overruled

_USUAL_SHARE = 0.2


def sensitivity(
    study: Definition,
    inputs: Sequence[str] | None,
    by: float,
    metric: str | None,
    solution: Mapping[str, Any],
    means: Means,
) -> Answer:
    if not 0 < by < 1:
        raise InputError(Finding("by", f"{by:g} is not a share between 0 and 1. For 20 %, write 0.2."))
    base, moved, goal = (
        evaluate(study, solution, means.workers),
        study.with_values(solution),
        study.sections.goal,
    )
    metric = metric or (goal.objectives[0].metric if goal else "")
    if metric not in base.metrics:
        raise InputError(Finding("metric", f"name the metric to watch. {suggest(metric, base.metrics)}"))
    judge = Judge.of(moved).with_luck(stream=Stream.REPORT)
    if (
        (sample := judge.scenarios.sample)
        and (laws := sample.risk.laws())
        and laws.keys() >= set(inputs or ())
    ):
        unused = ["Sobol indices follow the laws, so the share `by` is not used."] * (by != _USUAL_SHARE)
        base = attrs.evolve(base, warnings=[*base.warnings, *unused, *_noise(metric, [base.intervals])])
        return with_indices(base, sample, judge.today, list(inputs or laws), metric, means.workers.map)
    if math.isinf(base.metrics[metric]):
        raise InputError(
            Finding("metric", f'"{metric}" is endless, so no change in it can be told. Name another.')
        )
    values = _inputs(moved, inputs)
    points = [{path: value * factor} for path, value in values.items() for factor in (1 - by, 1 + by)]
    work = PointWork(study=moved, with_extras=metric in moved.configuration.extras)
    outcomes, interrupted = work.at_all(points, means)
    rows = [
        _effect(path, value, metric, base.metrics[metric], lower, higher)
        for (path, value), lower, higher in zip(values.items(), outcomes[::2], outcomes[1::2], strict=False)
    ]
    intervals = [base.intervals, *(outcome.get("intervals") for outcome in outcomes)]
    warnings = [*base.warnings, *_noise(metric, intervals)]
    if failed := [outcome["error"] for outcome in outcomes if "error" in outcome]:
        warnings.append(
            f"{len(failed)} of the moves were refused and count as no change. The first: {failed[0]}"
        )
    ranked = sorted(rows, key=lambda row: -row["swing"])
    return attrs.evolve(
        base,
        tables={"sensitivity": ranked}
        | {name: each for name, each in base.tables.items() if name != "sensitivity"},
        evaluations=1 + len(outcomes),
        warnings=[*warnings, *map(str, overruled(moved.configuration, values))],
        interrupted=interrupted,
    )


def _noise(metric: str, intervals: Sequence[Mapping[str, Sequence[float]] | None]) -> list[str]:
    return noise_warnings({metric: each[metric]} for each in intervals if each and metric in each)


def _effect(
    path: str, value: float, metric: str, base: float, lower: Mapping[str, Any], higher: Mapping[str, Any]
) -> dict[str, Any]:
    ends = [outcome["metrics"].get(metric) for outcome in (lower, higher)]
    ends = [None if end in ("inf", "-inf") else end for end in ends]
    reached = [base, *(end for end in ends if end is not None)]
    row = {"input": path, "value": value, "metric": metric, "when_lower": ends[0], "when_higher": ends[1]}
    return row | {"swing": max(reached) - min(reached)}


def _inputs(study: Definition, named: Sequence[str] | None) -> dict[str, float]:
    configuration = attrs.evolve(study.configuration, uncertainty=None)
    if not named:
        every = paths.real_numbers(Record(type(configuration)), configuration, "")
        every = ((path, value) for path, value in every if path not in configuration.links)
        # A list of bare numbers is a catalogue, such as the sizes on offer, and not an estimate.
        return {
            p: value for p, value in every if 0 < abs(value) < math.inf and not p.rpartition(".")[2].isdigit()
        }
    refuse(set_in_vain(configuration, named))
    values = {}
    for path in named:
        if not is_path(path) or (path.startswith(DECISION) and path not in study.variables):
            raise InputError(Finding(path, 'this is not a path of the study, such as "cost.interest".'))
        if (
            not isinstance(value := Judge.of(study).todays_value(path), int | float)
            or not 0 < abs(value) < math.inf
        ):
            raise InputError(
                Finding(path, "only a number other than 0 can be moved by a share. Sweep it instead.")
            )
        values[path] = value
    return values
