"""From a study and one decision to the records of the event loop."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt import Decision, Expression
from ramopt_plugins.production import records
from ramopt_plugins.production.flow import flow_tree
from ramopt_plugins.production.lives import Life
from ramopt_plugins.production.records import NONE, Plant, as_records
from ramopt_plugins.production.sheet import Part, Row, Shutdown, Tank
from ramopt_plugins.production.stages import Stage, Unit, copy_numbers

Fields = dict[str, Any]


@attrs.frozen(eq=False, kw_only=True)
class Site:
    """All that a study fixes, whatever is decided."""

    horizon: float
    stages: Mapping[str, Stage]
    lives: Sequence[Life]  # by row
    flow: Expression | None
    crews: Mapping[str, int | None]  # None for as many as are needed
    parts: Mapping[str, Part]
    shutdowns: Sequence[Shutdown]
    tanks: Mapping[str, Tank]
    repair_time_scale: float
    counts_sojourns: bool

    def installed(self, decision: Decision) -> list[Unit]:
        """In the order of the plant's records."""
        return [
            stage.units[unit] for name, stage in self.stages.items() for unit in decision[f"units.{name}"]
        ]

    def build(self, decision: Decision) -> Plant:
        """Its arrays are its own, so that several can run at once."""
        units = self.installed(decision)
        nodes, leaves = flow_tree(self.flow, list(self.stages))
        modes, tables = self._modes(units)
        parts = self._parts(decision)
        owners = len(units) + len(self.shutdowns)
        stopped = [name in (each.stages or self.stages) for each in self.shutdowns for name in self.stages]
        books = {"horizon": self.horizon, "counts_sojourns": self.counts_sojourns}
        return Plant(
            books=as_records([books], records.BOOKS),
            units=as_records(self._units(units), records.UNIT),
            modes=as_records(modes, records.MODE),
            stages=as_records(self._stages(decision, leaves), records.STAGE),
            nodes=nodes,
            crews=as_records([{"size": size or len(units)} for size in self.crews.values()], records.CREW),
            parts=as_records(parts, records.PART),
            shutdowns=as_records([_shutdown(each) for each in self.shutdowns], records.SHUTDOWN),
            tanks=as_records(self._tanks(decision), records.TANK),
            lives=np.concatenate([np.zeros(0), *tables]),
            orders=np.zeros(sum(part["stock"] for part in parts)),
            is_stopped=np.array(stopped, bool),
            queue=np.zeros(len(units), np.int64),
            event_times=np.zeros(2 * owners),
            event_owners=np.zeros(2 * owners, np.int64),
        )

    def _stages(self, decision: Decision, leaves: Sequence[int]) -> list[Fields]:
        stages, end = [], 0
        for stage, leaf in zip(self.stages.values(), leaves, strict=True):
            first, end = end, end + len(decision[f"units.{stage.name}"])
            fields = {key: stage.rule(key, 0.0) for key in ("standby", "start_failure", "common_cause")}
            fields |= {"first_unit": first, "end_unit": end, "leaf": leaf, "need": stage.need}
            fields["crews"] = stage.rule("crews", end - first)
            fields["is_all_or_nothing"] = stage.need > 1 and not stage.has_capacities
            stages.append(fields)
        return stages

    def _units(self, installed: Sequence[Unit]) -> list[Fields]:
        stage_numbers, units, end = _numbered(self.stages), [], 0
        for unit in installed:
            first, end = end, end + len(unit.rows)
            repairable = (at for at, row in enumerate(unit.rows.values(), first) if row.is_repairable)
            units.append(
                {
                    "stage": stage_numbers[unit.first_row.stage],
                    "first_mode": first,
                    "end_mode": end,
                    "repairable_mode": next(repairable, NONE),
                    "capacity": unit.rule("capacity", 1.0),
                    "preventive_interval": unit.rule("preventive_interval", math.inf),
                    "preventive_time": unit.rule("preventive_time", 0.0),
                    "preventive_waits": unit.rule("preventive_waits", False),
                }
            )
        return units

    def _modes(self, installed: Sequence[Unit]) -> tuple[list[Fields], list[Any]]:
        crew_numbers, part_numbers = _numbered(self.crews), _numbered(self.parts)
        names: dict[str, int] = {}
        modes, tables = [], list[Any]()
        numbered = zip(installed, copy_numbers(installed), strict=True)
        for index, row, copy in ((*item, copy) for unit, copy in numbered for item in unit.rows.items()):
            life = self.lives[index]
            fields: Fields = {
                key: getattr(row, key) for key in ("delay", "restores", "remaining", "priority")
            }
            fields |= {"scale": life.scale, "shape": life.shape, "location": life.location, "table": NONE}
            if life.table is not None:
                fields["table"] = len(tables) * len(life.table)
                tables.append(life.table)
            fields["mttr"] = (row.mttr or 0.0) * self.repair_time_scale
            fields["repair_sigma"] = NONE if row.repair_sigma is None else row.repair_sigma
            fields["name"] = names.setdefault(row.mode, len(names)) if row.is_repairable else NONE
            fields |= {"crew": crew_numbers.get(row.crew, 0), "part": part_numbers.get(row.part, NONE)}
            modes.append(fields | {"key": _key_of(row, copy)})
        return modes, tables

    def _parts(self, decision: Decision) -> list[Fields]:
        parts, orders = [], 0
        for name, part in self.parts.items():
            parts.append(
                {"lead_time": part.lead_time, "stock": decision[f"stock.{name}"], "first_order": orders}
            )
            orders += decision[f"stock.{name}"]
        return parts

    def _tanks(self, decision: Decision) -> list[Fields]:
        return [
            {
                "size": decision[f"tank.{name}"],
                "draw": tank.draw,
                "refill": math.inf if tank.refill is None else tank.refill,
            }
            for name, tank in self.tanks.items()
        ]


def _shutdown(shutdown: Shutdown) -> Fields:
    return {
        "first": shutdown.interval if shutdown.first is None else shutdown.first,
        "interval": shutdown.interval or math.inf,
        "duration": shutdown.duration,
        "renews": shutdown.renews,
    }


def _numbered(named: Mapping[str, Any]) -> dict[str, int]:
    return {name: number for number, name in enumerate(named)}


def _key_of(row: Row, copy: int) -> int:
    """A row's random numbers go by its names, so it meets the same luck whatever else is installed."""
    later_copy = [str(copy)] if copy > 1 else []
    names = "\0".join([row.stage, row.unit, row.mode, *later_copy]).encode(errors="surrogatepass")
    return int.from_bytes(hashlib.blake2b(names, digest_size=8).digest())
