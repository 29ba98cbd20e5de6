"""From one judged solution to its answer: metrics, tables, figures and warnings."""

import contextlib
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import attrs

from ramopt._analyses.blank import blank
from ramopt._analyses.drawings import Design, drawings_of
from ramopt._analyses.model_warnings import remarks_on
from ramopt._analyses.noisy_risk import NoisyRisk
from ramopt._analyses.under_risk import additive_metrics, risk_report
from ramopt._answer import Answer
from ramopt._errors import InputError
from ramopt._interfaces.metrics import Metric, Table
from ramopt._interfaces.variables import Decision
from ramopt._problem.jackknife import Jackknife
from ramopt._problem.judge import Judge
from ramopt._problem.meter import Meter
from ramopt._problem.worst_case import Verdict
from ramopt._settings.writing import to_plain
from ramopt._study.definition import Definition
from ramopt._text import format_number


def describe(
    study: Definition,
    judge: Judge,
    verdict: Verdict,
    *,
    baseline: Mapping[str, float] | None = None,
    today: Design | None = None,
    with_tables: bool = True,
    with_extras: bool = True,
) -> Answer:
    evaluation, empty = verdict.evaluation, blank(study)
    if evaluation.rejection is not None:
        raise study.source.locate(InputError(evaluation.rejection))
    meter, decision = judge.as_judged(evaluation)
    costs = _costs_by_part(meter.configuration.metrics, additive_metrics(verdict), baseline)
    tables: dict[str, Table] = {"costs": costs}
    extras: dict[str, float] = {}
    if verdict.outcomes:
        figures, warnings = _add_risk(tables, judge, verdict, with_tables)
    else:
        linked = meter.linked(decision)
        tables["links"] = _links(linked)
        figures, troubles = _add_models_own(tables, meter, decision) if with_tables else ([], [])
        extras, lacking = extras_of(meter, decision, evaluation.metrics) if with_extras else ({}, [])
        remarks = remarks_on(meter, decision, evaluation.metrics)
        remarks = [*_of_linked_values(meter, linked), *remarks]
        warnings = [*remarks, *troubles, *lacking, *_missed_limits(judge, evaluation.metrics)]
    drawings, undrawn = drawings_of((meter, decision), today) if with_tables else ([], [])
    spread = Jackknife(judge, verdict) if meter.configuration.is_noisy else None
    if spread and verdict.outcomes:
        noise = NoisyRisk.of(spread)
        tables |= noise.widened(tables)
        warnings += noise.warnings()
    is_single = len(judge.objectives) == 1
    return attrs.evolve(
        empty,
        objective=judge.objectives[0].sign * evaluation.objectives[0] if is_single else None,
        solution=to_plain(evaluation.solution),
        metrics={**evaluation.metrics, **extras},
        worst_case=to_plain(evaluation.worst_case),
        tables={name: to_plain(rows) for name, rows in tables.items() if rows},
        figures=figures,
        drawings=drawings,
        intervals=spread.intervals if spread else None,
        evaluations=1,
        warnings=[
            *empty.warnings,
            *warnings,
            *undrawn,
            *verdict.warnings,
            *(spread.warnings() if spread else ()),
        ],
    )


def _add_risk(
    tables: dict[str, Table], judge: Judge, verdict: Verdict, with_tables: bool
) -> tuple[list[Any], list[str]]:
    """Figures and warnings. The model's own tables and figures are those of the study's own values."""
    meter, decision = judge.as_judged(verdict.evaluation)
    report, own = risk_report(judge, verdict, decision), dict[str, Table]()
    try:
        figures, troubles = _add_models_own(own, meter, decision) if with_tables else ([], [])
    except InputError as error:
        figures, troubles = [], [f"The model's tables are left out: at the study's own values, {error}"]
    tables |= report.tables
    with contextlib.suppress(InputError):
        tables["links"] = _links(meter.linked(decision))
    tables |= {f"model.{name}" if name in report.tables else name: rows for name, rows in own.items()}
    titled = [each | {"title": f"{each['title']} (at the study's own values)"} for each in figures]
    return titled, [*report.warnings, *troubles]


def _links(meter: Meter) -> Table:
    configuration = meter.configuration
    return [
        {"path": path, "value": configuration.value_at(path), "from": str(expression)}
        for path, expression in configuration.links.items()
    ]


def _of_linked_values(meter: Meter, linked: Meter) -> Iterator[str]:
    """Loading the study judged only the values that the links replace."""
    if linked is not meter:
        told = [each.under("model") for each in meter.model.input_warnings()]
        for finding in (each.under("model") for each in linked.model.input_warnings()):
            if finding not in told or finding.at in meter.configuration.order.staged:
                yield str(finding)


def extras_of(meter: Meter, decision: Decision, known: Collection[str]) -> tuple[dict[str, float], list[str]]:
    """The model's extra metrics that no search needed, or a warning that says why they cannot be had."""
    names = [name for name in meter.configuration.extras if name not in known]
    try:
        return (meter.linked(decision).measure_extras(decision, names) if names else {}), []
    except InputError as error:
        return {}, [f"The result has no {', '.join(names)}: {error.findings[0].message}"]


def _missed_limits(judge: Judge, metrics: Mapping[str, float]) -> Iterator[str]:
    for limit in judge.constraints:
        value = format_number(metrics[limit.metric])
        if limit.violation(metrics):
            yield f'The goal "{limit.text}" is not met: it is {value}.'
        elif limit.sense == "==" and not limit.limit and metrics[limit.metric]:
            yield f'The goal "{limit.text}" counts as met within a billionth: it is {value}.'


def _add_models_own(
    tables: dict[str, Table], meter: Meter, decision: Mapping[str, Any]
) -> tuple[list[Any], list[str]]:
    """Its figures, and warnings. A malformed table or figure must not cost the finished answer."""
    model, troubles = meter.linked(decision).model, []
    for name, rows in meter.own_tables(decision).items():
        if isinstance(rows, Sequence) and all(isinstance(row, Mapping) for row in rows):
            tables[name] = rows
        else:
            troubles.append(
                f'The table "{name}" of {type(model).__name__} is left out: it is not a list of dicts.'
            )
    try:
        return to_plain(list(model.figures(decision, tables, meter.measure))), troubles
    except InputError as error:
        return [], [*troubles, f"The figures of {type(model).__name__} are left out: {error}"]


def _costs_by_part(
    declared: Mapping[str, Metric], metrics: Mapping[str, float], baseline: Mapping[str, float] | None
) -> Table:
    def leaves(name: str, above: tuple[str, ...]) -> list[str]:
        parts = [part for part in declared.get(name, Metric()).parts if part not in (*above, name)]
        return [leaf for part in parts for leaf in leaves(part, (*above, name))] or [name]

    if "total_cost" not in metrics:
        return []
    parts, rows = list(dict.fromkeys(leaves("total_cost", ()))), []
    if not math.isclose(sum(metrics.get(part, math.nan) for part in parts), metrics["total_cost"]):
        parts = []  # a later cost has replaced one of them
    for name in dict.fromkeys([*parts, "total_cost"]):
        today = {"today": baseline.get(name)} if baseline else {}
        rows.append({"part": name, **today, "cost": metrics[name]})
    return rows
