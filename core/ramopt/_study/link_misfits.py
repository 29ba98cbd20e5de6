"""Whether a study's links can be followed, and whether anything else sets what they set."""

from collections.abc import Collection, Iterable, Iterator

from ramopt._errors import Finding, InputError, suggest
from ramopt._settings.expressions import Expression
from ramopt._study.configuration import DECISION, Configuration, is_path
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
    except InputError as error:
        return list(error.findings)
    return findings


def set_in_vain(links: Collection[str], paths: Iterable[str]) -> Iterator[Finding]:
    for path in paths:
        if path in links:
            yield Finding(path, "a link sets this value. Change what the link reads, or remove it.")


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
