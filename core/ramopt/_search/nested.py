"""A problem whose every candidate is completed by a search of its own."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._errors import InputError
from ramopt._interfaces.evaluation import Candidate, Evaluation, InnerSearch, rejected
from ramopt._interfaces.optimizer import Optimizer
from ramopt._interfaces.variables import Choice, Rows
from ramopt._problem.problem import StudyProblem
from ramopt._search.journal import Journal
from ramopt._search.session import Session
from ramopt._settings.rows import read_table
from ramopt._settings.writing import to_plain
from ramopt._study.configuration import DECISION
from ramopt._study.decisions import admit_decision


@attrs.frozen(kw_only=True, eq=False)
class NestedProblem(StudyProblem):
    """`deadline` is on the wall clock, which a worker on another machine shares."""

    inner: Optimizer
    seed: int
    deadline: float = math.inf
    journal: Journal = attrs.Factory(Journal)

    def formulate(self) -> str:
        return "it has an inner optimizer"

    def separate(self) -> str:
        return self.formulate()

    def why_not_in_steps(self) -> str:
        return self.formulate()

    def starts(self) -> list[Candidate]:
        return [self.start()]

    def inner_problem(self, candidate: Candidate) -> StudyProblem:
        values, decision = self.judge.split(candidate)
        scenarios = self.judge.scenarios.with_values(values)
        own = scenarios.meter.model.variables()
        fixed = {name: decision[name] for name in own if DECISION + name in candidate}
        variables = {**own, **{name: Choice(choices=[value]) for name, value in fixed.items()}}
        judge = attrs.evolve(self.judge, scenarios=scenarios, today=admit_decision(own, fixed))
        return StudyProblem.of(judge, {DECISION + name: variable for name, variable in variables.items()})

    def evaluate(self, candidates: Sequence[Candidate]) -> list[Evaluation]:
        return [self._complete(candidate) for candidate in candidates]

    def sample_to_spread(self) -> None:
        return None

    def solution_in(self, candidate: Candidate, stored: Mapping[str, Any]) -> Candidate:
        solution = dict(candidate)
        if stored["rejection"]:
            return solution
        for path, variable in self.inner_problem(candidate).variables.items():
            value = stored["solution"][path]
            solution[path] = (
                read_table(value, variable.row) if isinstance(variable, Rows) else variable.admit(value)
            )
        return solution

    def _complete(self, candidate: Candidate) -> Evaluation:
        try:
            problem = self.inner_problem(candidate)
            rng, journal = np.random.default_rng(self.seed), self.journal.within(to_plain(candidate))
            session = Session(problem, rng, time_limit=self.deadline - time.time(), journal=journal)
            session.conduct(self.inner)
        except InputError as error:
            return rejected(candidate, 1, str(error))
        record = session.record
        inner = InnerSearch(record.proved_bound(), record.accepted_gap, record.warnings, record.tables)
        if record.best is None:
            reason = record.first_rejection or "the inner search ended before it had a solution."
            return attrs.evolve(rejected(candidate, 1, reason), inner=inner)
        return attrs.evolve(record.best, solution={**candidate, **record.best.solution}, inner=inner)
