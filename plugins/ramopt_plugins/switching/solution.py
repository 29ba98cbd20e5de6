"""The distribution over time: the matrix exponential between maintenances, and a switch at each."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from ramopt.numerics import MarkovChain
from ramopt_plugins.switching import peaks
from ramopt_plugins.switching.calendar import Array
from ramopt_plugins.switching.process import Arrows, Process

_NUMBERS_AT_ONCE = 2_000_000


class Solution:
    """Distributions here are given that no maintenance has failed; `intact` is the chance of that."""

    def __init__(self, process: Process) -> None:
        self._process, self._calendar = process, process.calendar
        self._up, self._down = process.is_up.astype(float), (~process.is_up).astype(float)
        moves, is_up = process.transitions, process.is_up
        self._failure_rates = moves.leaving(process.size, is_up[moves.sources] & ~is_up[moves.targets])
        # For the kinds that fall due together, each up state's chance of going down and of staying up.
        self._falls = {due: self._up * self._after(due, self._down) for due in set(self._calendar.due)}
        self._stays = {due: self._up * self._after(due, self._up) for due in self._falls}
        with np.errstate(divide="ignore"):
            log_success = np.log1p([-kind.failure_probability for kind in process.kinds]).tolist()
        self._log_success = np.array([sum(log_success[kind] for kind in due) for due in self._calendar.due])
        log_intact = np.append(0, self._log_success.cumsum())
        self.intact, self._broken = np.exp(log_intact), -np.expm1(log_intact)
        self._chain = self._chain_of(process.transitions)
        self._starts, self._ends, self._spent = self._follow(self._chain, np.ones(process.size))

    @property
    def error(self) -> float:
        """The share of its size by which a metric may be off."""
        _ = self.metrics  # a chain knows its error only for what it was asked
        _, absorbing_error = self._reliability
        return max(self._chain.error, absorbing_error)

    @functools.cached_property
    def metrics(self) -> dict[str, float]:
        horizon = self._process.horizon
        downtime = float(self.intact @ (self._spent @ self._down) + self._broken @ self._calendar.lengths)
        uptime = float(self.intact @ (self._spent @ self._up))
        final_up = self.intact[-1] * (self._ends[-1] @ self._up)
        final_down = self._broken[-1] + self.intact[-1] * (self._ends[-1] @ self._down)
        return {
            "availability": _from_the_smaller(uptime / horizon, downtime / horizon),
            "unavailability": _from_the_smaller(downtime / horizon, uptime / horizon),
            "min_availability": self._least_availability(),
            "final_availability": _from_the_smaller(final_up, final_down),
            "downtime": downtime,
            "failures": self._failures(),
            "reliability": self._reliability[0],
            "undetected_probability": self._undetected_probability(),
        }

    def probabilities(self, stretches: NDArray[np.intp], offsets: Array) -> Array:
        """Each state's probability, some time into some stretches between maintenances."""
        rows = np.empty((len(offsets), self._process.size))
        starts, numbers = self._distinct_starts
        for number in np.unique(numbers[stretches]):
            chosen = numbers[stretches] == number
            rows[chosen] = self._chain.distributions(starts[number], offsets[chosen])
        weighted: Array = rows * self.intact[stretches, None]
        return weighted

    def unavailability(self, times: Array) -> Array:
        """Just after any maintenance at that time."""
        stretches = np.maximum(self._calendar.starts.searchsorted(times, "right") - 1, 0)
        offsets = np.clip(times - self._calendar.starts[stretches], 0, self._calendar.lengths[stretches])
        down: Array = self._broken[stretches] + self._chance(self._down, stretches, offsets)
        likely = down > 0.99
        down[likely] = 1 - self._chance(self._up, stretches[likely], offsets[likely])
        return down

    def _chance(self, states: Array, stretches: NDArray[np.intp], offsets: Array) -> Array:
        chances = np.empty(len(offsets))
        starts, _ = self._distinct_starts
        for some in self._batches(offsets):
            if len(starts) == 1:
                chances[some] = self._from_each_start(states, offsets[some], True)[0]
            else:
                from_each = self._chain.expectations(states, offsets[some], watched=starts)
                chances[some] = np.einsum("ts,ts->t", from_each, self._starts[stretches[some]])
        weighted: Array = self.intact[stretches] * chances
        return weighted

    def _from_each_start(self, states: Array, offsets: Array, is_watched: bool) -> Array:
        """A row for each distinct start. One is followed forwards, where unlikely states cost no accuracy."""
        starts, _ = self._distinct_starts
        if len(starts) == 1:
            watched = states[None] if is_watched else starts[:0]
            return (self._chain.distributions(starts[0], offsets, watched=watched) @ states)[None]
        from_each_state = self._chain.expectations(
            states, offsets, watched=starts if is_watched else starts[:0]
        )
        return starts @ from_each_state.T

    def _batches(self, offsets: Array) -> list[NDArray[np.intp]]:
        """The places of the offsets, a few neighbours at a time, to bound the memory."""
        order, count = offsets.argsort(), max(_NUMBERS_AT_ONCE // (self._process.size + 50), 100)
        return [order[first : first + count] for first in range(0, len(order), count)]

    @functools.cached_property
    def _distinct_starts(self) -> tuple[Array, NDArray[np.intp]]:
        known: dict[bytes, int] = {}
        firsts = [known.setdefault(start.tobytes(), index) for index, start in enumerate(self._starts)]
        distinct, numbers = np.unique(firsts, return_inverse=True)
        return self._starts[distinct], numbers

    def _chain_of(self, arrows: Arrows) -> MarkovChain:
        longest = float(self._calendar.lengths.max())
        return MarkovChain(self._process.size, arrows.sources, arrows.targets, arrows.weights, longest)

    def _after(self, due: tuple[int, ...], values: Array) -> Array:
        for kind in reversed(due):
            values = self._process.kinds[kind].expected(values)
        return values

    def _follow(self, chain: MarkovChain, kept: Array) -> tuple[Array, Array, Array]:
        """For each stretch: the distribution at its start and its end, and the time spent in each state.

        Each start is made of the `kept` states alone, scaled up to 1.
        """
        watched = np.array(
            [self._up, self._down, self._failure_rates, *self._falls.values(), *self._stays.values()]
        )
        start = (np.arange(self._process.size) == self._process.initial).astype(float)
        solved: dict[object, tuple[Array, Array, Array]] = {}
        rows = []
        for length, due in zip(self._calendar.lengths.tolist(), [*self._calendar.due, ()], strict=True):
            if (key := (length, due, start.tobytes())) not in solved:
                end, spent = chain.advance(start, length, watched=watched)
                following = kept * end
                for kind in due:
                    following = self._process.kinds[kind].applied_to(following)
                following = kept * following / (kept @ following or 1)
                is_settled = (np.abs(following - start) <= 1e-15 * start).all()
                solved[key] = end, spent, start if is_settled else following
            end, spent, following = solved[key]
            rows.append((start, end, spent))
            start = following
        starts, ends, spent = np.array(rows).transpose(1, 0, 2)
        return starts, ends, spent

    def _at_switches(self, ends: Array, chances: dict[tuple[int, ...], Array]) -> Array:
        by_switch = np.array([chances[due] for due in self._calendar.due]).reshape(ends[:-1].shape)
        summed: Array = np.einsum("ts,ts->t", ends[:-1], by_switch)
        return summed

    def _failures(self) -> float:
        in_stretches = self.intact @ (self._spent @ self._failure_rates)
        by_moves = self.intact[1:] @ self._at_switches(self._ends, self._falls)
        failing = self.intact[:-1] * -np.expm1(self._log_success)
        return float(in_stretches + by_moves + failing @ (self._ends[:-1] @ self._up))

    @functools.cached_property
    def _reliability(self) -> tuple[float, float]:
        """Follow a chain in which nothing leaves a down state, and multiply the stretches' chances.

        That chain's error comes second.
        """
        arrows = self._process.transitions
        absorbing = Arrows(arrows.sources, arrows.targets, arrows.weights * self._up[arrows.sources])
        chain = self._chain_of(absorbing)
        _, ends, _ = self._follow(chain, self._up)
        lost = ends @ self._down + np.append(self._at_switches(ends, self._falls), 0)
        survived = np.append(self._at_switches(ends, self._stays), ends[-1] @ self._up)
        is_rare = lost < survived
        log_survived = np.log1p(-lost[is_rare]).sum() + self._log_success.sum()
        return float(math.exp(log_survived) * np.prod(survived[~is_rare])), chain.error

    def _undetected_probability(self) -> float:
        unnoticed, intact = 0.0, 1.0
        for due in self._calendar.due:
            for number in due:
                kind = self._process.kinds[number]
                unnoticed = kind.undetected * (unnoticed + kind.failure_probability * intact)
                intact *= 1 - kind.failure_probability
        return unnoticed

    def _least_availability(self) -> float:
        """Sought in the smaller of the two chances, which keeps its digits."""
        if (most_down := self._highest(self._down, self._broken)) < 0.99:
            return 1 - most_down
        return abs(self._highest(self._up, np.zeros_like(self._broken), sign=-1))

    def _highest(self, states: Array, added: Array, sign: int = 1) -> float:
        """The highest that the chance of some states ever is, with a term added for each stretch."""
        starts, numbers = self._distinct_starts
        # Of stretches that start and last alike, the last is the worst: more maintenances may have failed.
        alike = zip(numbers.tolist(), self._calendar.lengths.tolist(), strict=True)
        worst = list({key: stretch for stretch, key in enumerate(alike)}.values())
        at_ends = sign * (added + self.intact * np.array([self._starts @ states, self._ends @ states]))
        # Below a high end, small values cannot be the answer, and so need no digits of their own.
        is_watched = bool(at_ends.max() <= 1e-4)

        def values_at(offsets: Array) -> Array:
            chances = np.empty((len(starts), len(offsets)))
            for some in self._batches(offsets):
                chances[:, some] = self._from_each_start(states, offsets[some], is_watched)
            values: Array = sign * (added[worst, None] + self.intact[worst, None] * chances[numbers[worst]])
            return values

        return peaks.highest(values_at, self._calendar.lengths[worst], self._process, float(at_ends.max()))


def _from_the_smaller(chance: float, complement: float) -> float:
    return float(chance if chance < complement else 1 - complement)
