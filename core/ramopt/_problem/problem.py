"""All that an optimizer may know of a study."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._errors import InputError
from ramopt._interfaces.protocols import (
    Formulates,
    Formulation,
    HasTeams,
    SolvesInSteps,
    StepSolver,
    SuggestsStarts,
)
from ramopt._interfaces.variables import Decision, Variable
from ramopt._problem.configuration import DECISION, Configuration
from ramopt._problem.evaluation import Candidate, Evaluation, from_entry, rejected
from ramopt._problem.goal import Constraint, Objective
from ramopt._problem.judging import admit_decision, split_candidate, worst_of
from ramopt._problem.region import Place
from ramopt._problem.space import can_sample
from ramopt._text import format_number


@attrs.frozen(kw_only=True, eq=False)
class Problem:
    """Variables by path, objectives and constraints. A candidate maps each path to a value."""

    variables: Mapping[str, Variable]
    objectives: Sequence[Objective]
    constraints: Sequence[Constraint]
    _configuration: Configuration
    _decision: Decision
    _places: Sequence[Place] = ()  # worst cases that were found between the set's scenarios

    @property
    def size(self) -> float:
        """How many candidates there are: an exact int, or `math.inf`."""
        sizes = [variable.size for variable in self.variables.values()]
        return math.inf if math.inf in sizes else math.prod(sizes)

    @property
    def goal_metrics(self) -> list[str]:
        """The metrics that the objectives and the constraints read."""
        return [term.metric for term in self.objectives] + [term.metric for term in self.constraints]

    def why_not_listable(self, limit: float = math.inf) -> str | None:
        """Why the candidates cannot be listed within the limit, as a reason for `Optimizer.misfit`."""
        for path, variable in self.variables.items():
            if variable.size == math.inf:
                return f"{path} has endlessly many values"
        if self.size > limit:
            return f"it has {format_number(self.size)} candidates, and the limit is {format_number(limit)}"
        return None

    def why_not_samplable(self) -> str | None:
        """Why `Space` cannot take the variables."""
        for path, variable in self.variables.items():
            if not can_sample(variable):
                return f"{path} is a table, which only the model's own formulation can search"
        return None

    def why_not_one_objective(self) -> str | None:
        return "it takes one objective, not several" if len(self.objectives) > 1 else None

    def candidates(self) -> Iterator[Candidate]:
        """Every candidate of a finite problem."""
        names = list(self.variables)
        for values in itertools.product(*(variable.values() for variable in self.variables.values())):
            yield dict(zip(names, values, strict=True))

    def start(self) -> Candidate:
        """Today's values, with a variable's default where today's lies outside it."""
        start = {}
        for path, variable in self.variables.items():
            try:
                start[path] = variable.admit(self._today(path))
            except InputError:
                start[path] = variable.default_value()
        return start

    def starts(self) -> list[Candidate]:
        """`start`, and the designs that the model itself finds promising."""
        start, model = self.start(), self._configuration.planning_model
        if not isinstance(model, SuggestsStarts):
            return [start]
        objective = self.objectives[0]

        def score(metrics: Mapping[str, Any]) -> Any:
            with np.errstate(all="ignore"):
                return objective.sign * self._configuration.price(metrics, self._decision)[objective.metric]

        own = {name: self.variables[DECISION + name] for name in self._decision}
        suggested = model.starting_decisions(own, score)
        return [
            start,
            *({**start, **{DECISION + n: value for n, value in each.items()}} for each in suggested),
        ]

    def teams(self) -> Mapping[str, Sequence[str]]:
        """Groups of paths that are best changed together. Every variable is in at least one."""
        model, teams = self._configuration.planning_model, {}
        for name, members in (model.teams() if isinstance(model, HasTeams) else {}).items():
            if free := [DECISION + member for member in members if DECISION + member in self.variables]:
                teams[name] = free
        taken = {path for members in teams.values() for path in members}
        return teams | {path: [path] for path in self.variables if path not in taken}

    def formulate(self) -> Formulation | str:
        """The model's formulation with the costs applied and keyed by path, or why there is none."""
        configuration, model = self._configuration, self._configuration.planning_model
        if not isinstance(model, Formulates):
            return "the model has no formulation"
        if reason := self._why_not_the_models_own():
            return reason
        if set(self.goal_metrics) <= model.metrics().keys():
            configuration = attrs.evolve(configuration, cost=None)  # the goal does not read the costs
        variables = {path.removeprefix(DECISION): variable for path, variable in self.variables.items()}
        own = model.formulate(variables, configuration.model_metrics_behind(self.goal_metrics))
        if own is None:
            return "the model's formulation lacks a metric that the cost or the goal needs"
        try:
            metrics = configuration.price(own.metrics, {})
        except Exception:  # a cost may do anything that floats allow and expressions do not
            return "the cost is not linear in the model's formulation"
        exclude, limit = own.exclude, own.limit
        return Formulation(
            program=own.program,
            metrics=metrics,
            read=lambda: {DECISION + name: value for name, value in own.read().items()},
            exclude=(lambda candidate: exclude(self._split(candidate)[1])) if exclude else None,
            limit=limit,
        )

    def why_not_in_steps(self) -> str | None:
        """Why `solve_in_steps` is not open to this problem."""
        if not isinstance(self._configuration.planning_model, SolvesInSteps):
            return "the model is not solved in steps"
        return self._why_not_the_models_own()

    def solve_in_steps(self, solver: StepSolver) -> Candidate:
        model = self._configuration.planning_model
        assert isinstance(model, SolvesInSteps)
        return {DECISION + name: value for name, value in model.solve_in_steps(solver).items()}

    def model_metrics(self) -> list[str]:
        """The names of the metrics that `price` starts from."""
        return list(self._configuration.planning_model.metrics())

    def price(self, metrics: Mapping[str, Any]) -> Mapping[str, Any]:
        """The model's metrics, as numbers or expressions, with those of the costs added."""
        return self._configuration.price(metrics, {})

    def evaluate(self, candidates: Sequence[Candidate]) -> list[Evaluation]:
        """Judge candidates with no memory and no limits. An optimizer calls its Search instead."""
        parts = [self._split(candidate) for candidate in candidates]
        groups = defaultdict(list)
        for index, (values, _) in enumerate(parts):
            groups[repr(values)].append(index)
        evaluations: dict[int, Evaluation] = {}
        for indices in groups.values():
            judged = self._judge_group(
                parts[indices[0]][0], [candidates[i] for i in indices], [parts[i][1] for i in indices]
            )
            evaluations.update(zip(indices, judged, strict=True))
        return [evaluations[index] for index in range(len(candidates))]

    def _restore(self, candidate: Candidate, entry: Mapping[str, Any]) -> Evaluation:
        return from_entry(entry, candidate)

    def _why_not_the_models_own(self) -> str | None:
        if outside := [path for path in self.variables if not path.startswith(DECISION)]:
            return f"{outside[0]} is not one of the model's own decisions (see [optimizer.inner])"
        if (uncertainty := self._configuration.uncertainty) is not None and uncertainty.paths():
            return "a formulation does not cover uncertain parameters"
        return None

    def _judge_group(
        self, values: Mapping[str, Any], candidates: Sequence[Candidate], decisions: Sequence[Decision]
    ) -> list[Evaluation]:
        try:
            configuration = self._configuration.with_values(values)
            if values:
                return self._judge_changed(configuration, candidates, decisions)
            return self._judge(configuration, candidates, decisions)
        except InputError as error:
            return [rejected(candidate, len(self.objectives), str(error)) for candidate in candidates]

    def _judge_changed(
        self, configuration: Configuration, candidates: Sequence[Candidate], decisions: Sequence[Decision]
    ) -> list[Evaluation]:
        """A changed model may no longer offer a decision that the original did."""
        own = configuration.planning_model.variables()
        admitted, refused = {}, {}
        for index, decision in enumerate(decisions):
            try:
                admitted[index] = admit_decision(own, decision)
            except InputError as error:
                refused[index] = rejected(candidates[index], len(self.objectives), str(error))
        judged = iter(self._judge(configuration, [candidates[i] for i in admitted], list(admitted.values())))
        return [refused.get(index) or next(judged) for index in range(len(candidates))]

    def _judge(
        self, configuration: Configuration, candidates: Sequence[Candidate], decisions: Sequence[Decision]
    ) -> list[Evaluation]:
        scenarios = configuration.scenarios_with(self._places)
        outcomes = zip(*(case.measure_many(decisions) for _, case in scenarios), strict=True)
        values = [values for values, _ in scenarios]
        return [
            worst_of(candidate, each, values, self.objectives, self.constraints)
            for candidate, each in zip(candidates, outcomes, strict=True)
        ]

    def _split(self, candidate: Candidate) -> tuple[dict[str, Any], dict[str, Any]]:
        return split_candidate(candidate, self._decision)

    def _today(self, path: str) -> Any:
        if path.startswith(DECISION):
            return self._decision[path.removeprefix(DECISION)]
        return self._configuration.value_at(path)
