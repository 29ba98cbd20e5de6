"""Chains solved in 120 digits by plain linear algebra, which shares nothing with ramopt's solvers."""

import mpmath
import numpy as np
from scipy import sparse

import ramopt

mp = mpmath.mp.clone()
mp.dps = 120


def space_of(rates, initial=0, rewards=None):
    moves = sparse.coo_array(rates)
    states = [{}] * moves.shape[0]
    return ramopt.StateSpace.from_transitions(
        moves.row, moves.col, moves.data, states=states, initial=initial, rewards=rewards
    )


def generator_of(rates):
    generator = mp.matrix(rates.tolist())
    for state in range(len(rates)):
        generator[state, state] = -mp.fsum(rates[state].tolist())
    return generator


def floats(vector):
    return np.array([float(value) for value in vector])


def discounted(rates, initial, discount="1e-80"):
    """The time in each state, discounted too slowly to matter: no classes need be told apart."""
    matrix = mp.mpf(discount) * mp.eye(len(rates)) - generator_of(rates)
    return floats(mp.lu_solve(matrix.T, mp.matrix(initial.tolist())))


def over_time(rates, initial, time):
    """The distribution at a time, and the time spent in each state."""
    size = len(rates)
    bordered = mp.zeros(size + 1)
    bordered[:size, :size], bordered[:size, size] = generator_of(rates).T, mp.matrix(initial.tolist())
    both = mp.expm(bordered * time)
    return floats(both[:size, :size] * bordered[:size, size]), floats(both[:size, size])
