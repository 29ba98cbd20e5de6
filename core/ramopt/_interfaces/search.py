"""What an optimizer works with."""

import abc
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._interfaces.evaluation import Candidate, Evaluation
from ramopt._interfaces.metrics import Table
from ramopt._interfaces.problem import Problem


class SearchEnded(BaseException):
    """A limit was reached. It is no Exception, so that an optimizer's own handlers let it through."""


@attrs.frozen
class Progress:
    """The state of a run.

    Attributes:
        evaluations: How many candidates were evaluated so far.
        best: The first objective of the best feasible one, if there is any.
        message: What the optimizer is doing.
    """

    evaluations: int
    best: float | None
    message: str


class Search(abc.ABC):
    """What an optimizer works with. Core builds it.

    Attributes:
        problem: The variables and the goal.
        rng: The optimizer's only source of randomness.
    """

    problem: Problem
    rng: np.random.Generator

    @property
    @abc.abstractmethod
    def best(self) -> Evaluation | None:
        """The best evaluation so far, feasible or not."""

    @property
    @abc.abstractmethod
    def evaluations(self) -> int:
        """How many candidates were evaluated. Repeats cost nothing and do not count."""

    @property
    @abc.abstractmethod
    def seconds_left(self) -> float:
        """Until the run's time limit; `math.inf` if it has none."""

    @property
    @abc.abstractmethod
    def gap(self) -> float | None:
        """How far the best feasible candidate may be from the optimum, as a share of its objective."""

    @property
    @abc.abstractmethod
    def is_proved(self) -> bool:
        """Whether the bounds so far make the answer optimal, or the problem infeasible."""

    @abc.abstractmethod
    def limit_evaluations(self, budget: int) -> None:
        """End the search when it asks for a new candidate beyond a budget.

        Args:
            budget: The most evaluations.
        """

    def evaluate(self, candidate: Candidate) -> Evaluation:
        """Judge one candidate. When a limit is reached, this ends the optimizer's `optimize`."""
        return self.evaluate_many([candidate])[0]

    @abc.abstractmethod
    def evaluate_many(self, candidates: Sequence[Candidate]) -> list[Evaluation]:
        """Faster than one by one: the model may take them as a batch.

        Args:
            candidates: Each has a value for every path.
        """

    def evaluate_moves(self, candidate: Candidate, paths: Sequence[str]) -> list[Evaluation]:
        """Evaluate every other value of some finite variables, with the rest as in `candidate`.

        Args:
            paths: The variables that change together.
        """
        held = tuple(candidate[path] for path in paths)
        others = (
            new
            for new in itertools.product(*(self.problem.variables[p].values() for p in paths))
            if new != held
        )
        return self.evaluate_many([{**candidate, **dict(zip(paths, new, strict=True))} for new in others])

    @abc.abstractmethod
    def has_evaluated(self, candidate: Candidate) -> bool:
        """Whether its evaluation is known, and so costs nothing."""

    @abc.abstractmethod
    def scan(self, candidates: Iterable[Candidate]) -> Iterable[Evaluation]:
        """Evaluate candidates that will not come again, without keeping them. It is lazy: iterate it.

        Args:
            candidates: Any number of them, such as `problem.candidates()`.
        """

    @abc.abstractmethod
    def submit(self, candidate: Candidate) -> Evaluation:
        """Evaluate an answer that is already paid for, even if time has run out."""

    @abc.abstractmethod
    def recall(self, name: str) -> Any:
        """What `remember` was given before the run was resumed, or None.

        Args:
            name: The name under which it was remembered.
        """

    @abc.abstractmethod
    def remember(self, name: str, data: Any) -> None:
        """Write into the run's journal. Core does that itself for costly evaluations.

        Args:
            name: What `recall` finds it by.
            data: Plain JSON data.
        """

    @abc.abstractmethod
    def prove_bound(self, bound: float, *, gap: float = 0.0) -> None:
        """State a proved lower bound.

        Args:
            bound: No feasible candidate still unevaluated has a signed objective below it. With `math.inf`,
                none is left at all.
            gap: The answer is `optimal` within this share of the bound.
        """

    @abc.abstractmethod
    def report(self, message: str) -> None:
        """Say what the optimizer is doing, for the progress display.

        Args:
            message: A few words.
        """

    @abc.abstractmethod
    def warn(self, message: str) -> None:
        """Add a warning to the result.

        Args:
            message: A whole sentence.
        """

    @abc.abstractmethod
    def add_table(self, name: str, rows: Table) -> None:
        """Put a table in the result.

        Args:
            name: Its key in the result's `tables`.
            rows: Its rows. Those that are appended later are there too.
        """
