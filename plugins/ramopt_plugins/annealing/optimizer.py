"""The optimizer `annealing`, with the six settings of Firmino, Moura and Droguett (2008)."""

import math
import statistics
from collections.abc import Iterator, Sequence
from typing import Annotated, Any

import attrs
import numpy as np

import ramopt
from ramopt import Bounds, Count, Evaluation, Finding, NonNegative, Positive, field

_STAGES = 100
_USUAL_COOLING = 1e-4  # the last temperature as a share of the first
_QUENCH = 0.1  # the share of the moves that are made at no temperature
_POLISH = 0.4  # the share that is kept for the polish, under limits
_SAMPLED_MOVES = 40


@attrs.frozen(kw_only=True)
class Annealing(ramopt.Optimizer):
    """Simulated annealing: a random walk that accepts a worse candidate less and less often."""

    evaluations: Count = field("The most candidates to evaluate, over all restarts.", default=10_000)
    first_temperature: Positive | None = field(
        "In units of the objective. Default: from sampled moves.", default=None
    )
    last_temperature: Positive | None = field("Default: a ten-thousandth of the first.", default=None)
    cooling_rate: Annotated[float, Bounds(above=0, below=1)] | None = field(
        "Each temperature as a share of the one before. Default: such that there are 100.", default=None
    )
    burn_in: Count | None = field(
        "The moves at each temperature. Default: as the budget allows.", default=None
    )
    min_variability: NonNegative = field(
        "Stop cooling once the objective's spread at one temperature is below this.", default=0.0
    )
    neighbourhood: Annotated[float, Bounds(above=0, at_most=1)] = field(
        "The largest usual move of a number, as a share of its range.", default=0.5
    )
    restarts: Count = field("How many independent walks to make.", default=1)

    def validate(self) -> Iterator[Finding]:
        if (self.last_temperature or 0) >= (self.first_temperature or math.inf):
            yield Finding("last_temperature", "it is not below first_temperature. Lower it.")

    def misfit(self, problem: ramopt.Problem) -> str | None:
        return problem.why_not_samplable() or problem.why_not_one_objective()

    def optimize(self, search: ramopt.Search) -> None:
        space, rng = ramopt.Space(search.problem.variables), search.rng
        search.limit_evaluations(self.evaluations)
        starts = [search.problem.start(), *space.spread(self.restarts - 1, rng)]
        walks = [_Walk(start) for start in search.evaluate_many(starts)]
        try:
            self._cool(search, space, walks)
        finally:
            if self.restarts > 1:
                search.add_table("restarts", _summary(walks, search.problem))

    def _cool(self, search: ramopt.Search, space: ramopt.Space, walks: Sequence["_Walk"]) -> None:
        """The walks go in step, so that their candidates are evaluated together."""
        objective_change, violation_change = self._usual_changes(search, space)
        first = self.first_temperature or max(objective_change, 2 * (self.last_temperature or 0))
        moves = max(self.evaluations - search.evaluations, 1) / len(walks)
        cooling = (self.last_temperature or _USUAL_COOLING * first) / first
        rate = self.cooling_rate or cooling ** (1 / min(_STAGES, math.ceil(moves)))
        stages = math.ceil(math.log(cooling) / math.log(rate))

        def move(walking: Sequence[_Walk], heat: float) -> None:
            moved = [space.neighbour(walk.at.solution, search.rng, self.neighbourhood) for walk in walking]
            for walk, found in zip(walking, search.evaluate_many(moved), strict=True):
                walk.consider(found, heat * first, heat * violation_change, search.rng)

        warm, cooling_share = walks, 1 - _QUENCH - _POLISH * bool(search.problem.constraints)
        for stage in range(stages):
            search.report(f"Temperature {first * rate**stage:.3g}")
            for _ in range(self.burn_in or max(int(cooling_share * moves / stages), 1)):
                move(warm, rate**stage)
            for walk in warm:
                walk.trail.append(walk.at)
            if not (warm := [walk for walk in warm if not walk.has_settled(self.min_variability)]):
                break
        for walk in walks:
            walk.at = walk.best
        for _ in range(math.ceil(_QUENCH * moves)):
            move(walks, 0.0)
        if search.problem.constraints:
            self._polish(search, walks)

    def _polish(self, search: ramopt.Search, walks: Sequence["_Walk"]) -> None:
        """From each walk's best, and then from where the walks were while still warm."""
        search.report("Polishing")
        ranked = sorted(walks, key=lambda walk: walk.best.rank)
        polishers = {walk: ramopt.Polisher(search) for walk in ranked}
        starts = [(walk, walk.best) for walk in ranked]
        starts += [(walk, walk.trail[len(walk.trail) * part // 8]) for part in (2, 1, 0) for walk in ranked]
        for walk, start in starts:
            found = polishers[walk].improve(start, self.evaluations - search.evaluations)
            walk.best = min(walk.best, found, key=lambda evaluation: evaluation.rank)

    def _usual_changes(self, search: ramopt.Search, space: ramopt.Space) -> tuple[float, float]:
        """The median change that one move makes to the objective, and to the violation."""
        starts = space.spread(max(min(_SAMPLED_MOVES, self.evaluations // 20), 1), search.rng)
        moved = [space.neighbour(start, search.rng, self.neighbourhood) for start in starts]
        pairs = list(zip(search.evaluate_many(starts), search.evaluate_many(moved), strict=True))
        changes = [[abs(a.rank[part] - b.rank[part]) for a, b in pairs] for part in (1, 0)]
        objective, violation = (
            statistics.median([c for c in each if 0 < c < math.inf] or [1.0]) for each in changes
        )
        return objective, violation


class _Walk:
    def __init__(self, start: Evaluation) -> None:
        self.at = self.best = start
        self.trail = [start]  # where it was after each temperature
        self._visited: list[float] = []

    def consider(
        self, new: Evaluation, temperature: float, tolerated_violation: float, rng: np.random.Generator
    ) -> None:
        """Metropolis's rule: on the violation until the walk is feasible, then on the objective."""
        luck = rng.standard_exponential()
        if self.at.feasible:
            accepted = new.feasible and new.objectives[0] <= self.at.objectives[0] + luck * temperature
        else:
            accepted = new.violation <= self.at.violation + luck * tolerated_violation
        if accepted:
            self.at = new
            self.best = min(self.best, new, key=lambda evaluation: evaluation.rank)
        if self.at.feasible:
            self._visited.append(self.at.objectives[0])

    def has_settled(self, least_spread: float) -> bool:
        visited, self._visited = self._visited, []
        return len(visited) > 1 and float(np.std(visited)) < least_spread


def _summary(walks: Sequence[_Walk], problem: ramopt.Problem) -> list[dict[str, Any]]:
    found = sorted(walk.best.objectives[0] for walk in walks if walk.best.feasible)
    row: dict[str, Any] = {"restarts": len(walks), "feasible": len(found)}
    if values := [problem.objectives[0].sign * value for value in found]:
        row |= {"best": values[0], "median": statistics.median(values), "mean": statistics.fmean(values)}
        row |= {"spread": statistics.pstdev(values), "worst": values[-1]}
    return [row]
