"""A model's steps as a graph. Only the study knows what passes between them."""

from collections.abc import Iterator

from ramopt._interfaces.drawings import Drawing, Line, Node
from ramopt._study.configuration import DECISION, Configuration
from ramopt._study.steps import Step, is_within
from ramopt._text import in_words

_COSTS = "cost"
_MOST_NAMED = 4  # values on one line


def steps_drawings(configuration: Configuration) -> list[Drawing]:
    """One drawing, or none for a model without steps."""
    if "model" in configuration.steps:
        return []
    passed: dict[tuple[str, str], dict[str, str]] = {}  # between two nodes, the labels by name
    givers = dict(_givers(configuration))
    for target, name in _readings(configuration):
        source, label = givers.get(name) or _holder(name, configuration)
        if source and target and source != target:
            passed.setdefault((source, target), {})[name] = label
    order = {path: place for place, path in enumerate(configuration.order.staged)}
    steps = sorted(configuration.steps.values(), key=lambda step: order[step.path])
    nodes = [Node(name=step.path, label=in_words(step.prefix.removesuffix("."))) for step in steps]
    if any(_COSTS in ends for ends in passed):
        nodes.append(Node(name=_COSTS, label="Costs", shape="round"))
    lines = [
        Line(source=source, target=target, label=_listed(list(labels.values())))
        for (source, target), labels in passed.items()
    ]
    return [Drawing(title="The steps, and what they pass on", kind="graph", nodes=nodes, lines=lines)]


def _readings(configuration: Configuration) -> Iterator[tuple[str, str]]:
    """Each node with each metric or path that it reads."""
    for path, expression in configuration.links.items():
        target, _ = _holder(path, configuration)
        yield from ((target, name) for name in expression.names)
    for cost in configuration.costs.values():
        yield from ((_COSTS, name) for name in cost.needs())


def _givers(configuration: Configuration) -> Iterator[tuple[str, tuple[str, str]]]:
    """Each metric and decision, with its node and its label there."""
    for step in configuration.steps.values():
        yield from _of_step(step)
    for cost in configuration.costs.values():
        for name, metric in cost.metrics().items():
            yield name, (_COSTS, metric.label or in_words(name))


def _of_step(step: Step) -> Iterator[tuple[str, tuple[str, str]]]:
    for name, metric in step.metrics().items():
        yield step.prefix + name, (step.path, metric.label or in_words(name))
    for name, variable in step.model.variables().items():
        yield DECISION + step.prefix + name, (step.path, variable.label or in_words(name))


def _holder(path: str, configuration: Configuration) -> tuple[str, str]:
    """The node that a path lies in, if any, and a label for its value."""
    places = (place for place in (*configuration.steps, _COSTS) if is_within(path, place))
    place = next(places, "")
    return place, in_words(path.removeprefix(f"{place}."))


def _listed(labels: list[str]) -> str:
    return ", ".join(labels) if len(labels) <= _MOST_NAMED else f"{len(labels)} values"
