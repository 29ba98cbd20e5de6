"""The contract of an uncertainty set."""

import math
from collections.abc import Mapping
from typing import ClassVar

from ramopt._interfaces.risk import RiskSet
from ramopt.testing._component import ComponentContract, require, unchanged


class UncertaintyContract(ComponentContract):
    """Set `component` to a set.

    Attributes:
        nominal: The value of each of its paths. Default: 1.
    """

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

    def test_probabilities_add_up_to_1(self) -> None:
        if isinstance(self.component, RiskSet) and (given := self.component.probabilities()) is not None:
            count = len(self.component.scenarios(self._nominal()))
            require(len(given) == count, f"There are {len(given)} probabilities for {count} scenarios.")
            require(min(given) >= 0, "A probability is negative.")
            require(abs(math.fsum(given) - 1) <= 1e-6, f"The probabilities add up to {math.fsum(given)}.")

    def test_a_sample_is_fixed_by_its_seed(self) -> None:
        risk, nominal = self.component, self._nominal()
        if not isinstance(risk, RiskSet) or (drawn := risk.draw(nominal, 1)) is None:
            return
        require(len(drawn), "The sample is empty.")
        require(all(each.keys() == nominal.keys() for each in drawn), "A draw has other paths than `paths`.")
        require(all(math.isfinite(x) for each in drawn for x in each.values()), "A draw is not finite.")
        require(
            list(drawn) == list(risk.draw(nominal, 1) or ()),
            "The same seed gives another sample, so candidates would not be compared alike.",
        )

    def test_laws_are_given_for_all_paths_or_none(self) -> None:
        if isinstance(self.component, RiskSet) and (laws := self.component.laws()):
            require(laws.keys() == self._nominal().keys(), "`laws` has other paths than `paths`.")

    def _nominal(self) -> dict[str, float]:
        return {path: self.nominal.get(path, 1.0) for path in self.component.paths()}
