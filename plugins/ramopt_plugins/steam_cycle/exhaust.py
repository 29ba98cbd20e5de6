"""The gas turbine's exhaust, an ideal mixture.

Heat capacities are the polynomials of McBride, Gordon and Reno, "Coefficients for Calculating
Thermodynamic and Transport Properties of Individual Species", NASA TM-4513 (1993).
"""

import functools
from collections.abc import Iterator
from typing import Annotated

import attrs

import ramopt
from ramopt import Bounds, Finding, Positive, Probability, field

_GAS_CONSTANT = 8.314462618e-3  # MJ / (kmol K)
_COLDEST, _JOINT = 200.0, 1000.0  # K
_ROUNDING = 1e-3
_MOLAR_MASSES = {"N2": 28.0134, "O2": 31.9988, "H2O": 18.01528, "CO2": 44.0095, "Ar": 39.948}
# The heat capacity over the gas constant, in rising powers of the temperature.
_BELOW_JOINT = {
    "N2": (3.53100528, -1.23660987e-04, -5.02999437e-07, 2.43530612e-09, -1.40881235e-12),
    "O2": (3.78245636, -2.99673415e-03, 9.84730200e-06, -9.68129508e-09, 3.24372836e-12),
    "H2O": (4.19864056, -2.03643410e-03, 6.52040211e-06, -5.48797062e-09, 1.77197817e-12),
    "CO2": (2.35677352, 8.98459677e-03, -7.12356269e-06, 2.45919022e-09, -1.43699548e-13),
    "Ar": (2.5, 0, 0, 0, 0),
}
_ABOVE_JOINT = {
    "N2": (2.95257626, 1.39690057e-03, -4.92631691e-07, 7.86010367e-11, -4.60755321e-15),
    "O2": (3.66096083, 6.56365523e-04, -1.41149485e-07, 2.05797658e-11, -1.29913248e-15),
    "H2O": (2.67703787, 2.97318329e-03, -7.73769690e-07, 9.44336689e-11, -4.26900959e-15),
    "CO2": (4.63659493, 2.74131991e-03, -9.95828531e-07, 1.60373011e-10, -9.16103468e-15),
    "Ar": (2.5, 0, 0, 0, 0),
}


@attrs.frozen(kw_only=True)
class Exhaust(ramopt.Settings):
    """The gas that enters one steam generator."""

    flow: Positive = field("Its mass flow, in kg/s.", unit="kg/s")
    temperature: Annotated[float, Bounds(above=273.15, at_most=2000)] = field(
        "Its temperature, in K.", unit="K"
    )
    N2: Probability = field("The mole fraction of nitrogen.", default=0.0)
    O2: Probability = field("The mole fraction of oxygen.", default=0.0)
    H2O: Probability = field("The mole fraction of water vapour.", default=0.0)
    CO2: Probability = field("The mole fraction of carbon dioxide.", default=0.0)
    Ar: Probability = field("The mole fraction of argon.", default=0.0)

    def validate(self) -> Iterator[Finding]:
        total = sum(getattr(self, species) for species in _MOLAR_MASSES)
        if round(abs(total - 1), 12) > _ROUNDING:
            message = f"the mole fractions add up to {total:.6g}. Make N2, O2, H2O, CO2 and Ar add up to 1."
            yield Finding("", message)

    def heat_down_to(self, temperature: float) -> float:
        """The heat, in MW, that the gas has given off when it has cooled to this temperature."""
        return self._inlet_enthalpy - self._enthalpy(temperature)

    def temperature_after(self, heat: float) -> float:
        """The inverse of `heat_down_to`."""
        from scipy.optimize import brentq

        ends = _COLDEST, self.temperature + 1  # rounding may leave a heat of 0 slightly negative
        return float(brentq(lambda trial: self.heat_down_to(trial) - heat, *ends, xtol=1e-12))

    @functools.cached_property
    def _inlet_enthalpy(self) -> float:
        return self._enthalpy(self.temperature)

    def _enthalpy(self, temperature: float) -> float:
        """In MW, counted from the joint of the polynomials so that it has no jump there."""
        (a, b, c, d, e), at_joint = self._polynomials[temperature > _JOINT]
        t = temperature
        return t * (a + t * (b + t * (c + t * (d + t * e)))) - at_joint

    @functools.cached_property
    def _polynomials(self) -> list[tuple[list[float], float]]:
        """Below the joint and above: the enthalpy's coefficients, and its value at the joint."""
        fractions = {species: getattr(self, species) for species in _MOLAR_MASSES}
        molar_mass = sum(fraction * _MOLAR_MASSES[species] for species, fraction in fractions.items())
        scale = _GAS_CONSTANT * self.flow / molar_mass
        polynomials = []
        for table in (_BELOW_JOINT, _ABOVE_JOINT):
            capacity = [sum(fractions[species] * table[species][n] for species in table) for n in range(5)]
            enthalpy = [scale * term / power for power, term in enumerate(capacity, 1)]
            at_joint = sum(term * _JOINT**power for power, term in enumerate(enthalpy, 1))
            polynomials.append((enthalpy, at_joint))
        return polynomials
