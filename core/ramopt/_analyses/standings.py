"""The tables of a comparison, from the outcomes of its runs."""

import bisect
import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ramopt._analyses.entrants import Entrant
from ramopt._analyses.scores import Score
from ramopt._analyses.trials import Outcome

Runs = Mapping[int, Outcome]  # by seed
Row = dict[str, Any]

_CHECKPOINTS = 120
_COLUMN_OF_A_FIND = {"evaluations": 0, "seconds": 1}


def standings(
    entrants: Sequence[Entrant], runs: Mapping[str, Runs], score: Score, along: str
) -> dict[str, list[Row]]:
    """The best median comes first. `along` is "evaluations" or "seconds"."""
    losses = {
        label: {seed: score.losses(outcome["points"])[-1] for seed, outcome in each.items()}
        for label, each in runs.items()
    }
    summaries = [_summary(label, each, list(losses[label].values()), score) for label, each in runs.items()]
    summaries.sort(key=lambda row: [_loss_of(row[key], score) for key in ("median", "worst", "best")])
    left_out = [{"optimizer": each.label, "runs": 0, "note": each.misfit} for each in entrants if each.misfit]
    end = max(outcome.get(along, 0) for each in runs.values() for outcome in each.values())
    order = [row["optimizer"] for row in summaries]
    tables = {
        "comparison": summaries + left_out,
        "runs": [
            _run(label, seed, outcome, score.shown(losses[label][seed]))
            for label in order
            for seed, outcome in runs[label].items()
        ],
        "convergence": [row for label in order for row in _curve(label, runs[label], score, along, end)],
        "hypervolume": score.box(),
    }
    return {name: rows for name, rows in tables.items() if rows}


def _loss_of(shown: float | None, score: Score) -> float:
    return math.inf if shown is None else score.sign * shown


def _summary(label: str, runs: Runs, losses: Sequence[float], score: Score) -> Row:
    ended = [outcome for outcome in runs.values() if "error" not in outcome]
    errors = [outcome["error"] for outcome in runs.values() if "error" in outcome]
    return {
        "optimizer": label,
        "score": score.name,
        "best": score.shown(min(losses)),
        **score.quartiles(losses),
        "worst": score.shown(max(losses)),
        "runs": len(runs),
        "feasible": sum(bool(outcome["points"]) for outcome in ended),
        "proved": sum(outcome["status"] in ("optimal", "infeasible") for outcome in ended),
        **{
            key: statistics.median(each[key] for each in ended) if ended else None
            for key in _COLUMN_OF_A_FIND
        },
        **({"note": f"{len(errors)} of {len(runs)} runs failed: {errors[0]}"} if errors else {}),
    }


def _run(label: str, seed: int, outcome: Outcome, score: float | None) -> Row:
    more = {key: outcome[key] for key in ("evaluations", "seconds", "error") if key in outcome}
    head = {"optimizer": label, "seed": seed, "status": outcome["status"], "score": score}
    return {**head, **more, **outcome.get("solution", {})}


def _curve(label: str, runs: Runs, score: Score, along: str, end: float) -> Iterator[Row]:
    """The quartiles of the best so far, wherever they change. A run that has ended keeps its best."""
    column = _COLUMN_OF_A_FIND[along]
    curves = [
        ([find[column] for find in outcome["finds"]], score.losses([find[2:] for find in outcome["finds"]]))
        for outcome in runs.values()
    ]
    earlier = score.quartiles([math.inf])
    for place in _checkpoints(along, end):
        quartiles = score.quartiles([losses[bisect.bisect_right(places, place)] for places, losses in curves])
        if quartiles != earlier or place == end:
            yield {"optimizer": label, along: place, **quartiles}
        earlier = quartiles


def _checkpoints(along: str, end: float) -> list[float]:
    if not end:
        return []
    if along == "seconds":
        return [*np.geomspace(end / 1000, end, _CHECKPOINTS)[:-1].tolist(), end]
    return sorted({round(place) for place in np.geomspace(1, end, _CHECKPOINTS).tolist()})
