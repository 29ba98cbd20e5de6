"""The optimizer's view of a study: each question is passed to the model, the judge or the bridge."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._errors import InputError
from ramopt._interfaces.evaluation import Candidate, Evaluation
from ramopt._interfaces.formulations import Formulation, SolvesInSteps, StepSolver
from ramopt._interfaces.problem import Problem
from ramopt._interfaces.protocols import HasTeams, SuggestsStarts
from ramopt._interfaces.separation import Separation
from ramopt._interfaces.variables import Variable
from ramopt._problem import programs
from ramopt._problem.judge import Judge
from ramopt._problem.sample import Sample
from ramopt._study.configuration import DECISION


@attrs.frozen(kw_only=True, eq=False)
class StudyProblem(Problem):
    judge: Judge

    @classmethod
    def of(cls, judge: Judge, variables: Mapping[str, Variable]) -> "StudyProblem":
        return cls(
            variables=variables, objectives=judge.objectives, constraints=judge.constraints, judge=judge
        )

    def start(self) -> Candidate:
        start = {}
        for path, variable in self.variables.items():
            try:
                start[path] = variable.admit(self.judge.todays_value(path))
            except InputError:
                start[path] = variable.default_value()
        return start

    def starts(self) -> list[Candidate]:
        start, meter, objective = self.start(), self.judge.meter, self.objectives[0]
        if not isinstance(meter.model, SuggestsStarts) or meter.why_not_priced_alone():
            return [start]

        def score(metrics: Mapping[str, Any]) -> Any:
            with np.errstate(all="ignore"):
                return objective.sign * meter.price(metrics, self.judge.today)[objective.metric]

        # Today's model knows nothing of the designs that other variables add.
        offered = meter.model.variables()
        own = {
            name: min(self.variables[DECISION + name], offered[name], key=lambda each: each.size)
            for name in self.judge.today
        }
        suggested = meter.model.starting_decisions(own, score)
        return [start, *({**start, **programs.by_path(decision)} for decision in suggested)]

    def teams(self) -> Mapping[str, Sequence[str]]:
        model, teams = self.judge.meter.model, {}
        for name, members in (model.teams() if isinstance(model, HasTeams) else {}).items():
            if free := [DECISION + member for member in members if DECISION + member in self.variables]:
                teams[name] = free
        taken = {path for members in teams.values() for path in members}
        return teams | {path: [path] for path in self.variables if path not in taken}

    def formulate(self) -> Formulation | str:
        return programs.formulate(self.judge, self.variables)

    def separate(self) -> Separation | str:
        return programs.separate(self.judge, self.variables)

    def why_not_in_steps(self) -> str | None:
        if not isinstance(self.judge.meter.model, SolvesInSteps):
            return "the model is not solved in steps"
        return programs.why_not_the_models_own(self.judge, self.variables)

    def solve_in_steps(self, solver: StepSolver) -> Candidate:
        model = self.judge.meter.model
        assert isinstance(model, SolvesInSteps)
        return programs.by_path(model.solve_in_steps(solver))

    def model_metrics(self) -> list[str]:
        return list(self.judge.meter.model.metrics())

    def price(self, metrics: Mapping[str, Any]) -> Mapping[str, Any]:
        return self.judge.meter.price(metrics, {})

    def evaluate(self, candidates: Sequence[Candidate]) -> list[Evaluation]:
        return self.judge.evaluate(candidates)

    def sample_to_spread(self) -> Sample | None:
        """The risk set's scenarios, if evaluating is no more than judging on them."""
        return self.judge.scenarios.sample

    def solution_in(self, candidate: Candidate, stored: Mapping[str, Any]) -> Candidate:
        """The whole solution that a journal holds, as plain data, for this candidate."""
        return candidate
