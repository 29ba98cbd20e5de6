"""The Python entry point: a Study and what can be done with it."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import attrs

from ramopt._errors import Finding, InputError, refuse
from ramopt._interfaces.optimizer import Optimizer
from ramopt._plugins.registry import installed
from ramopt._problem.configuration import DECISION, Configuration
from ramopt._problem.goal import exact_at_zero
from ramopt._problem.journal import Journal
from ramopt._problem.judging import admit_decision
from ramopt._problem.nested import NestedProblem
from ramopt._problem.problem import Problem
from ramopt._problem.search import Progress
from ramopt._problem.workers import Workers
from ramopt._result.result import Result
from ramopt._settings.reading import Origin
from ramopt._settings.shapes import fields_of
from ramopt._settings.writing import to_plain
from ramopt._study import actions, exploring, fit
from ramopt._study.absent import AbsentOptimizer
from ramopt._study.decisions import as_written
from ramopt._study.describing import illustrated
from ramopt._study.documents import FORMAT, Document, check_format, flatten_paths, read_document, study_file
from ramopt._study.fingerprint import journal_subject
from ramopt._study.sections import Sections, read_sections


@attrs.frozen(kw_only=True)
class Study(Sections):
    """A model, and optionally its costs, an uncertainty set, a goal and an optimizer.

    The arguments are the top-level keys of a study file. Each takes an object, or the table that the
    file would hold. All that is wrong with them comes as one InputError.
    """

    _source: "_Source" = attrs.field(factory=lambda: _Source(), eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        sections, warnings = read_sections(Document(flatten_paths(self._sections())))
        for key, section in sections.items():
            object.__setattr__(self, key, section)
        if self._source.warnings is None:
            object.__setattr__(self, "_source", attrs.evolve(self._source, warnings=tuple(warnings)))

    def with_values(self, values: Mapping[str, Any]) -> "Study":
        """A copy with new values at some paths, such as `{"model.horizon": "5 y"}`."""
        document = Document(self._sections())
        document.data["decision"] = dict(self.decision)
        document.data["variables"] = {path: as_written(variable) for path, variable in self.variables.items()}
        if values.get("time_unit", self.time_unit) != self.time_unit:
            raise InputError(Finding("time_unit", "the times are already converted. Load the study again."))
        for path in values:
            if path.count(".") == 1 and path.endswith(".use"):
                document.data[path.removesuffix(".use")] = None
        document.override(values, Origin())
        sections, warnings = read_sections(document)
        kept = [warning for warning in self._source.warnings or () if not _restated(warning, warnings)]
        return Study(**sections, source=attrs.evolve(self._source, warnings=(*kept, *warnings)))

    def check(self) -> list[str]:
        """Raise InputError if the optimizer cannot search the study; otherwise return the warnings."""
        if isinstance(self.optimizer, AbsentOptimizer) or (self.optimizer and self.goal):
            self._searcher()
        return list(self._source.warnings or ())

    def evaluate(self, solution: Mapping[str, Any] | None = None) -> Result:
        """Judge today's decision, or a `solution` as a Result holds it."""
        with Workers().working():
            return illustrated(actions.evaluate(self, solution or {}), self)

    def simulate(
        self,
        solution: Mapping[str, Any] | None = None,
        *,
        runs: int = 10_000,
        workers: int = 1,
        executor: Executor | None = None,
    ) -> Result:
        """The same as `evaluate`, with 95 % intervals from Monte Carlo runs."""
        with Workers(workers, executor).working() as pool:
            return _delivered(actions.simulate(self, solution or {}, runs, pool), self, pool)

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
        """Search for the best solution. After `time_limit` seconds, or Ctrl-C, it is the best so far.

        `workers` local processes, or any `executor`, share the work and give the same result. Costly work is
        written into the file `journal`, from which a later call with `resume` goes on.
        """
        with Workers(workers, executor).working() as pool:
            result = actions.run(
                self, time_limit, on_progress, pool, lambda: self._journal(journal, resume, "run")
            )
        return _delivered(result, self, pool)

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
        """Evaluate, or optimise, at every combination of these values. The paths in a tuple move together.

        The table `sweep` has a row for each point. One that fails is marked and does not end the sweep.
        """
        points = exploring.grid(vary)
        with Workers(workers, executor).working() as pool:
            kept = self._journal(journal, resume, "sweep of runs" if optimize else "sweep")
            result = exploring.sweep(exploring.Judge(self, optimize, pool, kept, on_progress), points)
        return _delivered(result, self, pool)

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
        """Move each input down and up by a share, and rank the effects in the table `sensitivity`.

        By default the inputs are all real numbers of the model and costs, and the metric is the objective.
        """
        with Workers(workers, executor).working() as pool:
            judge = exploring.Judge(self, False, pool, Journal(), on_progress)
            result = exploring.sensitivity(
                judge, [inputs] if isinstance(inputs, str) else inputs, by, metric, solution or {}
            )
        return _delivered(result, self, pool)

    def to_dict(self) -> dict[str, Any]:
        """The study as plain data, with its tables inside. `load` reads it if its plugins are installed."""
        plain = to_plain(self._as_written(), installed().name_of)
        return {"format": FORMAT} | {key: section for key, section in plain.items() if section is not None}

    def _journal(self, path: str | os.PathLike[str] | None, resume: bool, action: str) -> Journal:
        return Journal.open(path, lambda: journal_subject(action, Study, self._as_written()), resume)

    def _as_written(self) -> dict[str, Any]:
        variables = {path: as_written(variable) for path, variable in self.variables.items()}
        return self._sections() | {"variables": variables}

    def _sections(self) -> dict[str, Any]:
        sections = {key: getattr(self, key) for key in fields_of(Sections)}
        if isinstance(self.optimizer, AbsentOptimizer):
            sections["optimizer"] = dict(self.optimizer.table)
        return sections

    def _configuration(self) -> Configuration:
        return Configuration(
            model=self.model, cost=self.cost, uncertainty=self.uncertainty, checks_delivery=True
        )

    def _problem(self) -> Problem:
        configuration = self._configuration()
        own = configuration.planning_model.variables()
        limits = self.goal.constraints(self.time_unit) if self.goal else ()
        return Problem(
            variables={DECISION + name: variable for name, variable in own.items()} | dict(self.variables),
            objectives=self.goal.objectives if self.goal else (),
            constraints=tuple(exact_at_zero(limit, lambda: configuration.metrics) for limit in limits),
            configuration=configuration,
            decision=admit_decision(own, self.decision),
        )

    def _searcher(self, deadline: float = math.inf) -> tuple[Optimizer, Problem]:
        """The optimizer and its problem, once it is clear that a run can start."""
        problem, findings = self._problem(), []
        if self.goal is None:
            findings.append(
                Finding("goal", 'a run needs one. Add [goal] with, say, minimize = "total_cost".')
            )
        if self.optimizer is None:
            findings.append(Finding("optimizer", 'a run needs one. Add [optimizer]; see "ramopt plugins".'))
        if isinstance(self.optimizer, AbsentOptimizer):
            findings.append(self.optimizer.finding)
        if not problem.variables:
            findings.append(Finding("variables", "the model has no decisions to search. Add [variables]."))
        try:
            if findings or self.optimizer is None:
                raise InputError(*findings)
            if self.optimizer.inner is not None:
                problem = self._nested(problem, self.optimizer.inner, deadline)
            fit.check_optimizer(self.optimizer, problem)
        except InputError as error:
            raise self._source.locate(error) from None
        return self.optimizer, problem

    def _nested(self, flat: Problem, inner: Optimizer, deadline: float) -> NestedProblem:
        refuse(fit.nesting_misfits(inner, flat, self.variables))
        problem = NestedProblem(
            variables=self.variables,
            objectives=flat.objectives,
            constraints=flat.constraints,
            configuration=flat._configuration,
            decision=flat._decision,
            inner=inner,
            seed=self.seed,
            deadline=deadline,
        )
        fit.check_optimizer(inner, problem.inner_problem(problem.start()), "optimizer.inner")
        return problem


