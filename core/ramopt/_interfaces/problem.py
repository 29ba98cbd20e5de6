"""All that an optimizer may know of a study."""

import abc
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from ramopt._interfaces.evaluation import Candidate, Evaluation
from ramopt._interfaces.formulations import Formulation, StepSolver
from ramopt._interfaces.goal import Constraint, Objective
from ramopt._interfaces.separation import Separation
from ramopt._interfaces.space import can_sample
from ramopt._interfaces.variables import Variable
from ramopt._text import format_number


@attrs.frozen(kw_only=True, eq=False)
class Problem(abc.ABC):
    """What is searched. Core builds it, and a candidate maps each path to a value.

    Attributes:
        variables: What may change, by path.
        objectives: What to make small or large.
        constraints: The limits to keep.
    """

    variables: Mapping[str, Variable]
    objectives: Sequence[Objective]
    constraints: Sequence[Constraint]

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
        """Why the candidates cannot be listed within the limit, as a reason for `Optimizer.misfit`.

        Args:
            limit: The most candidates that the optimizer takes.
        """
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
        """Why an optimizer of one objective cannot take the goal."""
        return "it takes one objective, not several" if len(self.objectives) > 1 else None

    def candidates(self) -> Iterator[Candidate]:
        """Every candidate of a finite problem."""
        names = list(self.variables)
        for values in itertools.product(*(variable.values() for variable in self.variables.values())):
            yield dict(zip(names, values, strict=True))

    @abc.abstractmethod
    def start(self) -> Candidate:
        """Today's values, with a variable's default where today's lies outside it."""

    @abc.abstractmethod
    def starts(self) -> list[Candidate]:
        """`start`, and the designs that the model itself finds promising."""

    @abc.abstractmethod
    def teams(self) -> Mapping[str, Sequence[str]]:
        """Groups of paths that are best changed together. Every variable is in at least one."""

    @abc.abstractmethod
    def formulate(self) -> Formulation | str:
        """The model's formulation with the costs applied and keyed by path, or why there is none."""

    def separate(self) -> Separation | str:
        """The model's own metrics as sums over `variables`, whose paths it uses, or why there are none."""
        return "the model does not state its metrics as sums"

    @abc.abstractmethod
    def why_not_in_steps(self) -> str | None:
        """Why `solve_in_steps` is not open to this problem."""

    @abc.abstractmethod
    def solve_in_steps(self, solver: StepSolver) -> Candidate:
        """The candidate that the model builds with the solver.

        Args:
            solver: What the optimizer lends to the model.
        """

    @abc.abstractmethod
    def model_metrics(self) -> list[str]:
        """The names of the metrics that `price` starts from."""

    @abc.abstractmethod
    def price(self, metrics: Mapping[str, Any]) -> Mapping[str, Any]:
        """The model's metrics with those of the costs added.

        Args:
            metrics: A number or an expression for each of `model_metrics`.
        """

    @abc.abstractmethod
    def evaluate(self, candidates: Sequence[Candidate]) -> list[Evaluation]:
        """Judge candidates with no memory and no limits. An optimizer calls its Search instead.

        Args:
            candidates: Each has a value for every path.
        """
