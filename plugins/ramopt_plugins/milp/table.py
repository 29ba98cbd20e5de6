"""The route for any small finite problem: tabulate the candidates and choose a row (the paper's RST)."""

import heapq
import math
import time
from collections.abc import Iterator

import pyomo.environ as pyo

import ramopt
from ramopt_plugins.milp.solvers import Solver

# Rows past these cannot win, and would only slow the solver down.
_ROWS_KEPT = 500
_SECONDS_TO_JUDGE = 1.0


class _TooSlowError(Exception):
    pass


def solve(search: ramopt.Search, solver: Solver, patience: float = math.inf) -> None:
    """It gives up, having proved nothing, once the table looks like taking over `patience` seconds."""
    search.report(f"Tabulating {ramopt.format_number(search.problem.size)} candidates")
    try:
        rows = heapq.nsmallest(_ROWS_KEPT, _feasible(search, patience), key=lambda each: each.rank)
    except _TooSlowError:
        return
    # The finished table is the proof; it does not hang on a solver's tolerances.
    search.prove_bound(math.inf)
    if not rows or not math.isfinite(rows[-1].objectives[0]):
        return
    program = pyo.ConcreteModel()
    program.row = pyo.Var(range(len(rows)), domain=pyo.Binary)
    program.one_row = pyo.Constraint(expr=pyo.quicksum(program.row.values()) == 1)
    program.ramopt_objective = pyo.Objective(
        expr=pyo.quicksum(row.objectives[0] * program.row[index] for index, row in enumerate(rows))
    )
    solver.save(program)
    if solver.solve(program, 0).objective is not None:
        search.submit(rows[max(program.row, key=lambda index: program.row[index].value or 0)].solution)


def _feasible(search: ramopt.Search, patience: float) -> Iterator[ramopt.Evaluation]:
    size, started = search.problem.size, time.monotonic()
    for done, evaluation in enumerate(search.scan(search.problem.candidates()), 1):
        seconds = time.monotonic() - started
        if seconds > _SECONDS_TO_JUDGE and seconds * (size - done) / done > patience:
            raise _TooSlowError
        if evaluation.feasible:
            yield evaluation
