"""Simulated annealing on a whole schedule, compiled by Numba."""
