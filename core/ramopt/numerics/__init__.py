"""Numerical routines for any plugin to use."""

from ramopt.numerics._formulas.logic import Logic
from ramopt.numerics._logic.diagram import DecisionDiagram
from ramopt.numerics._logic.gate import Gate
from ramopt.numerics._spells import DownSpells
from ramopt.numerics._stationary import stationary_distribution
from ramopt.numerics._times import SAME_TIME
from ramopt.numerics._transient import MarkovChain

__all__ = [
    "SAME_TIME",
    "DecisionDiagram",
    "DownSpells",
    "Gate",
    "Logic",
    "MarkovChain",
    "stationary_distribution",
]
