"""Checking the computed values by Monte Carlo."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from ramopt._analyses import intervals, simulated_risk
from ramopt._analyses.evaluate import evaluate
from ramopt._analyses.intervals import Estimate
from ramopt._answer import Answer
from ramopt._errors import Finding, InputError
from ramopt._interfaces.noisy import MOST_RUNS, Noisy
from ramopt._interfaces.protocols import Simulates
from ramopt._interfaces.risk import RiskSet
from ramopt._plugins.registry import installed
from ramopt._problem.histories import Stream
from ramopt._problem.jackknife import Jackknife
from ramopt._problem.judge import Judge
from ramopt._problem.worst_case import WorstCases
from ramopt._search.workers import Workers
from ramopt._settings.writing import with_infinities
from ramopt._study.definition import Definition

Estimates = dict[str, Estimate]


def simulate(study: Definition, solution: Mapping[str, Any], runs: int, workers: Workers) -> Answer:
    if not 2 <= runs <= MOST_RUNS:
        raise InputError(Finding("runs", f"give at least 2 runs and at most {MOST_RUNS:,}, not {runs}."))
    configuration = study.configuration
    if not any(isinstance(step.model, Simulates) for step in configuration.steps.values()):
        name = installed().name_of(type(configuration.model))
        raise study.source.locate(InputError(Finding("model", f'"{name}" has no simulation. Evaluate it.')))
    if configuration.is_noisy:  # there is nothing computed to check
        answer = evaluate(study.with_values(_histories(study, runs)), solution, workers)
        return attrs.evolve(answer, warnings=_of_runs(answer.warnings))
    answer = evaluate(study, solution, workers)
    judged = study.with_values({**answer.solution, **(answer.worst_case or {})})
    computed, is_risk = answer.metrics, isinstance(configuration.uncertainty, RiskSet)
    if is_risk:  # runs estimate means, whatever the objective's measure is
        computed = with_infinities({row["metric"]: row["mean"] for row in answer.tables["percentiles"]})
    estimate = _in_stages if configuration.is_staged else _in_scenarios if is_risk else _at_once
    estimates, warnings = estimate(judged, answer, runs, workers)
    rows = [
        {"metric": name, "computed": computed[name], "simulated": e.mean, "low": e.low, "high": e.high}
        for name, e in estimates.items()
    ]
    return attrs.evolve(
        answer,
        intervals={
            name: [each.low, each.high]
            for name, each in estimates.items()
            if math.isclose(computed[name], answer.metrics[name])
        },
        tables={"simulation": rows, **answer.tables},
        warnings=[*answer.warnings, *warnings, *intervals.disagreements(computed, estimates, runs)],
    )


def _at_once(study: Definition, answer: Answer, runs: int, workers: Workers) -> tuple[Estimates, list[str]]:
    judge = Judge.of(study)
    assert isinstance(judge.meter.model, Simulates)
    samples = intervals.sample(judge.meter.model, judge.today, runs, study.sections.seed, workers)
    estimates = intervals.estimate(judge.meter, judge.today, answer.metrics, samples)
    return estimates, _too_few(samples, estimates, runs)


def _in_scenarios(
    study: Definition, answer: Answer, runs: int, workers: Workers
) -> tuple[Estimates, list[str]]:
    estimates, drawn = simulated_risk.estimate(Judge.of(study), runs, workers.map)
    return estimates, _too_few(drawn, estimates, runs)


def _too_few(drawn: Iterable[str], estimates: Estimates, runs: int) -> list[str]:
    rare = ", ".join(name for name in drawn if name not in estimates or not estimates[name].is_reliable)
    return [f"Too few of the {runs} runs differ for a sure interval on {rare}. Run more."] if rare else []


def _in_stages(study: Definition, answer: Answer, runs: int, workers: Workers) -> tuple[Estimates, list[str]]:
    """What is simulated goes through the links, into the later steps and the costs."""
    risk = study.sections.uncertainty if isinstance(study.sections.uncertainty, RiskSet) else None
    aimless = attrs.evolve(study, sections=attrs.evolve(study.sections, uncertainty=risk, goal=None))
    judge = Judge.of(aimless).with_luck(histories=runs, stream=Stream.REPORT, spread=workers.map)
    verdict = WorstCases(judge).judge({})
    if verdict.evaluation.rejection:
        raise study.source.locate(InputError(verdict.evaluation.rejection))
    spread, means = Jackknife(judge, verdict), verdict.evaluation.metrics
    estimates = {
        name: Estimate(means[name], low, high, True) for name, (low, high) in spread.intervals.items()
    }
    return estimates, _of_runs(spread.warnings())


def _of_runs(warnings: Iterable[str]) -> list[str]:
    """Here `runs` overrules the study's `histories`, so raising those would change nothing."""
    return [warning.replace("Raise histories", "Raise runs") for warning in warnings]


def _histories(study: Definition, runs: int) -> dict[str, int]:
    if study.configuration.simulation:
        return {"simulation.histories": runs}
    steps = study.configuration.steps.values()
    return {f"{step.path}.histories": runs for step in steps if isinstance(step.model, Noisy)}
