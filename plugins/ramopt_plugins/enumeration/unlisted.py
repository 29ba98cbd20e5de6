"""The metrics and tables of independent components, with no list of their modes."""

import functools
import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from ramopt import Timeline
from ramopt_plugins.enumeration import listings
from ramopt_plugins.enumeration.lattice import binomial
from ramopt_plugins.enumeration.logic import Logic
from ramopt_plugins.enumeration.modes import Array, describe
from ramopt_plugins.enumeration.routes import Chances, Failures, Route
from ramopt_plugins.enumeration.routing import routes_of
from ramopt_plugins.enumeration.simulation import Process


def size_metrics(counts: tuple[int, ...]) -> dict[str, float]:
    """Nothing where they are too large for a float."""
    modes = math.prod(count + 1 for count in counts)
    links = sum(modes // (count + 1) * count for count in counts)
    if links > sys.float_info.max:
        return {}
    return {
        name: size if size < 2**53 else float(size) for name, size in (("modes", modes), ("links", links))
    }


class Unlisted:
    def __init__(self, logic: Logic, process: Process) -> None:
        self._logic, self._counts = logic, tuple(process.counts)
        self._rates = process.failure_rates + process.repair_rates
        self._chances = Chances(process.repair_rates / self._rates, process.failure_rates / self._rates)
        self._by_failed = [
            binomial(count, down, up)
            for count, up, down in zip(
                self._counts, self._chances.up.tolist(), self._chances.down.tolist(), strict=True
            )
        ]

    @property
    def routes(self) -> dict[str, Route]:
        return routes_of(self._logic, self._counts)

    def check(self) -> None:
        routes_of(self._logic, self._counts)

    def evaluate(self) -> dict[str, float]:
        of_modes = {
            "significant_modes": self._count_modes_above(listings.SIGNIFICANT),
            "truncated_probability": 0.0,
        }
        return self.means | size_metrics(self._counts) | of_modes

    def timeline(self) -> Timeline | None:
        """None unless `availability` is a condition."""
        route = self.routes.get("availability")
        return Timeline(self._unavailability) if route and route.is_condition else None

    def warnings(self) -> Iterator[str]:
        if errors := list(self._rounding_errors()):
            yield (
                "The capacities or weights have too many digits to add up exactly, so they were rounded, for "
                f"the importance too: {'; '.join(errors)}. For exact values, give them with fewer decimals."
            )

    @functools.cached_property
    def means(self) -> dict[str, float]:
        return {name: route.mean(self._chances) for name, route in self.routes.items()}

    def _count_modes_above(self, least: float) -> int:
        """Each mode's probability is found as the likeliest mode's, times what each component takes off."""
        kept = np.array([math.prod(float(chances.max()) for chances in self._by_failed)])
        for chances in self._by_failed:
            kept = np.outer(kept, chances[chances > least] / chances.max()).ravel()
            kept = kept[kept > least]
        return len(kept)

    def likeliest_modes(self) -> Iterator[dict[str, Any]]:
        modes = self._likeliest()
        working = np.array([[n - mode.get(i, 0) for _, mode in modes] for i, n in enumerate(self._counts)])
        by_row = self._logic.apply(dict(zip(self._logic.components, working[..., None], strict=True)))
        shape = (len(modes), self._logic.row_count)
        values = {name: np.broadcast_to(value, shape).mean(axis=1) for name, value in by_row.items()}
        for index, (probability, failures) in enumerate(modes):
            down = describe(failures, self._logic.components, self._counts)
            yield listings.mode_row(self._logic, down, probability, values, index)

    def importance(self) -> Iterator[dict[str, Any]]:
        gains = {name: self.routes[name].gains(self._chances) for name, _ in self._logic.outputs}
        for index, component in enumerate(self._logic.components):
            row = {"component": component, "down_probability": self._chances.down[index]}
            yield row | {listings.column(name, *row): gain[index] for name, gain in gains.items()}

    def _rounding_errors(self) -> Iterator[str]:
        """A phrase for each metric whose sum was rounded."""
        for name, route in self.routes.items():
            if (error := route.error(self._chances)) is None:
                continue
            mean = self.means[name]
            size, whole = (1 - mean, f"1 − {name}") if 0.5 < mean <= 1 else (abs(mean), "it")
            share = f", or {100 * error / size:.2g} % of {whole}" if size else ""
            bounded = f"{name} is {mean:.6g} and off by at most {error:.2g}{share}"
            yield bounded if error < math.inf else f"{name} is {mean:.6g}, with no bound on its error"

    def _unavailability(self, times: Array) -> Array:
        """From all up, a copy's chances move to those of the long run at the sum of its two rates."""
        up, down = self._chances.up, self._chances.down
        exponents = -np.outer(times, self._rates)
        cases = [Chances(up + down * np.exp(exponent), -down * np.expm1(exponent)) for exponent in exponents]
        return self.routes["availability"].chances_of_zero(cases) if cases else np.zeros(0)

    def _likeliest(self) -> list[tuple[float, Failures]]:
        """The likeliest modes of all components extend the likeliest of all but the last."""
        logs: Array = np.zeros(1)
        modes: list[Failures] = [{}]
        for index, chances in enumerate(self._by_failed):
            options = np.argsort(-chances, kind="stable")[: listings.MODES_LISTED]
            options = options[chances[options] > 0]
            extended_logs = np.add.outer(np.log(chances[options]), logs).ravel()
            best = np.argsort(-extended_logs, kind="stable")[: listings.MODES_LISTED]
            option_of, parent_of = np.divmod(best, len(logs))
            modes = [
                modes[parent] | {index: failed} if failed else modes[parent]
                for parent, failed in zip(parent_of.tolist(), options[option_of].tolist(), strict=True)
            ]
            logs = extended_logs[best]
        return list(zip(np.exp(logs).tolist(), modes, strict=True))
