"""One group's chance of being failed, over time."""

import functools
import math

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from ramopt.numerics import SAME_TIME, MarkovChain
from ramopt_plugins.switching.calendar import Array
from ramopt_plugins.switching.chances import exponentials, in_turn, rounded
from ramopt_plugins.switching.safety.chain import GroupChain
from ramopt_plugins.switching.safety.group import VotingGroup, count_states
from ramopt_plugins.switching.safety.schedule import Schedule, count_tests, period_of

_LEAST_NODES = 16  # a piece that ends at twice its start gains a factor of 5.8 with each
_MOST_SQUARINGS = 200
_NUMBERS_AT_ONCE = 1_000_000
_SMALL_COURSE = 20_000  # in numbers


def doubling_edges(shortest: float, longest: float) -> Array:
    """Pieces that widen as the quick changes after a test die away, so that each is nearly a polynomial."""
    halvings = max(math.ceil(math.log2(longest / shortest)), 0)
    return np.append(0, longest * 0.5 ** np.arange(halvings, -1, -1))


class Course:
    """From new if there is a horizon or an overhaul, and else the pattern into which the group settles."""

    def __init__(self, group: VotingGroup, horizon: float | None) -> None:
        self.schedule = Schedule.of(group, horizon)
        self._horizon, self._calendar, self._chain = horizon, self.schedule.calendar, GroupChain(group)
        self._longest = float(self._calendar.lengths.max())
        rates = self._chain.rates
        self.quickest_change = 1 / max(float(rates.sum(axis=1).max()), 1 / self._longest)
        # After a test the chance grows as this power of time.
        self.order = group.channels - group.need + 1
        sources, targets = rates.nonzero()
        self._flow = MarkovChain(len(rates), sources, targets, rates[sources, targets], self._longest)
        self._starts = self._follow(is_new=bool(horizon or group.overhaul_interval))

    def exactly(self, times: Array) -> Array:
        """Just after any test at that time. Every value keeps its digits."""
        stretches, offsets = self._place(times)
        chances, at_once = np.empty(len(times)), _NUMBERS_AT_ONCE // (len(self._chain.states) + 50)
        for first in range(0, len(times), at_once):
            some = slice(first, first + at_once)
            chances[some] = np.einsum(
                "ts,ts->t", self._from_each(offsets[some]), self._starts[stretches[some]]
            )
        return np.minimum(chances, 1)

    def quickly(self, times: Array) -> Array:
        """The same from polynomials, right to about 1e-12 of the highest value nearby."""
        stretches, offsets = self._place(times)
        edges, from_each = self._polynomials
        pieces = edges[1:-1].searchsorted(offsets)
        used, places = np.unique(stretches, return_inverse=True)
        coefficients = (from_each @ self._starts[used].T)[:, pieces, places]
        shares = (offsets - edges[pieces]) / np.diff(edges)[pieces]
        chances: Array = np.clip(chebyshev.chebval(2 * shares - 1, coefficients, tensor=False), 0, 1)
        return chances

    def _place(self, times: Array) -> tuple[NDArray[np.intp], Array]:
        """The stretch of each time, and how far into it that is."""
        period = self.schedule.period
        periods = np.floor(times / period)
        if self._horizon:  # an overhaul at the horizon does not happen
            periods = np.minimum(periods, math.ceil(self._horizon * (1 - SAME_TIME) / period) - 1)
        within = times - periods * period
        stretches = self._calendar.starts[1:].searchsorted(within, "right")
        return stretches, np.clip(within - self._calendar.starts[stretches], 0, self._longest)

    def _from_each(self, offsets: Array) -> Array:
        return self._flow.expectations(self._chain.is_down.astype(float), offsets)

    @functools.cached_property
    def _polynomials(self) -> tuple[Array, Array]:
        """The pieces' edges, and Chebyshev coefficients by degree, piece and starting state."""
        edges, count = doubling_edges(self.quickest_change, self._longest), _LEAST_NODES + self.order
        nodes = chebyshev.chebpts1(count)
        offsets = edges[:-1] + np.outer((nodes + 1) / 2, np.diff(edges))
        values = self._from_each(offsets.ravel()).reshape(count, -1)
        coefficients = np.linalg.solve(chebyshev.chebvander(nodes, count - 1), values).astype(float)
        return edges, coefficients.reshape(count, len(edges) - 1, -1)

    def _follow(self, is_new: bool) -> Array:
        """The distribution at the start of each stretch."""
        size, checks = len(self._chain.states), self.schedule.checks
        lengths, places = np.unique(rounded(self._calendar.lengths), return_inverse=True)
        flows = exponentials(self._chain.rates, lengths, self._longest)
        dues = [*self._calendar.due, self.schedule.closing]
        targets = {due: self._chain.after(checks[number] for number in due) for due in set(dues)}
        steps = [(flows[place], targets[due]) for place, due in zip(places.tolist(), dues, strict=True)]
        starts = [np.eye(1, size)[0] if is_new else _settled(steps)]
        for flow, tested in steps[:-1]:
            starts.append(np.bincount(tested, starts[-1] @ flow, size).astype(float))
        return np.array(starts)


def _settled(steps: list[tuple[Array, NDArray[np.intp]]]) -> Array:
    """The distribution after ever more periods from new, which are doubled until it stays."""
    period = identity = np.eye(len(steps[0][0]))
    for flow, tested in steps:
        period = in_turn(period @ flow, identity[tested])
    for _ in range(_MOST_SQUARINGS):
        earlier, period = period, in_turn(period, period)
        if np.allclose(period, earlier, rtol=1e-13, atol=1e-290):
            break
    start: Array = period[0]
    return start


_remembered = functools.lru_cache(maxsize=128)(Course)


def course_of(group: VotingGroup, horizon: float | None) -> Course:
    """A search meets the same groups again and again, so the small ones are kept."""
    tests = count_tests(group, period_of(group, horizon))
    is_small = count_states(group) * (tests + 4 * count_states(group)) <= _SMALL_COURSE
    return _remembered(group, horizon) if is_small else Course(group, horizon)
