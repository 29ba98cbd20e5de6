"""For the checks of a model's own mathematical programs."""

import json
import math
from collections.abc import Callable
from typing import Any

from ramopt._interfaces.formulations import Formulation
from ramopt._interfaces.variables import Decision
from ramopt._settings.writing import to_plain
from ramopt.testing._component import require


class NoSolver:
    def solve(self, program: Any, metrics: Any, **settings: Any) -> None:
        return None

    def step(self, name: str, work: Callable[[], Any]) -> Any:
        return json.loads(json.dumps(work()))

    def warn(self, message: str) -> None:
        pass


def require_in_range(formulation: Formulation, decision: Decision, name: str, true: float) -> None:
    """The formulation is held at the decision."""
    require(name in formulation.metrics, f"formulate lacks {name}, and must then return None.")
    least = _least(formulation.program, formulation.metrics[name])
    require(
        least == -math.inf or to_plain(formulation.read()) == to_plain(decision), "It ignores `variables`."
    )
    most = -_least(formulation.program, -formulation.metrics[name])
    slack = 1e-6 * max(abs(true), 1)
    require(least - slack <= true <= most + slack, f"{name} is {true}, outside {least} to {most}.")
    require(formulation.exclude or most - least <= slack, f"{name} is not exact, so exclude is needed.")


def _least(program: Any, expression: Any) -> float:
    import pyomo.environ as pyo

    program.del_component("ramopt_trial")
    program.ramopt_trial = pyo.Objective(expr=expression)
    results = pyo.SolverFactory("appsi_highs").solve(
        program, load_solutions=False, options={"mip_rel_gap": 0}
    )
    condition = results.solver.termination_condition.name
    require(condition != "infeasible", "The formulation has no point for a decision that the model accepts.")
    if condition != "optimal":
        return -math.inf
    program.solutions.load_from(results)
    return float(pyo.value(expression))
