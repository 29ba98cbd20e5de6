"""Water and steam by IAPWS-IF97, in MPa, K, kJ/kg and kJ/(kg K).

Three habits of the library seuif97 stay in this file. It answers bad input with a negative code. At the
boiling point it gives either phase, as rounding falls. And it finds temperatures by IF97's backward
equations, which miss the forward ones by up to 0.025 K, so here the forward ones are solved instead.
"""

import attrs

from ramopt import InputError

CRITICAL_PRESSURE = 22.064
TRIPLE_PRESSURE = 0.000611657
_CELSIUS = 273.15
_COLDEST, _HOTTEST = 273.16, 2273.0
_ERROR_CODES = -1000  # all lie below this, and no property does
_AT_BOILING = 1e-10  # K


@attrs.frozen
class State:
    pressure: float
    temperature: float
    enthalpy: float
    entropy: float


class Isobar:
    """The states of water at one pressure below the critical."""

    def __init__(self, pressure: float) -> None:
        import seuif97

        self._library, self.pressure = seuif97, pressure
        self.boiling = self._ask("px2t", 0) + _CELSIUS
        self.liquid = State(pressure, self.boiling, self._ask("px2h", 0), self._ask("px2s", 0))
        self.vapour = State(pressure, self.boiling, self._ask("px2h", 1), self._ask("px2s", 1))

    def at_temperature(self, temperature: float) -> State:
        """At the boiling point itself, the liquid."""
        enthalpy, entropy = self._property("enthalpy", temperature), self._property("entropy", temperature)
        return State(self.pressure, temperature, enthalpy, entropy)

    def at_enthalpy(self, enthalpy: float) -> State:
        return self._where("enthalpy", enthalpy)

    def at_entropy(self, entropy: float) -> State:
        return self._where("entropy", entropy)

    def quality(self, state: State) -> float:
        """The vapour's share of the mass. It goes on below 0 for liquid, and above 1 for dry steam."""
        return (state.enthalpy - self.liquid.enthalpy) / (self.vapour.enthalpy - self.liquid.enthalpy)

    def _where(self, name: str, value: float) -> State:
        from scipy.optimize import brentq

        liquid, vapour = getattr(self.liquid, name), getattr(self.vapour, name)
        if liquid <= value <= vapour:
            return self._wet((value - liquid) / (vapour - liquid))
        ends = (_COLDEST, self.boiling) if value < liquid else (self.boiling, _HOTTEST)
        temperature = brentq(lambda trial: self._property(name, trial) - value, *ends, xtol=1e-12)
        # Keeping the very value that was asked for closes the balances, also where IF97's regions meet.
        return attrs.evolve(self.at_temperature(temperature), **{name: value})

    def _wet(self, quality: float) -> State:
        enthalpy = self.liquid.enthalpy + quality * (self.vapour.enthalpy - self.liquid.enthalpy)
        entropy = self.liquid.entropy + quality * (self.vapour.entropy - self.liquid.entropy)
        return State(self.pressure, self.boiling, enthalpy, entropy)

    def _property(self, name: str, temperature: float) -> float:
        if abs(temperature - self.boiling) < _AT_BOILING:
            return float(getattr(self.vapour if temperature > self.boiling else self.liquid, name))
        return self._ask("pt2h" if name == "enthalpy" else "pt2s", temperature - _CELSIUS)

    def _ask(self, function: str, argument: float) -> float:
        answer: float = getattr(self._library, function)(self.pressure, argument)
        if not answer > _ERROR_CODES:
            raise InputError(
                f"water at {self.pressure:.6g} MPa leaves the range of IAPWS-IF97. "
                "Check that pressures are in MPa and temperatures in K."
            )
        return answer
