"""Sweeps and sensitivity: one study at many values."""

import functools
import itertools
import math
import os
import re
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from ramopt._errors import Finding, InputError, refuse, suggest
from ramopt._problem.configuration import DECISION, is_path
from ramopt._problem.journal import Journal
from ramopt._problem.search import Progress
from ramopt._problem.workers import Workers
from ramopt._result.result import Result
from ramopt._settings import paths
from ramopt._settings.long_numbers import long_numbers
from ramopt._settings.shapes import Record
from ramopt._settings.writing import to_plain
from ramopt._study import actions, describing, fit

if TYPE_CHECKING:
    from ramopt._study.study import Study

MOST_POINTS = 100_000
_FILE = re.compile(r"\.[A-Za-z]{3,4}(#.*)?$")

OnProgress = Callable[[Progress], None] | None


class _Loaded(dict[str, Any]):
    """A point that names a file, with the study as it is after reading that file here."""

    study: "Study"


def _load_files(study: "Study", point: Mapping[str, Any]) -> Mapping[str, Any]:
    """A worker may not have the file, and a journal must notice if it changes."""
    if not any(isinstance(value, str | os.PathLike) and _FILE.search(str(value)) for value in point.values()):
        return point
    loaded = _Loaded(point)
    try:
        loaded.study = study.with_values(point)
    except InputError:
        return point  # it fails again when it is judged, and is marked then
    return loaded


@attrs.frozen
class Judge:
    """Evaluates or optimises a study at many points."""

    study: "Study"
    optimize: bool
    workers: Workers
    journal: Journal
    on_progress: OnProgress

    def all(self, points: Sequence[Mapping[str, Any]]) -> tuple[list[dict[str, Any]], bool]:
        """The outcomes in order, and whether Ctrl-C cut them short."""
        points = [_load_files(self.study, point) for point in points]
        keys = [
            [to_plain(point), point.study.to_dict()] if isinstance(point, _Loaded) else to_plain(point)
            for point in points
        ]
        stored = [self.journal.recall(key) for key in keys]
        task = functools.partial(_judge_each, self.study, self.optimize, self.journal)
        fresh = self.workers.map(
            task, [point for point, entry in zip(points, stored, strict=True) if entry is None]
        )
        outcomes: list[dict[str, Any]] = []
        try:
            for key, entry in zip(keys, stored, strict=True):
                outcomes.append(entry or next(fresh))
                if entry is None and "error" not in outcomes[-1]:
                    self.journal.write(key, outcomes[-1])
                if self.on_progress:
                    self.on_progress(Progress(len(outcomes), None, f"{len(points)} points"))
        except KeyboardInterrupt:
            return outcomes, True
        return outcomes, False


def grid(vary: Mapping[str | tuple[str, ...], Sequence[Any]]) -> list[dict[str, Any]]:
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


def sweep(judge: Judge, points: Sequence[Mapping[str, Any]]) -> Result:
    started, study = time.monotonic(), judge.study
    outcomes, interrupted = judge.all(points)
    failed = [outcome["error"] for outcome in outcomes if "error" in outcome]
    if outcomes and len(failed) == len(outcomes):
        if outcomes[0]["is_fault"]:
            _outcome(study, judge.optimize, Journal(), points[0])  # again, for the fault and its traceback
        raise InputError(*failed)
    blank = describing.blank(study)
    warnings = [
        *blank.warnings,
        *judge.journal.warnings,
        *map(str, fit.overruled(study._configuration(), points[0])),
        *(warning for outcome in outcomes for warning in outcome["warnings"]),
    ]
    warnings += [f"{len(failed)} of the points failed. The first: {failed[0]}"] if failed else []
    rows = [
        to_plain(outcome["values"])
        | {"status": outcome["status"]}
        | {
            f"metric.{name}" if name in ("status", "error") else name: x
            for name, x in outcome["metrics"].items()
        }
        | outcome["decided"]
        | ({"error": outcome["error"]} if "error" in outcome else {})
        for outcome in outcomes
    ]
    result = attrs.evolve(
        blank,
        tables={"sweep": rows} if rows else {},
        evaluations=sum(outcome["evaluations"] for outcome in outcomes),
        warnings=list(dict.fromkeys(warnings)),
        interrupted=interrupted,
    )
    return actions.finish(result, started)


