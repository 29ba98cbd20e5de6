"""Local ascent of one metric within a region."""

import itertools
import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ramopt._problem.region import Region, Vector

Height = Callable[[Vector], float]  # -inf where the model has no value

_STEP = 1e-5  # of a difference quotient, as a share of the range
_FIRST_STRIDE = 0.1  # short, so that a climb stays on the hump where it starts
_MOST_STRIDES = 60
_SETTLED = 1e-10
_POLISH_EVALUATIONS_PER_AXIS = 80


def real_axes(region: Region) -> list[int]:
    return [axis for axis in region.axes if not region.is_whole[axis]]


def moved(region: Region, point: Vector, axis: int, position: float) -> Vector:
    """With one value at another position, and the others exactly as they were."""
    changed = point.copy()
    changed[axis] = region.point(np.full(len(point), position))[axis]
    return changed


def slopes(region: Region, height: Height, point: Vector) -> Vector:
    """By position, along the real axes. Steps go towards the centre, where the model is sure to hold."""
    position, centre = region.position(point), region.position(region.centre)
    by_axis = np.zeros(len(point))
    for axis in real_axes(region):
        step = _STEP if position[axis] < centre[axis] else -_STEP
        step = step if 0 <= position[axis] + step <= 1 else -step
        rise = height(moved(region, point, axis, position[axis] + step)) - height(point)
        by_axis[axis] = rise / step if math.isfinite(rise) else 0.0
    return by_axis


def climb(region: Region, height: Height, start: Vector, scale: float) -> Vector:
    """The top of the hump at `start`. `scale` is the size of a change in height that counts as large."""
    top = _climb_reals(region, height, start, scale)
    for _ in range(_MOST_STRIDES if region.is_whole[region.axes].any() else 0):
        neighbours = sorted(_whole_steps(region, top), key=height, reverse=True)
        # A step may pay only once the real values have followed it.
        followed = (_climb_reals(region, height, each, scale) for each in neighbours[:3])
        higher = next((each for each in followed if height(each) > height(top) + _SETTLED * scale), None)
        if higher is None:
            break
        top = higher
    return top


def polish(region: Region, height: Height, start: Vector, scale: float) -> Vector:
    """Nelder and Mead's search needs no slopes, so it goes on along the ridge of a min or a max."""
    from scipy.optimize import minimize

    if not (axes := real_axes(region)):
        return start
    first = region.position(start)[axes]

    def depth(position: Vector) -> float:
        return (height(start) - height(region.admit(_placed(region, start, position)))) / scale

    options = {
        "initial_simplex": np.vstack([first, first + np.diag(np.where(first < 0.5, 0.01, -0.01))]),
        "maxfev": _POLISH_EVALUATIONS_PER_AXIS * len(axes),
        "fatol": _SETTLED,
        "xatol": _STEP,
    }
    with np.errstate(invalid="ignore"):
        last = minimize(depth, first, method="Nelder-Mead", options=options).x
    return max(start, region.admit(_placed(region, start, last)), key=height)


def _placed(region: Region, start: Vector, of_reals: Vector) -> Vector:
    axes, position = real_axes(region), region.position(start)
    position[axes] = of_reals[: len(axes)]
    point = start.copy()
    point[axes] = region.point(position)[axes]
    return point


def _climb_reals(region: Region, height: Height, start: Vector, scale: float) -> Vector:
    """SLSQP over the positions. Joint limits add a variable for each deviation, which makes them smooth."""
    from scipy.optimize import minimize

    axes, polytope = real_axes(region), region.polytope
    steepness = float(np.linalg.norm(slopes(region, height, start)))
    if not steepness:
        return start
    scale = max(scale, steepness / _FIRST_STRIDE)
    shares = np.maximum(*region.deviations(start)) if len(polytope.limits) else np.zeros(0)

    def depth(unknowns: Vector) -> float:
        return min((height(start) - height(_placed(region, start, unknowns))) / scale, 1e6)

    def gradient(unknowns: Vector) -> Vector:
        rises = slopes(region, height, _placed(region, start, unknowns))
        return np.concatenate([-rises[axes] / scale, np.zeros(len(shares))])

    def slack(unknowns: Vector) -> Vector:
        above, below = region.deviations(_placed(region, start, unknowns))
        allowed = unknowns[len(axes) :]
        return np.concatenate([allowed - above, allowed - below, polytope.limits - polytope.matrix @ allowed])

    first = np.clip(np.concatenate([region.position(start)[axes], shares]), 0, 1)
    limits: Any = [{"type": "ineq", "fun": slack}] if len(shares) else []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        last = minimize(
            depth,
            first,
            jac=gradient,
            method="SLSQP",
            bounds=[(0, 1)] * len(first),
            constraints=limits,
            options={"maxiter": _MOST_STRIDES, "ftol": _SETTLED},
        ).x
    return max(start, region.admit(_placed(region, start, last)), key=height)


def _whole_steps(region: Region, point: Vector) -> Iterator[Vector]:
    """One whole number moved by a power of two, or two of them by one each."""
    units = np.eye(len(point))
    axes = [axis for axis in region.axes if region.is_whole[axis]]
    moves = [
        (axis, sign * 2.0**power * units[axis])
        for axis in axes
        for power in range(int(region.high[axis] - region.low[axis]).bit_length())
        for sign in (1, -1)
    ]
    moves += [
        (axis, sign * units[axis] + other_sign * units[other])
        for axis, other in itertools.combinations(axes, 2)
        for sign, other_sign in itertools.product((1, -1), repeat=2)
    ]
    reached = {tuple(region.admit(point + move, axis)): None for axis, move in moves}
    return (np.array(each) for each in reached if each != tuple(point))
