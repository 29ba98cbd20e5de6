"""Calling a solver through Pyomo, and believing only what it has proved."""

import logging
import math
import subprocess
import time
from pathlib import Path
from typing import Any

import attrs
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.repn import generate_standard_repn

import ramopt
from ramopt_plugins.milp import engines, lp_file
from ramopt_plugins.milp.cbc import Cbc, find_cbc, why_not_starting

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


@attrs.frozen
class Outcome:
    """`objective` is None with no solution. `bound` is infinite if there can be none, -inf if unknown."""

    objective: float | None
    bound: float
    seconds: float
    trouble: str | None = None
    is_cut_short: bool = False  # by the clock, so that another run may end elsewhere


class Solver:
    def __init__(self, name: str, search: ramopt.Search, seconds: float | None, write: Path | None) -> None:
        self._name, self._search, self._seconds, self._write = name, search, seconds or math.inf, write
        self._family, self._cbc = engines.family_of(name) or name, ""
        self.ran_out_of_time = False
        if self._family == "cbc":
            self._cbc = find_cbc() or ""
            if not self._cbc:
                self._use_highs("CBC is not available on this machine")
            elif reason := why_not_starting(self._cbc):
                self._use_highs(f'CBC, at "{self._cbc}", cannot start ({reason})')

    def save(self, program: Any) -> None:
        if self._write is None or self._search.seconds_left <= 0:
            return
        if hasattr(program, "ramopt_scaled"):
            program.del_component(program.ramopt_scaled)
        program.ramopt_objective.activate()
        lp_file.save(program, self._write)

    def solve(
        self,
        program: Any,
        gap: float,
        time_share: float = 1.0,
        warm_start: bool = False,
        nodes: int | None = None,
    ) -> Outcome:
        """Minimise `program.ramopt_objective`. If there is a solution, the variables hold it afterwards.

        The bound is the solver's own, tolerances and all.
        """
        started = time.monotonic()
        seconds = min(time_share * self._seconds, self._search.seconds_left)
        if seconds <= 0:
            self.ran_out_of_time = True
            return Outcome(None, -math.inf, 0.0, is_cut_short=True)
        offset, scale = _normalise(program)
        with LoggingIntercept(None, "pyomo", logging.ERROR):
            try:
                results = self._call(program, gap, seconds, warm_start, nodes)
            except ApplicationError:  # CBC can crash when a warm start meets its time limit
                taken = time.monotonic() - started
                return Outcome(None, -math.inf, taken, "it crashed", is_cut_short=taken >= seconds)
            except subprocess.TimeoutExpired:
                self.ran_out_of_time = True
                return Outcome(None, -math.inf, time.monotonic() - started, is_cut_short=True)
            condition = results.solver.termination_condition.name
            is_late = condition == "maxTimeLimit" or time.monotonic() - started >= seconds
            found = condition not in _INFEASIBLE and _load(program, results)
        value = pyo.value(program.ramopt_scaled) if found else None
        trouble, is_cut_short = None, False
        if condition in _INFEASIBLE and not is_late:
            bound = math.inf
        elif condition == "optimal" and value is not None:
            # A solver says "optimal" when it stops on the gap, too.
            bound = value - engines.gap_kept(self._family, gap) * abs(value)
        elif condition in (*_STOPPED, *_INFEASIBLE):
            bound = _bound_when_stopped(results, value)
            is_cut_short = is_late or nodes is None or not engines.counts_nodes(self._family)
            self.ran_out_of_time |= is_cut_short
        else:
            bound, trouble = -math.inf, f'it ended with "{condition}"'
        objective = None if value is None else offset + value / scale
        return Outcome(objective, offset + bound / scale, time.monotonic() - started, trouble, is_cut_short)

    def _use_highs(self, reason: str) -> None:
        self._search.warn(f"{reason}, so HiGHS was used.")
        self._family = "highs"

    def _call(self, program: Any, gap: float, seconds: float, warm_start: bool, nodes: int | None) -> Any:
        if self._family == "cbc":
            engine = Cbc(self._cbc, time.monotonic() + self._search.seconds_left)
        elif self._family == "highs":
            engine = engines.highs_holding(program)
        else:
            engine = engines.installed(self._name)
        seconds = min(seconds, max(self._search.seconds_left, 0.01))
        options = engines.options(self._family, gap, seconds, nodes)
        warm = {"warmstart": True} if warm_start and self._family in ("cbc", "highs") else {}
        with engines.passing_on_interrupts():
            return engine.solve(program, load_solutions=False, options=options, **warm)


def _bound_when_stopped(results: Any, value: float | None) -> float:
    reported = results.problem.lower_bound
    if not isinstance(reported, float) or not abs(reported) < 1e40:
        return -math.inf
    if value is not None and reported >= value:
        return -math.inf
    return reported - 1e-3 - 1e-6 * abs(reported)  # CBC's log rounds it


def _normalise(program: Any) -> tuple[float, float]:
    """Swap in an objective with no constant and no tiny scale, which a solver's tolerances would swallow."""
    linear = generate_standard_repn(program.ramopt_objective.expr)
    largest = max(map(abs, linear.linear_coefs), default=0.0)
    scale = max(_LARGEST_COEFFICIENT / largest, 1.0) if largest > 1e-300 else 1.0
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
    shortfall = -math.inf if lower is None else lower - value
    excess = -math.inf if upper is None else value - upper
    miss = max(shortfall, excess)
    if miss <= 1e-4:
        return True
    # Solvers print eight digits, so a row may be off in proportion to its terms.
    linear = generate_standard_repn(body)
    size = sum(
        abs(factor) * max(1, abs(v.value))
        for factor, v in zip(linear.linear_coefs, linear.linear_vars, strict=True)
    )
    return bool(miss <= 1e-5 * size)
