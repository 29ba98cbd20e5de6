"""Sections, statuses and outputs: what the plant does in each mode."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import attrs
import numpy as np

from ramopt import Expression, Finding
from ramopt_plugins.enumeration.column import Column
from ramopt_plugins.enumeration.modes import Array
from ramopt_plugins.enumeration.terms import Formula, Sum

Named = tuple[tuple[str, Expression], ...]

CAPACITY = "capacity"
MISFIT = "status."  # no output can have this name


@attrs.frozen
class Logic:
    """`components` are those that can fail. `steady` has the name and count of each of the others.

    `capacities` and `profile` hold only what is read. A column is kept as bytes, which can be hashed.
    """

    components: tuple[str, ...]
    sections: Named
    statuses: Named
    outputs: Named
    steady: tuple[tuple[str, int], ...] = ()
    parameters: tuple[tuple[str, float], ...] = ()

    capacities: tuple[tuple[str, float], ...] = ()
    profile: tuple[tuple[str, bytes], ...] = ()

    @property
    def columns(self) -> dict[str, Array]:
        return {name: np.frombuffer(column) for name, column in self.profile}

    @property
    def row_count(self) -> int:
        return next(map(len, self.columns.values()), 1)

    def naming_errors(self, others: Sequence[str]) -> Iterator[Finding]:
        known = dict.fromkeys([*self.components, *dict(self.steady)])
        taken = {*known, *dict(self.sections), *(f"status.{name}" for name, _ in self.statuses)}
        for name, _ in self.parameters:
            if name in taken:
                message = "a component, section or status has this name too. Rename one of them."
                yield Finding(f"parameters.{name}", message)
        known |= {name: None for name, _ in self.parameters if name not in taken}
        known |= {name: None for name in others if name not in taken}
        for name, expression in self.sections:
            if name in known:
                yield Finding(f"sections.{name}", "a component has this name too. Rename one of them.")
            yield from expression.unknown_names(known, f"sections.{name}")
            known[name] = None
        for name, expression in self.statuses:
            yield from expression.unknown_names(known, f"statuses.{name}")
        known |= dict.fromkeys(f"status.{name}" for name, _ in self.statuses)
        for name, expression in self.outputs:
            yield from expression.unknown_names(known, f"outputs.{name}")

    def apply(self, working: Mapping[str, Any], kept: dict[Expression, Any] | None = None) -> dict[str, Any]:
        """Each output and status, by its metric's name, given how many copies of each component work.

        `kept` holds what depends on no parameter, from one call to the next with the same `working`.
        """
        values = {**dict(self.steady), **dict(self.parameters), **self.columns, **working}
        if self.capacities:
            values[CAPACITY] = sum(size * values[name] for name, size in self.capacities)
        varying = set(dict(self.parameters))

        def value_of(expression: Expression, read_as: str = "") -> Any:
            if kept is None or not varying.isdisjoint(expression.names):
                varying.add(read_as)
                return expression.evaluate(values)
            if expression not in kept:
                kept[expression] = expression.evaluate(values)
                if isinstance(kept[expression], Column):
                    kept[expression].exceptions()  # adds a sum up now, so that every call rounds alike
            return kept[expression]

        for name, expression in self.sections:
            values[name] = value_of(expression, name)
        tests = {f"status.{name}": test for name, test in self.statuses}
        statuses = {name: np.not_equal(value_of(test, name), 0) for name, test in tests.items()}
        values |= statuses
        return {name: value_of(expression) for name, expression in self.outputs} | statuses

    def behind(self, metric: str) -> "Logic":
        """Only the components and expressions on which one output or status depends."""
        outputs = tuple((name, output) for name, output in self.outputs if name == metric)
        used = {name for _, expression in outputs for name in expression.names} if outputs else {metric}
        statuses = tuple((name, test) for name, test in self.statuses if f"status.{name}" in used)
        used.update(name for _, test in statuses for name in test.names)
        for name, expression in reversed(self.sections):
            if name in used:
                used.update(expression.names)
        sections = tuple((name, section) for name, section in self.sections if name in used)
        capacities = self.capacities if CAPACITY in used else ()
        used.update(name for name, _ in capacities)
        components = tuple(name for name in self.components if name in used)
        parameters = tuple((name, value) for name, value in self.parameters if name in used)
        profile = tuple((name, column) for name, column in self.profile if name in used)
        return Logic(components, sections, statuses, outputs, self.steady, parameters, capacities, profile)

    def formulas(self) -> dict[str, Formula]:
        working = {name: Sum({index: Fraction(1)}) for index, name in enumerate(self.components)}
        return {name: Formula(value) for name, value in self.apply(working).items()}

    def with_status_check(self) -> "Logic":
        """With one more output, MISFIT, which is true unless exactly one status holds."""
        if not self.statuses:
            return self
        # No expression can read a name with a backtick, so such a status is counted under another.
        tests = {name.replace("`", "'" * 3): test for name, test in self.statuses}
        check = Expression(" + ".join(f"`status.{name}`" for name in tests) + " != 1")
        return attrs.evolve(
            self,
            statuses=tuple((dict(self.statuses) | tests).items()),
            outputs=(*self.outputs, (MISFIT, check)),
        )


def path_of(metric: str) -> str:
    if metric == MISFIT:
        return "statuses"
    return (
        f"statuses.{metric.removeprefix('status.')}" if metric.startswith("status.") else f"outputs.{metric}"
    )
