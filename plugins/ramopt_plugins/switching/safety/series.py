"""Groups in series: the mean over time of the chance that any is failed."""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
from numpy.polynomial.legendre import leggauss

from ramopt.numerics import SAME_TIME
from ramopt_plugins.switching.calendar import Array
from ramopt_plugins.switching.safety.course import Course, doubling_edges

_LEAST_NODES = 9  # a piece that ends at twice its start gains a factor of 34 with each
_STRETCHES_AT_ONCE = 300
_MOST_STRETCHES = 100_000  # in a common period
_NEGLIGIBLE = 1e-9  # as a share of the pfd

_gauss = functools.cache(leggauss)


@attrs.frozen
class Means:
    """`error` bounds what was neglected in `pfd`, in absolute terms."""

    pfd: float
    of_groups: Sequence[float]
    error: float = 0.0


def any_failed(chances: Iterable[Any]) -> Any:
    """Of independent groups. It keeps the digits that 1 - Π(1 - p) would lose."""
    return functools.reduce(lambda so_far, chance: so_far + chance * (1 - so_far), chances)


def edges_of(courses: Sequence[Course], until: float) -> Array:
    """0, every time at which some group is tested, and the end."""
    times = np.unique(np.concatenate([course.schedule.starts(until) for course in courses]))
    return np.append(times[np.diff(times, prepend=-1) > SAME_TIME * times], until)


def over(courses: Sequence[Course], until: float) -> Means:
    """By Gauss's rule on pieces between the tests."""
    edges = edges_of(courses, until)
    integrals = np.zeros(len(courses) + 1)
    for first in range(0, len(edges) - 1, _STRETCHES_AT_ONCE):
        times, weights = _nodes(courses, edges[first : first + _STRETCHES_AT_ONCE + 1])
        chances = [course.quickly(times) for course in courses]
        integrals += np.array([any_failed(chances), *chances]) @ weights
    pfd, *of_groups = np.minimum(integrals / until, 1).tolist()
    return Means(pfd, of_groups)


def in_the_long_run(courses: Sequence[Course]) -> Means:
    """Groups are followed together over their common period, unless their tests meet in every way alike."""
    patterns = [_Pattern.of(course) for course in courses]
    of_groups = [pattern.pfd for pattern in patterns]
    while True:
        pairs = [_Pair.of(*two) for two in itertools.combinations(patterns, 2)]
        worth_joining = [
            pair
            for pair in pairs
            if pair.bound > _NEGLIGIBLE * max(of_groups) and pair.stretches <= _MOST_STRETCHES
        ]
        if not worth_joining:
            pfd = any_failed(pattern.pfd for pattern in patterns)
            return Means(pfd, of_groups, error=sum(pair.bound for pair in pairs))
        closest = max(worth_joining, key=lambda pair: pair.bound)
        patterns = [pattern for pattern in patterns if pattern not in (closest.long, closest.short)]
        patterns.append(closest.joined())


def _nodes(courses: Sequence[Course], edges: Array) -> tuple[Array, Array]:
    """Times in rising order, and their weights."""
    nodes, weights = _gauss(_LEAST_NODES + max(course.order for course in courses) // 2)
    lengths = np.diff(edges)
    offsets = doubling_edges(min(course.quickest_change for course in courses), float(lengths.max()))
    widths = np.diff(np.minimum(offsets, lengths[:, None]))
    is_used = widths > 0
    starts = (edges[:-1, None] + offsets[:-1])[is_used]
    times = starts[:, None] + np.outer(widths[is_used], (nodes + 1) / 2)
    return times.ravel(), np.outer(widths[is_used], weights / 2).ravel()


@attrs.frozen(eq=False)
class _Pattern:
    """Some groups whose tests repeat together. `variation` is all that their chance rises and falls."""

    courses: Sequence[Course]
    period: float
    stretches: int
    variation: float

    @classmethod
    def of(cls, course: Course) -> "_Pattern":
        edges = edges_of([course], course.schedule.period)
        firsts = range(0, len(edges) - 1, _STRETCHES_AT_ONCE)
        times = (_nodes([course], edges[first : first + _STRETCHES_AT_ONCE + 1])[0] for first in firsts)
        chances = np.concatenate([course.quickly(some) for some in times])
        variation = float(np.abs(chances - np.roll(chances, 1)).sum())
        return cls([course], course.schedule.period, len(edges) - 1, variation)

    @functools.cached_property
    def pfd(self) -> float:
        return over(self.courses, self.period).pfd


@attrs.frozen
class _Pair:
    """In their common period, one pattern comes `long_rounds` times and the other `short_rounds` times."""

    long: _Pattern
    short: _Pattern
    long_rounds: int
    short_rounds: int

    @classmethod
    def of(cls, one: _Pattern, other: _Pattern) -> "_Pair":
        short, long = sorted([one, other], key=lambda pattern: pattern.period)
        ratio = Fraction(long.period) / Fraction(short.period)
        simple = ratio.limit_denominator(_MOST_STRETCHES)
        if math.isclose(simple, ratio, rel_tol=SAME_TIME):
            ratio = simple
        return cls(long, short, ratio.denominator, ratio.numerator)

    @property
    def stretches(self) -> int:
        return self.long_rounds * self.long.stretches + self.short_rounds * self.short.stretches

    @property
    def bound(self) -> float:
        """How far the mean of their product may be from the product of their means.

        Only the harmonics that they share count, and the k-th of each is at most its variation over 2πk.
        """
        return self.long.variation * self.short.variation * (1 / (12 * self.long_rounds * self.short_rounds))

    def joined(self) -> _Pattern:
        variation = self.long_rounds * self.long.variation + self.short_rounds * self.short.variation
        courses = [*self.long.courses, *self.short.courses]
        return _Pattern(courses, self.long_rounds * self.long.period, self.stretches, variation)
