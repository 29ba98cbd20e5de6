"""Water and exhaust against published values."""

import numpy as np
import pytest

from ramopt_plugins.steam_cycle.exhaust import Exhaust
from ramopt_plugins.steam_cycle.water import Isobar
from tests.support import refusal, seeds


@pytest.mark.parametrize(
    ("pressure", "temperature", "enthalpy", "entropy"),
    [
        (3, 300, 115.331273, 0.392294792),
        (3, 500, 975.542239, 2.58041912),
        (0.0035, 700, 3335.68375, 10.1749996),
        (0.5, 1500, 5219.76855, 9.65408875),
    ],
)
def test_water_has_the_check_values_of_if97(pressure, temperature, enthalpy, entropy):
    state = Isobar(pressure).at_temperature(temperature)
    assert (state.enthalpy, state.entropy) == pytest.approx((enthalpy, entropy), rel=1e-8)


@pytest.mark.parametrize("seed", seeds(30))
def test_water_keeps_its_phase_next_to_boiling_and_its_inverses_are_exact(seed):
    rng = np.random.default_rng(seed)
    isobar = Isobar(10 ** rng.uniform(-2, 1.2) if seed % 2 else rng.uniform(16, 21))
    assert isobar.at_temperature(isobar.boiling) == isobar.liquid
    for offset in (1e-12, 2e-10, 1e-6, 0.01, rng.uniform(1, 40)):
        liquid, steam = (isobar.at_temperature(isobar.boiling + each) for each in (-offset, 20 * offset))
        assert isobar.quality(liquid) < 1e-9
        assert isobar.quality(steam) > 1 - 1e-9
        for state in (liquid, steam):
            assert isobar.at_enthalpy(state.enthalpy).temperature == pytest.approx(
                state.temperature, abs=1e-8
            )
            assert isobar.at_entropy(state.entropy).enthalpy == pytest.approx(state.enthalpy, rel=1e-9)


def test_the_librarys_error_codes_never_pass_as_numbers():
    for pressure in (23, 1e-4, -1):
        assert "range of IAPWS-IF97" in refusal(Isobar, pressure)
    for temperature in (200, 3000):
        assert "range of IAPWS-IF97" in refusal(Isobar(1).at_temperature, temperature)


@pytest.mark.parametrize(
    ("species", "molar_mass", "capacities"),
    [
        ("N2", 28.013, (29.249, 31.433, 33.723)),
        ("O2", 31.999, (30.106, 33.733, 35.667)),
        ("H2O", 18.015, (34.262, 38.721, 43.768)),
        ("CO2", 44.010, (41.325, 51.434, 56.342)),
        ("Ar", 39.948, (20.786, 20.786, 20.786)),
    ],
)
def test_each_gas_has_the_heat_capacity_of_the_janaf_tables(species, molar_mass, capacities):
    gas = Exhaust(flow=molar_mass, temperature=1500, **{species: 1})
    found = [
        1000 * (gas.heat_down_to(each - 0.5) - gas.heat_down_to(each + 0.5)) for each in (400, 800, 1200)
    ]
    assert found == pytest.approx(capacities, rel=4e-3)
    assert gas.heat_down_to(1000 - 1e-9) == pytest.approx(gas.heat_down_to(1000 + 1e-9), rel=1e-10)
