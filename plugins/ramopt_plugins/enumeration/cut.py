"""What `max_failed` does to each output and status, judged against its own size."""

import functools
import itertools
import math
from collections.abc import Iterator

import attrs
import numpy as np

from ramopt.numerics import stationary_distribution
from ramopt_plugins.enumeration import independent, links
from ramopt_plugins.enumeration.logic import Logic
from ramopt_plugins.enumeration.modes import Array, Modes, depth_within, modes_of
from ramopt_plugins.enumeration.simulation import Process
from ramopt_plugins.enumeration.spans import Span, spans_of
from ramopt_plugins.enumeration.values import unchecked_values, values_in_modes

TOLERANCE = 1e-3
_MOST_MODES = 300_000
_MOST_COUPLED_COMPONENTS = 10


@attrs.frozen(eq=False)
class _Listing:
    """Some of the modes, their probabilities among themselves, and the chance of all the others."""

    modes: Modes
    probabilities: Array
    left_out: float

    def bounds(self, values: Array, span: Span) -> tuple[float, float]:
        """On the mean over all modes, from the values in these and the span of the rest."""
        with np.errstate(invalid="ignore"):
            known = (1 - self.left_out) * float(self.probabilities @ values)
        if not self.left_out:
            return known, known
        return known + self.left_out * span.low, known + self.left_out * span.high


class Cut:
    def __init__(self, logic: Logic, modes: Modes, probabilities: Array, process: Process) -> None:
        self._logic, self._process = logic, process
        self._odds = process.failure_rates / process.repair_rates
        left_out = independent.truncated_probability(process.counts, self._odds, process.max_failed)
        self._kept = _Listing(modes, probabilities, left_out)
        self._spans = spans_of(logic, process.counts)
        self._deeper = functools.lru_cache(maxsize=1)(self._list_deeper)

    def effects(self) -> Iterator[str]:
        """A phrase for each metric that the cut moves, or may move, by more than the tolerance."""
        is_coupled = self._process.max_events > 1
        if is_coupled and len(self._process.counts) > _MOST_COUPLED_COMPONENTS:
            yield "with so many coupled components there is no bound on what it does to any output or status"
            return
        for name, values in values_in_modes(self._logic, self._kept.modes).items():
            # The cheapest bounds first: they need no more modes.
            if not is_coupled and not self._effect(name, values, self._kept, values):
                continue
            logic = self._logic if is_coupled else self._logic.behind(name)
            listing = self._deeper(logic.components)
            if effect := self._effect(name, values, listing, unchecked_values(logic, listing.modes)[name]):
                yield effect

    def _effect(self, name: str, kept: Array, listing: _Listing, listed: Array) -> str | None:
        span, probabilities = self._spans[name], self._kept.probabilities
        mean = float(probabilities @ kept)
        low, high = listing.bounds(listed, span)
        if math.isnan(low + high) or (math.isinf(low) and low == high):
            return f"{name} is {mean:.4g}, but has no bound without the cut"
        is_share = listed.min() >= 0 and listed.max() <= 1
        if is_share and mean > 0.5:  # what counts of an availability is its complement
            name, mean = f"1 − {name}", float(probabilities @ (1 - kept))
            low, high = listing.bounds(1 - listed, Span(1 - span.high, 1 - span.low))
        if all(abs(mean - end) <= TOLERANCE * min(abs(mean), abs(end)) for end in (low, high)):
            return None
        ends = dict.fromkeys([f"{low:.4g}", f"{high:.4g}"])
        return f"{name} is {mean:.4g}, but {' to '.join(ends)} without the cut"

    def _list_deeper(self, components: tuple[str, ...]) -> _Listing:
        """As many modes of these components as are quick to list. The others do not affect them."""
        process, wanted = self._process, set(components)
        is_wanted = np.array([name in wanted for name in self._logic.components])
        counts, odds = tuple(itertools.compress(process.counts, is_wanted)), self._odds[is_wanted]
        if process.max_events > 1:
            modes = modes_of(counts, sum(counts))
            rates = links.rate_matrix(modes, process.max_events, process.failure_rates, process.repair_rates)
            return _Listing(modes, stationary_distribution(rates), 0.0)
        depth = min(max(depth_within(counts, _MOST_MODES), process.max_failed), sum(counts))
        modes = modes_of(counts, depth)
        left_out = independent.truncated_probability(counts, odds, depth)
        return _Listing(modes, independent.probabilities(modes, odds), left_out)
