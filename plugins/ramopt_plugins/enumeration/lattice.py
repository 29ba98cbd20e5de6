"""The distribution of a sum of independent components with whole weights, by convolution.

Nothing is subtracted, so the far tails keep their digits.
"""

import functools
import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.enumeration.modes import Array

_CHUNK = 16_000  # fits the processor's cache
_NOTHING = 1e-290  # numbers that are nearly too small for a float are slow to work with


def binomial(count: int, up: float, down: float) -> Array:
    """The chance that 0, 1 ... `count` copies work."""
    if count == 1:
        return np.array([down, up])
    if not (up and down):
        return np.where(np.arange(count + 1) == (count if up else 0), 1.0, 0.0)
    working = np.arange(count)
    ratios = (count - working) / (working + 1) * (up / down)
    peak = int((ratios > 1).sum())
    below_peak = (1 / ratios[:peak])[::-1].cumprod()[::-1]
    above_peak = ratios[peak:].cumprod()
    weights: Array = np.concatenate([below_peak, [1.0], above_peak])
    return weights / float(weights.sum())


@attrs.frozen(eq=False)
class Lattice:
    """Level 0 is the least sum. So a copy with a negative weight raises the level by failing."""

    weights: Sequence[int]
    counts: Sequence[int]

    @property
    def size(self) -> int:
        return 1 + sum(map(self._span, range(len(self.counts))))

    @property
    def all_up(self) -> int:
        return sum(self._span(index) for index, weight in enumerate(self.weights) if weight > 0)

    @functools.cached_property
    def levels(self) -> NDArray[np.intp]:
        """Those that some mode has, however unlikely."""
        bits = functools.reduce(self._reach, self._order, 1)
        octets = np.frombuffer(bits.to_bytes(self.size // 8 + 1, "little"), np.uint8)
        return np.flatnonzero(np.unpackbits(octets, bitorder="little"))

    def failures_at(self, level: int) -> dict[int, int]:
        """How many copies of each component are down, in one mode that has this level."""
        failures = {}
        before = [1]
        for index in self._order:
            before.append(self._reach(before[-1], index))
        for index, bits in zip(self._order[::-1], before[-2::-1], strict=True):
            weight, count = self.weights[index], self.counts[index]
            for failed in range(count + 1):
                rest = level - (weight * (count - failed) if weight > 0 else -weight * failed)
                if rest >= 0 and bits >> rest & 1:
                    level, failures[index] = rest, failed
                    break
        return {index: failed for index, failed in sorted(failures.items()) if failed}

    def chances(self, up: Array, down: Array) -> Array:
        """Of every level from 0, given each component's chances for one copy."""
        # The array grows to the left, with zeros on both sides for the shifted copies to read.
        size, widest = self.size, max(map(self._span, self._order), default=0)
        room = np.zeros(size + widest)
        start = size - 1
        unlikely = 0  # so many of the lowest levels have no chance that a float could show
        room[start] = 1
        for index in self._order:
            span = self._span(index)
            start -= span
            shifts = [(span - shift, chance) for shift, chance in self._shifts(index, up, down)]
            _mix(room[start + unlikely :], size - start - unlikely, shifts)
            while (lowest := room[start + unlikely : size][:_CHUNK]).max() < _NOTHING:
                lowest[:] = 0
                unlikely += _CHUNK
        return room[:size]

    def gains(self, rises: Array, up: Array, down: Array) -> Array:
        """What the repair of one copy adds to a mean, given the value's rise from each level to the next."""
        gains = np.zeros(len(self.counts))
        waiting = [(self._order, rises)] if self._order else []
        while waiting:
            members, rises = waiting.pop()
            if len(members) == 1:
                gains[members[0]] = self._gain(members[0], rises, up, down)
                continue
            # Each half sees the rises averaged over the other half, which costs two convolutions in all.
            halves = members[::2], members[1::2]
            for half, others in (halves, halves[::-1]):
                seen = rises.copy()
                for index in reversed(others):
                    seen = _mix(seen, len(seen) - self._span(index), list(self._shifts(index, up, down)))
                waiting.append((half, seen))
        return gains

    def _gain(self, index: int, rises: Array, up: Array, down: Array) -> float:
        weight, count = self.weights[index], self.counts[index]
        others = binomial(count - 1, up[index], down[index])
        by_copy = rises.reshape(count, abs(weight)).sum(axis=1)
        return float(others @ by_copy if weight > 0 else -others[::-1] @ by_copy)

    @functools.cached_property
    def _order(self) -> list[int]:
        """The light ones first keep the arrays short for longest."""
        weighty = (index for index, weight in enumerate(self.weights) if weight)
        return sorted(weighty, key=lambda index: abs(self.weights[index]))

    def _span(self, index: int) -> int:
        return abs(self.weights[index]) * self.counts[index]

    def _shifts(self, index: int, up: Array, down: Array) -> Iterator[tuple[int, float]]:
        weight = self.weights[index]
        chances = binomial(self.counts[index], up[index], down[index])[:: 1 if weight > 0 else -1]
        return ((abs(weight) * n, chance) for n, chance in enumerate(chances.tolist()) if chance > _NOTHING)

    def _reach(self, bits: int, index: int) -> int:
        """A bit for each level. Copies are added in lots of 1, 2, 4 ..."""
        left, lot = self.counts[index], 1
        while left:
            bits |= bits << (abs(self.weights[index]) * lot)
            left -= lot
            lot = min(2 * lot, left)
        return bits


def _mix(values: Array, length: int, shifts: Sequence[tuple[int, float]]) -> Array:
    """The first values become weighted sums of those at and after them. In place by chunks, for speed."""
    (first_shift, first_chance), *others = shifts
    for start in range(0, length, _CHUNK):
        stop = min(start + _CHUNK, length)
        total = first_chance * values[start + first_shift : stop + first_shift]
        for shift, chance in others:
            total += chance * values[start + shift : stop + shift]
        values[start:stop] = total
    return values[:length]


def span_of(weights: Sequence[float], counts: Sequence[int]) -> float:
    return math.fsum(abs(weight) * count for weight, count in zip(weights, counts, strict=True))


@functools.lru_cache(maxsize=4)
def lattice_of(weights: tuple[int, ...], counts: tuple[int, ...]) -> Lattice:
    return Lattice(weights, counts)
