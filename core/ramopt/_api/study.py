"""The Python entry point: a Study and what can be done with it."""

import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import attrs

from ramopt._analyses.compare import compare
from ramopt._analyses.entrants import Named
from ramopt._analyses.evaluate import evaluate
from ramopt._analyses.labels import labels_of
from ramopt._analyses.run import run
from ramopt._analyses.sensitivity import sensitivity
from ramopt._analyses.simulate import simulate
from ramopt._analyses.state_space import state_space
from ramopt._analyses.sweep import sweep
from ramopt._answer import Answer
from ramopt._api.result import Result
from ramopt._interfaces.search import Progress
from ramopt._markov.space import StateSpace
from ramopt._plugins.registry import installed
from ramopt._reports.figures import illustrated
from ramopt._search.fingerprint import open_journal
from ramopt._search.planning import plan_search
from ramopt._search.running import Means
from ramopt._search.workers import Workers
from ramopt._settings.shapes import fields_of
from ramopt._study.definition import Definition, Source
from ramopt._study.missing_optimizer import MissingOptimizer
from ramopt._study.sections import Sections


@attrs.frozen(kw_only=True)
class Study(Sections):
    """A model, and optionally its costs, an uncertainty set, a goal and an optimizer.

    The arguments are the top-level keys of a study file. Each takes an object, or the table that the
    file would hold. All that is wrong with them comes as one InputError.
    """

    _source: Source = attrs.field(factory=Source, eq=False, repr=False)
    _definition: Definition = attrs.field(init=False, eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        definition = Definition.of(self, self._source)
        object.__setattr__(self, "_definition", definition)
        for key in fields_of(Sections):
            object.__setattr__(self, key, getattr(definition.sections, key))

    def with_values(self, values: Mapping[str, Any]) -> "Study":
        """A copy with some new values.

        Args:
            values: By path, such as `{"model.horizon": "5 y"}`.
        """
        return _study_of(self._definition.with_values(values))

    def check(self) -> list[str]:
        """Raise InputError if the optimizer cannot search the study; otherwise return the warnings."""
        if isinstance(self.optimizer, MissingOptimizer) or (self.optimizer and self.goal):
            plan_search(self._definition)
        return self._definition.source.warnings

    def evaluate(
        self, solution: Mapping[str, Any] | None = None, *, workers: int = 1, executor: Executor | None = None
    ) -> Result:
        """Judge one decision, with no search.

        Args:
            solution: Values by path, as a Result holds them. Default: today's.
            workers: How many local processes share the work. The result is the same for any number.
            executor: Shares the work in place of those, as `client.get_executor(pure=False)` does on Dask.
        """
        means = Means(workers=Workers(workers, executor))
        return self._result(means, lambda study, means: evaluate(study, solution or {}, means.workers))

    def state_space(self, solution: Mapping[str, Any] | None = None) -> StateSpace:
        """The model's Markov chain under today's decision or a `solution`, at the study's own values."""
        return state_space(self._definition, solution or {})

    def simulate(
        self,
        solution: Mapping[str, Any] | None = None,
        *,
        runs: int = 10_000,
        workers: int = 1,
        executor: Executor | None = None,
    ) -> Result:
        """The same as `evaluate`, with 95 % intervals from Monte Carlo runs.

        Args:
            runs: How many independent histories to simulate.
        """
        means = Means(workers=Workers(workers, executor))
        return self._result(means, lambda study, means: simulate(study, solution or {}, runs, means.workers))

    def run(
        self,
        *,
        time_limit: float | None = None,
        workers: int = 1,
        executor: Executor | None = None,
        journal: str | os.PathLike[str] | None = None,
        resume: bool = False,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """Search for the best solution. After the time limit, or Ctrl-C, it is the best so far.

        Args:
            time_limit: The most seconds to search for.
            journal: A file into which costly work is written as it is done.
            resume: Whether to go on from what the journal holds.
            on_progress: Called now and then with the state of the work.
        """
        means = Means(
            workers=Workers(workers, executor),
            open_journal=lambda: open_journal(self._definition, "run", journal, resume),
            on_progress=on_progress,
            time_limit=time_limit,
        )
        return self._result(means, run)

    def sweep(
        self,
        vary: Mapping[str | tuple[str, ...], Sequence[Any]],
        *,
        optimize: bool = False,
        workers: int = 1,
        executor: Executor | None = None,
        journal: str | os.PathLike[str] | None = None,
        resume: bool = False,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """Evaluate, or optimise, at every combination of some values.

        The table `sweep` has a row for each point. One that fails is marked and does not end the sweep.

        Args:
            vary: The values to try, by path. The paths in a tuple move together, and take tuples of values.
            optimize: Whether to run the optimizer at each point, rather than judge today's decision.
        """
        action = "sweep of runs" if optimize else "sweep"
        means = Means(
            workers=Workers(workers, executor),
            open_journal=lambda: open_journal(self._definition, action, journal, resume),
            on_progress=on_progress,
        )
        return self._result(means, lambda study, means: sweep(study, vary, optimize, means))

    def sensitivity(
        self,
        inputs: Sequence[str] | None = None,
        *,
        by: float = 0.2,
        metric: str | None = None,
        solution: Mapping[str, Any] | None = None,
        workers: int = 1,
        executor: Executor | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """Move each input down and up, and rank the effects in the table `sensitivity`.

        Under a `distribution`, the table has the Sobol indices of its uncertain values instead.

        Args:
            inputs: The paths to move. Default: all real numbers of the model and the costs.
            by: The share of its value by which each moves.
            metric: The metric to watch. Default: the objective.
        """
        named = [inputs] if isinstance(inputs, str) else inputs
        return self._result(
            Means(workers=Workers(workers, executor), on_progress=on_progress),
            lambda study, means: sensitivity(study, named, by, metric, solution or {}, means),
        )

    def compare(
        self,
        optimizers: Iterable[Named] | Mapping[str, Named],
        *,
        evaluations: int | None = None,
        time_limit: float | None = None,
        seeds: int | Iterable[int] = 10,
        workers: int = 1,
        executor: Executor | None = None,
        journal: str | os.PathLike[str] | None = None,
        resume: bool = False,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """Run each optimizer with each seed. The tables are `comparison`, `runs` and `convergence`.

        Args:
            optimizers: Each is a name, an object or a table. In a dict, the keys are their labels.
            evaluations: The equal budget of each run.
            time_limit: The equal seconds of each run.
            seeds: A count from the study's own seed up, or a list.
        """
        means = Means(
            workers=Workers(workers, executor),
            open_journal=lambda: open_journal(self._definition, "compare", journal, resume),
            on_progress=on_progress,
            time_limit=time_limit,
        )
        return self._result(means, lambda study, means: compare(study, optimizers, seeds, evaluations, means))

    def to_dict(self) -> dict[str, Any]:
        """The study as plain data, with its tables inside. `load` reads it if its plugins are installed."""
        return self._definition.to_dict()

    def _result(self, means: Means, analysis: Callable[[Definition, Means], Answer]) -> Result:
        started = time.monotonic()
        with means.workers.working():
            answer = analysis(self._definition, means)
        warnings = [*answer.warnings, *means.workers.warnings]
        answer = attrs.evolve(answer, seconds=time.monotonic() - started, warnings=warnings)
        answer = illustrated(attrs.evolve(answer, labels=labels_of(self._definition, answer)))
        return Result(**attrs.asdict(answer, recurse=False))


def load(
    source: str | os.PathLike[str] | Mapping[str, Any], values: Mapping[str, Any] | None = None
) -> Study:
    """Read a study.

    Args:
        source: A TOML file, or a dict laid out like one.
        values: Values that replace the study's, by path, as `--set` gives them.
    """
    return _study_of(Definition.load(source, values or {}))


def load_example(name: str, values: Mapping[str, Any] | None = None) -> Study:
    """Read a study that comes with a plugin.

    Args:
        name: Its name as `ramopt example` lists it, such as "air-separation".
        values: Values that replace the study's, by path.
    """
    return load(installed().find("example", name), values)


def definition_of(study: Study) -> Definition:
    """For core's own commands and contract suites."""
    return study._definition


def _study_of(definition: Definition) -> Study:
    return Study(**attrs.asdict(definition.sections, recurse=False), source=definition.source)
