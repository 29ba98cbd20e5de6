"""Numerical routines for continuous-time Markov chains, for any plugin to use."""

from ramopt.numerics._stationary import stationary_distribution

__all__ = ["stationary_distribution"]
