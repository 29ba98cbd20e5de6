"""The optimizer `local`."""

import warnings
from typing import Any

import attrs
import numpy as np

import ramopt
from ramopt import Count, field

_STEP = 1e-6
_MARGIN = 1e-9  # aims just inside each limit, since the solver ends a hair to either side
_WALL = 1e6  # stands for a rejected candidate


@attrs.frozen(kw_only=True)
class LocalSearch(ramopt.Optimizer):
    """Follows the slope within the limits (SciPy's SLSQP), from today's values and other starts."""

    starts: Count = field("From how many places to start.", default=8)
    evaluations: Count = field("The most candidates to evaluate.", default=4000)

    def misfit(self, problem: ramopt.Problem) -> str | None:
        for path, variable in problem.variables.items():
            if not isinstance(variable, ramopt.Real):
                return f"it needs real variables, and {path} is not one"
        return problem.why_not_one_objective()

    def optimize(self, search: ramopt.Search) -> None:
        space = ramopt.Space(search.problem.variables)
        search.limit_evaluations(self.evaluations)
        starts = search.evaluate_many([search.problem.start(), *space.spread(self.starts - 1, search.rng)])
        for start in sorted(starts, key=lambda start: start.rank):
            if _has_value(start):
                _descend(search, space, start)
        # Once more, with the objective scaled for where it ended.
        if search.best is not None and _has_value(search.best):
            _descend(search, space, search.best)


def _has_value(evaluation: ramopt.Evaluation) -> bool:
    return evaluation.objectives[0] < np.inf


def _descend(search: ramopt.Search, space: ramopt.Space, start: ramopt.Evaluation) -> None:
    from scipy.optimize import minimize

    is_equality = np.array([limit.sense == "==" for limit in search.problem.constraints], bool)

    def outputs(points: Any) -> Any:
        found = search.evaluate_many([space.decode(point) for point in points])
        walls = [abs(start.objectives[0]) * _WALL + _WALL] + [_WALL] * len(is_equality)
        return np.array([[*each.objectives, *each.excesses] if _has_value(each) else walls for each in found])

    def slopes(point: Any) -> Any:
        steps = np.where(point + _STEP <= 1, _STEP, -_STEP)
        return ((outputs(point + np.diag(steps)) - outputs([point])) / steps[:, None]).T

    first = space.encode(start.solution)
    # Scaled by its slope, an availability near 1 moves as readily as a cost of millions.
    steepness = np.linalg.norm(slopes(first), axis=1)
    scales = np.where(steepness > 0, steepness, 1.0)
    limits = [
        {
            "type": kind,
            "fun": lambda x, rows=rows, margin=margin: -outputs([x])[0, rows] / scales[rows] - margin,
            "jac": lambda x, rows=rows: -slopes(x)[rows] / scales[rows, None],
        }
        for kind, chosen, margin in (("ineq", ~is_equality, _MARGIN), ("eq", is_equality, 0))
        if len(rows := 1 + np.flatnonzero(chosen))
    ]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        minimize(
            lambda x: outputs([x])[0, 0] / scales[0],
            first,
            jac=lambda x: slopes(x)[0] / scales[0],
            method="SLSQP",
            bounds=[(0, 1)] * space.width,
            constraints=limits,
            options={"ftol": 1e-11, "maxiter": 60},
        )
