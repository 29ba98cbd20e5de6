"""From one solution to its Result: metrics, tables, figures and warnings."""

import contextlib
import functools
import importlib.metadata
import math
import platform
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from ramopt._errors import InputError
from ramopt._interfaces.metrics import Metric, Table
from ramopt._plugins.registry import installed
from ramopt._problem.configuration import Configuration
from ramopt._problem.evaluation import Evaluation
from ramopt._problem.judging import split_candidate
from ramopt._problem.worst_case import Verdict, WorstCases
from ramopt._result.result import Result
from ramopt._settings import paths
from ramopt._settings.writing import to_plain
from ramopt._study.figures import general_figures
from ramopt._text import format_number

if TYPE_CHECKING:
    from ramopt._study.study import Study


def worst_cases(study: "Study") -> WorstCases:
    problem = study._problem()
    return WorstCases(problem._configuration, problem._decision, problem.objectives, problem.constraints)


def describe(
    study: "Study",
    solution: Mapping[str, Any],
    baseline: Mapping[str, float] | None = None,
    with_tables: bool = True,
    verdict: Verdict | None = None,
) -> Result:
    """The result of one solution, evaluated afresh unless its `verdict` is given."""
    cases = worst_cases(study)
    verdict = verdict or cases.judge(solution)
    evaluation = verdict.evaluation
    if evaluation.rejection is not None:
        raise study._source.locate(InputError(evaluation.rejection))
    values, decision = split_candidate(solution, cases.today)
    configuration = cases.configuration.with_values(values).with_values(evaluation.worst_case or {})
    model, empty = configuration.planning_model, blank(study)
    decision = {name: decision.get(name, own.default_value()) for name, own in model.variables().items()}
    tables = {"costs": _costs_by_part(configuration.metrics, evaluation, baseline)}
    figures, troubles = _add_models_own(tables, configuration, decision) if with_tables else ([], [])
    remarks = model.result_warnings(decision, evaluation.metrics)
    missed = [
        f'The goal "{limit.text}" is not met: it is {format_number(evaluation.metrics[limit.metric])}.'
        for limit in cases.constraints
        if limit.violation(evaluation.metrics)
    ]
    missed += [
        f'The goal "{limit.text}" counts as met within a billionth: it is {format_number(value)}.'
        for limit in cases.constraints
        if limit.sense == "==" and not limit.limit and not limit.violation(evaluation.metrics)
        if (value := evaluation.metrics[limit.metric])
    ]
    is_single = len(cases.objectives) == 1
    return attrs.evolve(
        empty,
        objective=cases.objectives[0].sign * evaluation.objectives[0] if is_single else None,
        solution=to_plain(solution),
        metrics=dict(evaluation.metrics),
        worst_case=to_plain(evaluation.worst_case),
        tables={name: to_plain(rows) for name, rows in tables.items() if rows},
        figures=figures,
        evaluations=1,
        warnings=[
            *empty.warnings,
            *([remarks] if isinstance(remarks, str) else remarks),
            *troubles,
            *missed,
            *verdict.warnings,
        ],
    )


def _add_models_own(
    tables: dict[str, Table], configuration: Configuration, decision: Mapping[str, Any]
) -> tuple[list[Any], list[str]]:
    """Its figures, and warnings. A malformed table or figure must not cost the finished answer."""
    model, troubles = configuration.planning_model, []
    for name, rows in model.tables(decision).items():
        if isinstance(rows, Sequence) and all(isinstance(row, Mapping) for row in rows):
            tables[name] = rows
        else:
            troubles.append(
                f'The table "{name}" of {type(model).__name__} is left out: it is not a list of dicts.'
            )
    try:
        return to_plain(list(model.figures(decision, tables, configuration.measure))), troubles
    except InputError as error:
        return [], [*troubles, f"The figures of {type(model).__name__} are left out: {error}"]


def _costs_by_part(
    declared: Mapping[str, Metric], evaluation: Evaluation, baseline: Mapping[str, float] | None
) -> Table:
    def leaves(name: str, above: tuple[str, ...]) -> list[str]:
        parts = [part for part in declared.get(name, Metric()).parts if part not in (*above, name)]
        return [leaf for part in parts for leaf in leaves(part, (*above, name))] or [name]

    if "total_cost" not in evaluation.metrics:
        return []
    parts, rows = list(dict.fromkeys(leaves("total_cost", ()))), []
    if not math.isclose(
        sum(evaluation.metrics.get(part, math.nan) for part in parts), evaluation.metrics["total_cost"]
    ):
        parts = []  # a later cost has replaced one of them
    for name in dict.fromkeys([*parts, "total_cost"]):
        today = {"today": baseline.get(name)} if baseline else {}
        rows.append({"part": name, **today, "cost": evaluation.metrics[name]})
    return rows


def blank(study: "Study") -> Result:
    components = [study.model, study.optimizer, study.uncertainty, *study._configuration().costs.values()]
    offers = [installed().offer_of(type(component)) for component in components]
    versions = _library_versions() | {
        each.plugin.distribution: each.plugin.version for each in offers if each
    }
    return Result(
        status="evaluated",
        seed=study.seed,
        warnings=list(study._source.warnings or ()),
        versions=versions,
        study=study.to_dict(),
    )


@functools.cache
def _library_versions() -> dict[str, str]:
    names = ("ramopt", "numpy", "scipy", "pyomo")
    return {"python": platform.python_version()} | {name: importlib.metadata.version(name) for name in names}


def illustrated(result: Result, study: "Study") -> Result:
    """With the pictures that do not depend on the model put before the model's own."""
    configuration = study._configuration()

    def shape_at(path: str) -> Any:
        with contextlib.suppress(InputError):
            shape, value = paths.find(configuration, path)
            return shape.narrow(value)

    general = list(general_figures(result, configuration.metrics, shape_at))
    return attrs.evolve(result, figures=[*to_plain(general), *([] if result.front else result.figures)])
