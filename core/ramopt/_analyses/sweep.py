"""Evaluating or optimising over a grid of values."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from ramopt._analyses.blank import blank
from ramopt._analyses.points import Point, PointWork, noise_warnings, widest_of
from ramopt._analyses.risk_tables import terms_of
from ramopt._answer import Answer
from ramopt._errors import Finding, InputError, refuse
from ramopt._problem.judge import Judge
from ramopt._search.running import Means
from ramopt._settings.long_numbers import long_numbers
from ramopt._study.definition import Definition
from ramopt._study.misfits import overruled

MOST_POINTS = 100_000


def sweep(
    study: Definition, vary: Mapping[str | tuple[str, ...], Sequence[Any]], optimize: bool, means: Means
) -> Answer:
    points = _grid(vary)
    work = PointWork(study=study, optimize=optimize, journal=means.open_journal())
    outcomes, interrupted = work.at_all(points, means)
    failed = [outcome["error"] for outcome in outcomes if "error" in outcome]
    if outcomes and len(failed) == len(outcomes):
        if outcomes[0]["is_fault"]:
            PointWork(study=study, optimize=optimize).at(Point(points[0]))  # for the fault and its traceback
        raise InputError(*failed)
    warnings = [
        *study.source.of_the_text,
        *work.journal.warnings,
        *map(str, overruled(study.configuration, points[0])),
        *(warning for outcome in outcomes for warning in outcome["warnings"]),
        *noise_warnings(outcome.get("intervals") for outcome in outcomes),
        *([f"{len(failed)} of the points failed. The first: {failed[0]}"] if failed else []),
    ]
    errors = widest_of(outcome.get("errors", {}) for outcome in outcomes)
    return attrs.evolve(
        blank(study),
        tables={"sweep": [_row(outcome) for outcome in outcomes], **_risk(study, points[0])}
        if outcomes
        else {},
        labels={name: {"error": error} for name, error in errors.items()},
        evaluations=sum(outcome["evaluations"] for outcome in outcomes),
        warnings=list(dict.fromkeys(warnings)),
        interrupted=interrupted,
    )


def _risk(study: Definition, varied: Iterable[str]) -> dict[str, Any]:
    """What the objectives' columns hold, if it is the same at every point."""
    if any(path.startswith("uncertainty") for path in varied) or not (
        sample := Judge.of(study).scenarios.sample
    ):
        return {}
    return {"risk": [terms_of(sample)]}


def _row(outcome: Mapping[str, Any]) -> dict[str, Any]:
    metrics = {
        f"metric.{name}" if name in ("status", "error") else name: x for name, x in outcome["metrics"].items()
    }
    error = {"error": outcome["error"]} if "error" in outcome else {}
    return {**outcome["values"], "status": outcome["status"], **metrics, **outcome["decided"], **error}


def _grid(vary: Mapping[str | tuple[str, ...], Sequence[Any]]) -> list[dict[str, Any]]:
    refuse(
        Finding("vary", f"give a list of values for {key}.")
        for key, each in vary.items()
        if isinstance(each, str) or not isinstance(each, Iterable)
    )
    groups = {(key,) if isinstance(key, str) else key: list(values) for key, values in vary.items()}
    refuse(Finding("vary", each.message) for each in long_numbers(list(groups.values())))
    varied = [path for group in groups for path in group]
    if not 0 < (count := math.prod(map(len, groups.values()))) <= MOST_POINTS or not groups:
        raise InputError(Finding("vary", f"the grid has {count:,} points. Give from 1 to {MOST_POINTS:,}."))
    refuse(
        Finding("vary", f"{path} is varied twice. Keep one.")
        for path in set(varied)
        if varied.count(path) > 1
    )
    return [
        {path: value for group, value in zip(groups, values, strict=True) for path in group}
        for values in itertools.product(*groups.values())
    ]
