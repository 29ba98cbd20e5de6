"""A study's goal in the model's own metrics, if the sums can bound it."""

import math
import sys
from collections.abc import Iterator, Mapping, Sequence

import attrs

import ramopt
from ramopt_plugins.milp.sums.weights import Weighted

LAST_DIGITS = 8 * sys.float_info.epsilon
_EQUAL = 1e-9
_MOST_OPTIONS = 2_000_000


@attrs.frozen(eq=False)
class Ceiling:
    """`total` may be at most `most`. Core forgives a miss by `leeway`."""

    total: Weighted
    most: float
    leeway: float
    is_strict: bool


@attrs.frozen(eq=False)
class Wanted:
    """`objective` is to be made small. `priced` has every metric that the goal reads."""

    separation: ramopt.Separation
    objective: Weighted
    ceilings: Sequence[Ceiling]
    priced: Mapping[str, Weighted]

    @property
    def metrics(self) -> list[str]:
        return list(dict.fromkeys(name for total in self.priced.values() for name in total.weights))

    def agrees_with(self, metrics: Mapping[str, float]) -> bool:
        """Whether the costs gave for these numbers what they gave for symbols."""
        found = ((metrics[name], *total.value(metrics)) for name, total in self.priced.items())
        return all(abs(true - value) <= _EQUAL * size for true, value, size in found)


def read_goal(problem: ramopt.Problem) -> Wanted | str:
    """Or why this route is closed."""
    if isinstance(separation := problem.separate(), str):
        return separation
    if sum(variable.size for variable in problem.variables.values()) > _MOST_OPTIONS:
        return "its variables have too many values to list"
    symbols = {name: Weighted(0.0, {name: 1.0}) for name in problem.model_metrics()}
    try:
        known = symbols if symbols.keys() >= set(problem.goal_metrics) else problem.price(symbols)
        priced = {name: Weighted.of(known[name]) for name in problem.goal_metrics}
    except Exception:  # a cost may do anything that floats allow and symbols do not
        return "the cost is not linear in the model's metrics"
    (objective,) = problem.objectives
    ceilings = [each for limit in problem.constraints for each in _ceilings(limit, priced[limit.metric])]
    wanted = Wanted(separation, priced[objective.metric] * objective.sign, ceilings, priced)
    for total in (wanted.objective, *(ceiling.total for ceiling in ceilings)):
        if not all(map(math.isfinite, (total.constant, *total.weights.values()))):
            return "the cost is not finite"
        for name, weight in total.weights.items():
            if name not in separation.exact and name not in separation.bounded:
                return f'the model does not state "{name}" as sums'
            if name not in separation.exact and weight < 0:
                return f'the goal wants "{name}" large, and the model bounds it only from below'
    return wanted


def _ceilings(limit: ramopt.Constraint, total: Weighted) -> Iterator[Ceiling]:
    leeway = LAST_DIGITS * (abs(limit.limit) + abs(total.constant))
    if limit.sense == "==":
        leeway += _EQUAL * (abs(limit.limit) or 1.0)
    for sign in {"<": [1], ">": [-1], "=": [1, -1]}[limit.sense[0]]:
        yield Ceiling(total * sign, sign * limit.limit, leeway, is_strict="=" not in limit.sense)
