"""Matrices of the chances to pass from each state to each. Nothing is subtracted, so tiny ones are right."""

import math

import numpy as np

from ramopt_plugins.switching.calendar import Array

_TERMS = 16
_LEAST_SQUARINGS = 8


def rounded(lengths: Array) -> Array:
    """Lengths that differ only by rounding are solved once."""
    mantissas, exponents = np.frexp(lengths)
    keys: Array = np.ldexp(mantissas.round(9), exponents)
    return keys


def exponentials(rates: Array, lengths: Array, longest: float) -> Array:
    """The matrix exponential for many lengths at once: uniformise over a tiny step, and square."""
    exit_rates = rates.sum(axis=1)
    fastest = max(float(exit_rates.max()), 1 / longest)
    jumps = (rates + np.diag(fastest - exit_rates)) / fastest
    squarings = max(math.ceil(math.log2(8 * fastest * lengths.max())), _LEAST_SQUARINGS)
    mean_jumps = (fastest * lengths / 2**squarings)[:, None, None]
    chances = identity = np.eye(len(rates))
    for order in range(_TERMS, 0, -1):
        chances = identity + mean_jumps / order * (chances @ jumps)
    for _ in range(squarings):
        chances = in_turn(chances, chances)
    return chances


def in_turn(first: Array, second: Array) -> Array:
    """Rows add up to 1; any drift from that would grow with each product."""
    product = first @ second
    scaled: Array = product / product.sum(axis=-1, keepdims=True)
    return scaled
