"""Stops that the histories seldom meet, but that weigh more than the scatter of those which they do."""

import math
from collections.abc import Iterator, Mapping, Sequence

import attrs

from ramopt_plugins.production.lives import Life
from ramopt_plugins.production.sheet import Part, Row
from ramopt_plugins.production.stages import Stage

_FEWEST_MET = 10


@attrs.frozen
class RareStop:
    """Rough figures: how many all the histories hold, and what they take from a history's production."""

    name: str
    expected: float
    loss: float


@attrs.frozen(kw_only=True)
class Rarities:
    lives: Sequence[Life]
    parts: Mapping[str, Part]
    horizon: float
    histories: int
    repair_time_scale: float

    def in_stage(self, stage: Stage, chosen: Sequence[str]) -> Iterator[RareStop]:
        """A mode stops a stage with spares only if they are down too, or fail with it."""
        rows = {index: row for name in chosen for index, row in stage.units[name].rows.items() if row.mttr}
        counts = {
            index: chosen.count(row.unit) * self._failures(self.lives[index]) for index, row in rows.items()
        }
        lengths = {index: self._time_down(row) for index, row in rows.items()}
        units_down = sum(counts[index] * min(lengths[index] / self.horizon, 1) for index in rows)
        spare_fails = min(units_down / len(chosen) + stage.rule("start_failure", 0), 1)
        all_spares_fail = spare_fails ** (len(chosen) - stage.need)
        stopping = min(all_spares_fail + stage.rule("common_cause", 0), 1)
        for index, row in rows.items():
            stops = counts[index] * stopping
            name = ", ".join(filter(None, (row.stage, row.unit, row.mode)))
            if 0 < stops * self.histories < _FEWEST_MET:
                loss = stops * min(lengths[index], self.horizon / 2) * (1 - row.remaining)
                yield RareStop(name, stops * self.histories, loss)

    def warnings(self, stops: Sequence[RareStop], metrics: Mapping[str, float]) -> Iterator[str]:
        met = metrics.get("stops", 0) * self.histories
        scatter = metrics.get("lost_production", 0) / math.sqrt(max(met, 1))
        if met >= _FEWEST_MET and (loss := sum(stop.loss for stop in stops)) > scatter:
            worst = max(stops, key=lambda stop: stop.loss)
            yield (
                f"The intervals may be too narrow: {self.histories:,} histories hold only about "
                f'{worst.expected:.1g} stops by "{worst.name}", yet such rare stops make up roughly '
                f"{loss:.2g} of lost_production. Raise histories."
            )

    def _time_down(self, row: Row) -> float:
        lead_time = self.parts[row.part].lead_time if row.part else 0
        return (row.mttr or 0) * self.repair_time_scale + max(row.delay, lead_time)

    def _failures(self, life: Life) -> float:
        return min(life.failures_without_renewal(self.horizon), self.horizon / life.mean)
