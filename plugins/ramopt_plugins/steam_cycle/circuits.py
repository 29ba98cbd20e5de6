"""The states of water that follow from the design alone, before any flow is known."""

import attrs

from ramopt import Finding, InputError
from ramopt_plugins.steam_cycle.banks import Exchanger
from ramopt_plugins.steam_cycle.design import Design, Level
from ramopt_plugins.steam_cycle.water import Isobar, State


@attrs.frozen
class Circuit:
    """One level: the `feed` to its drum, its superheated `steam`, and the gas after its evaporator."""

    name: str
    isobar: Isobar
    feed: State
    steam: State
    gas_out: float

    def evaporator(self, flow: float) -> Exchanger:
        ends = self.feed, self.isobar.vapour
        return Exchanger(f"{self.name} evaporator", flow, self.isobar, *ends, has_drum=True)

    def superheater(self, flow: float) -> Exchanger:
        ends = self.isobar.vapour, self.steam
        return Exchanger(f"{self.name} superheater", flow, self.isobar, *ends, remedy="Raise superheat_gap")


def circuits_of(design: Design, condenser: Isobar) -> list[Circuit]:
    """High, intermediate and low. Each superheater gets the gas that leaves the level before."""
    levels: dict[str, Level] = {"high": design.high, "intermediate": design.intermediate, "low": design.low}
    circuits, gas_in = [], design.exhaust.temperature
    for name, level in levels.items():
        isobar = Isobar(level.pressure)
        feed, steam = isobar.boiling - design.approach, gas_in - design.superheat_gap
        gas_out = isobar.boiling + level.pinch
        boils = f"water boils at {isobar.boiling:.1f} K"
        arrives = f"{boils}, and the gas reaches this level at {gas_in:.1f} K"
        if gas_out >= gas_in:
            message = f"{arrives}, which leaves no heat above the pinch. Lower it, or {name}.pinch."
            raise InputError(Finding(f"{name}.pressure", message))
        if steam <= isobar.boiling:
            message = f"{arrives}, too cold to superheat the steam. Lower it, or superheat_gap."
            raise InputError(Finding(f"{name}.pressure", message))
        if feed <= condenser.boiling:
            message = (
                f"{boils}, so the feed would be no warmer than the condensate at {condenser.boiling:.1f} K. "
                "Raise it, or lower approach."
            )
            raise InputError(Finding(f"{name}.pressure", message))
        states = isobar.at_temperature(feed), isobar.at_temperature(steam)
        circuits.append(Circuit(name, isobar, *states, gas_out))
        gas_in = gas_out
    return circuits
