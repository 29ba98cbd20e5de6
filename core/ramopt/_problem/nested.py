"""A problem whose every candidate is completed by a search of its own."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._errors import InputError
from ramopt._interfaces.optimizer import Optimizer
from ramopt._interfaces.variables import Choice, Rows
from ramopt._problem.configuration import DECISION
from ramopt._problem.evaluation import Candidate, Evaluation, InnerSearch, from_entry, rejected
from ramopt._problem.journal import Journal
from ramopt._problem.judging import admit_decision
from ramopt._problem.problem import Problem
from ramopt._problem.search import Search
from ramopt._settings.rows import read_table
from ramopt._settings.writing import to_plain


@attrs.frozen(kw_only=True, eq=False)
class NestedProblem(Problem):
    """`deadline` is on the wall clock, which a worker on another machine shares."""

    _inner: Optimizer
    _seed: int
    _deadline: float = math.inf
    _journal: Journal = attrs.Factory(Journal)

    def formulate(self) -> str:
        return "it has an inner optimizer"

    def why_not_in_steps(self) -> str:
        return self.formulate()

    def starts(self) -> list[Candidate]:
        return [self.start()]

    def inner_problem(self, candidate: Candidate) -> Problem:
        values, decision = self._split(candidate)
        configuration = self._configuration.with_values(values)
        own = configuration.planning_model.variables()
        fixed = {name: decision[name] for name in own if DECISION + name in candidate}
        variables = {**own, **{name: Choice(choices=[value]) for name, value in fixed.items()}}
        return Problem(
            variables={DECISION + name: variable for name, variable in variables.items()},
            objectives=self.objectives,
            constraints=self.constraints,
            configuration=configuration,
            decision=admit_decision(own, fixed),
            places=self._places,
        )

    def evaluate(self, candidates: Sequence[Candidate]) -> list[Evaluation]:
        return [self._complete(candidate) for candidate in candidates]

    def _restore(self, candidate: Candidate, entry: Mapping[str, Any]) -> Evaluation:
        solution = dict(candidate)
        for path, variable in (
            self.inner_problem(candidate).variables.items() if not entry["rejection"] else ()
        ):
            value = entry["solution"][path]
            solution[path] = (
                read_table(value, variable.row) if isinstance(variable, Rows) else variable.admit(value)
            )
        return from_entry(entry, solution)

    def _complete(self, candidate: Candidate) -> Evaluation:
        try:
            problem = self.inner_problem(candidate)
            rng, journal = np.random.default_rng(self._seed), self._journal.within(to_plain(candidate))
            search = Search(problem, rng, time_limit=self._deadline - time.time(), journal=journal)
            search._conduct(self._inner)
        except InputError as error:
            return rejected(candidate, 1, str(error))
        record = search._record
        inner = InnerSearch(record.proved_bound(), record.accepted_gap, record.warnings, record.tables)
        if record.best is None:
            reason = record.first_rejection or "the inner search ended before it had a solution."
            return attrs.evolve(rejected(candidate, 1, reason), inner=inner)
        return attrs.evolve(record.best, solution={**candidate, **record.best.solution}, inner=inner)
