"""One run of an optimizer, and the bookkeeping that all optimizers share."""

import contextlib
import inspect
import itertools
import math
import sys
import time
from collections.abc import Callable, Collection, Generator, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._errors import InputError, broken
from ramopt._interfaces.evaluation import Candidate, Evaluation
from ramopt._interfaces.metrics import Table
from ramopt._interfaces.optimizer import Optimizer
from ramopt._interfaces.protocols import EvaluatesBatches
from ramopt._interfaces.search import Progress, Search, SearchEnded
from ramopt._problem.problem import StudyProblem
from ramopt._search.journal import Journal
from ramopt._search.journal_entries import as_entry, from_entry
from ramopt._search.record import Record
from ramopt._search.workers import Workers
from ramopt._settings.writing import to_plain

_COSTLY = 0.005  # seconds; anything quicker is computed again sooner than it is written down
_RECALLED_AT_ONCE = 4096
_SECONDS_BETWEEN_PROGRESS = 0.05
_SECONDS_PER_SCENARIO = 0.1
_FEW_SCENARIOS = 16
_ROUNDING_GAP = 1e-9
_MOST_REPEATS = 20_000
_MOST_VALUES_REMEMBERED = 3_000_000


class Session(Search):
    problem: StudyProblem

    def __init__(
        self,
        problem: StudyProblem,
        rng: np.random.Generator,
        *,
        time_limit: float | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        workers: Workers | None = None,
        journal: Journal | None = None,
    ) -> None:
        self.problem = problem
        self.rng = rng
        self._deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self._on_progress = on_progress
        self._message = ""
        self._budget = math.inf
        self._workers, self._journal = workers or Workers(), journal or Journal()
        self._evaluate = problem.evaluate
        if (sample := problem.sample_to_spread()) and len(sample.scenarios) > _FEW_SCENARIOS:
            # The workers share the scenarios. Each chunk of candidates costs a call in every one of them.
            self._evaluate = attrs.evolve(problem.judge, spread=self._workers.map).evaluate
            self._workers = Workers()
            if isinstance(problem.judge.meter.model, EvaluatesBatches):
                patience = _SECONDS_PER_SCENARIO * len(sample.scenarios)
                self._workers.seconds_per_chunk = min(patience, self.seconds_left / 10)
        self._next_progress = 0.0
        self._repeats = 0
        self._memory: dict[Hashable, Evaluation] = {}
        self.record = Record()
        self._last_scan: Generator[Evaluation, None, None] | None = None

    @property
    def best(self) -> Evaluation | None:
        return self.record.best

    @property
    def evaluations(self) -> int:
        return self.record.evaluations

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def gap(self) -> float | None:
        return self.record.gap()

    @property
    def is_proved(self) -> bool:
        return self.record.status() in ("optimal", "infeasible")

    def limit_evaluations(self, budget: int) -> None:
        self._budget = budget

    def evaluate_many(self, candidates: Sequence[Candidate]) -> list[Evaluation]:
        keys = [self._key(candidate) for candidate in candidates]
        new = {
            key: {path: candidate[path] for path in self.problem.variables}
            for key, candidate in zip(keys, candidates, strict=True)
            if key not in self._memory
        }
        self._check_time()
        self._repeats = 0 if new else self._repeats + len(keys)
        if self._budget < math.inf and self._repeats > _MOST_REPEATS:
            raise SearchEnded  # a sampler that finds nothing new would never spend its budget
        self._memory.update(zip(new, self._evaluate_in_chunks(new.values()), strict=True))
        evaluations = [self._memory[key] for key in keys]
        if len(self._memory) * len(self.problem.variables) > _MOST_VALUES_REMEMBERED:
            self._memory = dict(itertools.islice(self._memory.items(), len(self._memory) // 2, None))
        return evaluations

    def has_evaluated(self, candidate: Candidate) -> bool:
        return self._key(candidate) in self._memory

    def scan(self, candidates: Iterable[Candidate]) -> Iterable[Evaluation]:
        self._last_scan = self._evaluate_in_chunks(candidates)
        return self._last_scan

    def submit(self, candidate: Candidate) -> Evaluation:
        if (key := self._key(candidate)) not in self._memory:
            (self._memory[key],) = self.problem.evaluate([dict(candidate)])
            self.record.add(self._memory[key])
        return self._memory[key]

    def recall(self, name: str) -> Any:
        return self._journal.recall(name)

    def remember(self, name: str, data: Any) -> None:
        self._journal.write(name, data)

    def prove_bound(self, bound: float, *, gap: float = 0.0) -> None:
        if self._last_scan and inspect.getgeneratorstate(self._last_scan) == inspect.GEN_CREATED:
            self.record.withdraw_proof("The optimizer claimed a bound before it had iterated its scan.")
        self.record.bound = max(self.record.bound, bound)
        self.record.accepted_gap = max(gap, _ROUNDING_GAP)

    def report(self, message: str) -> None:
        self._message, self._next_progress = message, 0.0
        self._show_progress()

    def warn(self, message: str) -> None:
        self.record.warnings.append(message)

    def add_table(self, name: str, rows: Table) -> None:
        self.record.tables[name] = rows

    def conduct(self, optimizer: Optimizer) -> None:
        """Let an optimizer search until it returns or a limit is reached."""
        with contextlib.suppress(SearchEnded):
            optimizer.optimize(self)
        for found in filter(None, [self.best, *self.record.front]):
            for path, variable in self.problem.variables.items():
                try:
                    variable.admit(found.solution[path])
                except InputError as error:
                    what = f"or the formulation that it read gave {path} a value outside the study"
                    raise broken(optimizer, f"{what}: {str(error).rstrip('.')}") from None

    def _key(self, candidate: Candidate) -> Hashable:
        return tuple([_hashable(candidate[path]) for path in self.problem.variables])

    def _check_time(self) -> None:
        if self.seconds_left <= 0:
            raise SearchEnded

    def _evaluate_in_chunks(self, candidates: Iterable[Candidate]) -> Generator[Evaluation, None, None]:
        room = int(min(max(self._budget - self.evaluations, 0), sys.maxsize))
        waiting = iter(candidates)
        allowed = itertools.islice(waiting, room)
        items = list(allowed) if isinstance(candidates, Collection) else allowed
        for evaluation in self._recall_or_compute(items):
            self.record.add(evaluation)
            self._show_progress()
            yield evaluation
        if next(waiting, None) is not None:
            raise SearchEnded

    def _recall_or_compute(self, candidates: Iterable[Candidate]) -> Iterator[Evaluation]:
        if not self._journal.has_entries:
            yield from self._compute(candidates)
            return
        waiting = iter(candidates)
        while batch := list(itertools.islice(waiting, _RECALLED_AT_ONCE)):
            stored = [self._journal.recall(to_plain(candidate)) for candidate in batch]
            fresh = self._compute([each for each, entry in zip(batch, stored, strict=True) if entry is None])
            for candidate, entry in zip(batch, stored, strict=True):
                yield (
                    next(fresh)
                    if entry is None
                    else from_entry(entry, self.problem.solution_in(candidate, entry))
                )

    def _compute(self, candidates: Iterable[Candidate]) -> Iterator[Evaluation]:
        for evaluation in self._workers.map(self._evaluate, candidates, self._check_time):
            # What the time limit cut short is not what a resumed run should find.
            if (
                self._journal.is_kept
                and (self._workers.seconds_per_item or 0) > _COSTLY
                and self.seconds_left > 0
            ):
                candidate = {path: evaluation.solution[path] for path in self.problem.variables}
                self._journal.write(to_plain(candidate), as_entry(evaluation))
            yield evaluation

    def _show_progress(self) -> None:
        if self._on_progress and time.monotonic() >= self._next_progress:
            self._next_progress = time.monotonic() + _SECONDS_BETWEEN_PROGRESS
            best, sign = self.best, self.problem.objectives[0].sign
            value = sign * best.objectives[0] if best and best.feasible else None
            self._on_progress(Progress(self.evaluations, value, self._message))


def _hashable(value: Any) -> Hashable:
    if isinstance(value, Mapping | list):
        return repr(value)
    if isinstance(value, tuple) and value and not isinstance(value[0], str | float | int):
        return repr(value)
    hashable: Hashable = value
    return hashable
