"""Choosing the next candidate: the expected gain, times the chance of meeting each limit."""

from collections.abc import Callable, Sequence

import attrs
import numpy as np

import ramopt
from ramopt import Candidate, Evaluation
from ramopt_plugins.bayesian.beliefs import Beliefs
from ramopt_plugins.bayesian.descent import Descent
from ramopt_plugins.bayesian.features import Features
from ramopt_plugins.bayesian.gains import FrontGrowth, Improvement, is_on_front
from ramopt_plugins.bayesian.proposals import Proposals
from ramopt_plugins.bayesian.warps import Array

_RANDOM_TRIES = 150
_NEARBY_TRIES = 100
_REACHES = (0.5, 0.3, 0.1)
_LAST_REACH = 0.02
_LEADERS = 5
_FRAMES = 2


@attrs.frozen
class Mood:
    """`curiosity` is the share of the objective's doubt that counts; `caution` is in standard deviations."""

    curiosity: float
    caution: float


EXPLORING = Mood(curiosity=1.0, caution=0.0)
CLOSING = Mood(curiosity=0.2, caution=0.5)


class Shortlist:
    """The candidates not yet evaluated that were scored in one step, the most promising first."""

    def __init__(self, search: ramopt.Search, promise: Callable[[Sequence[Candidate]], Array]) -> None:
        self._search, self._promise = search, promise
        self._scored: list[tuple[float, Candidate]] = []

    def add(self, candidates: Sequence[Candidate]) -> None:
        if new := [candidate for candidate in candidates if not self._search.has_evaluated(candidate)]:
            self._scored += zip(self._promise(new).tolist(), new, strict=True)
            self._scored.sort(key=lambda pair: -pair[0])

    def best(self, count: int) -> list[Candidate]:
        return [candidate for _, candidate in self._scored[:count]]


class Adviser:
    def __init__(self, search: ramopt.Search, space: ramopt.Space) -> None:
        self._search, self._space = search, space
        self._beliefs = Beliefs(search.problem, Features(space, search.problem.variables))
        self._proposals = Proposals(space, search.problem.variables, search.rng)

    def advise(self, known: Sequence[Evaluation], mood: Mood) -> Candidate | None:
        """The most promising candidate not yet evaluated, or None if none can be found."""
        rng, proposals = self._search.rng, self._proposals
        drawn = [self._space.sample(rng) for _ in range(_RANDOM_TRIES)]
        if all(each.rejection is not None for each in known):
            return next((each for each in drawn if not self._search.has_evaluated(each)), None)
        objectives = self._beliefs.learn(known)
        leaders = self._leaders(known, objectives)
        shortlist = Shortlist(self._search, self._promise(known, objectives, mood))
        shortlist.add([*drawn, *proposals.near(leaders, _NEARBY_TRIES, _REACHES[0])])
        self._descend(shortlist, leaders[0], mood)
        for reach in _REACHES[1:]:
            shortlist.add(proposals.near(shortlist.best(_LEADERS) or leaders, _NEARBY_TRIES, reach))
        for candidate in shortlist.best(1):
            shortlist.add(proposals.settled(candidate, self._descent(mood, hope=1.0)))
        shortlist.add(proposals.near(shortlist.best(_LEADERS) or leaders, _NEARBY_TRIES, _LAST_REACH))
        return next(iter(shortlist.best(1)), None)

    def _descend(self, shortlist: Shortlist, leader: Candidate, mood: Mood) -> None:
        """From the best so far: with its whole numbers held, and with the likeliest others."""
        proposals, descent = self._proposals, self._descent(mood, hope=0.5)
        shortlist.add(proposals.settled(leader, descent))
        rounded = proposals.rounded(leader, descent)
        shortlist.add(rounded)
        others = [each for each in rounded if proposals.frame(each) != proposals.frame(leader)]
        for candidate in others[:_FRAMES]:
            shortlist.add(proposals.settled(candidate, descent))

    def _descent(self, mood: Mood, hope: float) -> Descent:
        """Drawn afresh each time, as no one balance suits every step; the promise then judges."""
        rng = self._search.rng
        weights = rng.dirichlet(np.ones(len(self._beliefs.objectives)))
        caution = mood.caution + rng.uniform(0, 1.5)
        return Descent(self._beliefs, weights, hope * mood.curiosity * rng.uniform(0, 2), caution)

    def _promise(
        self, known: Sequence[Evaluation], objectives: Array, mood: Mood
    ) -> Callable[[Sequence[Candidate]], Array]:
        beliefs, feasible = self._beliefs, objectives[[each.feasible for each in known]]
        gain: Callable[[Array], Array] | None = None
        if len(feasible) and len(beliefs.objectives) == 1:
            gain = Improvement(beliefs.objectives[0], feasible.min(), mood.curiosity)
        elif len(feasible):
            gain = FrontGrowth(beliefs.objectives, feasible)

        def promise(candidates: Sequence[Candidate]) -> Array:
            points = beliefs.features.of(candidates)
            return beliefs.log_chance(points, mood.caution) + (gain(points) if gain else 0)

        return promise

    def _leaders(self, known: Sequence[Evaluation], objectives: Array) -> list[Candidate]:
        """The best candidates so far. Those on a front come first, in random order."""
        if objectives.shape[1] == 1:
            scores = objectives[:, 0]
        else:
            scores = self._search.rng.random(len(known))
            feasible = np.flatnonzero([each.feasible for each in known])
            scores[feasible] -= is_on_front(objectives[feasible])
        order = sorted(range(len(known)), key=lambda index: (known[index].violation, scores[index]))
        paths = self._search.problem.variables
        return [{path: known[index].solution[path] for path in paths} for index in order[:_LEADERS]]
