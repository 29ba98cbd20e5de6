"""The whole of a continuous uncertainty set, and not only its corners."""

import itertools
import math
from collections.abc import Collection, Mapping

import numpy as np
from numpy.typing import NDArray

from ramopt._interfaces.uncertainty import Polytope

Vector = NDArray[np.float64]
Place = Mapping[str, float]  # how far along its range each path is, so that it moves with a relative set

_WIDE = 30  # a range whose ends differ by a larger factor is searched by its logarithm
_ROUNDING = 1e-12


class Region:
    """A *point* holds a value for each path. Its *position* runs from 0 to 1 along each range."""

    def __init__(
        self,
        ranges: Mapping[str, tuple[float, float]],
        nominal: Mapping[str, float],
        polytope: Polytope,
        whole: Collection[str],
    ) -> None:
        self.paths = list(ranges)
        self.low, self.high = np.array(list(ranges.values()), float).T
        self.centre = np.clip([nominal[path] for path in self.paths], self.low, self.high)
        self.polytope = polytope
        self.is_whole = np.array([path in whole for path in self.paths])
        self.axes = [int(axis) for axis in np.flatnonzero(self.low < self.high)]
        self._is_wide = (self.low > 0) & (self.high > _WIDE * self.low)
        self._start = self._warped(self.low)
        self._length = self._warped(self.high) - self._start
        self._reach_up = np.where(self.high > self.centre, self.high - self.centre, 1.0)
        self._reach_down = np.where(self.low < self.centre, self.centre - self.low, 1.0)

    def position(self, point: Vector) -> Vector:
        return (self._warped(point) - self._start) / np.where(self._length > 0, self._length, 1.0)

    def point(self, position: Vector) -> Vector:
        """Within each range, but perhaps neither whole nor within the joint limits."""
        point = self._start + np.clip(position, 0, 1) * self._length
        point[self._is_wide] = np.exp(point[self._is_wide])
        return np.where(position <= 0, self.low, np.where(position >= 1, self.high, point))

    def place(self, point: Vector) -> Place:
        return dict(zip(self.paths, self.position(point).tolist(), strict=True))

    def at(self, place: Place) -> Vector:
        """The point of this set that answers to a place, which may have been found in another."""
        position = {path: place.get(path, own) for path, own in self.place(self.centre).items()}
        return self.admit(self.point(np.array(list(position.values()))))

    def values(self, point: Vector) -> dict[str, float]:
        each = zip(self.paths, point.tolist(), self.is_whole, strict=True)
        return {path: round(value) if is_whole else value for path, value, is_whole in each}

    def deviations(self, point: Vector) -> tuple[Vector, Vector]:
        """Above and below the centre, each as a share of its largest. One of the two is negative."""
        return (point - self.centre) / self._reach_up, (self.centre - point) / self._reach_down

    def contains(self, point: Vector) -> bool:
        return bool((self._spent(point) <= self.polytope.limits * (1 + _ROUNDING)).all())

    def admit(self, point: Vector, held: int | None = None) -> Vector:
        """A point of the set nearby. Where it can, it keeps the axis `held` and the whole numbers."""
        point = np.clip(point, self.low, self.high)
        rounded = np.clip(np.round(point), np.ceil(self.low), np.floor(self.high))
        point = np.where(self.is_whole, rounded, point)
        if self.contains(point):
            return point
        is_held = np.arange(len(point)) == held
        for is_kept in (is_held | self.is_whole, is_held, np.zeros_like(is_held)):
            kept = np.where(is_kept, point, self.centre)
            if self.contains(kept) and self.contains(shrunk := self._shrunk(point, kept)):
                return shrunk
        return self.centre

    def spread(self, count: int) -> list[Vector]:
        """Points all over the set and its faces, from Roberts's sequence. More only adds to them."""
        dimension, ratio = len(self.paths), 2.0
        for _ in range(40):
            ratio = (1 + ratio) ** (1 / (dimension + 1))
        steps = ratio ** -np.arange(1.0, dimension + 1)
        points = []
        for index in range(count):
            position = (0.5 + index * steps) % 1
            point = self.point(1.2 * position - 0.1 if index % 3 == 1 else position)
            if index % 3 == 2 and not self.contains(point):
                # Shrinking alone would share a budget almost evenly every time.
                point = self.centre + (point - self.centre) * np.maximum(*self.deviations(point)) ** 3
            points.append(self.admit(point))
        return points

    def lattice(self, most: int) -> list[Vector] | None:
        """Every point, if all are whole numbers and there are no more than `most`."""
        counts = [math.floor(self.high[axis]) - math.ceil(self.low[axis]) + 1 for axis in self.axes]
        if not self.is_whole[self.axes].all() or math.prod(counts) > most:
            return None
        each = [
            np.arange(math.ceil(low), math.floor(high) + 1.0) if low < high else [low]
            for low, high in zip(self.low, self.high, strict=True)
        ]
        return list(filter(self.contains, map(np.array, itertools.product(*each))))

    def _spent(self, point: Vector) -> Vector:
        return self.polytope.matrix @ np.maximum(*self.deviations(point))

    def _shrunk(self, point: Vector, kept: Vector) -> Vector:
        """As far from `kept` towards `point` as the joint limits allow."""
        room = np.maximum(self.polytope.limits - self._spent(kept), 0)
        wanted = self._spent(point) - self._spent(kept)
        share = np.min(room[wanted > room] / wanted[wanted > room], initial=1.0)
        move = share * (point - kept)
        shrunk: Vector = kept + np.where(self.is_whole, np.trunc(move), move)
        return shrunk

    def _warped(self, point: Vector) -> Vector:
        return np.where(self._is_wide, np.log(np.where(self._is_wide, point, 1.0)), point)
