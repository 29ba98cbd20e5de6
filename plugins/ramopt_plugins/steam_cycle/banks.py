"""The exchangers of a steam generator: their area, and whether the gas is hotter all along them."""

import math
from collections.abc import Iterator, Sequence

import attrs

from ramopt import Finding, InputError
from ramopt_plugins.steam_cycle.exhaust import Exhaust
from ramopt_plugins.steam_cycle.water import Isobar, State

_TOUCHING = 1e-3  # K


@attrs.frozen
class Exchanger:
    """The water's side of one exchanger. `remedy` says how to widen its gap to the gas."""

    name: str
    flow: float
    isobar: Isobar
    inlet: State
    outlet: State
    has_drum: bool = False
    remedy: str = "Raise the pinches or the approach"

    @property
    def duty(self) -> float:
        """In MW."""
        return self.flow * (self.outlet.enthalpy - self.inlet.enthalpy) / 1000

    def temperature(self, share: float) -> float:
        """Where the water has taken up this share of the duty."""
        if share == 1 or self.has_drum:  # the feed mixes into the drum, so the tubes hold boiling water
            return self.outlet.temperature
        if share == 0:
            return self.inlet.temperature
        rise = self.outlet.enthalpy - self.inlet.enthalpy
        return self.isobar.at_enthalpy(self.inlet.enthalpy + share * rise).temperature

    def share_at(self, temperature: float) -> float:
        """The inverse of `temperature`."""
        enthalpy = self.isobar.at_temperature(temperature).enthalpy
        return (enthalpy - self.inlet.enthalpy) / (self.outlet.enthalpy - self.inlet.enthalpy)


@attrs.frozen
class Bank:
    """Exchangers side by side in counterflow. The gas has given off `heat_before` MW when it reaches them."""

    exhaust: Exhaust
    heat_before: float
    exchangers: Sequence[Exchanger]

    @property
    def duty(self) -> float:
        return sum(exchanger.duty for exchanger in self.exchangers)

    def heat(self, share: float) -> float:
        """What the gas has given off at this share of the way from the cold end to the hot."""
        return self.heat_before + (1 - share) * self.duty

    def gas_temperature(self, share: float) -> float:
        return self.exhaust.temperature_after(self.heat(share))

    def area(self, exchanger: Exchanger, heat_transfer: float, pieces: int = 1) -> float:
        """In m², from the log-mean temperature difference of each of some pieces of equal duty."""
        shares = [index / pieces for index in range(pieces + 1)]
        gaps = [self.gas_temperature(share) - exchanger.temperature(share) for share in shares]
        resistance = sum(1 / mean for mean in map(_log_mean, gaps, gaps[1:])) / pieces
        return 1e6 * exchanger.duty * resistance / heat_transfer


def stack_up(exhaust: Exhaust, groups: Sequence[Sequence[Exchanger]]) -> list[Bank]:
    """The banks from hot to cold. Raises InputError if temperatures cross in one."""
    banks: list[Bank] = []
    for exchangers in groups:
        banks.append(Bank(exhaust, banks[-1].heat(0) if banks else 0.0, exchangers))
    if findings := [finding for bank in banks for finding in _crossings(bank)]:
        raise InputError(*findings)
    return banks


def _crossings(bank: Bank) -> Iterator[Finding]:
    for exchanger in bank.exchangers:
        if (temperature := _meeting(bank, exchanger)) is not None:
            yield Finding(
                "",
                f"temperatures cross in the {exchanger.name}: where the water is at {temperature:.1f} K, "
                f"the gas is no hotter. {exchanger.remedy}.",
            )


def _meeting(bank: Bank, exchanger: Exchanger) -> float | None:
    """The lowest temperature of the water at which the gas is no hotter, if there is one.

    Both get hotter towards the hot end, so nothing crosses before the water reaches the temperature that the
    gas has here. Stepping on to that place, again and again, cannot pass over a crossing as a grid could.
    """
    water, share = exchanger.temperature(0), 0.0
    if bank.heat(0) >= bank.exhaust.heat_down_to(water):  # the gas may be below the range of its data
        return water
    while (gas := bank.gas_temperature(share)) > water + _TOUCHING:
        if gas > exchanger.outlet.temperature + _TOUCHING:
            return None
        water = min(gas, exchanger.outlet.temperature)
        share = exchanger.share_at(water)
    return water


def _log_mean(first: float, second: float) -> float:
    excess = (first - second) / second
    return second * excess / math.log1p(excess) if excess else second
