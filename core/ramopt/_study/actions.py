"""Evaluating, simulating and running a study, each to a Result."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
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
from ramopt._problem.probing import spell
from ramopt._problem.problem import Problem
from ramopt._problem.record import NOISE, Record
from ramopt._problem.search import Progress, Search
from ramopt._problem.workers import Workers
from ramopt._result.result import Result
from ramopt._settings.writing import to_plain
from ramopt._study.describing import blank, describe
from ramopt._text import format_number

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
    journal, rng = open_journal(), np.random.default_rng(study.seed)
    if isinstance(problem, NestedProblem):
        problem = attrs.evolve(problem, journal=journal)
    search = Search(
        problem, rng, time_limit=time_limit, on_progress=on_progress, workers=workers, journal=journal
    )
    interrupted = False
    try:
        search._conduct(optimizer)
    except KeyboardInterrupt:
        interrupted = True
    record = search._record
    record.warnings += journal.warnings
    if interrupted:
        record.warnings.append("The search was interrupted before it had finished.")
    elif search.seconds_left <= 0 and record.status() in ("feasible", "unknown"):
        record.warnings.append(f"The time limit of {time_limit:g} s ended the search.")
    return finish(attrs.evolve(_conclude(study, record), interrupted=interrupted), started)


def _conclude(study: "Study", record: Record) -> Result:
    problem = study._problem()
    (today,) = problem.evaluate([{}])
    # An empty schedule is nobody's present practice, and a gain over it would mean nothing.
    is_blank = any(isinstance(each, Rows) for each in problem.variables.values()) and not study.decision
    baseline = None if today.rejection or is_blank else dict(today.metrics)
    result = describe(study, record.best.solution, baseline) if record.best else blank(study)
    sign, is_single = problem.objectives[0].sign, len(problem.objectives) == 1
    _check_repeats(problem, record, result)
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


def _check_repeats(problem: Problem, record: Record, result: Result) -> None:
    """A proof rests on the search's values, which a faulty batch or cost would make differ from these."""
    if record.best is None:
        return
    for name in problem.goal_metrics:
        seen, again = record.best.metrics[name], result.metrics[name]
        if not math.isclose(seen, again, rel_tol=NOISE, abs_tol=1e-12):
            record.withdraw_proof(
                f"The search saw {name} {format_number(seen)}, "
                f"but the answer alone gives {format_number(again)}."
            )
            return


def _with_worst_objectives(problem: Problem, found: Evaluation) -> dict[str, float]:
    """Each objective may be worst in a scenario of its own."""
    pairs = zip(problem.objectives, found.objectives, strict=True) if found.worst_case else ()
    return dict(found.metrics) | {term.metric: term.sign * value for term, value in pairs}


def _todays_values(problem: Problem, shown: Iterable[str]) -> dict[str, Any]:
    own = {DECISION + name for name in problem._decision}
    return {path: problem._today(path) for path in shown if path in own or not path.startswith(DECISION)}


def finish(result: Result, started: float) -> Result:
    return attrs.evolve(result, seconds=time.monotonic() - started)
