"""The route for any small finite problem: tabulate the candidates and choose a row (the paper's RST)."""

import heapq
import math

import pyomo.environ as pyo

import ramopt
from ramopt_plugins.milp.solvers import Solver

# Rows past these cannot win, and would only slow the solver down.
_ROWS_KEPT = 500


def solve(search: ramopt.Search, solver: Solver) -> None:
    search.report(f"Tabulating {ramopt.format_number(search.problem.size)} candidates")
    feasible = (evaluation for evaluation in search.scan(search.problem.candidates()) if evaluation.feasible)
    rows = heapq.nsmallest(_ROWS_KEPT, feasible, key=lambda evaluation: evaluation.rank)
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
    if solver.solve(program, 0).objective is not None:
        search.submit(rows[max(program.row, key=lambda index: program.row[index].value or 0)].solution)
