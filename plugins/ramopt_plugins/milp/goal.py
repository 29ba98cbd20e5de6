"""Putting a study's goal onto a formulation."""

import contextlib
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

import ramopt
from ramopt_plugins.milp.linear import ROUNDING

_EQUAL = 1e-9


def formulate(problem: ramopt.Problem) -> ramopt.Formulation | str:
    """The problem's formulation with its goal added, or why there is none."""
    formulation = problem.formulate()
    return formulation if isinstance(formulation, str) else add_goal(formulation, problem)


def add_goal(formulation: ramopt.Formulation, problem: ramopt.Problem) -> ramopt.Formulation | str:
    for metric in problem.goal_metrics:
        if not is_linear(formulation.metrics[metric]):
            return f'"{metric}" is not linear in the model\'s formulation'
    program, (objective,) = formulation.program, problem.objectives
    # Always a minimum: CBC's bound has the wrong sign when it maximises.
    program.ramopt_objective = pyo.Objective(expr=objective.sign * formulation.metrics[objective.metric])
    program.ramopt_limits = pyo.ConstraintList()
    # A constant metric makes its limit true or false, which Pyomo refuses as a constraint.
    program.ramopt_zero = pyo.Var(bounds=(0, 0))
    program.ramopt_leeway = pyo.Param(initialize=1.0, mutable=True)
    program.ramopt_margin = pyo.Param(initialize=0.0, mutable=True)
    for constraint in problem.constraints:
        for sense in ("<=", ">=") if constraint.sense == "==" else (f"{constraint.sense[0]}=",):
            exact = (
                formulation.limit(constraint.metric, sense, constraint.limit) if formulation.limit else None
            )
            if exact is None or isinstance(exact, bool):
                scale = abs(constraint.limit) or 1.0
                excess = (formulation.metrics[constraint.metric] - constraint.limit) / scale
                # Core lets a limit be missed in its last digit, and an equation by a billionth.
                if constraint.sense == "==":
                    allowed = program.ramopt_leeway * _EQUAL
                else:
                    leeway = program.ramopt_leeway * (ROUNDING if constraint.limit else 0)
                    allowed = leeway - program.ramopt_margin
                exact = (excess if sense == "<=" else -excess) + program.ramopt_zero <= allowed
            program.ramopt_limits.add(exact)
    return formulation


@contextlib.contextmanager
def inside_the_limits(program: Any, margin: float) -> Iterator[None]:
    """Keep a share of each limit clear. The program is then no relaxation: it gives answers, not bounds."""
    program.ramopt_leeway, program.ramopt_margin = 0.0, margin
    try:
        yield
    finally:
        program.ramopt_leeway, program.ramopt_margin = 1.0, 0.0


def is_linear(expression: Any) -> bool:
    return not hasattr(expression, "polynomial_degree") or expression.polynomial_degree() in (0, 1)
