"""A policy's stretches laid end to end."""

import numpy as np

from ramopt_plugins.semi_markov.polynomials import Array
from ramopt_plugins.semi_markov.process import Policy, Process
from ramopt_plugins.semi_markov.stretches import Stretch

_CURVE_POINTS = 240
_MOST_KNOTS_DRAWN = 2000


class OverTime:
    def __init__(self, process: Process, policy: Policy, stretches: list[Stretch]) -> None:
        self._process, self._stretches = process, stretches
        self._begins = np.array([0, *policy]) * process.slot
        self._ends = np.append(self._begins[1:], process.horizon)
        self._stops = np.append(self._begins[1:] - process.stop, process.horizon)
        self._down = [stretch.mixed(stretch.curves.down) for stretch in stretches]

    def knots(self) -> Array:
        """The edges of the cells, between which the curve is a polynomial."""
        knots = []
        for stretch, begin, stop in zip(self._stretches, self._begins, self._stops, strict=True):
            edges = begin + stretch.curves.edges
            knots.append(edges[edges < stop])
        return np.concatenate(knots)

    def unavailability(self, times: Array) -> Array:
        numbers = np.maximum(self._begins.searchsorted(times, "right") - 1, 0)
        down = np.empty(len(times))
        for number in np.unique(numbers).tolist():
            within = numbers == number
            offsets = times[within] - self._begins[number]
            down[within] = self._stretches[number].curves.at(self._down[number], offsets)
        return np.where(times > self._stops[numbers], 1.0, np.clip(down, 0, 1))

    def curve(self) -> tuple[Array, Array, Array]:
        """Times, each state's probability at them, and the availability. Jumps have both their sides."""
        knots, pieces = self.knots(), []
        knots = knots[:: 1 + len(knots) // _MOST_KNOTS_DRAWN]
        for stretch, begin, stop, end in zip(
            self._stretches, self._begins, self._stops, self._ends, strict=True
        ):
            states = stretch.mixed(stretch.curves.states)
            for first, last, is_running in ((begin, stop, True), (stop, end, False)):
                if last > first:
                    points = 2 + int(_CURVE_POINTS * (last - first) / self._process.horizon)
                    even = np.linspace(first, last, points)
                    times = np.union1d(even, knots[(knots > first) & (knots < last)])
                    chances = np.clip(stretch.curves.at(states, times - begin).T, 0, 1)
                    pieces.append((times, chances, is_running * np.minimum(chances @ self._process.is_up, 1)))
        times, chances, availability = map(np.concatenate, zip(*pieces, strict=True))
        return times, chances, availability
