"""The metrics, tables and curves that follow from a state space and its rewards."""

import functools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ramopt._interfaces.metrics import Table
from ramopt._markov import checks
from ramopt._markov.space import StateSpace
from ramopt._markov.states import name_of
from ramopt.numerics import MarkovChain

Array = NDArray[np.float64]

_MOST_STATES_LISTED = 200
_CURVE_POINTS = 101
_NUMBERS_AT_ONCE = 10_000_000


class Solution:
    """Each part is computed when it is first asked for."""

    def __init__(self, space: StateSpace, horizon: float | None) -> None:
        self.space, self._horizon, self._rewards = space, horizon, space.rewards
        self._error = 0.0

    @functools.cached_property
    def metrics(self) -> dict[str, float]:
        long_run, metrics = self.space.long_run(), {}
        if "up" in self._rewards:
            up, down = self._rewards["up"], 1 - self._rewards["up"]
            metrics["availability"] = _mean(long_run, up)
            metrics["unavailability"] = _mean(long_run, down)
            metrics["failure_frequency"] = float((long_run * up) @ (self.space.generator @ down))
            if "mttf" not in self._rewards:
                metrics["mttf"] = self.space.mean_first_passage(down)
        if self._horizon is not None:
            if "up" in self._rewards:
                metrics["reliability"] = self._reliability(self._horizon)
            shares = self._time_in_states(self._horizon) / self._horizon
            metrics |= {f"{name}.mean": _mean(shares, values) for name, values in self._rewards.items()}
        return metrics | {name: _mean(long_run, values) for name, values in self._rewards.items()}

    def tables(self) -> dict[str, Table]:
        long_run = self.space.long_run()
        likeliest = np.argsort(-long_run, kind="stable")
        tables = {"states": self._rows(likeliest, long_run)}
        if "up" in self._rewards:
            tables["down_states"] = self._rows(likeliest[self._rewards["up"][likeliest] == 0], long_run)
        if self._horizon is not None:
            tables["curve"] = self._curve(self._horizon)
        return {name: rows for name, rows in tables.items() if rows}

    def warnings(self) -> Iterator[str]:
        if self._error > checks.TOLERANCE:
            yield checks.too_stiff(self._error)

    def _time_in_states(self, horizon: float) -> Array:
        chain = chain_of(self.space, horizon)
        _, spent = chain.advance(self.space.initial, horizon, watched=self._watched())
        self._error = max(self._error, chain.error)
        return spent

    def _watched(self) -> Array:
        """The sums that must keep their digits: each reward's gains, and its losses."""
        return np.array(
            [np.maximum(sign * values, 0) for values in self._rewards.values() for sign in (1, -1)]
        )

    def _reliability(self, horizon: float) -> float:
        """Follow only the up states, and one more that stands for having failed."""
        is_up = self._rewards["up"] > 0
        failed = int(is_up.sum())
        numbers = np.where(is_up, is_up.cumsum() - 1, failed)
        moves = self.space.generator.tocoo()
        kept = is_up[moves.row] & (moves.data > 0)
        sources, targets = numbers[moves.row[kept]], numbers[moves.col[kept]]
        chain = MarkovChain(failed + 1, sources, targets, moves.data[kept], horizon)
        start = np.bincount(numbers, self.space.initial, failed + 1).astype(float)
        lasting = (np.arange(failed + 1) < failed).astype(float)
        end, _ = chain.advance(start, horizon, watched=np.array([lasting, 1 - lasting]))
        self._error = max(self._error, chain.error)
        return _mean(end, lasting)

    def _rows(self, numbers: NDArray[np.intp], long_run: Array) -> Table:
        rows = []
        for number in numbers[:_MOST_STATES_LISTED].tolist():
            row = {"state": name_of(self.space.states[number]), "probability": float(long_run[number])}
            for name, values in self._rewards.items():
                row[f"reward.{name}" if name in row else name] = float(values[number])
            rows.append(row)
        return rows

    def _curve(self, horizon: float) -> Table:
        times = horizon * np.linspace(0, 1, _CURVE_POINTS) ** 2
        rewards = {"availability": self._rewards["up"]} if "up" in self._rewards else {}
        for name, values in self._rewards.items():
            if name != "up":
                rewards[f"reward.{name}" if name in ("time", "availability") else name] = values
        chain, columns = chain_of(self.space, horizon), np.array(list(rewards.values())).T
        means = [
            chain.distributions(self.space.initial, times[some], watched=self._watched()) @ columns
            for some in batches(times, len(self.space))
        ]
        rows = np.column_stack([times, np.vstack(means)]).tolist()
        return [dict(zip(["time", *rewards], row, strict=True)) for row in rows]


def chain_of(space: StateSpace, horizon: float) -> MarkovChain:
    moves = space.generator.tocoo()
    kept = moves.data > 0
    return MarkovChain(len(space), moves.row[kept], moves.col[kept], moves.data[kept], horizon)


def batches(times: Array, size: int) -> list[NDArray[np.intp]]:
    """The places of the times, a few neighbours at once, to bound the memory."""
    count = math.ceil(len(times) * (size + 50) / _NUMBERS_AT_ONCE)
    return np.array_split(times.argsort(kind="stable"), max(count, 1))


def _mean(chances: Array, values: Array) -> float:
    """Rounding must not carry it beyond the values, as to an availability above 1."""
    return float(np.clip((chances * values).sum() / chances.sum(), values.min(), values.max()))
