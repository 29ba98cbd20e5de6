"""The route for a model that is solved in a sequence of steps, such as a rolling horizon."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

import ramopt
from ramopt_plugins.milp.goal import is_linear
from ramopt_plugins.milp.solvers import Solver

_CUT_SHORT = "the clock cut it short"


def why_not_linear(problem: ramopt.Problem) -> str | None:
    try:
        if is_linear(_objective(problem, _unknown_metrics(problem))):
            return None
    except Exception:  # a cost may do anything that floats allow and expressions do not
        pass
    return f'"{problem.objectives[0].metric}" is not linear in the model\'s metrics'


def solve(search: ramopt.Search, solver: Solver, gap: float) -> None:
    steps = _Steps(search, solver, gap)
    search.submit(search.problem.solve_in_steps(steps))
    steps.warn_of_the_clock()
    if search.problem.constraints:
        search.warn("The steps cannot keep the goal's limits, which are only checked at the end.")
    if steps.interrupted:
        raise KeyboardInterrupt


def _unknown_metrics(problem: ramopt.Problem) -> dict[str, Any]:
    unknowns = {name: pyo.Var() for name in problem.model_metrics()}
    for unknown in unknowns.values():
        unknown.construct()
    return unknowns


def _objective(problem: ramopt.Problem, metrics: Mapping[str, Any]) -> Any:
    """Always one to minimise."""
    (objective,) = problem.objectives
    return objective.sign * problem.price(metrics)[objective.metric]


class _Steps:
    """A RepeatableStepSolver."""

    def __init__(self, search: ramopt.Search, solver: Solver, gap: float) -> None:
        self._search, self._solver, self._gap = search, solver, gap
        self._step, self.interrupted = "", False
        self._rows: list[dict[str, Any]] = []
        self._is_hurried = False
        self.seed = int(search.rng.integers(2**31))
        search.add_table("solves", self._rows)

    @property
    def seconds_left(self) -> float:
        """With none left, a model can spare itself the building of programs."""
        return 0.0 if self.interrupted else self._search.seconds_left

    @property
    def prices(self) -> Mapping[str, float]:
        return self._linear_objective[1]

    def solve(
        self,
        program: Any,
        metrics: Mapping[str, Any],
        *,
        name: str = "",
        time_share: float = 1.0,
        gap_share: float = 1.0,
        warm_start: bool = False,
        nodes: int | None = None,
    ) -> ramopt.Solved | None:
        if self.seconds_left <= 0:
            self._is_hurried = True
            return None
        if hasattr(program, "ramopt_objective"):
            program.del_component(program.ramopt_objective)
        program.ramopt_objective = pyo.Objective(expr=_objective(self._search.problem, metrics))
        self._solver.save(program)
        outcome = self._solver.solve(program, gap_share * self._gap, time_share, warm_start, nodes)
        if outcome.trouble and not warm_start:  # with one, the model has a solution to fall back on
            self.warn(f"A call of the solver failed: {outcome.trouble}. Try another optimizer.solver.")
        value, bound = outcome.objective, outcome.bound
        gap = None if value is None or not math.isfinite(bound) else (value - bound) / (abs(value) or 1)
        self._add_row(
            name, value, gap, outcome.seconds, _CUT_SHORT if outcome.is_cut_short else outcome.trouble
        )
        return None if value is None else ramopt.Solved(value, bound)

    def record(
        self, name: str, objective: float | None, seconds: float, *, is_cut_short: bool = False
    ) -> None:
        self._is_hurried |= is_cut_short
        self._add_row(name, objective, None, seconds, _CUT_SHORT if is_cut_short else None)

    def prove_bound(self, bound: float) -> None:
        self._search.prove_bound(self._linear_objective[0] + bound)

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
        # A resumed run may have more time. It does hurried work again, and so all that was built on it.
        if self.seconds_left > 0 and not self._is_hurried:
            self._search.remember(name, {"outcome": outcome, "solves": self._rows[done:]})
        return outcome

    def warn(self, message: str) -> None:
        self._search.warn(message)

    def warn_of_the_clock(self) -> None:
        if cut := sum(row["note"] == _CUT_SHORT for row in self._rows):
            self.warn(
                f"The clock cut short {cut} of {len(self._rows)} solves, so another run may give another "
                "answer. To avoid that, raise the time limit or optimizer.solve_time_limit."
            )

    @functools.cached_property
    def _linear_objective(self) -> tuple[float, dict[str, float]]:
        """Its constant, and its slope in each metric."""
        unknowns = _unknown_metrics(self._search.problem)
        linear = generate_standard_repn(_objective(self._search.problem, unknowns))
        slopes = dict(zip(map(id, linear.linear_vars), linear.linear_coefs, strict=True))
        return float(linear.constant), {name: float(slopes.get(id(x), 0)) for name, x in unknowns.items()}

    def _add_row(
        self, name: str, objective: float | None, gap: float | None, seconds: float, note: str | None
    ) -> None:
        row = {"step": self._step, "solve": name, "objective": objective, "gap": gap}
        self._rows.append(row | {"seconds": round(seconds, 2), "note": note})
