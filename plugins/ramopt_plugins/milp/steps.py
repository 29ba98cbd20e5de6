"""The route for a model that is solved in a sequence of steps, such as a rolling horizon."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import pyomo.environ as pyo

import ramopt
from ramopt_plugins.milp.goal import is_linear
from ramopt_plugins.milp.solvers import Solver


def why_not_linear(problem: ramopt.Problem) -> str | None:
    trial, metric = pyo.ConcreteModel(), problem.objectives[0].metric
    trial.metrics = pyo.Var(range(len(names := problem.model_metrics())))
    try:
        if is_linear(problem.price(dict(zip(names, trial.metrics.values(), strict=True)))[metric]):
            return None
    except Exception:  # a cost may do anything that floats allow and expressions do not
        pass
    return f'"{metric}" is not linear in the model\'s metrics'


def solve(search: ramopt.Search, solver: Solver, gap: float) -> None:
    steps = _Steps(search, solver, gap)
    search.submit(search.problem.solve_in_steps(steps))
    if search.problem.constraints:
        search.warn("The steps cannot keep the goal's limits, which are only checked at the end.")
    if steps.interrupted:
        raise KeyboardInterrupt


class _Steps:
    def __init__(self, search: ramopt.Search, solver: Solver, gap: float) -> None:
        self._search, self._solver, self._gap = search, solver, gap
        self._step, self.interrupted = "", False
        self._rows: list[dict[str, Any]] = []
        search.add_table("solves", self._rows)

    @property
    def seconds_left(self) -> float:
        """With none left, a model can spare itself the building of programs."""
        return 0.0 if self.interrupted else self._search.seconds_left

    def solve(
        self,
        program: Any,
        metrics: Mapping[str, Any],
        *,
        name: str = "",
        time_share: float = 1.0,
        gap_share: float = 1.0,
        warm_start: bool = False,
    ) -> ramopt.Solved | None:
        if self.seconds_left <= 0:
            return None
        (objective,) = self._search.problem.objectives
        if hasattr(program, "ramopt_objective"):
            program.del_component(program.ramopt_objective)
        priced = self._search.problem.price(metrics)
        program.ramopt_objective = pyo.Objective(expr=objective.sign * priced[objective.metric])
        outcome = self._solver.solve(program, gap_share * self._gap, time_share, warm_start)
        if outcome.trouble and not warm_start:  # with one, the model has a solution to fall back on
            self.warn(f"A call of the solver failed: {outcome.trouble}. Try another optimizer.solver.")
        value, bound = outcome.objective, outcome.bound
        gap = None if value is None or not math.isfinite(bound) else (value - bound) / (abs(value) or 1)
        row = {"step": self._step, "solve": name, "objective": value, "gap": gap}
        self._rows.append(row | {"seconds": round(outcome.seconds, 2), "note": outcome.trouble})
        return None if value is None else ramopt.Solved(value, bound)

    def step(self, name: str, work: Callable[[], Any]) -> Any:
        self._step, done = name, len(self._rows)
        if (stored := self._search.recall(name)) is not None:
            self._rows += stored["solves"]
            return stored["outcome"]
        try:
            self._search.report(name[:1].upper() + name[1:])
            outcome = work()
        except KeyboardInterrupt:
            if self.interrupted:
                raise
            self.interrupted = True  # from here on no solver runs, and the model finishes without
            return work()
        if self.seconds_left > 0:
            self._search.remember(name, {"outcome": outcome, "solves": self._rows[done:]})
        return outcome

    def warn(self, message: str) -> None:
        self._search.warn(message)
