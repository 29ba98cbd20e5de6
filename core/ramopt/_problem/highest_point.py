"""The highest point of a metric over a region: a short survey, then many climbs if it shows a hump."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ramopt._problem.climbing import Height, climb, moved, polish, slopes
from ramopt._problem.region import Region, Vector

_NOISE = 1e-10  # as a share of the scale
_LAST_DIGITS = 1e-14  # as a share of the metric
_SMALL_LATTICE, _LARGE_LATTICE = 128, 4096
_SURVEY_STOPS, _THOROUGH_STOPS = 4, 24  # along each axis
_MOST_PASSES = 8


def highest(region: Region, height: Height, corners: Sequence[Vector], hints: Sequence[Vector]) -> Vector:
    """One of `corners` itself, unless another point is higher. `hints` are tried last, so they only add."""
    corner = max(corners, key=height)
    if not region.axes:
        return corner
    if lattice := region.lattice(_SMALL_LATTICE):
        return max([corner, *lattice], key=height)
    count = len(region.axes)
    samples = region.spread(min(max(3 * count**2 - 4, 8), 24 + 3 * count))  # there is more room to hide in
    terrain = _Terrain(region, height, [*corners, *samples])
    top = terrain.explore(corner) if terrain.shows_a_hump(corner, corners, samples) else corner
    if terrain.is_above(hint := max([top, *hints], key=height), top):
        top = terrain.refine(hint)
    return top if terrain.is_above(top, corner) else corner


class _Terrain:
    def __init__(self, region: Region, height: Height, seen: Sequence[Vector]) -> None:
        self._region, self._height = region, height
        self._seen = list(seen)
        heights = [each for each in map(height, seen) if math.isfinite(each)]
        # Near 1 an availability's differences count, and among decades only the worst's own size does.
        sizes = [max(heights) - min(heights), abs(max(heights))]
        self._scale = min(filter(None, sizes), default=math.ulp(0) ** 0.5)
        self._noise = max(_NOISE * self._scale, _LAST_DIGITS * abs(max(heights)))

    def is_above(self, point: Vector, other: Vector) -> bool:
        return self._height(point) > self._height(other) + self._noise

    def shows_a_hump(self, corner: Vector, corners: Sequence[Vector], samples: Sequence[Vector]) -> bool:
        """False for a metric that is monotone or convex. It notes the point that shows it."""
        for sign in self._signs_of_humps(corner, corners, samples):
            self._seen.append(sign)
            return True
        return False

    def explore(self, corner: Vector) -> Vector:
        region = self._region
        if lattice := region.lattice(_LARGE_LATTICE):
            return max(lattice, key=self._height)
        samples = [corner, self._seen[-1], *region.spread(64 + 48 * len(region.axes))]
        starts = [corner, *self._peaks(samples)[: 6 + len(region.axes)]]
        return self.refine(max(map(self._climb, starts), key=self._height))

    def refine(self, top: Vector) -> Vector:
        """Look along each axis for a higher hump, which a sample in many dimensions would miss."""
        for _ in range(_MOST_PASSES):
            before, rivals = top, []
            for axis in self._region.axes:
                peaks = self._peaks_along(top, axis, _THOROUGH_STOPS, with_ends=True)
                rivals += [each for each in peaks if self._distance(each, top) > 1 / _THOROUGH_STOPS]
                top = max([top, *peaks], key=self._height)
            rivals = sorted(rivals, key=self._height, reverse=True)[: 2 + len(self._region.axes)]
            top = max(map(self._climb, [top, *rivals]), key=self._height)
            if self._height(top) < self._height(before) + 1e4 * self._noise:
                break
        return polish(self._region, self._height, top, self._scale)

    def _signs_of_humps(
        self, corner: Vector, corners: Sequence[Vector], samples: Sequence[Vector]
    ) -> Iterator[Vector]:
        region = self._region
        yield from (sample for sample in samples if self.is_above(sample, corner))
        for axis in region.axes:
            yield from self._peaks_along(corner, axis, _SURVEY_STOPS, with_ends=False)
        if self.is_above(beside := self._beside(corner, corners), corner):
            yield beside
        for axis in region.axes:
            for step in (-1, 1) if region.is_whole[axis] else ():
                neighbour = region.admit(corner + step * (np.arange(len(corner)) == axis), axis)
                if self.is_above(neighbour, corner):
                    yield neighbour
        for sample in samples:
            # Ground that falls towards the highest corner belongs to another corner, or to a hump.
            short = 0.05 * (corner - sample)
            stride = np.where(region.is_whole, np.sign(short) * np.ceil(np.abs(short)), short)
            if self.is_above(sample, region.admit(sample + stride)):
                top = self._climb(sample)
                if self.is_above(top, min(corners, key=lambda each: self._distance(each, top))):
                    yield top

    def _beside(self, corner: Vector, corners: Sequence[Vector]) -> Vector:
        """A short step towards the corner to which the ground rises most steeply."""
        region, share = self._region, 1e-4
        steps = [corner + share * (other - corner) for other in corners]
        rises = (region.position(np.array(steps)) - region.position(corner)) @ slopes(
            region, self._height, corner
        )
        return region.admit(steps[int(np.argmax(rises))]) if rises.max() > 0 else corner

    def _peaks_along(self, point: Vector, axis: int, stops: int, with_ends: bool) -> list[Vector]:
        region = self._region
        line = [region.admit(moved(region, point, axis, at), axis) for at in np.linspace(0, 1, stops + 1)]
        line = list({each.tobytes(): each for each in line}.values())
        peaks = []
        for index, stop in enumerate(line):
            beside = [*line[max(index - 1, 0) : index], *line[index + 1 : index + 2]]
            is_peak = any(self.is_above(stop, each) for each in beside) and all(
                self._height(stop) >= self._height(each) for each in beside
            )
            is_hump = len(beside) == 2 and all(self.is_above(stop, each) for each in (line[0], line[-1]))
            is_bump = len(beside) == 2 and all(self.is_above(stop, each) for each in beside)
            if is_peak and (with_ends or is_hump or is_bump):
                peaks.append(stop)
        return peaks

    def _peaks(self, samples: Sequence[Vector]) -> list[Vector]:
        """The samples that none of their nearest neighbours tops, highest first (Törn and Viitanen)."""
        unique = {each.tobytes(): each for each in samples}.values()
        ranked = sorted(unique, key=self._height, reverse=True)
        positions = self._region.position(np.array(ranked))
        neighbours = 1 + min(len(self._region.axes), 4)
        peaks = []
        for rank, position in enumerate(positions):
            nearest = np.argsort(np.linalg.norm(positions - position, axis=1), kind="stable")
            if nearest[: neighbours + 1].min() == rank and math.isfinite(self._height(ranked[rank])):
                peaks.append(ranked[rank])
        return peaks

    def _climb(self, start: Vector) -> Vector:
        return climb(self._region, self._height, start, self._scale)

    def _distance(self, point: Vector, other: Vector) -> float:
        return float(np.abs(self._region.position(point) - self._region.position(other)).max())
