"""The route through a model's own formulation: solve, evaluate exactly, cut the answer off, repeat."""

import math

import ramopt
from ramopt_plugins.milp.solvers import Outcome, Solver

_MOST_ROUNDS = 60
_ROUNDS_JUDGED = 2
_MOST_ROUNDS_AHEAD = 25
_TOLERANCE = 1e-5


def solve(search: ramopt.Search, formulation: ramopt.Formulation, solver: Solver, gap: float) -> None:
    rounds: list[dict[str, float | None]] = []
    search.add_table("solves", rounds)
    gaps, solver_gap = [], gap / 2
    for number in range(1, _MOST_ROUNDS + 1):
        search.report(f"Solve {number}")
        outcome = solver.solve(formulation.program, solver_gap)
        if outcome.objective is not None:
            candidate = formulation.read()
            _check_is_relaxation(search.submit(candidate), outcome.bound)
        search.prove_bound(outcome.bound, gap=gap)
        if (outcome.objective is not None or outcome.bound == math.inf) and search.seconds_left > 0:
            _polish(search)  # where nothing is feasible, that finds a close miss to show
        rounds.append({"solve": number, "gap": search.gap, "seconds": round(outcome.seconds, 3)})
        _explain_an_early_end(search, solver, outcome)
        if search.is_proved or outcome.objective is None or solver.ran_out_of_time:
            return
        if formulation.exclude is None:
            if solver_gap == 0:
                return
            solver_gap = 0
            continue
        formulation.exclude(candidate)
        if search.gap is not None:
            gaps.append(search.gap)
            if _has_stalled(gaps, gap):
                return


def _explain_an_early_end(search: ramopt.Search, solver: Solver, outcome: Outcome) -> None:
    if outcome.trouble:
        search.warn(f"A call of the solver proved nothing: {outcome.trouble}.")
    if solver.ran_out_of_time and not search.is_proved and search.seconds_left > 0:
        search.warn("A solve was stopped by its time limit, solve_time_limit.")


def _check_is_relaxation(evaluation: ramopt.Evaluation, bound: float) -> None:
    if evaluation.feasible and bound > (true := evaluation.objectives[0]) + _TOLERANCE * max(abs(true), 1):
        raise RuntimeError(
            f"The model's formulate is no relaxation: its bound {bound} is above its answer's {true}."
        )


def _polish(search: ramopt.Search) -> None:
    """The relaxation's answer is often one move from a better one, and moves are cheap to judge."""
    paths = [path for path, variable in search.problem.variables.items() if variable.size <= 5000]
    before = None
    while (best := search.best) is not None and best is not before:
        before = best
        for path in paths:
            best = min([best, *search.evaluate_moves(best.solution, [path])], key=lambda each: each.rank)


def _has_stalled(gaps: list[float], wanted: float) -> bool:
    """Whether, at its present pace, the gap would stay open for too many more rounds."""
    if len(gaps) <= _ROUNDS_JUDGED:
        return False
    pace = (gaps[-1 - _ROUNDS_JUDGED] - gaps[-1]) / _ROUNDS_JUDGED
    return not math.isfinite(pace) or gaps[-1] - wanted > _MOST_ROUNDS_AHEAD * pace
