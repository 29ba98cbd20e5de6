"""Any Markov chain under periodic maintenance (Zhang and Tan), and safety functions."""

from pathlib import Path

import ramopt
from ramopt_plugins.switching.cost import PowerLaw, Term
from ramopt_plugins.switching.diagram import Maintenance, Move, Transition
from ramopt_plugins.switching.model import SwitchingMarkov
from ramopt_plugins.switching.safety.group import VotingGroup
from ramopt_plugins.switching.safety.model import SafetyFunction

__all__ = [
    "Maintenance",
    "Move",
    "PowerLaw",
    "SafetyFunction",
    "SwitchingMarkov",
    "Term",
    "Transition",
    "VotingGroup",
]


@ramopt.hookimpl
def register_models() -> dict[str, type[ramopt.StateSpaceModel]]:
    return {"switching-markov": SwitchingMarkov, "safety-function": SafetyFunction}


@ramopt.hookimpl
def register_costs() -> dict[str, type[ramopt.CostModel]]:
    return {"power-law": PowerLaw}


@ramopt.hookimpl
def register_examples() -> list[Path]:
    return list((Path(__file__).parent / "examples").iterdir())
