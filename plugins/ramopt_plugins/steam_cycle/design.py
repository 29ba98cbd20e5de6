"""What the engineer chooses of a steam cycle."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated

import attrs

import ramopt
from ramopt import Bounds, Count, Finding, NonNegative, Positive, field
from ramopt_plugins.steam_cycle.exhaust import Exhaust
from ramopt_plugins.steam_cycle.water import CRITICAL_PRESSURE

Pressure = Annotated[float, Bounds(at_least=0.001)]
Share = Annotated[float, Bounds(above=0, at_most=1)]


@attrs.frozen(kw_only=True)
class Level(ramopt.Settings):
    """One drum and its evaporator."""

    pressure: Pressure = field(
        "The drum's absolute pressure, in MPa. It is below the critical 22.064.", unit="MPa"
    )
    pinch: Positive = field(
        "How far above the drum's boiling point the gas leaves its evaporator, in K.", unit="K"
    )

    def validate(self) -> Iterator[Finding]:
        if self.pressure >= CRITICAL_PRESSURE:
            yield Finding(
                "pressure",
                f"at {self.pressure:.6g} MPa water is supercritical, and does not boil in a drum. "
                f"Give a pressure in MPa below {CRITICAL_PRESSURE}.",
            )


@attrs.frozen(kw_only=True)
class Design(ramopt.Settings):
    """The inputs of the model `steam-cycle`."""

    trains: Count = field("The gas turbines, each with a steam generator of its own.", default=1)
    exhaust: Exhaust = field("The gas that enters one steam generator.")
    high: Level = field("The high-pressure level.")
    intermediate: Level = field("The intermediate level, at whose pressure the steam is reheated.")
    low: Level = field("The low-pressure level.")
    approach: NonNegative = field(
        "How far below its boiling point the feed water reaches each drum, in K.", unit="K"
    )
    superheat_gap: Positive = field(
        "How far below the entering gas the steam leaves each superheater and the reheater, in K.", unit="K"
    )
    condenser_pressure: Pressure = field("The absolute pressure at the turbine's exit, in MPa.", unit="MPa")
    turbine_efficiency: Share = field("The isentropic efficiency of each turbine section, as a fraction.")
    pump_efficiency: Share = field("The isentropic efficiency of each pump, as a fraction.")
    net_share: Share = field(
        "The fraction of turbine less pump work that is left after the generator and auxiliaries.",
        default=1.0,
    )
    heat_transfer: Positive = field(
        "The overall heat transfer coefficient of all banks (U), in W/(m² K).", unit="W/(m² K)"
    )

    def validate(self) -> Iterator[Finding]:
        pressures = {
            "high.pressure": self.high.pressure,
            "intermediate.pressure": self.intermediate.pressure,
            "low.pressure": self.low.pressure,
            "condenser_pressure": self.condenser_pressure,
        }
        for upper, lower in pairwise(pressures):
            if pressures[lower] >= pressures[upper]:
                yield Finding(
                    lower,
                    f"{pressures[lower]:.6g} MPa is not below {upper}, {pressures[upper]:.6g} MPa. "
                    "Make the pressures fall from high over intermediate and low to the condenser.",
                )
