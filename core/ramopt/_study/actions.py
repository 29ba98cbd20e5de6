"""Evaluating, simulating and running a study, each to a Result."""

import hashlib
import json
import math
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ramopt._errors import Finding, InputError
from ramopt._interfaces.protocols import Simulates
from ramopt._interfaces.variables import Rows
from ramopt._plugins.registry import installed
from ramopt._problem import simulation
from ramopt._problem.configuration import DECISION
from ramopt._problem.evaluation import Evaluation
from ramopt._problem.journal import Journal
from ramopt._problem.nested import NestedProblem
from ramopt._problem.problem import Problem
from ramopt._problem.record import Record
from ramopt._problem.region import Place
from ramopt._problem.repeats import check_repeats
from ramopt._problem.rounds import Round, Rounds
from ramopt._problem.search import Progress, Search
from ramopt._problem.workers import Workers
from ramopt._problem.worst_case import Verdict, spell
from ramopt._result.result import Result
from ramopt._settings.writing import to_plain
from ramopt._study.describing import blank, describe, worst_cases

if TYPE_CHECKING:
    from ramopt._study.study import Study


def evaluate(study: "Study", solution: Mapping[str, Any], with_tables: bool = True) -> Result:
    started = time.monotonic()
    judged = study.with_values(solution) if solution else study
    problem = judged._problem()
    today = {DECISION + name: value for name, value in problem._decision.items()}
    shown = dict.fromkeys([*today, *problem.variables, *solution])
    return finish(
        describe(study, {path: problem._today(path) for path in shown}, with_tables=with_tables), started
    )


def simulate(study: "Study", solution: Mapping[str, Any], runs: int, workers: Workers) -> Result:
    started = time.monotonic()
    if not 2 <= runs <= simulation.MOST_RUNS:
        raise InputError(
            Finding("runs", f"give at least 2 runs and at most {simulation.MOST_RUNS:,}, not {runs}.")
        )
    if not isinstance(study.model, Simulates):
        name = installed().name_of(type(study.model))
        raise study._source.locate(InputError(Finding("model", f'"{name}" has no simulation. Evaluate it.')))
    result = evaluate(study, solution)
    problem = study.with_values({**result.solution, **(result.worst_case or {})})._problem()
    configuration, decision = problem._configuration, problem._decision
    model = configuration.planning_model
    assert isinstance(model, Simulates)
    samples = simulation.sample(model, decision, runs, study.seed, workers)
    estimates = simulation.estimate(configuration, decision, result.metrics, samples)
    rows = [
        {"metric": name, "computed": result.metrics[name], "simulated": e.mean, "low": e.low, "high": e.high}
        for name, e in estimates.items()
    ]
    warnings = list(result.warnings)
    if rare := [name for name in samples if name not in estimates or not estimates[name].is_reliable]:
        warnings.append(
            f"Too few of the {runs} runs differ for a sure interval on {', '.join(rare)}. Run more."
        )
    warnings += simulation.disagreements(result.metrics, estimates, runs)
    result = attrs.evolve(
        result,
        intervals={name: [estimate.low, estimate.high] for name, estimate in estimates.items()},
        tables={"simulation": rows, **result.tables},
        warnings=warnings,
    )
    return finish(result, started)


