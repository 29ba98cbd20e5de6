"""Judging one solution."""

from collections.abc import Mapping
from typing import Any

import attrs

from ramopt._analyses.one_solution import describe
from ramopt._answer import Answer
from ramopt._problem.histories import Stream
from ramopt._problem.judge import Judge
from ramopt._problem.worst_case import WorstCases
from ramopt._search.workers import Workers
from ramopt._study.definition import Definition


def evaluate(
    study: Definition,
    solution: Mapping[str, Any],
    workers: Workers | None = None,
    *,
    with_tables: bool = True,
    with_extras: bool = True,
) -> Answer:
    """Today's values, with those of the solution in their place."""
    changed = study.with_values(solution) if solution else study
    read = Judge.of(changed)
    whole = {path: read.todays_value(path) for path in dict.fromkeys([*changed.variables, *solution])}
    judge = Judge.of(study).with_luck(stream=Stream.REPORT)
    judge = judge.over(workers.map) if workers else judge
    verdict = WorstCases(judge, with_extras).judge(whole)
    shown = attrs.evolve(study, source=changed.source)
    return describe(shown, judge, verdict, with_tables=with_tables, with_extras=with_extras)
