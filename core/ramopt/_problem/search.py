"""One run of an optimizer, and the bookkeeping that all optimizers share."""

import contextlib
import itertools
import math
import time
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._interfaces.metrics import Table
from ramopt._interfaces.optimizer import Optimizer
from ramopt._problem.evaluation import Candidate, Evaluation
from ramopt._problem.problem import Problem
from ramopt._problem.record import Record

_LARGEST_CHUNK = 8192
_SECONDS_PER_CHUNK = 0.25
_ROUNDING_GAP = 1e-9
_MOST_REPEATS = 20_000
_MOST_VALUES_REMEMBERED = 3_000_000


class SearchEnded(BaseException):
    """A limit was reached. It is no Exception, so that an optimizer's own handlers let it through."""


@attrs.frozen
class Progress:
    """The state of a run. `best` is the first objective of the best feasible candidate so far."""

    evaluations: int
    best: float | None
    message: str


class Search:
    """What an optimizer works with: the `problem`, its only source of randomness `rng`, and `evaluate`."""

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        *,
        time_limit: float | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.problem = problem
        self.rng = rng
        self._deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
        self._on_progress = on_progress
        self._message = ""
        self._budget = math.inf
        self._chunk = 1
        self._repeats = 0
        self._memory: dict[Hashable, Evaluation] = {}
        self._record = Record()

    @property
    def best(self) -> Evaluation | None:
        """The best evaluation so far, feasible or not."""
        return self._record.best

    @property
    def evaluations(self) -> int:
        """How many candidates were evaluated. Repeats cost nothing and do not count."""
        return self._record.evaluations

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def gap(self) -> float | None:
        """How far the best feasible candidate may be from the optimum, as a share of its objective."""
        return self._record.gap()

    @property
    def is_proved(self) -> bool:
        """Whether the bounds so far make the answer optimal, or the problem infeasible."""
        return self._record.status() in ("optimal", "infeasible")

    def limit_evaluations(self, budget: int) -> None:
        """End the search when it asks for a new candidate after that many."""
        self._budget = budget

    def evaluate(self, candidate: Candidate) -> Evaluation:
        return self.evaluate_many([candidate])[0]

    def evaluate_many(self, candidates: Sequence[Candidate]) -> list[Evaluation]:
        """Faster than one by one: the model may take them as a batch."""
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

    def evaluate_moves(self, candidate: Candidate, paths: Sequence[str]) -> list[Evaluation]:
        """Evaluate every other value of some finite variables, with the rest as in `candidate`."""
        held = tuple(candidate[path] for path in paths)
        others = (
            new
            for new in itertools.product(*(self.problem.variables[p].values() for p in paths))
            if new != held
        )
        return self.evaluate_many([{**candidate, **dict(zip(paths, new, strict=True))} for new in others])

    def has_evaluated(self, candidate: Candidate) -> bool:
        return self._key(candidate) in self._memory

    def scan(self, candidates: Iterable[Candidate]) -> Iterable[Evaluation]:
        """Evaluate candidates that will not come again, as they are iterated and without keeping them."""
        return self._evaluate_in_chunks(candidates)

    def submit(self, candidate: Candidate) -> Evaluation:
        """Evaluate an answer that is already paid for, even if time has run out."""
        if (key := self._key(candidate)) not in self._memory:
            (self._memory[key],) = self._evaluate_now([dict(candidate)])
        return self._memory[key]

    def prove_bound(self, bound: float, *, gap: float = 0.0) -> None:
        """State that no feasible candidate still unevaluated has a signed objective below `bound`.

        With `math.inf`, none is left at all. The answer is `optimal` within a relative `gap` of the bound.
        """
        self._record.bound = max(self._record.bound, bound)
        self._record.accepted_gap = max(gap, _ROUNDING_GAP)

    def report(self, message: str) -> None:
        """Say what the optimizer is doing, for the progress display."""
        self._message = message
        self._show_progress()

    def warn(self, message: str) -> None:
        self._record.warnings.append(message)

    def add_table(self, name: str, rows: Table) -> None:
        """Put a table in the result. Rows that are appended to it later are there too."""
        self._record.tables[name] = rows

    def conduct(self, optimizer: Optimizer) -> None:
        """Let an optimizer search until it returns or a limit is reached."""
        with contextlib.suppress(SearchEnded):
            optimizer.optimize(self)

    def _key(self, candidate: Candidate) -> Hashable:
        return tuple([_hashable(candidate[path]) for path in self.problem.variables])

    def _check_time(self) -> None:
        if self.seconds_left <= 0:
            raise SearchEnded

    def _evaluate_in_chunks(self, candidates: Iterable[Candidate]) -> Iterable[Evaluation]:
        """Chunks grow while they are quick, so that batches are large and limits are still kept."""
        waiting = iter(candidates)
        while chunk := list(itertools.islice(waiting, self._chunk)):
            self._check_time()
            allowed = int(min(len(chunk), max(0, self._budget - self.evaluations)))
            started = time.monotonic()
            evaluations = self._evaluate_now(chunk[:allowed])
            if allowed < len(chunk):
                raise SearchEnded
            pace = _SECONDS_PER_CHUNK * len(chunk) / max(time.monotonic() - started, 1e-6)
            self._chunk = int(max(1, min(pace, 4 * self._chunk, _LARGEST_CHUNK)))
            yield from evaluations

    def _evaluate_now(self, candidates: Sequence[Candidate]) -> list[Evaluation]:
        evaluations = self.problem.evaluate(candidates)
        for evaluation in evaluations:
            self._record.add(evaluation)
        self._show_progress()
        return evaluations

    def _show_progress(self) -> None:
        if self._on_progress:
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
