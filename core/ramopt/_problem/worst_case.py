"""One solution at its worst over the whole uncertainty set."""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from ramopt._errors import InputError
from ramopt._interfaces.evaluation import Candidate, Evaluation, rejected
from ramopt._interfaces.goal import Constraint, Objective, as_float
from ramopt._interfaces.variables import Decision
from ramopt._problem.highest_point import highest
from ramopt._problem.judge import Judge
from ramopt._problem.meter import Meter
from ramopt._problem.region import Place, Region, Vector
from ramopt._problem.risk import under_risk
from ramopt._problem.sample import Outcomes
from ramopt._problem.scenarios import Scenario, Scenarios
from ramopt._problem.verdicts import Outcome, harms, worst_of
from ramopt._text import format_number

_RANDOM_PROBES = 8
_NOISE = 1e-7
_ROUNDING = 1e-12


@attrs.frozen
class Verdict:
    """`places` are the worst cases that are no corners. It is unsure if part of the set had no value.

    Under a risk set, `outcomes` has the metrics in each scenario.
    """

    evaluation: Evaluation
    places: Sequence[Place] = ()
    warnings: Sequence[str] = ()
    is_sure: bool = True
    outcomes: Outcomes | None = None


def spell(scenario: Scenario) -> str:
    return ", ".join(f"{path} = {format_number(value)}" for path, value in scenario.items())


@attrs.frozen
class WorstCases:
    """Under a risk set, `with_extras` asks each scenario for the model's extra metrics too."""

    _judge: Judge
    _with_extras: bool = True

    @property
    def objectives(self) -> Sequence[Objective]:
        return self._judge.objectives

    @property
    def constraints(self) -> Sequence[Constraint]:
        return self._judge.constraints

    def judge(self, solution: Candidate, hints: Sequence[Place] = (), *, search: bool = True) -> Verdict:
        """Without `search`, only the set's own scenarios and the `hints` are tried."""
        try:
            posed, decision = self._judge.posed(solution)
            if posed.sample is not None:
                extras = list(posed.meter.configuration.extras) if self._with_extras else []
                (found,) = posed.sample.outcomes([decision], self._judge.spread, extras=extras)
                judged = under_risk(solution, found, posed.sample, self.objectives, self.constraints)
                return Verdict(judged, outcomes=found)
            cases = posed.listed_with(() if search else hints)
        except InputError as error:
            return Verdict(rejected(solution, len(self.objectives), str(error)))
        scenarios = [scenario for scenario, _ in cases]
        outcomes: list[Outcome] = [case.measure_many([decision])[0] for _, case in cases]
        evaluation = self._worst(solution, outcomes, scenarios)
        if not search or not evaluation.worst_case:
            return Verdict(evaluation)
        if (region := posed.region) is None:
            doubts = self._probe_mixtures(posed.meter, decision, scenarios, evaluation)
            return Verdict(evaluation, (), [*self._elsewhere(evaluation, outcomes, scenarios), *doubts])
        survey = _Survey(posed, region, decision, scenarios, outcomes)
        tops = survey.worst_points(harms(self.objectives, self.constraints), hints)
        scenarios += map(region.values, tops)
        outcomes += map(survey.outcome, tops)
        evaluation = self._worst(solution, outcomes, scenarios)
        warnings = [*self._elsewhere(evaluation, outcomes, scenarios), *survey.gaps[:1]]
        return Verdict(evaluation, [region.place(top) for top in tops], warnings, not survey.gaps)

    def _worst(
        self, solution: Candidate, outcomes: Sequence[Outcome], scenarios: Sequence[Scenario]
    ) -> Evaluation:
        return worst_of(solution, outcomes, scenarios, self.objectives, self.constraints)

    def _elsewhere(
        self, worst: Evaluation, outcomes: Sequence[Outcome], scenarios: Sequence[Scenario]
    ) -> Iterator[str]:
        """A warning for each metric of the goal that is at its worst in another scenario."""
        cases = [(s, each) for s, each in zip(scenarios, outcomes, strict=True) if isinstance(each, Mapping)]
        for name, sign in harms(self.objectives, self.constraints):
            scenario, metrics = max(cases, key=lambda case: sign * case[1][name])
            if sign * (metrics[name] - worst.metrics[name]) > _ROUNDING * abs(metrics[name]):
                where = f"{format_number(metrics[name])} at {spell(scenario)}"
                yield f"{name} is worst in another scenario than the one shown: {where}."

    def _probe_mixtures(
        self,
        meter: Meter,
        decision: Decision,
        scenarios: Sequence[Scenario],
        worst: Evaluation,
    ) -> Iterator[str]:
        """A set that only lists scenarios may be discrete, so a worse mixture of them is only a warning."""
        named = worst.worst_case or {}
        corners = np.array([[scenario[path] for path in named] for scenario in scenarios])
        rng, at_worst = np.random.default_rng(0), np.array(list(named.values()))
        partners = corners[rng.integers(len(corners), size=_RANDOM_PROBES)]
        mixtures = at_worst + rng.uniform(0.1, 0.9, (_RANDOM_PROBES, 1)) * (partners - at_worst)
        for point in [corners.mean(axis=0), *mixtures]:
            values = dict(zip(named, point.tolist(), strict=True))
            try:
                outcomes = meter.with_values(values).measure_many([decision])
            except InputError:
                continue  # a whole number has no values in between
            probe = self._worst(worst.solution, outcomes, [values])
            inside, listed = (*probe.objectives, probe.violation), (*worst.objectives, worst.violation)
            is_worse = any(new > old + _NOISE * abs(old) for new, old in zip(inside, listed, strict=True))
            if probe.rejection is None and is_worse:
                yield (
                    "The worst case is understated: the set holds a case worse than its corners, "
                    f"at {spell(values)}."
                )
                return


class _Survey:
    """One decision's metrics across a region. The searches for several metrics share them."""

    def __init__(
        self,
        posed: Scenarios,
        region: Region,
        decision: Decision,
        scenarios: Sequence[Scenario],
        outcomes: Sequence[Outcome],
    ) -> None:
        self._posed, self._region, self._decision = posed, region, decision
        self._corners = [np.array([each[path] for path in region.paths], float) for each in scenarios]
        self._outcomes = {tuple(point): each for point, each in zip(self._corners, outcomes, strict=True)}
        self.gaps: list[str] = []

    def worst_points(self, harmful: Sequence[tuple[str, int]], hints: Sequence[Place]) -> list[Vector]:
        """Those that are no corners."""
        hinted, tops = [self._region.at(place) for place in hints], {}
        for name, sign in harmful:
            top = highest(self._region, functools.partial(self._height, name, sign), self._corners, hinted)
            if not any(top is corner for corner in self._corners):
                tops[tuple(top)] = top
        return list(tops.values())

    def outcome(self, point: Vector) -> Outcome:
        if (key := tuple(point)) not in self._outcomes:
            self._outcomes[key] = self._measure(point)
        return self._outcomes[key]

    def _height(self, name: str, sign: int, point: Vector) -> float:
        outcome = self.outcome(point)
        return -math.inf if isinstance(outcome, InputError) else sign * as_float(outcome[name])

    def _measure(self, point: Vector) -> Outcome:
        values = self._region.values(point)
        try:
            return self._posed.at(values).measure(self._decision)
        except InputError as error:
            if self._region.contains(point):
                where = f"the model has no value at {spell(values)}, inside the set"
                self.gaps.append(f"The worst case may be understated: {where}. {error}")
            return error
