"""The contract of a cost."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ramopt.testing._component import ComponentContract, require, require_same, unchanged
from ramopt.testing._words import require_readable


class CostContract(ComponentContract):
    """Set `component` to a cost.

    Attributes:
        values: Values for what it needs, by name. The rest are made up, from 0 to 1.
    """

    values: ClassVar[Mapping[str, float]] = {}

    def test_it_reads_only_what_it_needs(self) -> None:
        try:
            self.component.evaluate(self._values())
        except KeyError as error:
            raise AssertionError(f"evaluate reads {error}, which needs does not name.") from error

    def test_it_gives_the_metrics_that_it_declares(self) -> None:
        given, declared = self.component.evaluate(self._values()).keys(), self.component.metrics().keys()
        require(given == declared, f"metrics and evaluate differ in {given ^ declared}.")

    def test_labels_and_units_are_text(self) -> None:
        require_readable(self.component.metrics())

    def test_parts_add_up(self) -> None:
        known = {**self._values(), **self.component.evaluate(self._values())}
        for name, metric in self.component.metrics().items():
            if metric.parts and name not in metric.parts:
                require_same(
                    {name: sum(known[part] for part in metric.parts)}, {name: known[name]}, "The parts differ"
                )

    def test_arrays_give_the_same_as_numbers(self) -> None:
        rows = [self._values(), self._values(0.9)]
        try:
            columns = self.component.evaluate(
                {name: np.array([row[name] for row in rows]) for name in rows[0]}
            )
        except (TypeError, ValueError) as error:
            raise AssertionError(f"It fails on arrays. Keep to arithmetic and numpy: {error}") from error
        for index, row in enumerate(rows):
            found = {name: np.broadcast_to(column, len(rows))[index] for name, column in columns.items()}
            require_same(found, self.component.evaluate(row), "On arrays it differs")

    def test_symbols_give_the_same_or_fail(self) -> None:
        """Failing on Pyomo's symbols only closes the formulation to `milp`; a wrong value misleads it."""
        import pyomo.environ as pyo

        program, values = pyo.ConcreteModel(), self._values()
        program.value = pyo.Var(list(values))
        try:
            symbolic = self.component.evaluate({name: program.value[name] for name in values})
        except Exception:
            return
        program.value.set_values(values)
        found = {name: pyo.value(expression) for name, expression in symbolic.items()}
        require_same(found, self.component.evaluate(values), "On symbols it differs")

    def test_it_changes_nothing(self) -> None:
        arrays = {name: np.array([value]) for name, value in self._values().items()}
        with unchanged(self.component, arrays):
            self.component.evaluate(arrays)

    def _values(self, scale: float = 1.0) -> dict[str, Any]:
        names = enumerate(self.component.needs(), start=2)
        return {name: scale * self.values.get(name, 1 / position) for position, name in names}
