"""Calling a solver through Pyomo, and believing only what it has proved."""

import logging
import math
import os
import shutil
import time
from pathlib import Path
from typing import Any

import attrs
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.repn import generate_standard_repn

import ramopt
from ramopt_plugins.milp.cbc import VARIABLE, Cbc, find_cbc

_LARGEST_COEFFICIENT = 1e4
_INFEASIBLE = ("infeasible", "provenInfeasible")
_STOPPED = (
    "maxTimeLimit",
    "maxIterations",
    "maxEvaluations",
    "intermediateNonInteger",
    "noSolution",
    "feasible",
)
# For each family of solver, its names for the relative gap and the time limit.
_OPTION_NAMES = {
    "cbc": ("ratioGap", "sec"),
    "highs": ("mip_rel_gap", "time_limit"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "scip": ("limits/gap", "limits/time"),
    "glpk": ("mipgap", "tmlim"),
    "xpress": ("miprelstop", "maxtime"),
}
_GAP_OF_UNKNOWN_SOLVERS = 1e-4


@attrs.frozen
class Outcome:
    """`objective` is None with no solution. `bound` is infinite if there can be none, -inf if unknown."""

    objective: float | None
    bound: float
    seconds: float
    trouble: str | None = None


class Solver:
    def __init__(self, name: str, search: ramopt.Search, seconds: float | None, write: Path | None) -> None:
        if name == "cbc" and find_cbc() is None:
            search.warn("CBC is not available on this machine, so HiGHS was used.")
            name = "highs"
        self._name, self._search, self._seconds, self._write = name, search, seconds or math.inf, write
        self.ran_out_of_time = False

    def solve(self, program: Any, gap: float, time_share: float = 1.0, warm_start: bool = False) -> Outcome:
        """Minimise `program.ramopt_objective`. If there is a solution, the variables hold it afterwards."""
        started, seconds = time.monotonic(), min(time_share * self._seconds, self._search.seconds_left)
        if seconds <= 0:
            self.ran_out_of_time = True
            return Outcome(None, -math.inf, 0.0)
        self._save(program)
        offset, scale = _normalise(program)
        engine, family = (
            _engine(self._name),
            next((name for name in _OPTION_NAMES if name in self._name), None),
        )
        options = _options(family, gap, seconds)
        warm = {"warmstart": True} if warm_start and family in ("cbc", "highs") else {}
        with LoggingIntercept(None, "pyomo", logging.ERROR):
            try:
                results = engine.solve(program, load_solutions=False, options=options, **warm)
            except ApplicationError:  # CBC can crash when a warm start meets its time limit
                return Outcome(None, -math.inf, time.monotonic() - started, trouble="it crashed")
            condition = results.solver.termination_condition.name
            found = condition not in _INFEASIBLE and _load(program, results)
        value, trouble = pyo.value(program.ramopt_scaled) if found else None, None
        if condition in _INFEASIBLE and time.monotonic() - started < seconds:
            bound = math.inf
        elif condition == "optimal" and value is not None:
            # A solver says "optimal" when it stops on the gap, too.
            bound = value - (gap if family else _GAP_OF_UNKNOWN_SOLVERS) * abs(value)
        elif condition in (*_STOPPED, *_INFEASIBLE):
            bound = self._bound_when_stopped(results, value)
        else:
            bound, trouble = -math.inf, f'it ended with "{condition}"'
        objective = None if value is None else offset + value / scale
        return Outcome(objective, offset + bound / scale, time.monotonic() - started, trouble)

    def _bound_when_stopped(self, results: Any, value: float | None) -> float:
        self.ran_out_of_time = True
        reported = results.problem.lower_bound
        if (
            not isinstance(reported, float)
            or not abs(reported) < 1e40
            or (value is not None and reported >= value)
        ):
            return -math.inf
        return reported - 1e-3 - 1e-6 * abs(reported)  # CBC's log rounds it

    def _save(self, program: Any) -> None:
        if self._write is None:
            return
        if hasattr(program, "ramopt_scaled"):
            program.del_component(program.ramopt_scaled)
        program.ramopt_objective.activate()
        try:
            self._write.parent.mkdir(parents=True, exist_ok=True)
            program.write(str(self._write), io_options={"symbolic_solver_labels": False})
        except OSError as error:
            message = f'cannot write "{self._write}": {error.strerror}. Choose another file.'
            raise ramopt.InputError(ramopt.Finding("optimizer.write", message)) from None


def why_missing(name: str) -> str | None:
    if name == "cbc" and (configured := os.environ.get(VARIABLE)) and not shutil.which(configured):
        return f'{VARIABLE} names "{configured}", which is not a program. Correct or unset it'
    if name in ("cbc", "highs"):
        return None
    # Pyomo would run an unknown name as a program, and a study file must never run code.
    if name not in pyo.SolverFactory or name.startswith("_"):
        return f'Pyomo knows no solver "{name}". The solvers "cbc" and "highs" come with ramopt'
    with LoggingIntercept(None, "pyomo", logging.CRITICAL):
        available = _engine(name).available(exception_flag=False)
    return None if available else f'the solver "{name}" is not installed. Install it, or use "cbc" or "highs"'


def _engine(name: str) -> Any:
    if name == "cbc":
        return Cbc(executable=find_cbc())
    return pyo.SolverFactory("appsi_highs" if name == "highs" else name)  # only this one takes warm starts


def _options(family: str | None, gap: float, seconds: float) -> dict[str, Any]:
    if family is None:
        return {}
    gap_name, time_name = _OPTION_NAMES[family]
    options: dict[str, Any] = {gap_name: gap}
    if math.isfinite(seconds):
        options[time_name] = math.ceil(seconds) if family in ("glpk", "xpress") else seconds
    return options | ({"timeMode": "elapsed", "increment": 1e-9} if family == "cbc" else {})


def _normalise(program: Any) -> tuple[float, float]:
    """Swap in an objective with no constant and no tiny scale, which a solver's tolerances would swallow."""
    linear = generate_standard_repn(program.ramopt_objective.expr)
    largest = max(map(abs, linear.linear_coefs), default=0.0)
    scale = max(_LARGEST_COEFFICIENT / largest, 1.0) if largest else 1.0
    terms = zip(linear.linear_coefs, linear.linear_vars, strict=True)
    if hasattr(program, "ramopt_scaled"):
        program.del_component(program.ramopt_scaled)
    program.ramopt_objective.deactivate()
    program.ramopt_scaled = pyo.Objective(
        expr=pyo.quicksum(scale * factor * variable for factor, variable in terms)
    )
    return float(linear.constant), scale


def _load(program: Any, results: Any) -> bool:
    """Take the solver's point if it really is a solution. CBC hands back fractional ones too."""
    if not len(results.solution) or results.solver.termination_condition.name == "intermediateNonInteger":
        return False
    results.solver.status = pyo.SolverStatus.ok
    program.solutions.load_from(results)
    for variable in program.component_data_objects(pyo.Var):
        if variable.value is None:
            variable.set_value(max(variable.lb or 0, 0), skip_validation=True)
        if variable.is_integer() and abs(variable.value - round(variable.value)) > 1e-4:
            return False
    return all(
        _holds(constraint) for constraint in program.component_data_objects(pyo.Constraint, active=True)
    )


def _holds(constraint: Any) -> bool:
    lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
    value = pyo.value(body)
    miss = max(-math.inf if lower is None else lower - value, -math.inf if upper is None else value - upper)
    if miss <= 1e-4:
        return True
    # Solvers print eight digits, so a row may be off in proportion to its terms.
    linear = generate_standard_repn(body)
    size = sum(
        abs(factor) * max(1, abs(v.value))
        for factor, v in zip(linear.linear_coefs, linear.linear_vars, strict=True)
    )
    return bool(miss <= 1e-5 * size)
