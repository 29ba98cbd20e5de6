"""Choosing the next candidate: expected improvement, times the chance of meeting each limit."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import log_ndtr
from skopt.acquisition import gaussian_ei

import ramopt
from ramopt import Candidate, Evaluation
from ramopt_plugins.bayesian.features import Features
from ramopt_plugins.bayesian.surrogate import Surrogate

_RANDOM_TRIES = 200
_NEARBY_TRIES = 150
_REACHES = (0.5, 0.3, 0.1, 0.02)
_LEADERS = 5


class Adviser:
    def __init__(self, search: ramopt.Search, space: ramopt.Space) -> None:
        self._search, self._space = search, space
        self._features = Features(space, search.problem.variables)
        self._objective = Surrogate(self._features)
        self._limits = [Surrogate(self._features) for _ in search.problem.constraints]

    def advise(self, known: Sequence[Evaluation]) -> Candidate | None:
        """The most promising candidate not yet evaluated, or None if none can be found."""
        space, rng = self._space, self._search.rng
        promise, leaders = self._learn(known)
        tried: list[tuple[float, Candidate]] = []
        pool: list[Candidate] = [space.sample(rng) for _ in range(_RANDOM_TRIES)]
        for reach in _REACHES:
            pool += [space.neighbour(leaders[n % len(leaders)], rng, reach) for n in range(_NEARBY_TRIES)]
            if pool := [candidate for candidate in pool if not self._search.has_evaluated(candidate)]:
                scores = promise(self._features.of(pool))
                tried = sorted([*tried, *zip(scores.tolist(), pool, strict=True)], key=lambda pair: -pair[0])
                leaders, pool = [candidate for _, candidate in tried[:_LEADERS]], []
        return tried[0][1] if tried else None

    def _learn(self, known: Sequence[Evaluation]) -> tuple[Callable[[Any], Any], list[Candidate]]:
        """The logarithm of a point's promise, and the best candidates so far."""
        paths = self._search.problem.variables
        points = self._features.of(each.solution for each in known)
        judged = np.array([each.rejection is None for each in known])
        if not judged.any():
            return lambda new: self._search.rng.random(len(new)), [known[0].solution]
        values = _compress(self._one_objective(_finite([each.objectives for each in known])[judged]))
        # A rejected candidate counts as the worst seen, which steers the search away from it.
        targets = np.full(len(known), values.max())
        targets[judged] = values
        self._objective.fit(points, targets)
        excesses = np.array([each.excesses for each in known if each.rejection is None])
        for limit, column, surrogate in zip(
            self._search.problem.constraints, excesses.T, self._limits, strict=True
        ):
            excess = np.abs(column) if limit.sense == "==" else column
            surrogate.fit(points[judged], np.arcsinh(excess / (np.median(np.abs(excess)) or 1)))
        order = sorted(range(len(known)), key=lambda index: (known[index].violation, targets[index]))

        def promise(new: Any) -> Any:
            chance = sum(log_ndtr(-np.divide(*surrogate.predict(new))) for surrogate in self._limits)
            if not known[order[0]].feasible:
                return chance + np.zeros(len(new))
            gain = gaussian_ei(new, self._objective, y_opt=targets[order[0]], xi=0.0)
            return chance + np.log(np.maximum(gain, 1e-300))

        return promise, [{path: known[index].solution[path] for path in paths} for index in order[:_LEADERS]]

    def _one_objective(self, objectives: Any) -> Any:
        """Several objectives are weighed afresh at random each time (ParEGO; Knowles, 2006)."""
        if objectives.shape[1] == 1:
            return objectives[:, 0]
        spans = np.ptp(objectives, axis=0)
        weights = self._search.rng.dirichlet(np.ones(objectives.shape[1]))
        weighted = weights * (objectives - objectives.min(axis=0)) / np.where(spans > 0, spans, 1)
        return weighted.max(axis=1) + 0.05 * weighted.sum(axis=1)


def _finite(objectives: Sequence[Sequence[float]]) -> Any:
    """An endless objective counts as the most extreme that was seen."""
    columns = np.array(objectives).T
    for column in columns:
        seen = column[np.isfinite(column)]
        column[:] = np.clip(column, seen.min(), seen.max()) if len(seen) else 0
    return columns.T


def _compress(values: Any) -> Any:
    """Costs have long tails, which would flatten all that matters near the best."""
    above = values - values.min()
    return np.log1p(above / (np.quantile(above, 0.5) or above.max() or 1))
