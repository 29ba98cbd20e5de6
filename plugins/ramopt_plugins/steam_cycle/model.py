"""The model `steam-cycle`."""

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

import ramopt
from ramopt import Decision, Metric
from ramopt_plugins.steam_cycle import listings
from ramopt_plugins.steam_cycle.cycle import Cycle
from ramopt_plugins.steam_cycle.design import Design
from ramopt_plugins.steam_cycle.water import TRIPLE_PRESSURE, Isobar

_ATMOSPHERE = 0.101325  # MPa
_NEARLY_CRITICAL = 21.0  # MPa
_AREA_PIECES = 64
_AREA_TOLERANCE = 0.05
_METRICS = {
    "power": Metric("The net power from the steam of all trains, in MW.", label="Steam power", unit="MW"),
    "area": Metric("The exchangers' area in all trains, in m².", label="Exchanger area", unit="m²"),
    "flow.high": Metric(
        "One train's steam through the high turbine section, in kg/s.",
        label="High-pressure flow per train",
        unit="kg/s",
    ),
    "flow.intermediate": Metric(
        "That through the intermediate section: high and intermediate steam.",
        label="Reheated flow per train",
        unit="kg/s",
    ),
    "flow.low": Metric(
        "That through the low section: all the steam.", label="Total steam flow per train", unit="kg/s"
    ),
    "stack_temperature": Metric(
        "The temperature at which the gas leaves, in K.", label="Stack temperature", unit="K"
    ),
    "exit_quality": Metric(
        "The vapour's share of the mass at the turbine's exit; above 1 if superheated.",
        label="Steam quality at the exit",
    ),
}


@attrs.frozen(kw_only=True)
class SteamCycle(Design, ramopt.StateSpaceModel):
    """The power and exchanger area of a three-pressure steam cycle with reheat, behind gas turbines."""

    def metrics(self) -> dict[str, Metric]:
        return dict(_METRICS)

    def evaluate(self, decision: Decision) -> dict[str, float]:
        cycle = self._cycle
        return {
            "power": self.trains * self.net_share * cycle.work,
            "area": self.trains * cycle.area(),
            "flow.high": cycle.flows.high,
            "flow.intermediate": cycle.flows.reheated,
            "flow.low": cycle.flows.total,
            "stack_temperature": cycle.stack_temperature,
            "exit_quality": cycle.condenser.quality(cycle.low_expanded),
        }

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        return {
            "banks": list(listings.bank_rows(self._cycle)),
            "state_points": list(listings.state_rows(self._cycle)),
        }

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        yield listings.heat_diagram(self._cycle)

    def drawings(self, decision: Decision) -> Iterator[ramopt.Drawing]:
        yield listings.gas_path(self._cycle)

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        cycle = self._cycle
        stack, vapour_pressure = cycle.stack_temperature, self.exhaust.H2O * _ATMOSPHERE
        if vapour_pressure > TRIPLE_PRESSURE and stack < (dew_point := Isobar(vapour_pressure).boiling):
            yield (
                f"The gas leaves at {stack:.1f} K, below its dew point of {dew_point:.1f} K, and the model "
                "leaves out the heat of condensation. Raise low.pressure, or limit stack_temperature."
            )
        if abs(excess := cycle.area(_AREA_PIECES) / cycle.area() - 1) > _AREA_TOLERANCE:
            yield (
                "The area comes from the temperatures at each exchanger's ends. Following them through it "
                f"gives {100 * abs(excess):.0f} % {'more' if excess > 0 else 'less'}. "
                "Wider pinches and a wider approach bring the two closer."
            )
        if self.high.pressure > _NEARLY_CRITICAL:
            yield (
                f"Above {_NEARLY_CRITICAL:g} MPa, near the critical point, the enthalpies of boiling water "
                "may be off by 0.5 %. Lower high.pressure."
            )

    @functools.cached_property
    def _cycle(self) -> Cycle:
        return Cycle(self)