def run(
    study: "Study",
    time_limit: float | None,
    on_progress: Callable[[Progress], None] | None,
    workers: Workers,
    open_journal: Callable[[], Journal],
) -> Result:
    started = time.monotonic()
    if time_limit is not None and not time_limit > 0:
        raise InputError(Finding("time limit", f"{time_limit:g} is not a positive number of seconds."))
    optimizer, problem = study._searcher(time.time() + (time_limit or math.inf))
    journal, deadline = open_journal(), time.monotonic() + (time_limit or math.inf)

    def search_with(places: Sequence[Place]) -> Round:
        # What was judged on other scenarios is not this round's work.
        kept = journal.within(hashlib.sha256(json.dumps(places).encode()).hexdigest()) if places else journal
        posed = attrs.evolve(problem, places=places)
        if isinstance(posed, NestedProblem):
            posed = attrs.evolve(posed, journal=kept)
        rng, seconds = np.random.default_rng(study.seed), deadline - time.monotonic()
        search = Search(
            posed, rng, time_limit=seconds, on_progress=on_progress, workers=workers, journal=kept
        )
        interrupted = False
        try:
            search._conduct(optimizer)
        except KeyboardInterrupt:
            interrupted = True
        return Round(search._record, interrupted)

    cases, verdict = worst_cases(study), None
    if cases.configuration.region is None:
        record, interrupted = attrs.astuple(search_with(()), recurse=False)
        today = cases.judge({}, search=False)
    else:
        today = cases.judge({})
        rounds = Rounds(cases, search_with, deadline, list(today.places))
        record, interrupted = rounds.run(), rounds.interrupted
        verdict = rounds.verdict(record.best.solution) if record.best else None
    record.warnings += journal.warnings
    if interrupted:
        record.warnings.append("The search was interrupted before it had finished.")
    elif time.monotonic() >= deadline and record.status() in ("feasible", "unknown"):
        record.warnings.append(f"The time limit of {time_limit:g} s ended the search.")
    result = _conclude(study, record, today.evaluation, verdict)
    return finish(attrs.evolve(result, interrupted=interrupted), started)


def _conclude(study: "Study", record: Record, today: Evaluation, verdict: Verdict | None) -> Result:
    problem = study._problem()
    # An empty schedule is nobody's present practice, and a gain over it would mean nothing.
    is_blank = any(isinstance(each, Rows) for each in problem.variables.values()) and not study.decision
    baseline = None if today.rejection or is_blank else dict(today.metrics)
    result = describe(study, record.best.solution, baseline, verdict=verdict) if record.best else blank(study)
    sign, is_single = problem.objectives[0].sign, len(problem.objectives) == 1
    if verdict is None:  # each round has checked its own winner
        check_repeats(record, problem.goal_metrics, result.metrics)
    bound, warnings = record.proved_bound(), [*result.warnings, *record.warnings]
    inner = record.best.inner if record.best else None
    warnings += inner.warnings if inner else ()
    if today.rejection:
        warnings.append(f"There is no comparison with today, which the model rejects: {today.rejection}")
    elif baseline and result.worst_case and today.worst_case and dict(today.worst_case) != result.worst_case:
        warnings.append(
            f"The design that it is compared with has another worst case: {spell(today.worst_case)}."
        )
    if record.rejections:
        count = f"{record.rejections} of {record.evaluations}"
        warnings.append(
            f"The model rejected {count} candidates as infeasible. The first: {record.first_rejection}"
        )
    history = [
        {"evaluation": count, problem.objectives[0].metric: sign * found.objectives[0]}
        for count, found in record.improvements
        if found.feasible
    ]
    front = [
        {"solution": to_plain(found.solution), "metrics": _with_worst_objectives(problem, found)}
        for found in sorted(record.front, key=lambda found: found.objectives)
    ]
    objective = result.objective if record.best and record.best.feasible else None
    if is_single and objective is not None and record.gap() == 0:
        bound = sign * objective  # evaluating the answer alone may move its last digit
    return attrs.evolve(
        result,
        status=record.status(),
        objective=objective,
        bound=sign * bound if is_single and math.isfinite(bound) else None,
        gap=record.gap() if is_single else None,
        front=None if is_single else front,
        baseline=baseline,
        baseline_solution=baseline
        and to_plain(_todays_values(problem, result.solution or problem.variables)),
        tables={
            **result.tables,
            **to_plain({**(inner.tables if inner else {}), **record.tables}),
            **({"history": history} if history else {}),
        },
        evaluations=record.evaluations,
        warnings=list(dict.fromkeys(warnings)),
    )


def _with_worst_objectives(problem: Problem, found: Evaluation) -> dict[str, float]:
    """Each objective may be worst in a scenario of its own."""
    pairs = zip(problem.objectives, found.objectives, strict=True) if found.worst_case else ()
    return dict(found.metrics) | {term.metric: term.sign * value for term, value in pairs}


def _todays_values(problem: Problem, shown: Iterable[str]) -> dict[str, Any]:
    own = {DECISION + name for name in problem._decision}
    return {path: problem._today(path) for path in shown if path in own or not path.startswith(DECISION)}


def finish(result: Result, started: float) -> Result:
    return attrs.evolve(result, seconds=time.monotonic() - started)
