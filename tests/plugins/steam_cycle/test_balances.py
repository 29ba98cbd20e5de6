"""The first and second law, from the tables' temperatures and pressures and none of the model's sums."""

import contextlib

import numpy as np
import pytest
import seuif97
from numpy.polynomial import Polynomial
from scipy.integrate import quad
from scipy.optimize import brentq

import ramopt
from ramopt_plugins.steam_cycle import SteamCycle, banks, exhaust
from tests.plugins.steam_cycle.cycles import random_cycle, random_fields
from tests.support import seeds

# Each exchanger's inlet and outlet among the state points.
ENDS = {
    "high superheater": ("high drum steam", "high turbine inlet"),
    "reheater": ("reheater inlet", "intermediate turbine inlet"),
    "high evaporator": ("high economiser 2 outlet", "high drum steam"),
    "high economiser 2": ("high economiser 1 outlet", "high economiser 2 outlet"),
    "intermediate superheater": ("intermediate drum steam", "intermediate superheater outlet"),
    "intermediate evaporator": ("intermediate economiser outlet", "intermediate drum steam"),
    "high economiser 1": ("high pump outlet", "high economiser 1 outlet"),
    "intermediate economiser": ("intermediate pump outlet", "intermediate economiser outlet"),
    "low superheater": ("low drum steam", "low superheater outlet"),
    "low evaporator": ("condensate heater outlet", "low drum steam"),
    "condensate heater": ("condensate pump outlet", "condensate heater outlet"),
}


def gas_heat(gas, hot, cold):
    """In kW, by quadrature over each species' heat capacity."""
    moles = gas.flow / sum(getattr(gas, name) * mass for name, mass in exhaust._MOLAR_MASSES.items())
    below, above = (
        sum(getattr(gas, name) * Polynomial(terms) for name, terms in table.items())
        for table in (exhaust._BELOW_JOINT, exhaust._ABOVE_JOINT)
    )
    joint = np.clip(1000, cold, hot)
    return 8.314462618 * moles * (quad(below, cold, joint)[0] + quad(above, joint, hot)[0])


def looked_up(point, letter):
    """Enthalpy (h) or entropy (s), afresh from the library."""
    if point["quality"] is not None:
        return getattr(seuif97, f"px2{letter}")(point["pressure (MPa)"], point["quality"])
    return getattr(seuif97, f"pt2{letter}")(point["pressure (MPa)"], point["temperature (K)"] - 273.15)


def solved(seed):
    model = random_cycle(np.random.default_rng(seed))
    tables = model.tables({})
    return model, tables["banks"], {row["point"]: row for row in tables["state_points"]}


@pytest.mark.parametrize("seed", seeds(40))
def test_energy_balances_close_in_each_bank_and_over_the_plant(seed):
    model, rows, points = solved(seed)
    metrics, enthalpy = model.evaluate({}), {name: looked_up(row, "h") for name, row in points.items()}
    gas_in = model.exhaust.temperature
    for number in range(1, 8):
        members = [row for row in rows if row["bank"] == number]
        ends = [(row["flow (kg/s)"], *ENDS[row["exchanger"]]) for row in members]
        taken = [flow * (enthalpy[outlet] - enthalpy[inlet]) for flow, inlet, outlet in ends]
        assert min(taken) > 0
        assert sum(taken) == pytest.approx(
            gas_heat(model.exhaust, gas_in, members[0]["gas out (K)"]), rel=1e-9
        )
        gas_in = members[0]["gas out (K)"]
    recovered = gas_heat(model.exhaust, model.exhaust.temperature, metrics["stack_temperature"])
    pressure = model.condenser_pressure
    condensed = (
        metrics["flow.low"]
        * metrics["exit_quality"]
        * (seuif97.px2h(pressure, 1) - seuif97.px2h(pressure, 0))
    )
    work = 1000 * metrics["power"] / model.trains / model.net_share
    assert work == pytest.approx(recovered - condensed, rel=1e-9)
    assert work < recovered * (1 - points["condenser outlet"]["temperature (K)"] / model.exhaust.temperature)


