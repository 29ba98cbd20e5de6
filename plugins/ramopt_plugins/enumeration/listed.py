"""The metrics, tables and warnings that come from a list of modes."""

import functools
from collections.abc import Iterator
from typing import Any

from ramopt import Finding, InputError, Timeline
from ramopt.numerics import MarkovChain
from ramopt_plugins.enumeration import independent, links, listings
from ramopt_plugins.enumeration.cut import Cut
from ramopt_plugins.enumeration.limits import MOST_COUPLED_MODES
from ramopt_plugins.enumeration.logic import Logic
from ramopt_plugins.enumeration.long_run import long_run
from ramopt_plugins.enumeration.modes import Array, Modes, modes_of
from ramopt_plugins.enumeration.simulation import Process
from ramopt_plugins.enumeration.values import is_condition, values_in_modes

_EFFECTS_LISTED = 12
_TOLERANCE = 1e-6


class Listed:
    def __init__(self, logic: Logic, process: Process) -> None:
        self._logic, self._process = logic, process
        self._errors_over_time: set[float] = set()  # relative, of what its timelines have given so far

    @property
    def modes(self) -> Modes:
        return modes_of(tuple(self._process.counts), self._process.max_failed)

    @functools.cached_property
    def probabilities(self) -> Array:
        process = self._process
        rates = tuple(process.failure_rates.tolist()), tuple(process.repair_rates.tolist())
        return long_run(self.modes, process.max_events, *rates)

    def check(self) -> None:
        values_in_modes(self._logic, self.modes)

    def evaluate(self) -> dict[str, float]:
        modes, probabilities, process = self.modes, self.probabilities, self._process
        means = {
            name: float(probabilities @ values)
            for name, values in values_in_modes(self._logic, modes).items()
        }
        if process.max_events == 1:
            link_count = sum(len(where) for where, _ in modes.down)
        else:
            link_count = links.count_links(len(process.counts), process.max_failed, process.max_events)
        odds = process.failure_rates / process.repair_rates
        return means | {
            "modes": modes.size,
            "links": link_count,
            "significant_modes": int((probabilities > listings.SIGNIFICANT).sum()),
            "truncated_probability": independent.truncated_probability(
                process.counts, odds, process.max_failed
            ),
        }

    def likeliest_modes(self) -> Iterator[dict[str, Any]]:
        return listings.likeliest_modes(self._logic, self.modes, self.probabilities)

    def importance(self) -> Iterator[dict[str, Any]]:
        return listings.importance(self._logic, self.modes, self.probabilities)

    def warnings(self) -> Iterator[str]:
        process = self._process
        if (error := max(self._errors_over_time, default=0)) > _TOLERANCE:
            yield (
                "The modes are so many and their rates so far apart that rounding may put the unavailability "
                f"over time off by {error:.0e} of its size. Lower max_failed, or shorten the horizon."
            )
        if process.max_failed == sum(process.counts):
            return
        if effects := list(Cut(self._logic, self.modes, self.probabilities, process).effects()):
            more = f"; and {len(effects) - _EFFECTS_LISTED} more" if len(effects) > _EFFECTS_LISTED else ""
            yield (
                f"max_failed = {process.max_failed} leaves out modes that matter: "
                f"{'; '.join(effects[:_EFFECTS_LISTED])}{more}. Raise it."
            )
        if process.max_events > 1:
            yield "With coupled failures (max_events above 1), truncated_probability understates the cut."

    def timeline(self, horizon: float) -> Timeline | None:
        """None unless `availability` is a condition."""
        process, up = self._process, values_in_modes(self._logic, self.modes).get("availability")
        if up is None or not is_condition(up):
            return None
        if self.modes.size > MOST_COUPLED_MODES:
            message = f"over time the limit is {MOST_COUPLED_MODES:,} modes. Lower it."
            raise InputError(Finding("max_failed", message))

        def unavailability(times: Array) -> Array:
            rates = links.rate_matrix(
                self.modes, process.max_events, process.failure_rates, process.repair_rates
            ).tocoo()
            chain = MarkovChain(self.modes.size, rates.row, rates.col, rates.data, horizon)
            chances = chain.expectations(1 - up, times)[:, 0]
            self._errors_over_time.add(chain.error)
            return chances

        return Timeline(unavailability)
