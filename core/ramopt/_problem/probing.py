"""Checking that the worst case really lies at a corner of the uncertainty set."""

from collections.abc import Iterator

import numpy as np

from ramopt._errors import InputError
from ramopt._problem.evaluation import Evaluation
from ramopt._problem.problem import Problem
from ramopt._text import format_number

_RANDOM_PROBES = 8
_NOISE = 1e-7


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
            where = ", ".join(f"{path} = {format_number(value)}" for path, value in values.items())
            yield f"The worst case is understated: the set holds a case worse than its corners, at {where}."
            return
