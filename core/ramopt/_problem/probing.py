"""What the one named worst case does not tell: worse ones for other metrics, or inside the set."""

from collections.abc import Iterator, Mapping

import numpy as np

from ramopt._errors import InputError
from ramopt._problem.evaluation import Evaluation
from ramopt._problem.problem import Problem
from ramopt._text import format_number

_RANDOM_PROBES = 8
_NOISE = 1e-7
_ROUNDING = 1e-12


def spell(scenario: Mapping[str, float]) -> str:
    return ", ".join(f"{path} = {format_number(value)}" for path, value in scenario.items())


def other_worst_cases(problem: Problem, worst: Evaluation) -> Iterator[str]:
    """A warning for each metric of the goal that is at its worst in another scenario."""
    if not worst.worst_case or len(problem.goal_metrics) < 2:
        return
    values, decision = problem._split(worst.solution)
    cases = [
        (each, case.measure(decision)) for each, case in problem._configuration.with_values(values).scenarios
    ]
    signs = [(term.metric, term.sign) for term in problem.objectives]
    signs += [(limit.metric, -1 if ">" in limit.sense else 1) for limit in problem.constraints]
    for name, sign in dict.fromkeys(signs):
        scenario, metrics = max(cases, key=lambda case: sign * case[1][name])
        if sign * (metrics[name] - worst.metrics[name]) > _ROUNDING * abs(metrics[name]):
            value = format_number(metrics[name])
            yield f"{name} is worst in another scenario than the one shown: {value} at {spell(scenario)}."


def probe_interior(problem: Problem, worst: Evaluation) -> Iterator[str]:
    """A warning if some mixture of the scenarios is worse than all of them."""
    if not worst.worst_case:
        return
    configuration = problem._configuration.with_values(problem._split(worst.solution)[0])
    paths = list(worst.worst_case)
    corners = np.array([[values[path] for path in paths] for values, _ in configuration.scenarios])
    rng, at_worst = np.random.default_rng(0), np.array(list(worst.worst_case.values()))
    partners = corners[rng.integers(len(corners), size=_RANDOM_PROBES)]
    points = [
        corners.mean(axis=0),
        *(at_worst + rng.uniform(0.1, 0.9, (_RANDOM_PROBES, 1)) * (partners - at_worst)),
    ]
    decision = problem._split(worst.solution)[1]
    for point in points:
        values = dict(zip(paths, point.tolist(), strict=True))
        try:
            outcomes = configuration.with_values(values).measure_many([decision])
        except InputError:
            continue  # a whole number has no values in between
        probe = problem._worst(worst.solution, outcomes, [values])
        pairs = zip((*probe.objectives, probe.violation), (*worst.objectives, worst.violation), strict=True)
        if probe.rejection is None and any(
            inside > corner + _NOISE * abs(corner) for inside, corner in pairs
        ):
            where = spell(values)
            yield f"The worst case is understated: the set holds a case worse than its corners, at {where}."
            return
