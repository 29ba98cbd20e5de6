"""Whether a study's links can be followed, and whether anything else sets what they set."""

import contextlib
from collections.abc import Collection, Iterable, Iterator

from ramopt._errors import Finding, InputError, suggest
from ramopt._settings.expressions import Expression
from ramopt._settings.reading import Reading
from ramopt._study.configuration import DECISION, Configuration, is_path
from ramopt._study.decisions import changed_choices
from ramopt._study.misfits import why_not_a_number
from ramopt._study.steps import is_within
from ramopt._units import Dimension

_OPPOSITES = {Dimension.DURATION, Dimension.RATE}


def link_misfits(configuration: Configuration, variables: Collection[str]) -> list[Finding]:
    findings = [
        Finding(f"links.{target}", message)
        for target, expression in configuration.links.items()
        for message in (
            *_of_target(configuration, target, variables),
            *_of_sources(configuration, target, expression),
        )
    ]
    try:
        if not findings:
            configuration.settled()
            findings += set_in_vain(configuration, [*variables, *configuration.uncertain_paths])
            findings += _choices_set_too_late(configuration)
    except InputError as error:
        return list(error.findings)
    return findings


def set_in_vain(configuration: Configuration, paths: Iterable[str]) -> Iterator[Finding]:
    for path in paths:
        if any(path == target or _is_shared(configuration, path, target) for target in configuration.links):
            yield Finding(path, "a link sets this value. Change what the link reads, or remove it.")


def in_another_time_unit(configuration: Configuration, reading: Reading) -> Iterator[Finding]:
    """Nothing says which numbers of an expression are times."""
    for target, expression in configuration.links.items():
        written_in = reading.origin(f"links.{target}").time_unit
        if (
            written_in not in (None, reading.time_unit)
            and expression.text.strip(" `") not in expression.names
        ):
            yield Finding(
                f"links.{target}",
                f'it was written for time_unit "{written_in}", but the study changes that to '
                f'"{reading.time_unit}". Give the link again, or keep one time_unit.',
            )


def _is_shared(configuration: Configuration, path: str, target: str) -> bool:
    """Whether both are one number that rows of a table repeat, such as the cost of a unit with two modes."""
    if path.rpartition(".")[2] != target.rpartition(".")[2] or path.startswith(DECISION):
        return False
    with contextlib.suppress(InputError, TypeError):
        before = configuration.value_at(path)
        return any(each.value_at(path) != before for each in _probes(configuration, target))
    return False


def _choices_set_too_late(configuration: Configuration) -> Iterator[Finding]:
    for target in configuration.order.staged:
        for path, step in configuration.steps.items():
            if target in configuration.links and is_within(target, path):
                for probe in _probes(configuration, target):
                    if message := changed_choices(
                        step.model.variables(), probe.steps[path].model.variables()
                    ):
                        yield Finding(f"links.{target}", message)
                        break


def _probes(configuration: Configuration, target: str) -> Iterator[Configuration]:
    value = configuration.value_at(target)
    for other in (2 * value + 1, value / 2):
        with contextlib.suppress(InputError):
            yield configuration.replaced({target: other})


def _of_target(configuration: Configuration, target: str, variables: Collection[str]) -> Iterator[str]:
    if target.startswith(DECISION) or target in variables:
        yield "this is a variable too, which the optimizer sets. Keep the link or the variable."
    elif not target.startswith(("model.", "cost.")):
        yield 'a link sets a value of the model or the cost, so its path starts with "model." or "cost.".'
    elif target in configuration.uncertain_paths:
        yield "the uncertainty set has this value too. Make what the link reads uncertain instead."
    elif problem := why_not_a_number(target, configuration):
        yield problem
    elif not any(is_within(target, part) for part in (*configuration.steps, *configuration.costs)):
        yield "this value belongs to no step and no cost. Name one that does."


def _of_sources(configuration: Configuration, target: str, expression: Expression) -> Iterator[str]:
    for name in expression.names:
        if name in configuration.metrics:
            continue
        if not is_path(name):
            yield f'there is no metric "{name}". {suggest(name, configuration.metrics)}'
        elif problem := why_not_a_number(name, configuration):
            yield f'it reads "{name}": {problem}'
        elif expression.text.strip(" `") == name:
            given, wanted = configuration.dimension_at(name), configuration.dimension_at(target)
            if given and wanted and {given, wanted} == _OPPOSITES:
                yield f'"{name}" is a {given.value}, but a {wanted.value} belongs here. Write 1 / {name}.'
