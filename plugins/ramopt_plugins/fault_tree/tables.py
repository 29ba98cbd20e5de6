"""What explains the top's chance at the horizon: its cut sets, and the importance of each event."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

from ramopt.numerics import DecisionDiagram

_CUT_SETS_LISTED = 100

Rows = list[dict[str, Any]]


def cut_set_rows(diagram: DecisionDiagram, true: Mapping[str, float]) -> Rows:
    likeliest = itertools.islice(diagram.cut_sets(true), _CUT_SETS_LISTED)
    return [
        {"events": ", ".join(sorted(events)), "order": len(events), "probability": chance}
        for chance, events in likeliest
    ]


def importance_rows(diagram: DecisionDiagram, true: Mapping[str, float], false: Mapping[str, float]) -> Rows:
    top = float(diagram.chances(true, false)[0])
    rows = [
        {
            "event": name,
            "probability": true[name],
            "birnbaum": slope,
            # It is (top − without) / top, with nothing subtracted.
            "fussell_vesely": _ratio(true[name] * slope, top),
            "risk_achievement": _ratio(given, top),
            "risk_reduction": _ratio(top, without),
        }
        for name, (given, without, slope) in diagram.importance(true, false).items()
    ]
    return sorted(rows, key=_rank)


def _rank(row: Mapping[str, Any]) -> tuple[float, float, str]:
    return -row["probability"] * row["birnbaum"], -row["birnbaum"], row["event"]


def _ratio(above: float, below: float) -> float | None:
    """None for 0 / 0."""
    if below:
        return above / below
    return math.copysign(math.inf, above) if above else None
