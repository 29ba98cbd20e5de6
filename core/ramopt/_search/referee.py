"""Holding any optimizer to a number of evaluations or of seconds, and noting when it found what."""

import math
import time
from typing import Any

import attrs
import numpy as np

from ramopt._interfaces.evaluation import Candidate, Evaluation
from ramopt._interfaces.optimizer import Optimizer
from ramopt._interfaces.search import SearchEnded
from ramopt._problem.problem import StudyProblem
from ramopt._search.nested import NestedProblem
from ramopt._search.record import Record
from ramopt._search.session import Session

# A solver that is told to stop at the limit hands over its answer a little later.
_GRACE = 0.1


@attrs.define
class Referee:
    """One for a whole run, whose rounds share the allowance.

    `finds` has the evaluations, seconds and signed objectives of each new best or new point of the front.
    """

    most_evaluations: float = math.inf
    most_seconds: float = math.inf
    evaluations: int = 0
    seconds: float = 0.0
    finds: list[list[float]] = attrs.Factory(list)
    first_and_last: tuple[float, float] = (0.0, 0.0)  # when evaluations came in
    _started: float | None = None

    def clock(self) -> float:
        """Seconds since it was first read."""
        if self._started is None:
            self._started = time.monotonic()
        return time.monotonic() - self._started

    def check(self, grace: float = 0.0) -> None:
        if self.evaluations >= self.most_evaluations or self.clock() > (1 + grace) * self.most_seconds:
            raise SearchEnded

    def note(self, evaluation: Evaluation, is_find: bool) -> None:
        now = self.clock()
        self.first_and_last = (self.first_and_last[0] if self.evaluations else now), now
        self.evaluations += 1
        if is_find:
            self.finds.append([self.evaluations, min(now, self.most_seconds), *evaluation.objectives])


@attrs.define(kw_only=True)
class RefereedRecord(Record):
    """What comes in too late does not count, though its batch began in time."""

    referee: Referee
    grace: float = 0.0

    def add(self, evaluation: Evaluation) -> None:
        self.referee.check(self.grace)
        super().add(evaluation)
        leads = self.best is evaluation or (bool(self.front) and self.front[-1] is evaluation)
        self.referee.note(evaluation, leads and evaluation.feasible)


class RefereedSession(Session):
    """`seed` is the optimizer's alone. The study's own draws any sample, so all runs solve one problem."""

    record: RefereedRecord

    def __init__(
        self, referee: Referee, seed: int, problem: StudyProblem, _: object, **keywords: Any
    ) -> None:
        posed = attrs.evolve(problem, seed=seed) if isinstance(problem, NestedProblem) else problem
        super().__init__(posed, np.random.default_rng(seed), **keywords)
        self.record = RefereedRecord(referee=referee)
        self._allowed = self._budget = referee.most_evaluations - referee.evaluations

    def limit_evaluations(self, budget: int) -> None:
        self._budget = min(budget, self._allowed)

    def submit(self, candidate: Candidate) -> Evaluation:
        if not self.has_evaluated(candidate):
            self.record.referee.check(_GRACE)
        self.record.grace = math.inf  # it was handed over in time, however long it takes to judge
        try:
            return super().submit(candidate)
        finally:
            self.record.grace = 0.0

    def conduct(self, optimizer: Optimizer) -> None:
        referee = self.record.referee
        referee.clock()
        super().conduct(optimizer)
        referee.seconds = referee.clock()
