"""Numerical routines for any plugin to use."""

from ramopt.numerics._spells import DownSpells
from ramopt.numerics._stationary import stationary_distribution
from ramopt.numerics._transient import MarkovChain

__all__ = ["DownSpells", "MarkovChain", "stationary_distribution"]
