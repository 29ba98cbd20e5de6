"""The route through a model's own formulation: solve, evaluate exactly, cut the answer off, repeat."""

import math

import attrs

import ramopt
from ramopt_plugins.milp import goal, scaling
from ramopt_plugins.milp.solvers import Outcome, Solver

MOST_ROUNDS = 60
_ROUNDS_JUDGED = 2
_MOST_ROUNDS_AHEAD = 25
_TOLERANCE = 1e-5
_MARGIN = 1e-5


def solve(
    search: ramopt.Search, formulation: ramopt.Formulation, solver: Solver, gap: float, most_rounds: int
) -> None:
    rounds: list[dict[str, float | None]] = []
    search.add_table("solves", rounds)
    gaps: list[float] = []
    solver_gap, best_cut_off = gap / 2, math.inf
    for number in range(1, most_rounds + 1):
        search.report(f"Solve {number}")
        before = _incumbent(search)
        solver.save(formulation.program)
        outcome = scaling.solve(formulation.program, solver, solver_gap, before + 2 * _noise(before))
        if outcome.objective is not None:
            answer = search.submit(candidate := formulation.read())
            _check_is_relaxation(answer, outcome.bound)
            if search.problem.size == math.inf or (formulation.exclude is None and not answer.feasible):
                _settle_on_the_limits(search, formulation, solver, solver_gap, outcome.objective)
        try:
            if outcome.objective is not None or outcome.bound == math.inf:
                _polish(search)  # where nothing is feasible, that finds a close miss to show
        finally:  # the bound is paid for, even if the run ends here
            outcome = _prove(search, outcome, gap, best_cut_off)
        best = _incumbent(search)
        rounds.append({"solve": number, "gap": search.gap, "seconds": round(outcome.seconds, 3)})
        _explain_an_early_end(search, solver, outcome)
        if search.is_proved or outcome.objective is None or solver.ran_out_of_time:
            return
        if formulation.exclude is None:
            if solver_gap == 0 and best == before:  # a better incumbent would give a finer scale
                return
            solver_gap = 0
            continue
        formulation.exclude(candidate)
        best_cut_off = min(best_cut_off, answer.objectives[0] if answer.feasible else math.inf)
        if search.gap is not None:
            gaps = [*gaps, search.gap] if abs(best) > abs(before) / 2 else [search.gap]
            if _has_stalled(gaps, gap):
                return


def _settle_on_the_limits(
    search: ramopt.Search, formulation: ramopt.Formulation, solver: Solver, gap: float, reached: float
) -> None:
    """An answer on a limit may miss it by the scaling's rounding. So try unscaled, and then just inside."""
    program = formulation.program
    with goal.inside_the_limits(program, 0.0):
        unscaled = solver.solve(program, gap)
    if unscaled.objective is not None:
        answer = search.submit(formulation.read())
        if answer.feasible and answer.objectives[0] <= reached + _noise(reached):
            return
    with goal.inside_the_limits(program, _MARGIN):
        if scaling.solve(program, solver, gap, _incumbent(search)).objective is not None:
            search.submit(formulation.read())


def _prove(search: ramopt.Search, outcome: Outcome, gap: float, best_cut_off: float) -> Outcome:
    """An incumbent that is still in the program is a test of the bound."""
    best = _incumbent(search)
    if best < best_cut_off and best != 0 and outcome.bound > best + _noise(best):
        outcome = attrs.evolve(outcome, bound=-math.inf, trouble="a known candidate beats its bound")
    search.prove_bound(outcome.bound, gap=gap)
    return outcome


def _incumbent(search: ramopt.Search) -> float:
    return search.best.objectives[0] if search.best and search.best.feasible else math.inf


def _noise(objective: float) -> float:
    """How far a formulation's account of an objective may differ from the model's."""
    return _TOLERANCE * abs(objective)


def _explain_an_early_end(search: ramopt.Search, solver: Solver, outcome: Outcome) -> None:
    if outcome.trouble:
        search.warn(f"A call of the solver proved nothing: {outcome.trouble}.")
    if solver.ran_out_of_time and not search.is_proved and search.seconds_left > 0:
        search.warn("A solve was stopped by its time limit, solve_time_limit.")


def _check_is_relaxation(evaluation: ramopt.Evaluation, bound: float) -> None:
    # At 0 there is no scale by which to tell a fault from rounding.
    if evaluation.feasible and (true := evaluation.objectives[0]) and bound > true + _noise(true):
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
            if search.seconds_left <= 0:
                return
            best = min([best, *search.evaluate_moves(best.solution, [path])], key=lambda each: each.rank)


def _has_stalled(gaps: list[float], wanted: float) -> bool:
    """Whether, at its present pace, the gap would stay open for too many more rounds."""
    if len(gaps) <= _ROUNDS_JUDGED:
        return False
    pace = (gaps[-1 - _ROUNDS_JUDGED] - gaps[-1]) / _ROUNDS_JUDGED
    return not math.isfinite(pace) or gaps[-1] - wanted > _MOST_ROUNDS_AHEAD * pace
