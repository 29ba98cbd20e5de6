"""What a turbine section, a pump and a junction do to water."""

from ramopt import Finding, InputError
from ramopt_plugins.steam_cycle.water import Isobar, State


def expand(inlet: State, outlet: Isobar, efficiency: float) -> State:
    ideal_drop = inlet.enthalpy - outlet.at_entropy(inlet.entropy).enthalpy
    return outlet.at_enthalpy(inlet.enthalpy - efficiency * ideal_drop)


def pump(inlet: State, outlet: Isobar, efficiency: float) -> State:
    ideal_rise = outlet.at_entropy(inlet.entropy).enthalpy - inlet.enthalpy
    enthalpy = inlet.enthalpy + ideal_rise / efficiency
    if enthalpy > outlet.liquid.enthalpy:
        message = f"the losses of the pump to {outlet.pressure:.6g} MPa would boil the water. Raise it."
        raise InputError(Finding("pump_efficiency", message))
    return outlet.at_enthalpy(enthalpy)


def mix(isobar: Isobar, *streams: tuple[float, State]) -> State:
    """Each stream is a flow and its state."""
    energy = sum(flow * state.enthalpy for flow, state in streams)
    return isobar.at_enthalpy(energy / sum(flow for flow, _ in streams))
