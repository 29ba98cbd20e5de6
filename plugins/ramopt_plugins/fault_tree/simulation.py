"""Histories of the top event, from drawn failures, tests and repairs."""

from typing import Any

import numpy as np

from ramopt import Finding, InputError
from ramopt.numerics import DecisionDiagram, DownSpells
from ramopt_plugins.fault_tree.chances import Chances
from ramopt_plugins.fault_tree.curves import Array

_MOST_FAILURES = 20_000_000

Piece = tuple[Any, Any, Any]


def simulate_top(
    diagram: DecisionDiagram, chances: Chances, horizon: float, runs: int, rng: np.random.Generator
) -> DownSpells:
    def is_down(down: list[Any]) -> Any:
        return down[0] & (diagram.chances(dict(zip(diagram.events, down[1:], strict=True)))[0] > 0.5)

    # With negations the top may hold while no event does, so the horizon itself is a spell.
    spells = [DownSpells.from_pieces(runs, [(np.arange(runs), 0, horizon)])]
    for name in diagram.events:
        # A common cause is a share of the total chance at every time, so it acts in that share of the runs.
        exposed = np.flatnonzero(rng.random(runs) < chances.shares.get(name, 1))
        spells.append(DownSpells.from_pieces(runs, _pieces(chances, name, exposed, horizon, rng)))
    return DownSpells.combine(spells, is_down)


def _pieces(chances: Chances, name: str, runs: Any, horizon: float, rng: np.random.Generator) -> list[Piece]:
    if isinstance(source := chances.sources[name], float):
        return [(runs[rng.random(len(runs)) < source], 0, horizon)]
    path, event = chances.stated[name]
    if isinstance(source, str):
        message = "a formula of time gives no history, so the tree has no simulation. Evaluate it."
        raise InputError(Finding(f"{path}.probability", message))
    if event.law is not None:
        return [(runs, np.maximum(event.law.sample(rng, len(runs)), 0), horizon)]
    rate = chances.rate(path, event)
    mttr = None if event.mttr is None else chances.number(path, event, "mttr")
    pieces: list[Piece] = []
    now, failures = np.zeros(len(runs)), 0
    while rate and len(runs):
        failed = now + rng.exponential(1 / rate, len(runs))
        found = _next_test(failed, *source.series[0]) if source.series else failed
        if mttr is None:
            now = found if source.series else np.full(len(runs), np.inf)
        else:
            now = found + mttr * rng.standard_exponential(len(runs))
        pieces.append((runs, failed, np.minimum(now, horizon)))
        runs, now = runs[now < horizon], now[now < horizon]
        if (failures := failures + len(runs)) > _MOST_FAILURES:
            raise InputError(Finding(path, f"it fails more than {_MOST_FAILURES:,} times. Use fewer runs."))
    return pieces


def _next_test(times: Array, first: float, interval: float) -> Any:
    return first + interval * np.maximum(np.ceil((times - first) / interval), 0)
