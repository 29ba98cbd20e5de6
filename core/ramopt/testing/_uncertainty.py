"""The contract of an uncertainty set."""

import math
from collections.abc import Mapping
from typing import ClassVar

from ramopt.testing._component import ComponentContract, require, unchanged


class UncertaintyContract(ComponentContract):
    """Set `component` to a set. Each of its paths has the value 1, unless you give another in `nominal`."""

    nominal: ClassVar[Mapping[str, float]] = {}

    def test_each_scenario_has_a_number_for_each_path(self) -> None:
        scenarios = self.component.scenarios(self._nominal())
        require(len(scenarios), "There are no scenarios.")
        for scenario in scenarios:
            require(
                scenario.keys() == self._nominal().keys(),
                f"The scenario {scenario} has other paths than `paths`.",
            )
            require(all(map(math.isfinite, scenario.values())), f"The scenario {scenario} is not finite.")

    def test_the_scenarios_repeat(self) -> None:
        first, again = (list(self.component.scenarios(self._nominal())) for _ in range(2))
        require(
            first == again, "The scenarios differ between calls, so candidates would not be compared alike."
        )

    def test_it_changes_nothing(self) -> None:
        with unchanged(self.component, nominal := self._nominal()):
            self.component.scenarios(nominal)

    def test_the_polytope_holds_the_nominal_case(self) -> None:
        for dimension in (1, 4):
            polytope = self.component.polytope(dimension)
            require(
                polytope.matrix.shape == (len(polytope.limits), dimension), "The matrix has the wrong shape."
            )
            require(
                (polytope.limits >= 0).all(),
                "No deviation at all must be allowed, so no limit may be negative.",
            )

    def test_the_tail_probability_is_at_most_a_half(self) -> None:
        tail = self.component.tail_probability()
        require(tail is None or 0 < tail <= 0.5, f"{tail} is not above 0 and at most 0.5.")

    def _nominal(self) -> dict[str, float]:
        return {path: self.nominal.get(path, 1.0) for path in self.component.paths()}