@attrs.frozen
class _Source:
    """What a Study remembers of the file that it came from."""

    name: str = ""
    warnings: tuple[str, ...] | None = None

    def locate(self, error: InputError) -> InputError:
        if not self.name:
            return error
        places = [", ".join(filter(None, (self.name, finding.at))) for finding in error.findings]
        return InputError(*map(Finding, places, (finding.message for finding in error.findings)))


def load(
    source: str | os.PathLike[str] | Mapping[str, Any], values: Mapping[str, Any] | None = None
) -> Study:
    """Read a study from a TOML file, or from a dict laid out like one. `values` replace some, by path."""
    name = ""
    if isinstance(source, Mapping):
        check_format(source.get("format", FORMAT), "format")
        document = Document()
        document.merge({key: item for key, item in source.items() if key != "format"}, Origin())
    else:
        path = study_file(Path(source))
        document, name = read_document(path), path.name
        document.data.setdefault("title", path.stem)
    document.override(values or {}, Origin("--set" if name else ""))
    sections, warnings = read_sections(document)
    return Study(**sections, source=_Source(name, tuple(warnings)))


def load_example(name: str, values: Mapping[str, Any] | None = None) -> Study:
    """Read a study that comes with a plugin, such as "air-separation"."""
    return load(installed().find("example", name), values)


def _delivered(result: Result, study: Study, pool: Workers) -> Result:
    return illustrated(attrs.evolve(result, warnings=[*result.warnings, *pool.warnings]), study)


def _restated(old: str, warnings: list[str]) -> bool:
    return any(old.endswith(new.partition(": ")[2]) for new in warnings)