@pytest.mark.parametrize("seed", seeds(20))
def test_the_cycle_has_the_pinches_efficiencies_and_area_that_were_asked_for(seed):
    model, rows, points = solved(seed)
    by_name, gas_in = {row["exchanger"]: row for row in rows}, model.exhaust.temperature
    for name in ("high", "intermediate", "low"):
        level, evaporator = getattr(model, name), by_name[f"{name} evaporator"]
        boiling = seuif97.px2t(level.pressure, 0) + 273.15
        assert evaporator["gas out (K)"] == pytest.approx(boiling + level.pinch, abs=1e-8)
        assert evaporator["water in (K)"] == pytest.approx(boiling - model.approach, abs=1e-8)
        steam = by_name[f"{name} superheater"]["water out (K)"]
        assert steam == pytest.approx(gas_in - model.superheat_gap, abs=1e-8)
        gas_in = evaporator["gas out (K)"]
        inlet, outlet = points[f"{name} turbine inlet"], points[f"{name} turbine outlet"]
        assert 1 / ideal_over_real(inlet, outlet) == pytest.approx(model.turbine_efficiency, rel=1e-8)
    feeds = {"condensate": "condenser", "intermediate": "condensate heater", "high": "condensate heater"}
    for name, feed in feeds.items():
        found = ideal_over_real(points[f"{feed} outlet"], points[f"{name} pump outlet"])
        assert found == pytest.approx(model.pump_efficiency, rel=1e-7)
    area = model.trains * sum(area_by_quadrature(row, model.heat_transfer) for row in rows)
    assert model.evaluate({})["area"] == pytest.approx(area, rel=1e-7)


def ideal_over_real(inlet, outlet):
    pressure, entropy = outlet["pressure (MPa)"], looked_up(inlet, "s")
    liquid, vapour = seuif97.px2s(pressure, 0), seuif97.px2s(pressure, 1)
    if liquid <= entropy <= vapour:
        ideal = seuif97.px2h(pressure, (entropy - liquid) / (vapour - liquid))
    else:
        ideal = seuif97.pt2h(
            pressure, brentq(lambda t: seuif97.pt2s(pressure, t) - entropy, 1, 1900, xtol=1e-13)
        )
    return (ideal - looked_up(inlet, "h")) / (looked_up(outlet, "h") - looked_up(inlet, "h"))


def area_by_quadrature(row, coefficient):
    water_in = row["water out (K)" if "evaporator" in row["exchanger"] else "water in (K)"]
    cold, hot = row["gas out (K)"] - water_in, row["gas in (K)"] - row["water out (K)"]
    return 1e6 * row["duty (MW)"] / coefficient * quad(lambda x: 1 / (cold + x * (hot - cold)), 0, 1)[0]


def test_a_cycle_is_rejected_just_when_a_fine_grid_finds_temperatures_that_cross(monkeypatch):
    meeting, kinds = banks._meeting, set()

    def checked(bank, exchanger):
        found = meeting(bank, exchanger)
        if "economiser" in exchanger.name:
            gaps = [
                bank.gas_temperature(x) - exchanger.temperature(x) for x in np.linspace(0, 1, 60).tolist()
            ]
            assert min(gaps) > 0 if found is None else min(gaps) < 0.02
            kinds.add("clear" if found is None else "inside" if min(gaps[0], gaps[-1]) > 0.02 else "end")
        return found

    monkeypatch.setattr(banks, "_meeting", checked)
    for seed in seeds(60):
        fields = random_fields(np.random.default_rng(seed)) | {"approach": seed % 2}
        with contextlib.suppress(ramopt.InputError):
            SteamCycle(**fields).evaluate({})
    assert kinds >= {"clear", "inside"}
