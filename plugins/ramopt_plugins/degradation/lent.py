"""Making do with an optimizer that lends only a plain StepSolver."""

import functools
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

import pyomo.environ as pyo

import ramopt

# For a solver that finds nothing at all. Only the schedule's search sees them, and never a metric.
_USUAL_PRICES = {"shortfall": 1e6, "overflow": 1e6, "maintenances": 1e2, "final_wear": 1e2, "stock": 1.0}


def repeatable(solver: ramopt.StepSolver, metrics: Collection[str]) -> ramopt.RepeatableStepSolver:
    return solver if isinstance(solver, ramopt.RepeatableStepSolver) else _Plain(solver, metrics)


class _Plain:
    """Solves end on that solver's own limits, and it has no place for a record or a bound."""

    seed = 0

    def __init__(self, solver: ramopt.StepSolver, metrics: Collection[str]) -> None:
        self._solver, self._metrics = solver, metrics

    @property
    def seconds_left(self) -> float:
        return getattr(self._solver, "seconds_left", math.inf)

    @property
    def prices(self) -> Mapping[str, float]:
        return self._prices

    def solve(
        self, program: Any, metrics: Mapping[str, Any], *, nodes: int | None = None, **options: Any
    ) -> ramopt.Solved | None:
        return self._solver.solve(program, metrics, **options)

    def step(self, name: str, work: Callable[[], Any]) -> Any:
        return self._solver.step(name, work)

    def warn(self, message: str) -> None:
        self._solver.warn(message)

    def record(
        self, name: str, objective: float | None, seconds: float, *, is_cut_short: bool = False
    ) -> None:
        if is_cut_short:
            self.warn(f'The clock cut "{name}" short, so another run may give another answer.')

    def prove_bound(self, bound: float) -> None:
        pass

    @functools.cached_property
    def _prices(self) -> dict[str, float]:
        """The objective is linear, so one solve with each metric at 1 shows its price."""
        base = self._objective_with(None)
        found = {name: self._objective_with(name) for name in self._metrics if base is not None}
        prices = {name: value - (base or 0.0) for name, value in found.items() if value is not None}
        if len(prices) == len(self._metrics):
            return prices
        return {name: _USUAL_PRICES.get(name.partition(".")[0], 0.0) for name in self._metrics}

    def _objective_with(self, one: str | None) -> float | None:
        program = pyo.ConcreteModel()
        program.metrics = pyo.Var(range(len(self._metrics)))
        program.rules = pyo.ConstraintList()
        metrics = dict(zip(self._metrics, program.metrics.values(), strict=True))
        for name, metric in metrics.items():
            program.rules.add(metric == float(name == one))
        solved = self._solver.solve(program, metrics, name="prices")
        return solved.objective if solved else None
