"""The order in which links, steps and costs can be computed."""

import graphlib
import itertools
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import attrs

from ramopt._errors import Finding, InputError
from ramopt._interfaces.cost import CostModel
from ramopt._settings.expressions import Expression
from ramopt._study.steps import Step, is_within


@attrs.frozen
class Order:
    """By path: the links that read only the study's values, and then other links, steps and costs."""

    fixed: Sequence[str] = ()
    staged: Sequence[str] = ()


def order_of(links: Mapping[str, Expression], steps: Sequence[Step], costs: Mapping[str, CostModel]) -> Order:
    givers = {name: step.path for step in steps for name in step.metric_names()}
    needs: dict[str, list[str]] = {step.path: [] for step in steps}
    for before, at in itertools.pairwise(["", *costs]):
        needs[at] = [*filter(None, [before]), *_sources(costs[at].needs(), givers, links)]
        givers |= dict.fromkeys(costs[at].metrics(), at)
    for part, own in needs.items():
        own += [target for target in links if is_within(target, part)]
    needs |= {target: _sources(expression.names, givers, links) for target, expression in links.items()}
    try:
        ordered = list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1]
        at = next(path for path in circle if path in links)
        message = f"the links go round in a circle: {' → '.join(circle)}. Remove one."
        raise InputError(Finding(f"links.{at}", message)) from None
    fixed: list[str] = []
    for path in ordered:
        reads_a_decision = path in links and any(name.startswith("decision.") for name in links[path].names)
        if path in links and not reads_a_decision and set(needs[path]) <= set(fixed):
            fixed.append(path)
    return Order(fixed, [path for path in ordered if path not in fixed])


def link_value(target: str, expression: Expression, look_up: Callable[[str], Any]) -> float:
    value = float(expression.evaluate({name: look_up(name) for name in expression.names}))
    if math.isnan(value):
        raise InputError(Finding(f"links.{target}", f'"{expression}" is not a number. Check what it reads.'))
    # A count stays one, though 0.3 / 0.1 misses 3 by rounding.
    is_whole = abs(value) < 1e9 and math.isclose(value, round(value), rel_tol=1e-15)
    return round(value) if is_whole else value


def _sources(names: Collection[str], givers: Mapping[str, str], links: Collection[str]) -> list[str]:
    return [givers.get(name, name) for name in names if name in givers or name in links]
