"""Any Markov chain under periodic maintenance (Zhang and Tan)."""

from pathlib import Path

import ramopt
from ramopt_plugins.switching.cost import PowerLaw, Term
from ramopt_plugins.switching.diagram import Maintenance, Move, Transition
from ramopt_plugins.switching.model import SwitchingMarkov

__all__ = ["Maintenance", "Move", "PowerLaw", "SwitchingMarkov", "Term", "Transition"]


@ramopt.hookimpl
def register_models() -> dict[str, type[ramopt.StateSpaceModel]]:
    return {"switching-markov": SwitchingMarkov}


@ramopt.hookimpl
def register_costs() -> dict[str, type[ramopt.CostModel]]:
    return {"power-law": PowerLaw}


@ramopt.hookimpl
def register_examples() -> list[Path]:
    return list((Path(__file__).parent / "examples").iterdir())
