"""The stages in series: the metrics of many designs at once."""

import functools
import math
from collections.abc import Mapping, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt import Decision
from ramopt.equipment import Tank
from ramopt.numerics import MarkovChain
from ramopt_plugins.kronecker.outages import Sojourns, Terms, WholeStops, least_decay_of
from ramopt_plugins.kronecker.stage import Array, Chain, Stage, Units

_DESIGNS_AT_ONCE = 512
_whole_stops = functools.lru_cache(maxsize=32)(WholeStops)


@attrs.frozen(eq=False)
class _Solved:
    """What the plant's metrics need from one design of one stage."""

    sums: Array  # log availability, stop rate, cost, log of the number of states, and each resource
    slowest_decay: float = np.inf  # this and the rest serve only for outages, and so only with tanks
    memory: float = 0.0
    terms: Terms | None = None


class Plant:
    def __init__(
        self,
        stages: Mapping[str, Stage],
        tanks: Mapping[str, Tank],
        horizon: float,
        outage: str,
        resources: Sequence[str] = (),
    ) -> None:
        self.stages, self.tanks, self.horizon = stages, tanks, horizon
        self.resources = resources
        self.cover_times = sorted({time for tank in tanks.values() for time in tank.cover_times})
        self._outage = outage
        self._solved: dict[tuple[str, Units], _Solved] = {}
        self.errors_over_time: dict[tuple[str, Units], float] = {}  # relative, of the designs followed

    @functools.cached_property
    def formula(self) -> Sojourns | WholeStops:
        if self._outage == "sojourn":
            return Sojourns(self.cover_times)
        # Rounded up, so that plants with much the same rates share one large matrix.
        return _whole_stops(tuple(self.cover_times), 2.0 ** math.ceil(math.log2(self._fastest_rate())))

    def chains(self, decision: Decision) -> dict[str, Chain]:
        return {name: stage.chain(decision[f"units.{name}"]) for name, stage in self.stages.items()}

    def cover_time(self, tank: str, decision: Decision) -> float:
        return float(decision[f"tank.{tank}"] / self.tanks[tank].draw)

    def unavailability_at(self, decision: Decision, times: Array) -> Array:
        """Starting with every unit healthy."""
        down = np.zeros(len(times))
        for name, chain in self.chains(decision).items():
            over_time = MarkovChain(
                len(chain.is_down), chain.sources, chain.targets, chain.rates, self.horizon
            )
            down += (1 - down) * over_time.expectations(chain.is_down.astype(float), times)[:, 0]
            design = name, decision[f"units.{name}"]
            self.errors_over_time[design] = max(over_time.error, self.errors_over_time.get(design, 0.0))
        return down

    def metrics(self, decisions: Sequence[Decision]) -> dict[str, Array]:
        keys = [f"units.{name}" for name in self.stages]
        designs: dict[tuple[Units, ...], int] = {}
        rows = []  # of each decision among the designs, which leave the tanks out
        for decision in decisions:
            design = tuple([decision[key] for key in keys])
            rows.append(designs.setdefault(design, len(designs)))
        distinct = list(designs)
        firsts = range(0, len(distinct), _DESIGNS_AT_ONCE)
        batches = [self._fold(distinct[first : first + _DESIGNS_AT_ONCE]) for first in firsts]
        sums, outage_rates = (np.concatenate(arrays)[rows] for arrays in zip(*batches, strict=True))
        log_availability, stop_rate, unit_cost, log_states, *amounts = sums.T
        availability = np.exp(log_availability)
        unavailability = np.abs(np.expm1(log_availability))
        metrics = {
            "availability": availability,
            "unavailability": unavailability,
            "stops": self.horizon * availability * stop_rate,
            "downtime": self.horizon * unavailability,
        }
        tank_cost = np.zeros(len(decisions))
        for name, tank in self.tanks.items():
            chosen = [tank.sizes.index(decision[f"tank.{name}"]) for decision in decisions]
            columns = np.searchsorted(self.cover_times, tank.cover_times)[chosen]
            metrics[f"outages.{name}"] = self.horizon * outage_rates[np.arange(len(decisions)), columns]
            tank_cost += np.array(tank.costs)[chosen]
        with np.errstate(over="ignore"):
            states = np.rint(np.exp(log_states))
        costs = {"unit_cost": unit_cost, "tank_cost": tank_cost, "capital_cost": unit_cost + tank_cost}
        totals = {f"total.{name}": amount for name, amount in zip(self.resources, amounts, strict=True)}
        return metrics | costs | totals | {"states": states}

    def _fold(self, designs: Sequence[tuple[Units, ...]]) -> tuple[Array, Array]:
        """For each design, the sums over its stages, and its rate of outages at each cover time."""
        by_stage = zip(self.stages, zip(*designs, strict=True), strict=True)
        columns = [self._column(name, chosen) for name, chosen in by_stage]
        sums = np.zeros((len(designs), 4 + len(self.resources)))
        for solved, rows in columns:
            sums += np.array([design.sums for design in solved])[rows]
        if not self.tanks:
            return sums, np.empty((len(designs), 0))
        availability = np.exp(sums[:, 0])
        if len(self.stages) == 1 and self._outage == "whole":  # no stops overlap, so nothing needs inverting
            (stage,) = self.stages.values()
            long_stops = [stage.chain(units).long_stops(self.cover_times) for (units,) in designs]
            return sums, availability[:, None] * np.array(long_stops)
        slowest_decay, memory = np.full(len(designs), np.inf), np.zeros(len(designs))
        for solved, rows in columns:
            decays = np.array([design.slowest_decay for design in solved])
            slowest_decay = np.minimum(slowest_decay, decays[rows])
            memory += np.array([design.memory for design in solved])[rows]
        least_decay = least_decay_of(availability, slowest_decay, memory)
        terms = (np.array([design.terms for design in solved])[rows] for solved, rows in columns)
        rates = self.formula.rates(terms, availability, least_decay)
        return sums, np.broadcast_to(rates, (len(designs), len(self.cover_times)))

    def _column(self, stage: str, chosen: Sequence[Units]) -> tuple[list[_Solved], NDArray[np.intp]]:
        """One stage's distinct designs and each row's place among them; one place if all rows agree."""
        distinct: dict[Units, int] = {}
        rows = [distinct.setdefault(units, len(distinct)) for units in chosen]
        return [self._solve(stage, units) for units in distinct], np.array(rows if len(distinct) > 1 else [0])

    def _solve(self, name: str, units: Units) -> _Solved:
        if (name, units) not in self._solved:
            stage = self.stages[name]
            chain = stage.chain(units)
            log_states = np.log(len(chain.probability))
            sums = [chain.log_availability, chain.stop_rate, stage.cost(units), log_states]
            all_sums = np.array(sums + stage.resources(units))
            if self.tanks:
                slowest_decay = chain.fading[1].min(initial=np.inf)
                solved = _Solved(all_sums, slowest_decay, chain.memory, self.formula.terms(chain))
            else:
                solved = _Solved(all_sums)
            self._solved[name, units] = solved
        return self._solved[name, units]

    def _fastest_rate(self) -> float:
        """No state of the plant's merged chain is left faster than this."""
        units = [unit for stage in self.stages.values() for unit in stage.units.values()]
        fastest = sum(
            unit.copies * (sum(unit.failure_rates) + max(unit.repair_rates, default=0)) for unit in units
        )
        return fastest or 1 / self.horizon
