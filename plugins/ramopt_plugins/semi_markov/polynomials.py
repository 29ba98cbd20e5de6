"""Within a cell of time, everything is a Legendre series. Places in a cell run from 0 to 1."""

from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]

TERMS = 8
_SAMPLED_PLACES = (1 - np.cos(np.linspace(0, np.pi, 25))) / 2
_NEWTON_STEPS = 2


def gauss(count: int) -> tuple[Array, Array]:
    """Places, and weights that add up to 1."""
    nodes, weights = legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def basis(places: Array) -> Array:
    """Each term's value at each place, along a new last axis."""
    centred = 2 * places - 1
    terms = np.empty((TERMS, *places.shape))
    terms[0], terms[1] = 1, centred
    for degree in range(2, TERMS):
        term = np.multiply(terms[degree - 1], centred, out=terms[degree])
        term *= (2 * degree - 1) / degree
        term -= (degree - 1) / degree * terms[degree - 2]
    return np.moveaxis(terms, 0, -1)


NODES, WEIGHTS = gauss(TERMS)
NORMS = 2.0 * np.arange(TERMS) + 1  # a moment times its norm is a coefficient, for a cell of width 1
# From values at the nodes to coefficients, and from a density's moments to its masses at the nodes.
FIT: Array = WEIGHTS[:, None] * basis(NODES) * NORMS
MASSES: Array = FIT.T
_SLOPE = np.pad(legendre.legder(np.eye(TERMS), scl=2), ((0, 1), (0, 0))).T
_INTEGRAL = legendre.legint(np.eye(TERMS), lbnd=-1, scl=0.5)


def value(series: Array, places: Array) -> Array:
    values: Array = (series * basis(places)).sum(axis=-1)
    return values


def integral(series: Array, places: Array) -> Array:
    """From the cell's start to each place."""
    integrals: Array = (series * (legendre.legvander(2 * places - 1, TERMS) @ _INTEGRAL)).sum(axis=-1)
    return integrals


def greatest(series: Array, places: Array) -> Array:
    """The greatest value between the cell's start and each place."""
    sampled = np.einsum("...ct,cst->...cs", series, basis(places[:, None] * _SAMPLED_PLACES))
    top = places * _SAMPLED_PLACES[sampled.argmax(axis=-1)]
    slope = series @ _SLOPE
    for _ in range(_NEWTON_STEPS):
        bend = value(slope @ _SLOPE, top)
        top = np.clip(top - value(slope, top) / np.where(bend < 0, bend, -np.inf), 0, places)
    highest: Array = np.maximum(sampled.max(axis=-1), value(series, top))
    return highest


def unresolved(series: Array) -> Array:
    """The size of what a series leaves out. Its last term alone may vanish by symmetry."""
    sizes: Array = np.maximum(np.abs(series[..., -1]), np.abs(series[..., -2]) / 16)
    return sizes
