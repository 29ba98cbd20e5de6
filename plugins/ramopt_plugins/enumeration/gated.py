"""The route for an output that is logic: a decision diagram for each value that it takes."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt import Expression, InputError, numerics
from ramopt.numerics import DecisionDiagram, Gate
from ramopt_plugins.enumeration.logic import CAPACITY, Logic
from ramopt_plugins.enumeration.modes import Array
from ramopt_plugins.enumeration.routes import Chances, Failures, Parts, Route, Test

MOST_DIAGRAMS = 2_000
_MOST_DISTINCT_ROWS = 200


def gated_route(logic: Logic, metric: str, counts: Sequence[int]) -> Route:
    """An event is that one copy is down. Each distinct row of the profile has diagrams of its own."""
    behind, column = logic.behind(metric), {name: index for index, name in enumerate(logic.components)}
    events = {
        name: [f"{column[name]}.{n}" for n in range(counts[column[name]])] for name in behind.components
    }
    working = {name: [Gate(1, [event], negated=True) for event in copies] for name, copies in events.items()}
    if not (columns := behind.columns):
        return _Gated(_cases(behind, metric, working, MOST_DIAGRAMS))
    rows, repeats = np.unique(np.column_stack(list(columns.values())), axis=0, return_counts=True)
    if len(rows) > _MOST_DISTINCT_ROWS:
        raise InputError(
            f"as logic it may read {_MOST_DISTINCT_ROWS} different rows of the profile, not {len(rows):,}. "
            "Use fewer rows, or let it read only a few sums of components."
        )
    parts = []
    for row, share in zip(rows.tolist(), repeats / repeats.sum(), strict=True):
        fixed = attrs.evolve(behind, parameters=(*behind.parameters, *zip(columns, row, strict=True)))
        parts.append((float(share), _Gated(_cases(fixed, metric, working, MOST_DIAGRAMS // len(rows)))))
    return Parts(parts)


def as_gates(logic: Logic, metric: str, working: Mapping[str, Sequence[Gate | str]]) -> numerics.Logic:
    """An output or status, given for each copy of each component the condition that it works."""
    names: dict[str, Any] = {name: float(value) for name, value in (*logic.steady, *logic.parameters)}
    names |= working
    if logic.capacities:
        text = "+".join(f"{size!r}*c{index}" for index, (_, size) in enumerate(logic.capacities))
        copies = {f"c{index}": names[name] for index, (name, _) in enumerate(logic.capacities)}
        names[CAPACITY] = numerics.Logic(Expression(text), copies)
    for name, expression in logic.sections:
        names[name] = numerics.Logic(expression, names)
    names |= {f"status.{name}": numerics.Logic(test, names).gate for name, test in logic.statuses}
    if not logic.outputs:
        return numerics.Logic(Expression("status"), {"status": names[metric]})
    return numerics.Logic(dict(logic.outputs)[metric], names)


def _cases(logic: Logic, metric: str, working: dict[str, list[Gate]], most: int) -> dict[float, Gate | str]:
    cases = as_gates(logic, metric, working).cases()
    if len(cases) > most:
        raise InputError(
            f"as logic it may take {most:,} different values, not {len(cases):,}. Split it into "
            "conditions, or let it read only a few sums of components."
        )
    return cases


class _Gated(Route):
    def __init__(self, cases: dict[float, Gate | str]) -> None:
        self._diagrams = {value: DecisionDiagram(gate) for value, gate in cases.items() if value != 0}
        self._finite = {value: diagram for value, diagram in self._diagrams.items() if np.isfinite(value)}
        self.is_condition = self.find(lambda values: ~np.isin(values, (0, 1))) is None

    def mean(self, chances: Chances) -> float:
        mean = 0.0
        for value, diagram in self._finite.items():
            chance, _ = diagram.chances(*_by_event(diagram, chances))
            mean += value * float(chance)
        return mean

    def gains(self, chances: Chances) -> Array:
        gains = np.zeros(len(chances.up))
        for value, diagram in self._finite.items():
            importance = diagram.importance(*_by_event(diagram, chances))
            slopes = {_component(event): birnbaum for event, (_, _, birnbaum) in importance.items()}
            gains[list(slopes)] -= value * np.array(list(slopes.values()))
        return gains

    def find(self, test: Test) -> Failures | None:
        for value, diagram in self._diagrams.items():
            if test(np.array([value]))[0]:
                for _, events in diagram.cut_sets(dict.fromkeys(diagram.events, 0.9)):
                    down = sorted(map(_component, events))
                    return {component: down.count(component) for component in down}
        return None

    def chances_of_zero(self, cases: Sequence[Chances]) -> Array:
        if (diagram := self._diagrams.get(1.0)) is None:
            return np.ones(len(cases))
        together = Chances(np.array([case.up for case in cases]).T, np.array([case.down for case in cases]).T)
        return np.zeros(len(cases)) + diagram.chances(*_by_event(diagram, together))[1]


@functools.lru_cache(maxsize=100_000)
def _component(event: str) -> int:
    return int(event.partition(".")[0])


def _by_event(diagram: DecisionDiagram, chances: Chances) -> tuple[dict[str, Any], dict[str, Any]]:
    down = {event: chances.down[_component(event)] for event in diagram.events}
    up = {event: chances.up[_component(event)] for event in diagram.events}
    return down, up
