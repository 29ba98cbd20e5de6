"""The model `production-system`."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Literal

import attrs
import numpy as np

import ramopt
from ramopt import Count, Decision, Duration, Expression, Finding, InputError, Positive, field
from ramopt.equipment import Catalogue, Resources, contradictions, likely_slips
from ramopt_plugins.production import checks, histories
from ramopt_plugins.production.building import Site
from ramopt_plugins.production.drawing import draw
from ramopt_plugins.production.effort import MOST_EVENTS, events_per_history
from ramopt_plugins.production.figures import figures
from ramopt_plugins.production.flow import flow_findings
from ramopt_plugins.production.lives import Life, life_of
from ramopt_plugins.production.metrics import declared
from ramopt_plugins.production.rare import Rarities
from ramopt_plugins.production.sheet import Part, Row, Rules, Shutdown, Tank
from ramopt_plugins.production.stages import Stage, gather
from ramopt_plugins.production.tables import Summary, blank_notes, tables_of

_FULL_STOCK = "So the stock is the most on offer. Give today's in [decision]."


@attrs.frozen(kw_only=True)
class ProductionSystem(ramopt.Noisy):
    """A simulated plant with capacities, wear, crews, spare parts, planned work and tanks."""

    releases_gil: ClassVar[bool] = True

    horizon: Duration = field("The length of a history, which starts with everything new.")
    equipment: Sequence[Row] = field("The candidate units, with a row for each failure mode.")
    stages: Mapping[str, Rules] = field("Rules by stage, for those that no column gives.", default={})
    flow: Expression | None = field(
        "Production, from what the stages give. Default: the least of them.", default=None
    )
    crews: Count | Mapping[str, Count] | None = field(
        "The plant's repair crews: a number, or numbers by name. Default: as many as needed.", default=None
    )
    parts: Mapping[str, Part] = field("The spare parts, by name.", default={})
    shutdowns: Sequence[Shutdown] = field("The planned stops.", default=())
    tanks: Mapping[str, Tank] = field("The tanks, by name.", default={})
    outage: Literal["whole", "sojourn"] = field(
        "With sojourn, tanks are full again after every event, as in kronecker-ctmc.", default="whole"
    )
    failure_rate_scale: Positive = field("Divides every life.", default=1.0)
    repair_time_scale: Positive = field("Multiplies every mttr.", default=1.0)
    installed: Literal["all", "needed"] = field(
        "The units that a stage has where the decision names none.", default="all"
    )
    resources: Resources = field(
        "Further columns of the equipment, each summed over what is installed as total.<name>.", default=()
    )

    def validate(self) -> Iterator[Finding]:
        yield from contradictions(self.equipment, self.resources)
        yield from checks.unknown_stages(self.stages, self.shutdowns, self._stages)
        yield from dict.fromkeys(
            finding for stage in self._stages.values() for finding in checks.stage_findings(stage)
        )
        yield from checks.crew_findings(self._stages, self.crews)
        yield from checks.part_findings(self.equipment, self.parts)
        yield from flow_findings(self.flow, list(self._stages)) if self.flow else ()
        for name, tank in self.tanks.items():
            if self.outage == "sojourn" and tank.refill is not None:
                yield Finding(f"tanks.{name}.refill", 'with outage = "sojourn" it fills at once. Remove one.')
        yield from self._effort_findings()

    def input_warnings(self) -> Iterator[Finding]:
        yield from likely_slips(self.equipment)
        yield from dict.fromkeys(checks.unused(self._stages, self.parts, self.crews))
        if self.flow and (left_out := [name for name in self._stages if name not in self.flow.names]):
            yield Finding(
                "flow", f"it leaves out {', '.join(left_out)}, whose failures so cost no production."
            )

    def variables(self) -> dict[str, ramopt.Variable]:
        return dict(self._variables)

    def metrics(self) -> dict[str, ramopt.Metric]:
        return declared(self._catalogue, self._site.crews)

    def teams(self) -> dict[str, list[str]]:
        tanks = [f"tank.{name}" for name in self.tanks]
        teams = {}
        for name, stage in self._stages.items():
            stocks = dict.fromkeys(f"stock.{row.part}" for row in stage.rows.values() if row.part)
            teams[name] = [f"units.{name}", *stocks, *tanks]
        return teams

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Any]:
        return self._simulate(decision, runs, rng, year=None)[0]

    def simulate_with_notes(
        self, decision: Decision, runs: int, rng: np.random.Generator, time_unit: str
    ) -> tuple[dict[str, Any], Summary]:
        return self._simulate(decision, runs, rng, year=ramopt.read_duration("1 y", time_unit=time_unit))

    def join_notes(self, notes: Sequence[Summary]) -> list[Summary]:
        return [functools.reduce(Summary.plus, notes)]

    def tables_from(self, decision: Decision, notes: Sequence[Summary]) -> dict[str, ramopt.Table]:
        (summary,) = self.join_notes(notes)
        stocks = [decision[f"stock.{name}"] for name in self.parts]
        return tables_of(summary, self._site, self._site.installed(decision), stocks)

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        return figures(tables)

    def drawings(self, decision: Decision) -> list[ramopt.Drawing]:
        return [draw(self._catalogue, self._stages, self.flow, decision)]

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        outputs = {name: stage.full_output(decision[f"units.{name}"]) for name, stage in self._stages.items()}
        full = float(self.flow.evaluate(outputs)) if self.flow else min(outputs.values())
        if full < 1 - 1e-12:
            weakest = "" if self.flow else f' in "{min(outputs, key=outputs.__getitem__)}"'
            yield (
                f"With every unit healthy the plant makes only {100 * full:.10g} % of the demand. "
                f"Only the first `need` units of a stage run: check need and capacity{weakest}."
            )
        rarities = Rarities(
            lives=self._lives,
            parts=self.parts,
            horizon=self.horizon,
            histories=self.histories,
            repair_time_scale=self.repair_time_scale,
        )
        rare_stops = [
            stop
            for name, stage in self._stages.items()
            for stop in rarities.in_stage(stage, decision[f"units.{name}"])
        ]
        yield from rarities.warnings(rare_stops, metrics)

    def _simulate(
        self, decision: Decision, runs: int, rng: np.random.Generator, year: float | None
    ) -> tuple[dict[str, Any], Summary]:
        plant = self._site.build(decision)
        notes = blank_notes(plant, runs, self.horizon, year)
        seeds = rng.integers(2**64, size=runs, dtype=np.uint64)
        # Twice the limit, so that chance alone does not stop a study that was let through.
        outcomes = histories.run(plant, notes, seeds, self._events, 2 * MOST_EVENTS / self.histories)
        stock_cost = sum((part.cost * decision[f"stock.{name}"] for name, part in self.parts.items()), 0.0)
        costs = self._catalogue.evaluate(decision) | {"stock_cost": stock_cost}
        metrics = {**histories.metrics_of(self._site, plant, outcomes), **costs}
        return {name: metrics[name] for name in self.metrics()}, Summary.of(plant, notes)

    def _effort_findings(self) -> Iterator[Finding]:
        try:
            events = self._events * self.histories
        except InputError as error:
            yield from error.findings
            return
        if events > MOST_EVENTS:
            count = f"{self.histories:,} histories would hold about {events:.2g} events"
            mend = "Lower histories, shorten the horizon, or check the units of the times."
            yield Finding("histories", f"{count}; the limit is {MOST_EVENTS:.0e}. {mend}")

    @functools.cached_property
    def _events(self) -> float:
        return events_per_history(
            self._stages, self._lives, self.shutdowns, self.horizon, self.repair_time_scale
        )

    @functools.cached_property
    def _stages(self) -> dict[str, Stage]:
        return gather(self.equipment, self.stages)

    @functools.cached_property
    def _lives(self) -> list[Life]:
        lives = []
        for index, row in enumerate(self.equipment):
            with ramopt.errors_under(f"equipment.{index}.life"):
                lives.append(life_of(row, self.failure_rate_scale))
        return lives

    @functools.cached_property
    def _variables(self) -> dict[str, ramopt.Variable]:
        units = {f"units.{name}": stage.choices(self.installed) for name, stage in self._stages.items()}
        stocks = {
            f"stock.{name}": ramopt.Integer(
                low=0,
                high=part.most,
                default=part.most,
                default_warning=_FULL_STOCK if part.most else "",
                label=f"Stock of {name.replace('_', ' ')}",
            )
            for name, part in self.parts.items()
        }
        return {**units, **self._catalogue.tank_variables(), **stocks}

    @functools.cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue(self.equipment, self.tanks, self.resources)

    @functools.cached_property
    def _site(self) -> Site:
        return Site(
            horizon=self.horizon,
            stages=self._stages,
            lives=self._lives,
            flow=self.flow,
            crews=self.crews if isinstance(self.crews, Mapping) else {"": self.crews},
            parts=self.parts,
            shutdowns=self.shutdowns,
            tanks=self.tanks,
            repair_time_scale=self.repair_time_scale,
            counts_sojourns=self.outage == "sojourn",
        )