def sensitivity(
    judge: Judge, inputs: Sequence[str] | None, by: float, metric: str | None, solution: Mapping[str, Any]
) -> Result:
    started, study = time.monotonic(), judge.study
    if not 0 < by < 1:
        raise InputError(Finding("by", f"{by:g} is not a share between 0 and 1. For 20 %, write 0.2."))
    base, moved = actions.evaluate(study, solution), study.with_values(solution)
    metric = metric or (study.goal.objectives[0].metric if study.goal else "")
    if metric not in base.metrics:
        raise InputError(Finding("metric", f"name the metric to watch. {suggest(metric, base.metrics)}"))
    values = _inputs(moved, inputs)
    points = [{path: value * factor} for path, value in values.items() for factor in (1 - by, 1 + by)]
    outcomes, interrupted = attrs.evolve(judge, study=moved).all(points)
    rows = [
        _effect(path, value, metric, base.metrics[metric], lower, higher)
        for (path, value), lower, higher in zip(values.items(), outcomes[::2], outcomes[1::2], strict=False)
    ]
    failed = [outcome["error"] for outcome in outcomes if "error" in outcome]
    warning = (
        [f"{len(failed)} of the moves were refused and count as no change. The first: {failed[0]}"]
        if failed
        else []
    )
    result = attrs.evolve(
        base,
        tables={"sensitivity": sorted(rows, key=lambda row: -row["swing"]), **base.tables},
        evaluations=1 + len(outcomes),
        warnings=[*base.warnings, *warning, *map(str, fit.overruled(moved._configuration(), values))],
        interrupted=interrupted,
    )
    return actions.finish(result, started)


def _effect(
    path: str, value: float, metric: str, base: float, lower: Mapping[str, Any], higher: Mapping[str, Any]
) -> dict[str, Any]:
    ends = [outcome["metrics"].get(metric) for outcome in (lower, higher)]
    reached = [base, *(end for end in ends if end is not None)]
    row = {"input": path, "value": value, "metric": metric, "when_lower": ends[0], "when_higher": ends[1]}
    return row | {"swing": max(reached) - min(reached)}


def _inputs(study: "Study", named: Sequence[str] | None) -> dict[str, float]:
    problem = study._problem()
    configuration = attrs.evolve(problem._configuration, uncertainty=None)
    if not named:
        every = paths.real_numbers(Record(type(configuration)), configuration, "")
        # A list of bare numbers is a catalogue, such as the sizes on offer, and not an estimate.
        return {
            p: value for p, value in every if 0 < abs(value) < math.inf and not p.rpartition(".")[2].isdigit()
        }
    values = {}
    for path in named:
        if not is_path(path) or (path.startswith(DECISION) and path not in problem.variables):
            raise InputError(Finding(path, 'this is not a path of the study, such as "cost.interest".'))
        if not isinstance(value := problem._today(path), int | float) or not 0 < abs(value) < math.inf:
            raise InputError(
                Finding(path, "only a number other than 0 can be moved by a share. Sweep it instead.")
            )
        values[path] = value
    return values


def _judge_each(
    study: "Study", optimize: bool, journal: Journal, points: Sequence[Any]
) -> list[dict[str, Any]]:
    return [_judge(study, optimize, journal, point) for point in points]


def _judge(study: "Study", optimize: bool, journal: Journal, values: Mapping[str, Any]) -> dict[str, Any]:
    """One point, as plain data."""
    try:
        return _outcome(study, optimize, journal, values)
    except Exception as error:
        is_fault = not isinstance(error, InputError)
        reason = f"a fault in the code, {type(error).__name__}: {error}" if is_fault else str(error)
        nothing = {"metrics": {}, "decided": {}, "evaluations": 0, "warnings": []}
        return {
            "values": to_plain(values),
            "status": "failed",
            "error": reason,
            "is_fault": is_fault,
            **nothing,
        }


def _outcome(study: "Study", optimize: bool, journal: Journal, values: Mapping[str, Any]) -> dict[str, Any]:
    changed = values.study if isinstance(values, _Loaded) else study.with_values(values)
    if optimize:
        within = Journal() if isinstance(values, _Loaded) else journal.within(to_plain(values))
        result = actions.run(_held(changed, values), None, None, Workers(), lambda: within)
    else:
        result = actions.evaluate(changed, {}, with_tables=False)
    if result.interrupted:
        raise KeyboardInterrupt
    problem = changed._problem()
    return {
        "values": to_plain(
            {
                path: problem._today(path) if is_path(path) and not isinstance(values, _Loaded) else given
                for path, given in values.items()
            }
        ),
        "status": result.status,
        "metrics": result.metrics,
        "decided": {
            path: value for path, value in result.solution.items() if optimize and path not in values
        },
        "evaluations": result.evaluations,
        "warnings": result.warnings,
    }


def _held(study: "Study", values: Mapping[str, Any]) -> "Study":
    """The study with the swept values kept out of the search."""
    variables = {path: variable for path, variable in study.variables.items() if path not in values}
    fixed = {path: {"choices": [value]} for path, value in values.items() if path.startswith(DECISION)}
    return attrs.evolve(study, variables=variables | fixed)
