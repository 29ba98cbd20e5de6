"""The heat and mass balance of one train."""

import attrs
import numpy as np

from ramopt import Finding, InputError
from ramopt_plugins.steam_cycle.banks import Exchanger, stack_up
from ramopt_plugins.steam_cycle.circuits import circuits_of
from ramopt_plugins.steam_cycle.design import Design
from ramopt_plugins.steam_cycle.machines import expand, mix, pump
from ramopt_plugins.steam_cycle.water import Isobar, State


@attrs.frozen
class Flows:
    """The steam that each drum raises, in kg/s."""

    high: float
    intermediate: float
    low: float

    @property
    def reheated(self) -> float:
        return self.high + self.intermediate

    @property
    def total(self) -> float:
        return self.reheated + self.low


class Cycle:
    """Building one solves it, or raises InputError to say why it cannot work."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.condenser = Isobar(design.condenser_pressure)
        self.high, self.intermediate, self.low = circuits_of(design, self.condenser)
        high, intermediate, low = self.high, self.intermediate, self.low

        self.condensate_pumped = pump(self.condenser.liquid, low.isobar, design.pump_efficiency)
        self.intermediate_pumped = pump(low.feed, intermediate.isobar, design.pump_efficiency)
        self.high_pumped = pump(low.feed, high.isobar, design.pump_efficiency)
        self.high_preheated = high.isobar.at_temperature(intermediate.feed.temperature)
        self._check_pumps()
        self.high_expanded = expand(high.steam, intermediate.isobar, design.turbine_efficiency)
        self.reheated = intermediate.isobar.at_temperature(high.steam.temperature)

        self.flows = flows = self._balance()
        self.before_reheat = mix(
            intermediate.isobar, (flows.high, self.high_expanded), (flows.intermediate, intermediate.steam)
        )
        self.intermediate_expanded = expand(self.reheated, low.isobar, design.turbine_efficiency)
        self.low_mixed = mix(low.isobar, (flows.reheated, self.intermediate_expanded), (flows.low, low.steam))
        self.low_expanded = expand(self.low_mixed, self.condenser, design.turbine_efficiency)
        self.banks = stack_up(design.exhaust, self._exchangers())

    @property
    def work(self) -> float:
        """Of the turbine less that of the pumps, in MW."""
        flows = self.flows
        machines = [
            (flows.high, self.high.steam, self.high_expanded),
            (flows.reheated, self.reheated, self.intermediate_expanded),
            (flows.total, self.low_mixed, self.low_expanded),
            (flows.total, self.condenser.liquid, self.condensate_pumped),
            (flows.intermediate, self.low.feed, self.intermediate_pumped),
            (flows.high, self.low.feed, self.high_pumped),
        ]
        return -sum(flow * _rise(inlet, outlet) for flow, inlet, outlet in machines)

    @property
    def stack_temperature(self) -> float:
        return self.banks[-1].gas_temperature(0)

    def area(self, pieces: int = 1) -> float:
        coefficient = self.design.heat_transfer
        return sum(
            bank.area(exchanger, coefficient, pieces) for bank in self.banks for exchanger in bank.exchangers
        )

    def _check_pumps(self) -> None:
        outlets = {
            "low": (self.condensate_pumped, self.low.feed),
            "intermediate": (self.intermediate_pumped, self.intermediate.feed),
            "high": (self.high_pumped, self.high_preheated),
        }
        for name, (pumped, heated) in outlets.items():
            if pumped.enthalpy >= heated.enthalpy:
                message = (
                    f"its pump alone warms the water to {pumped.temperature:.1f} K, past the "
                    f"{heated.temperature:.1f} K to which the gas should bring it. "
                    "Move the pressures further apart, or raise pump_efficiency."
                )
                raise InputError(Finding(f"{name}.pressure", message))

    def _balance(self) -> Flows:
        """A row for the banks between each two pinches, and a column for each drum's steam."""
        high, intermediate, low = self.high, self.intermediate, self.low
        uptakes = [
            [
                _rise(high.feed, high.steam) + _rise(self.high_expanded, self.reheated),
                _rise(intermediate.steam, self.reheated),
                0,
            ],
            [_rise(self.high_preheated, high.feed), _rise(intermediate.feed, intermediate.steam), 0],
            [
                _rise(self.high_pumped, self.high_preheated),
                _rise(self.intermediate_pumped, intermediate.feed),
                _rise(low.feed, low.steam),
            ],
        ]
        given_off = [self.design.exhaust.heat_down_to(level.gas_out) for level in (high, intermediate, low)]
        flows = Flows(*np.linalg.solve(uptakes, np.diff(given_off, prepend=0)).tolist())
        for name, flow in attrs.asdict(flows).items():
            if not flow > 0:
                mend = "Raise exhaust.temperature, or lower" if name == "high" else "Lower"
                message = (
                    f"the {name} steam's flow would be {flow:.3g} kg/s, as other levels take all the heat "
                    f"above its pinch. {mend} this pressure or {name}.pinch."
                )
                raise InputError(Finding(f"{name}.pressure", message))
        return flows

    def _exchangers(self) -> list[list[Exchanger]]:
        """By bank, from hot to cold."""
        high, intermediate, low, flows = self.high, self.intermediate, self.low, self.flows
        reheater = Exchanger(
            "reheater",
            flows.reheated,
            intermediate.isobar,
            self.before_reheat,
            self.reheated,
            remedy="Lower intermediate.pressure, or raise superheat_gap",
        )
        condensate_heater = Exchanger(
            "condensate heater",
            flows.total,
            low.isobar,
            self.condensate_pumped,
            low.feed,
            remedy="Raise low.pressure or low.pinch",
        )
        high_second = Exchanger("high economiser 2", flows.high, high.isobar, self.high_preheated, high.feed)
        high_first = Exchanger(
            "high economiser 1", flows.high, high.isobar, self.high_pumped, self.high_preheated
        )
        economiser = Exchanger(
            "intermediate economiser",
            flows.intermediate,
            intermediate.isobar,
            self.intermediate_pumped,
            intermediate.feed,
        )
        return [
            [high.superheater(flows.high), reheater],
            [high.evaporator(flows.high)],
            [high_second, intermediate.superheater(flows.intermediate)],
            [intermediate.evaporator(flows.intermediate)],
            [high_first, economiser, low.superheater(flows.low)],
            [low.evaporator(flows.low)],
            [condensate_heater],
        ]


def _rise(inlet: State, outlet: State) -> float:
    """In MJ/kg."""
    return (outlet.enthalpy - inlet.enthalpy) / 1000
