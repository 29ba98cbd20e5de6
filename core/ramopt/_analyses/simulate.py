"""Checking the computed values by Monte Carlo."""

from collections.abc import Mapping
from typing import Any

import attrs

from ramopt._analyses import intervals
from ramopt._analyses.evaluate import evaluate
from ramopt._answer import Answer
from ramopt._errors import Finding, InputError
from ramopt._interfaces.protocols import Simulates
from ramopt._plugins.registry import installed
from ramopt._problem.judge import Judge
from ramopt._search.workers import Workers
from ramopt._study.definition import Definition


def simulate(study: Definition, solution: Mapping[str, Any], runs: int, workers: Workers) -> Answer:
    if not 2 <= runs <= intervals.MOST_RUNS:
        raise InputError(
            Finding("runs", f"give at least 2 runs and at most {intervals.MOST_RUNS:,}, not {runs}.")
        )
    if not isinstance(study.sections.model, Simulates):
        name = installed().name_of(type(study.sections.model))
        raise study.source.locate(InputError(Finding("model", f'"{name}" has no simulation. Evaluate it.')))
    answer = evaluate(study, solution)
    judge = Judge.of(study.with_values({**answer.solution, **(answer.worst_case or {})}))
    meter, decision = judge.meter, judge.today
    assert isinstance(meter.model, Simulates)
    samples = intervals.sample(meter.model, decision, runs, study.sections.seed, workers)
    estimates = intervals.estimate(meter, decision, answer.metrics, samples)
    rows = [
        {"metric": name, "computed": answer.metrics[name], "simulated": e.mean, "low": e.low, "high": e.high}
        for name, e in estimates.items()
    ]
    warnings = list(answer.warnings)
    if rare := [name for name in samples if name not in estimates or not estimates[name].is_reliable]:
        warnings.append(
            f"Too few of the {runs} runs differ for a sure interval on {', '.join(rare)}. Run more."
        )
    return attrs.evolve(
        answer,
        intervals={name: [estimate.low, estimate.high] for name, estimate in estimates.items()},
        tables={"simulation": rows, **answer.tables},
        warnings=[*warnings, *intervals.disagreements(answer.metrics, estimates, runs)],
    )
