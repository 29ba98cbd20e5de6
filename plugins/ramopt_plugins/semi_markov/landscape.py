"""Where a law's parameters bend, step or change fast with age, so that no cell passes over it unseen."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping

import attrs
import numpy as np

from ramopt import Expression
from ramopt_plugins.semi_markov.polynomials import FIT, NODES, Array, value

_PROBES = 2**15
_CLOSE_PROBES = 2**10
_CLOSE_SPANS = (2.0**-20, 2.0**-11)  # on each side of a named age, as shares of all ages
_FEWEST_PROBES = 12
_NUMBER = re.compile(r"(?<![\w.])\d+\.?\d*(?:[eE][-+]?\d+)?")
_ZOOM = 8
_ZOOMS = 10
_NOISE = 1e-13
_MISFIT = 1e-6
_PIECES_IN_A_CELL = 3

Curve = Callable[[Array], Array]


@attrs.frozen(eq=False)
class Landscape:
    """The `kinks`, and the pieces of age in each of which a parameter is as good as a polynomial."""

    kinks: Array
    starts: Array
    ends: Array

    @classmethod
    def of(
        cls, formulas: Iterable[Expression], parameters: Mapping[str, float], oldest: float
    ) -> "Landscape":
        kinks, pieces = [np.array([oldest])], list[tuple[float, float]]()
        for formula in formulas:

            def curve(ages: Array, formula: Expression = formula) -> Array:
                return np.broadcast_to(formula.evaluate({**parameters, "age": ages}), ages.shape)

            grids = list(_grids(formula, parameters, oldest))
            of_formula = _kinks(curve, grids)
            kinks.append(of_formula)
            pieces += _pieces(curve, np.sort(np.concatenate(grids)), [0.0, *of_formula, oldest])
        starts, ends = np.unique(np.reshape(pieces, (-1, 2)), axis=0).T
        return cls(np.unique(np.concatenate(kinks)), starts, ends)

    def widest_cell(self, ages: Array) -> float:
        """From any of these ages on: up to a piece, or not much wider than it."""
        ahead = self.starts - ages[:, None]
        widths = np.maximum(ahead, _PIECES_IN_A_CELL * (self.ends - self.starts))
        return float(widths[self.ends > ages[:, None] * (1 + 1e-9)].min(initial=np.inf))


def _grids(formula: Expression, parameters: Mapping[str, float], oldest: float) -> Iterator[Array]:
    """The finest first. Something brief happens at the start, or near a number that the expression names."""
    named = {0.0, *map(float, _NUMBER.findall(str(formula)))}
    named |= {parameters[name] for name in formula.names if name in parameters}
    for span, age in itertools.product(np.multiply(_CLOSE_SPANS, oldest), sorted(named)):
        if 0 <= age < oldest:
            yield np.linspace(max(age - span, 0), min(age + span, oldest), _CLOSE_PROBES)
    yield np.linspace(0, oldest, _PROBES)


def _kinks(curve: Curve, grids: list[Array]) -> Array:
    kinks: Array = np.empty(0)
    for ages in grids:
        new = _kinks_among(curve, ages)
        is_known = (np.abs(new[:, None] - kinks) < 2 * (ages[1] - ages[0])).any(axis=1)
        kinks = np.union1d(kinks, new[~is_known])
    return kinks


def _kinks_among(curve: Curve, ages: Array) -> Array:
    """Zoom in on each peak of the fourth differences. That of a smooth function is soon gone."""
    step = ages[1] - ages[0]
    bends = np.pad(_bends(curve(ages)), 2)
    peaks = np.flatnonzero(
        (bends > np.roll(bends, 1)) & (bends >= np.roll(bends, -1)) & (bends > 1e4 * _NOISE)
    )
    places, offsets = ages[peaks], np.arange(-3 * _ZOOM, 3 * _ZOOM + 1)
    for zoom in range(_ZOOMS):
        if not len(places):
            break
        step /= _ZOOM
        nearby = np.clip(places[:, None] + step * offsets, ages[0], ages[-1])
        closer = _bends(curve(nearby))
        sizes = closer.max(axis=1)
        places = np.where(sizes > _NOISE, nearby[np.arange(len(places)), closer.argmax(axis=1) + 2], places)
        if zoom == 1:
            places = places[sizes > bends[peaks] / _ZOOM**4]
    inside: Array = places[(places > ages[1]) & (places < ages[-2])]
    return inside


def _bends(values: Array) -> Array:
    """Fourth differences, each as a share of the values that it is made of."""
    sizes = np.abs(values[..., :-4]) + np.abs(values[..., 4:]) + np.abs(values[..., 2:-2])
    shares: Array = np.abs(np.diff(values, 4)) / np.maximum(sizes, 1e-300)
    return shares


def _pieces(curve: Curve, ages: Array, edges: list[float]) -> Iterator[tuple[float, float]]:
    """Halve what lies between the edges until a cell's nodes tell what all the probes do."""
    values, waiting = curve(ages), list(itertools.pairwise(edges))
    floor = _NOISE * np.abs(values).max()
    while waiting:
        start, end = waiting.pop()
        width = end - start
        inner = slice(*ages.searchsorted([start * (1 + 1e-9), end * (1 - 1e-9)], "right"))
        if inner.stop - inner.start >= _FEWEST_PROBES:
            fitted = value(curve(start + width * NODES) @ FIT, (ages[inner] - start) / width)
            if (np.abs(fitted - values[inner]) > _MISFIT * np.abs(values[inner]) + floor).any():
                waiting += [(start, start + width / 2), (start + width / 2, end)]
                continue
        yield start, end
