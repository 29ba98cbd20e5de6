"""From a candidate's metrics in each scenario to the goal's one verdict."""

from collections.abc import Mapping, Sequence

import attrs

from ramopt._errors import InputError
from ramopt._interfaces.evaluation import Candidate, Evaluation, rejected
from ramopt._interfaces.goal import Constraint, Objective, as_float
from ramopt._problem.scenarios import Scenario

Outcome = Mapping[str, float] | InputError


def worst_of(
    candidate: Candidate,
    outcomes: Sequence[Outcome],
    scenarios: Sequence[Scenario],
    terms: Sequence[Objective],
    constraints: Sequence[Constraint],
) -> Evaluation:
    """The worst scenario's metrics, with each objective and each excess at its own worst."""
    evaluations = []
    for metrics, scenario in zip(outcomes, scenarios, strict=True):
        if isinstance(metrics, InputError):
            return rejected(candidate, len(terms), str(metrics))
        objectives = tuple([term.sign * as_float(metrics[term.metric]) for term in terms])
        violation = sum([constraint.violation(metrics) for constraint in constraints])
        excesses = tuple([constraint.excess(metrics) for constraint in constraints])
        evaluations.append(Evaluation(candidate, metrics, objectives, violation, excesses, scenario or None))
    if len(evaluations) == 1:
        return evaluations[0]
    worst = max(evaluations, key=lambda each: (each.rank, max(each.excesses, default=0)))
    objectives = tuple(map(max, *(evaluation.objectives for evaluation in evaluations)))
    excesses = tuple(map(max, *(evaluation.excesses for evaluation in evaluations)))
    return attrs.evolve(worst, objectives=objectives, excesses=excesses)


def harms(objectives: Sequence[Objective], constraints: Sequence[Constraint]) -> list[tuple[str, int]]:
    """Each metric of the goal, with the sign of a change for the worse. An equality has both."""
    signs = [(term.metric, term.sign) for term in objectives]
    signs += [(limit.metric, 1) for limit in constraints if ">" not in limit.sense]
    signs += [(limit.metric, -1) for limit in constraints if "<" not in limit.sense]
    return list(dict.fromkeys(signs))
