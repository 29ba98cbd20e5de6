"""A solved train as tables, as the diagram of temperature against heat, and as a drawing."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import ramopt
from ramopt_plugins.steam_cycle.cycle import Cycle
from ramopt_plugins.steam_cycle.water import Isobar

_SHARES = np.linspace(0, 1, 33).tolist()
# Each line joins exchangers that the same water passes in neighbouring banks.
_LINES = {
    "High pressure": ("high economiser 2", "high evaporator", "high superheater"),
    "Intermediate pressure": (
        "intermediate economiser",
        "intermediate evaporator",
        "intermediate superheater",
    ),
    "Low pressure": ("condensate heater", "low evaporator", "low superheater"),
    "Reheater": ("reheater",),
    "High economiser 1": ("high economiser 1",),
}


def bank_rows(cycle: Cycle) -> Iterator[dict[str, Any]]:
    for number, bank in enumerate(cycle.banks, 1):
        for exchanger in bank.exchangers:
            yield {
                "bank": number,
                "exchanger": exchanger.name,
                "flow (kg/s)": exchanger.flow,
                "duty (MW)": exchanger.duty,
                "gas in (K)": bank.gas_temperature(1),
                "gas out (K)": bank.gas_temperature(0),
                "water in (K)": exchanger.inlet.temperature,
                "water out (K)": exchanger.outlet.temperature,
                "area (m²)": bank.area(exchanger, cycle.design.heat_transfer),
            }


def state_rows(cycle: Cycle) -> Iterator[dict[str, Any]]:
    high, intermediate, low, flows = cycle.high, cycle.intermediate, cycle.low, cycle.flows
    points = {
        "condenser outlet": (flows.total, cycle.condenser.liquid),
        "condensate pump outlet": (flows.total, cycle.condensate_pumped),
        "condensate heater outlet": (flows.total, low.feed),
        "low drum steam": (flows.low, low.isobar.vapour),
        "low superheater outlet": (flows.low, low.steam),
        "intermediate pump outlet": (flows.intermediate, cycle.intermediate_pumped),
        "intermediate economiser outlet": (flows.intermediate, intermediate.feed),
        "intermediate drum steam": (flows.intermediate, intermediate.isobar.vapour),
        "intermediate superheater outlet": (flows.intermediate, intermediate.steam),
        "high pump outlet": (flows.high, cycle.high_pumped),
        "high economiser 1 outlet": (flows.high, cycle.high_preheated),
        "high economiser 2 outlet": (flows.high, high.feed),
        "high drum steam": (flows.high, high.isobar.vapour),
        "high turbine inlet": (flows.high, high.steam),
        "high turbine outlet": (flows.high, cycle.high_expanded),
        "reheater inlet": (flows.reheated, cycle.before_reheat),
        "intermediate turbine inlet": (flows.reheated, cycle.reheated),
        "intermediate turbine outlet": (flows.reheated, cycle.intermediate_expanded),
        "low turbine inlet": (flows.total, cycle.low_mixed),
        "low turbine outlet": (flows.total, cycle.low_expanded),
    }
    for name, (flow, state) in points.items():
        quality = Isobar(state.pressure).quality(state)
        yield {
            "point": name,
            "flow (kg/s)": flow,
            "pressure (MPa)": state.pressure,
            "temperature (K)": state.temperature,
            "enthalpy (kJ/kg)": state.enthalpy,
            "entropy (kJ/kg K)": state.entropy,
            "quality": quality if 0 <= quality <= 1 else None,
        }


def heat_diagram(cycle: Cycle) -> ramopt.Figure:
    """The members of a bank share its gas, so each is drawn across the bank's whole heat."""
    along_gas = [(bank, share) for bank in reversed(cycle.banks) for share in _SHARES]
    series = [
        ramopt.Series(
            name="Exhaust",
            x=[bank.heat(share) for bank, share in along_gas],
            y=[bank.gas_temperature(share) for bank, share in along_gas],
        )
    ]
    for name, members in _LINES.items():
        points = [
            (bank.heat(share), exchanger.temperature(share))
            for bank, share in along_gas
            for exchanger in bank.exchangers
            if exchanger.name in members
        ]
        heats, temperatures = zip(*points, strict=True)
        series.append(ramopt.Series(name=name, x=heats, y=temperatures))
    return ramopt.Figure(
        title="Temperature against heat",
        x=ramopt.Axis(label="heat given off by one train's exhaust", unit="MW"),
        y=ramopt.Axis(label="temperature", unit="K"),
        series=series,
    )


def gas_path(cycle: Cycle) -> ramopt.Drawing:
    exhaust, flows, trains = cycle.design.exhaust, cycle.flows, cycle.design.trains
    raised = ((cycle.high, flows.high), (cycle.intermediate, flows.intermediate), (cycle.low, flows.low))
    drums = [
        ramopt.Node(
            label=f"{level.name.capitalize()} drum", note=f"{level.isobar.pressure:.4g} MPa, {flow:.4g} kg/s"
        )
        for level, flow in raised
    ]
    inlet = ramopt.Node(label="Exhaust", note=f"{exhaust.temperature:.0f} K, {exhaust.flow:.4g} kg/s")
    stack = ramopt.Node(label="Stack", note=f"{cycle.stack_temperature:.0f} K")
    note = "Each drum has its pressure and the steam that it raises."
    if trains > 1:
        note += f" This is one of {trains} trains."
    return ramopt.Drawing(title="The gas through a steam generator", nodes=[inlet, *drums, stack], note=note)
