"""Searching for the best solution, and what the search's books add to its answer."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import attrs

from ramopt._analyses.blank import blank
from ramopt._analyses.one_solution import describe, extras_of
from ramopt._analyses.under_risk import additive_metrics
from ramopt._answer import Answer
from ramopt._interfaces.evaluation import Evaluation
from ramopt._interfaces.variables import Rows
from ramopt._problem.judge import Judge
from ramopt._problem.worst_case import spell
from ramopt._search.running import Means, Searched, search
from ramopt._settings.writing import to_plain
from ramopt._study.configuration import DECISION
from ramopt._study.definition import Definition


def run(study: Definition, means: Means) -> Answer:
    searched = search(study, means)
    judge, record = searched.judge, searched.record
    baseline = _baseline(study, searched)
    todays_costs = baseline and additive_metrics(searched.today)
    today = judge.as_judged(searched.today.evaluation) if baseline else None
    answer = (
        describe(study, judge, searched.best, baseline=todays_costs or None, today=today)
        if searched.best
        else blank(study)
    )
    sign, is_single = judge.objectives[0].sign, len(judge.objectives) == 1
    objective = answer.objective if record.best and record.best.feasible else None
    bound = record.proved_bound()
    if is_single and objective is not None and record.gap() == 0:
        bound = sign * objective  # evaluating the answer alone may move its last digit
    front = [
        {"solution": to_plain(found.solution), "metrics": _with_worst_objectives(judge, found)}
        for found in sorted(record.front, key=lambda found: found.objectives)
    ]
    of_the_search = to_plain(_tables(searched))
    return attrs.evolve(
        answer,
        status=record.status(),
        objective=objective,
        bound=sign * bound if is_single and math.isfinite(bound) else None,
        gap=record.gap() if is_single else None,
        front=None if is_single else front,
        baseline=baseline,
        baseline_solution=baseline and to_plain(_todays_values(judge, answer.solution or study.variables)),
        tables={**answer.tables, **of_the_search},
        workings=[name for name in of_the_search if name != "runner_up"],
        evaluations=record.evaluations,
        interrupted=searched.interrupted,
        warnings=list(dict.fromkeys([*answer.warnings, *_warnings(searched, answer, bool(baseline))])),
    )


def _baseline(study: Definition, searched: Searched) -> dict[str, float] | None:
    # An empty schedule is nobody's present practice, and a gain over it would mean nothing.
    is_blank = (
        any(isinstance(each, Rows) for each in study.variables.values()) and not study.sections.decision
    )
    if (today := searched.today.evaluation).rejection or is_blank:
        return None
    if searched.today.outcomes:
        return dict(today.metrics)
    return {**today.metrics, **extras_of(*searched.judge.as_judged(today), today.metrics)[0]}


def _tables(searched: Searched) -> dict[str, Any]:
    record, objective = searched.record, searched.judge.objectives[0]
    inner = record.best.inner if record.best else None
    history = [
        {"evaluation": count, objective.metric: objective.sign * found.objectives[0]}
        for count, found in record.improvements
        if found.feasible
    ]
    return {**(inner.tables if inner else {}), **record.tables, **({"history": history} if history else {})}


def _warnings(searched: Searched, answer: Answer, is_compared: bool) -> Iterator[str]:
    record, today = searched.record, searched.today.evaluation
    yield from record.warnings
    if record.best and record.best.inner:
        yield from record.best.inner.warnings
    if today.rejection:
        yield f"There is no comparison with today, which the model rejects: {today.rejection}"
    elif (
        is_compared and answer.worst_case and today.worst_case and dict(today.worst_case) != answer.worst_case
    ):
        yield f"The design that it is compared with has another worst case: {spell(today.worst_case)}."
    if record.partly_rejected:
        count = f"{record.partly_rejected} of {record.evaluations}"
        yield f"For {count} candidates the model rejected some scenarios, which count as the worst outcome."
    if record.rejections:
        count = f"{record.rejections} of {record.evaluations}"
        yield f"The model rejected {count} candidates as infeasible. The first: {record.first_rejection}"


def _with_worst_objectives(judge: Judge, found: Evaluation) -> dict[str, float]:
    """Each objective may be worst in a scenario of its own."""
    pairs = zip(judge.objectives, found.objectives, strict=True) if found.worst_case else ()
    return dict(found.metrics) | {term.metric: term.sign * value for term, value in pairs}


def _todays_values(judge: Judge, shown: Iterable[str]) -> dict[str, Any]:
    own = {DECISION + name for name in judge.today}
    return {path: judge.todays_value(path) for path in shown if path in own or not path.startswith(DECISION)}
