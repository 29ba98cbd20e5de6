"""An evaluation as the journal holds it."""

from collections.abc import Mapping
from typing import Any

import attrs

from ramopt._interfaces.evaluation import Candidate, Evaluation, InnerSearch
from ramopt._settings.writing import to_plain, with_infinities


def as_entry(evaluation: Evaluation) -> dict[str, Any]:
    """For the journal. Infinite numbers are spelt out, which `float` reads again."""
    entry: dict[str, Any] = to_plain(attrs.asdict(evaluation, recurse=False))
    return entry


def from_entry(entry: Mapping[str, Any], solution: Candidate) -> Evaluation:
    inner = entry["inner"] and InnerSearch(**{**entry["inner"], "bound": float(entry["inner"]["bound"])})
    objectives, excesses = (tuple(map(float, entry[key])) for key in ("objectives", "excesses"))
    violation = float(entry["violation"])
    return Evaluation(
        solution,
        with_infinities(entry["metrics"]),
        objectives,
        violation,
        excesses,
        entry["worst_case"],
        entry["rejection"],
        inner,
        entry.get("rejected_scenarios", 0),
    )
