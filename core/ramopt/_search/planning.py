"""Whether a study can be searched, and the problem that its optimizer then gets."""

import math
from collections.abc import Collection, Iterator

import attrs

from ramopt._errors import Finding, InputError, refuse
from ramopt._interfaces.optimizer import Optimizer
from ramopt._interfaces.problem import Problem
from ramopt._plugins.registry import installed
from ramopt._problem.judge import Judge
from ramopt._problem.problem import StudyProblem
from ramopt._problem.programs import by_path
from ramopt._search.nested import NestedProblem
from ramopt._study.definition import Definition
from ramopt._study.missing_optimizer import MissingOptimizer


def problem_of(study: Definition) -> StudyProblem:
    """With all variables on one level, whatever the optimizer."""
    return StudyProblem.of(Judge.of(study), study.variables)


def plan_search(study: Definition, deadline: float = math.inf) -> tuple[Optimizer, StudyProblem]:
    """The optimizer and its problem, once it is clear that a run can start."""
    problem, optimizer = problem_of(study), study.sections.optimizer
    try:
        refuse(_lacks(study))
        assert optimizer is not None
        if optimizer.inner is not None:
            problem = _nested(study, problem, optimizer.inner, deadline)
        else:
            problem = attrs.evolve(problem, variables={**problem.variables, **by_path(study.offers.widest)})
        _check_optimizer(optimizer, problem)
    except InputError as error:
        raise study.source.locate(error) from None
    return optimizer, problem


def _lacks(study: Definition) -> Iterator[Finding]:
    if study.sections.goal is None:
        yield Finding("goal", 'a run needs one. Add [goal] with, say, minimize = "total_cost".')
    if study.sections.optimizer is None:
        yield Finding("optimizer", 'a run needs one. Add [optimizer]; see "ramopt plugins".')
    if isinstance(study.sections.optimizer, MissingOptimizer):
        yield study.sections.optimizer.finding
    if not study.variables:
        yield Finding("variables", "the model has no decisions to search. Add [variables].")


def _nested(study: Definition, flat: StudyProblem, inner: Optimizer, deadline: float) -> NestedProblem:
    refuse(_nesting_misfits(inner, flat, study.sections.variables))
    problem = NestedProblem(
        variables=study.sections.variables,
        objectives=flat.objectives,
        constraints=flat.constraints,
        judge=flat.judge,
        inner=inner,
        seed=study.sections.seed,
        deadline=deadline,
    )
    _check_optimizer(inner, problem.inner_problem(problem.start()), "optimizer.inner")
    return problem


def _nesting_misfits(inner: Optimizer, flat: Problem, outer_paths: Collection[str]) -> Iterator[Finding]:
    if not outer_paths:
        yield Finding("optimizer.inner", "the outer optimizer has nothing to search. Add [variables].")
    if not flat.variables.keys() - set(outer_paths):
        yield Finding("optimizer.inner", "the model has no decisions left for it. Remove this table.")
    if inner.inner is not None:
        yield Finding("optimizer.inner.inner", "there are only two levels. Remove this table.")
    if len(flat.objectives) > 1:
        yield Finding("optimizer.inner", "a search inside another takes one objective. Remove the others.")


def _check_optimizer(optimizer: Optimizer, problem: Problem, at: str = "optimizer") -> None:
    if (reason := optimizer.misfit(problem)) is None:
        return
    fitting = [offer.name for offer in installed().offers("optimizer") if _fits(offer.thing, problem)]
    others = f"These would fit: {', '.join(fitting)}." if fitting else "No installed optimizer fits."
    name = installed().name_of(type(optimizer))
    raise InputError(Finding(at, f'"{name}" cannot search this study: {reason}. {others}'))


def _fits(kind: type[Optimizer], problem: Problem) -> bool:
    try:
        return kind().misfit(problem) is None
    except (TypeError, InputError):  # it has settings with no default
        return False
