"""Judging candidates by the goal, on the scenarios that are known."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import attrs

from ramopt._errors import InputError
from ramopt._interfaces.evaluation import Candidate, Evaluation, rejected
from ramopt._interfaces.goal import Constraint, Objective, exact_at_zero
from ramopt._interfaces.variables import Decision
from ramopt._problem.histories import Spread
from ramopt._problem.meter import Meter
from ramopt._problem.region import Place
from ramopt._problem.risk import under_risk
from ramopt._problem.sample import Sample, here
from ramopt._problem.scenarios import Scenarios
from ramopt._problem.staged import StagedMeter, meter_of
from ramopt._problem.verdicts import worst_of
from ramopt._study.configuration import DECISION
from ramopt._study.decisions import admit_decision
from ramopt._study.definition import Definition

_MOST_OUTCOMES_AT_ONCE = 500_000


@attrs.frozen(eq=False)
class Judge:
    scenarios: Scenarios
    today: Decision
    objectives: Sequence[Objective]
    constraints: Sequence[Constraint]
    places: Sequence[Place] = ()  # worst cases that were found between the set's scenarios
    spread: Spread = here  # who computes a risk set's scenarios
    unstated: Collection[str] = ()  # decisions that nobody chose, so they follow the model's default

    @classmethod
    def of(cls, study: Definition) -> "Judge":
        configuration, goal = study.configuration, study.sections.goal
        objectives, limits = (
            (goal.objectives, goal.constraints(study.sections.time_unit)) if goal else ((), ())
        )
        read = {term.metric for term in objectives} | {limit.metric for limit in limits}
        read |= configuration.read_by_costs | configuration.read_by_links
        extras = [name for name in configuration.extras if name in read]
        meter = meter_of(configuration, extras, study.sections.seed, study.sections.time_unit)
        return cls(
            scenarios=Scenarios(meter, study.sections.seed),
            today=study.today,
            objectives=objectives,
            constraints=tuple(exact_at_zero(limit, lambda: configuration.metrics) for limit in limits),
            unstated=[name for name in study.today if DECISION + name not in study.variables],
        )

    @property
    def meter(self) -> Meter:
        return self.scenarios.meter

    @property
    def goal_metrics(self) -> list[str]:
        return [term.metric for term in self.objectives] + [limit.metric for limit in self.constraints]

    def with_luck(self, **changes: Any) -> "Judge":
        """The same judge on other random numbers, if the study has any."""
        if not isinstance(meter := self.meter, StagedMeter):
            return self
        changed = attrs.evolve(meter, luck=attrs.evolve(meter.luck, **changes))
        return attrs.evolve(self, scenarios=Scenarios(changed, self.scenarios.seed))

    def over(self, spread: Spread) -> "Judge":
        """The same judge with its histories spread over workers, or else its scenarios."""
        if self.meter.configuration.is_noisy:
            return self.with_luck(spread=spread)
        return attrs.evolve(self, spread=spread)

    def as_judged(self, evaluation: Evaluation) -> tuple[Meter, Decision]:
        """The meter and the decision that an evaluation's metrics come from."""
        scenarios, decision = self.posed(evaluation.solution)
        meter = scenarios.at(evaluation.worst_case or {})
        return meter, {
            name: decision.get(name, own.default_value()) for name, own in meter.model.variables().items()
        }

    def todays_value(self, path: str) -> Any:
        if path.startswith(DECISION):
            return self.today[path.removeprefix(DECISION)]
        return self.meter.configuration.value_at(path)

    def split(self, candidate: Candidate) -> tuple[dict[str, Any], dict[str, Any]]:
        """A candidate's study values and its decision, less what those values' model is to fill in."""
        values, decision = {}, dict(self.today)
        for path, value in candidate.items():
            if path.startswith(DECISION):
                decision[path[len(DECISION) :]] = value
            else:
                values[path] = value
        for name in self.unstated if values else ():
            if DECISION + name not in candidate:
                decision.pop(name, None)
        return values, decision

    def posed(self, solution: Candidate) -> tuple[Scenarios, Decision]:
        """The study with a solution's values, and its decision as the model then admits it."""
        values, decision = self.split(solution)
        scenarios = self.scenarios.with_values(values)
        return scenarios, admit_decision(scenarios.meter.model.variables(), decision) if values else decision

    def evaluate(self, candidates: Sequence[Candidate]) -> list[Evaluation]:
        """Those that differ only in the model's own decisions go to it together."""
        parts, groups = [self.split(candidate) for candidate in candidates], defaultdict(list)
        for index, (values, _) in enumerate(parts):
            groups[repr(values)].append(index)
        evaluations: dict[int, Evaluation] = {}
        for indices in groups.values():
            group, decisions = [candidates[i] for i in indices], [parts[i][1] for i in indices]
            try:
                judged = self._evaluate_group(parts[indices[0]][0], group, decisions)
            except InputError as error:
                judged = [self._rejected(candidate, error) for candidate in group]
            evaluations.update(zip(indices, judged, strict=True))
        return [evaluations[index] for index in range(len(candidates))]

    def _evaluate_group(
        self, values: Mapping[str, Any], candidates: Sequence[Candidate], decisions: Sequence[Decision]
    ) -> list[Evaluation]:
        scenarios = self.scenarios.with_values(values)
        if not values:
            return self._evaluate_in(scenarios, candidates, decisions)
        # A changed model may no longer offer a decision that the original did.
        own, admitted, refused = scenarios.meter.model.variables(), {}, {}
        for index, decision in enumerate(decisions):
            try:
                admitted[index] = admit_decision(own, decision)
            except InputError as error:
                refused[index] = self._rejected(candidates[index], error)
        judged = iter(
            self._evaluate_in(scenarios, [candidates[i] for i in admitted], list(admitted.values()))
        )
        return [refused.get(index) or next(judged) for index in range(len(candidates))]

    def _evaluate_in(
        self, scenarios: Scenarios, candidates: Sequence[Candidate], decisions: Sequence[Decision]
    ) -> list[Evaluation]:
        if scenarios.sample is not None:
            return self._under_risk(scenarios.sample, candidates, decisions)
        cases = scenarios.listed_with(self.places)
        outcomes = zip(*(meter.measure_many(decisions) for _, meter in cases), strict=True)
        values = [values for values, _ in cases]
        return [
            worst_of(candidate, each, values, self.objectives, self.constraints)
            for candidate, each in zip(candidates, outcomes, strict=True)
        ]

    def _under_risk(
        self, sample: Sample, candidates: Sequence[Candidate], decisions: Sequence[Decision]
    ) -> list[Evaluation]:
        size, keep = max(_MOST_OUTCOMES_AT_ONCE // len(sample.scenarios), 1), sample is self.scenarios.sample
        parts = (decisions[start : start + size] for start in range(0, len(decisions), size))
        outcomes = (each for part in parts for each in sample.outcomes(part, self.spread, keep=keep))
        return [
            under_risk(candidate, each, sample, self.objectives, self.constraints)
            for candidate, each in zip(candidates, outcomes, strict=True)
        ]

    def _rejected(self, candidate: Candidate, error: InputError) -> Evaluation:
        return rejected(candidate, len(self.objectives), str(error))
