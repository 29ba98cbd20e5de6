"""The notes on the answer's histories, and the tables that come of them."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt import Table
from ramopt_plugins.production import records
from ramopt_plugins.production.building import Site
from ramopt_plugins.production.records import NONE, ORIGINS, PREVENTIVE, STATUSES, Notes, Plant
from ramopt_plugins.production.stages import Unit, copy_numbers

_MOST_YEARS, _MOST_CHANGES = 100, 2000
_MOST_FOR_PERCENTILES = 20_000  # histories


def blank_notes(plant: Plant, runs: int, horizon: float, year: float | None) -> Notes:
    """Without the length of a year, none are kept."""
    years = min(math.ceil(horizon / year * (1 - 1e-12)), _MOST_YEARS) if year else 0
    return Notes(
        notebook=records.as_records([{"year": year or 0.0, "is_kept": bool(year)}], records.NOTEBOOK),
        lost_by_mode=np.zeros((len(plant.modes), len(ORIGINS), len(STATUSES))),
        lost_by_shutdown=np.zeros(len(plant.shutdowns)),
        lost_by_year=np.zeros((runs, years)),
        changes=np.zeros(_MOST_CHANGES, records.CHANGE),
        to_blame=np.zeros(len(plant.nodes), np.int64),
    )


@attrs.frozen(eq=False, kw_only=True)
class Summary:
    """Of any number of histories, in a size that has a bound."""

    runs: int
    year: float
    sums: dict[str, Any]
    lost_by_year: Any  # in the first histories
    changes: Any

    @classmethod
    def of(cls, plant: Plant, notes: Notes) -> "Summary":
        notebook = notes.notebook[0]
        sums = {name: plant.parts[name] for name in ("uses", "stock_outs", "total_wait")}
        sums |= {"modes": notes.lost_by_mode, "shutdowns": notes.lost_by_shutdown}
        sums |= {"design": notebook["lost_by_design"], "years": notes.lost_by_year.sum(axis=0)}
        return cls(
            runs=len(notes.lost_by_year),
            year=float(notebook["year"]),
            sums=sums,
            lost_by_year=notes.lost_by_year,
            changes=notes.changes[: notebook["changes"]],
        )

    def plus(self, later: "Summary") -> "Summary":
        room = max(_MOST_FOR_PERCENTILES - len(self.lost_by_year), 0)
        return attrs.evolve(
            self,
            runs=self.runs + later.runs,
            sums={name: own + later.sums[name] for name, own in self.sums.items()},
            lost_by_year=np.concatenate([self.lost_by_year, later.lost_by_year[:room]]),
        )

    def mean(self, name: str) -> Any:
        return self.sums[name] / self.runs


def tables_of(summary: Summary, site: Site, units: Sequence[Unit], stocks: Sequence[int]) -> dict[str, Table]:
    return {
        "years": list(_years(summary, site.horizon)),
        "bad_actors": _bad_actors(summary, site, units),
        "stock_outs": list(_stock_outs(summary, site, stocks)),
        "timeline": list(_timeline(summary, site.horizon, units)),
    }


def _years(summary: Summary, horizon: float) -> Iterator[dict[str, Any]]:
    for year, mean_loss in enumerate(summary.mean("years")):
        length = min(summary.year, horizon - year * summary.year)
        made = np.clip(1 - summary.lost_by_year[:, year] / length, 0, 1)
        low, middle, high = np.percentile(made, [10, 50, 90])
        yield {
            "year": year + 1,
            "mean": max(1 - mean_loss / length, 0.0),
            "10th percentile (P90)": low,
            "50th percentile (P50)": middle,
            "90th percentile (P10)": high,
        }


def _bad_actors(summary: Summary, site: Site, units: Sequence[Unit]) -> Table:
    rows, by_mode = [row for unit in units for row in unit.rows.values()], summary.mean("modes")
    losses: Any = Counter()
    for number, origin, status in zip(*np.nonzero(by_mode), strict=True):
        row = rows[number]
        mode = "" if status == PREVENTIVE else ORIGINS[origin] or row.mode
        losses[row.stage, row.unit, mode, STATUSES[status]] += by_mode[number, origin, status]
    for number, (shutdown, loss) in enumerate(zip(site.shutdowns, summary.mean("shutdowns"), strict=True)):
        losses["", "", shutdown.name or f"shutdown {number + 1}", "shutdown"] += loss
    losses["", "", "", "capacity"] = summary.mean("design")
    total = losses.total()
    return [
        dict(zip(("stage", "unit", "mode", "cause"), names, strict=True))
        | {"lost_production": loss, "share": loss / total}
        for names, loss in losses.most_common()
        if loss
    ]


def _stock_outs(summary: Summary, site: Site, stocks: Sequence[int]) -> Iterator[dict[str, Any]]:
    uses, stock_outs, waits = (summary.mean(name) for name in ("uses", "stock_outs", "total_wait"))
    for number, name in enumerate(site.parts):
        yield {
            "part": name,
            "stock": stocks[number],
            "uses": uses[number],
            "stock_outs": stock_outs[number],
            "mean_wait": waits[number] / stock_outs[number] if stock_outs[number] else 0.0,
        }


def _timeline(summary: Summary, horizon: float, units: Sequence[Unit]) -> Iterator[dict[str, Any]]:
    """The changes of production in the first history, each with the event that brought it."""
    nobody, copies = {"stage": "", "unit": ""}, copy_numbers(units)
    for time, production, index, status in summary.changes.tolist():
        if index == NONE:
            event = nobody | {"event": "shutdown begins or ends" if time else "start"}
        else:
            row = units[index].first_row
            happening = {records.HEALTHY: "back in service", PREVENTIVE: "preventive work"}.get(
                status, "failure"
            )
            name = row.unit if units[index].copies == 1 else f"{row.unit} #{copies[index]}"
            event = {"stage": row.stage, "unit": name, "event": happening}
        yield {"time": time, "production": production, **event}
    if len(summary.changes) < _MOST_CHANGES:
        yield {"time": horizon, "production": summary.changes[-1]["production"], **nobody, "event": "end"}
