"""The model `kronecker-ctmc`."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Literal

import attrs
import numpy as np

import ramopt
from ramopt import Decision, Duration, Finding, Metric, Positive, field
from ramopt.equipment import Catalogue, FailureMode, Resources, Tank, contradictions, likely_slips
from ramopt.numerics import DownSpells
from ramopt_plugins.kronecker import simulation
from ramopt_plugins.kronecker.accuracy import outage_doubt
from ramopt_plugins.kronecker.equipment import StageRules
from ramopt_plugins.kronecker.figures import figures
from ramopt_plugins.kronecker.lifetime import mean_time_to_failure
from ramopt_plugins.kronecker.metrics import MTTF, declared
from ramopt_plugins.kronecker.plant import Plant
from ramopt_plugins.kronecker.sizes import size_findings
from ramopt_plugins.kronecker.space import plant_space
from ramopt_plugins.kronecker.stage import Array, Stage, Unit

_MOST_STARTS = 200
_TOLERANCE_OVER_TIME = 1e-6


@attrs.frozen(kw_only=True)
class KroneckerCTMC(ramopt.StateSpaceModel):
    """Stages in series, each with a choice of spare units, and tanks that bridge a stop."""

    results_revision: ClassVar[int] = 1

    horizon: Duration = field("The time over which stops, downtime and outages are counted.")
    equipment: Sequence[FailureMode] = field("The candidate units, with a row for each failure mode.")
    stages: Mapping[str, StageRules] = field("Rules for the stages that differ from the default.", default={})
    tanks: Mapping[str, Tank] = field("The tanks, by name.", default={})
    outage: Literal["whole", "sojourn"] = field(
        "Count whole stops that outlast a tank, or the paper's single sojourns.", default="whole"
    )
    failure_rate_scale: Positive = field("Multiplies every failure rate.", default=1.0)
    repair_time_scale: Positive = field("Multiplies every repair time.", default=1.0)
    installed: Literal["all", "needed"] | None = field(
        "The units that a stage has where the decision names none. Default: the needed ones, with a warning.",
        default=None,
    )
    resources: Resources = field(
        "Further columns of the equipment, each summed over what is installed as total.<name>.", default=()
    )

    def validate(self) -> Iterator[Finding]:
        yield from (findings := list(contradictions(self.equipment, self.resources)))
        if any(finding.at == "resources" for finding in findings):
            return
        for name in self.stages.keys() - self._stages.keys():
            yield Finding(
                f"stages.{name}", f"no equipment has this stage. {ramopt.suggest(name, self._stages)}"
            )
        for name, stage in self._stages.items():
            yield from size_findings(name, stage)

    def variables(self) -> dict[str, ramopt.Variable]:
        return dict(self._variables)

    def metrics(self) -> dict[str, Metric]:
        return declared(self._catalogue)

    def evaluate(self, decision: Decision) -> dict[str, float]:
        metrics = {name: float(column[0]) for name, column in self._plant.metrics([decision]).items()}
        sizes = [len(chain.probability) for chain in self._plant.chains(decision).values()]
        return metrics | {"states": math.prod(sizes)}

    def evaluate_batch(self, decisions: Sequence[Decision]) -> dict[str, Array]:
        return self._plant.metrics(decisions)

    def extra_metrics(self) -> dict[str, Metric]:
        return {"mttf": MTTF}

    def evaluate_extras(self, decision: Decision) -> dict[str, float]:
        return {"mttf": mean_time_to_failure(self._plant.chains(decision).values())}

    def state_space(self, decision: Decision) -> ramopt.StateSpace:
        mode_names = defaultdict(list)
        for row in filter(_can_occur, self.equipment):
            mode_names[row.stage, row.unit].append(row.mode)
        return plant_space(self._plant, decision, mode_names)

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        chains = self._plant.chains(decision)
        covers = [self._plant.cover_time(name, decision) for name in self.tanks]
        causes = np.array([[-chain.log_availability, *chain.long_stops(covers)] for chain in chains.values()])
        shares = causes / np.where(causes.any(axis=0), causes.sum(axis=0), 1)
        columns = ["downtime_share", *(f"outage_share.{name}" for name in self.tanks)]
        rows = [
            {"stage": name, "availability": chain.availability, **dict(zip(columns, row, strict=True))}
            for (name, chain), row in zip(chains.items(), shares.tolist(), strict=True)
        ]
        return {"stages": rows}

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        return figures(self.tanks, decision, tables["stages"], measure)

    def drawings(self, decision: Decision) -> list[ramopt.Drawing]:
        need = {name: rules.need for name, rules in self.stages.items()}
        standby = {name: rules.standby for name, rules in self.stages.items()}
        return [self._catalogue.drawing(decision, need=need, standby=standby)]

    def input_warnings(self) -> Iterator[Finding]:
        return likely_slips(self.equipment)

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        for name in self.tanks if self.outage == "whole" else ():
            if doubt := outage_doubt(self._plant, decision, name, metrics[f"outages.{name}"]):
                yield doubt
        for name in self._stages:
            error = self._plant.errors_over_time.get((name, decision[f"units.{name}"]), 0)
            if error > _TOLERANCE_OVER_TIME:
                yield (
                    f'The stage "{name}" is so large and stiff that rounding may put its unavailability over '
                    f"time off by {error:.0e} of its size. Give it fewer units, or shorten the horizon."
                )

    def teams(self) -> dict[str, list[str]]:
        return {name: [f"units.{name}", *(f"tank.{tank}" for tank in self.tanks)] for name in self._stages}

    def starting_decisions(
        self, variables: Mapping[str, ramopt.Variable], score: Callable[[Mapping[str, Any]], Any]
    ) -> list[Decision]:
        """For each choice of tanks, every stage's best design as if it were the whole plant (IDS)."""
        names = [f"tank.{name}" for name in self.tanks]
        sizes = [list(variables[name].values()) for name in names]
        choices = list(itertools.islice(itertools.product(*sizes), _MOST_STARTS + 1))
        if len(choices) > _MOST_STARTS:  # then only tanks of like rank
            choices = [
                tuple(sorted(offer)[int(rank * len(offer))] for offer in sizes) for rank in np.arange(10) / 10
            ]
        starts = [dict(zip(names, choice, strict=True)) for choice in choices]
        for name, stage in self._stages.items():
            designs = list(variables[key := f"units.{name}"].values())
            alone = Plant({name: stage}, self.tanks, self.horizon, self.outage, self.resources)
            scores = score(alone.metrics([start | {key: design} for start in starts for design in designs]))
            by_start = np.broadcast_to(scores, len(starts) * len(designs)).reshape(len(starts), -1)
            for start, best in zip(starts, by_start.argmin(axis=1).tolist(), strict=True):
                start[key] = designs[best]
        return list(starts)

    def formulate(
        self, variables: Mapping[str, ramopt.Variable], metrics: Collection[str]
    ) -> ramopt.Formulation | None:
        from ramopt_plugins.kronecker.formulation import formulate

        return None if "states" in metrics else formulate(self._plant, variables, metrics)

    def separate(self, variables: Mapping[str, ramopt.Variable]) -> ramopt.Separation | None:
        from ramopt_plugins.kronecker.separation import separate

        # A subclass that computes other values inherits no proof of them.
        is_own = (
            type(self).evaluate is KroneckerCTMC.evaluate and type(self).formulate is KroneckerCTMC.formulate
        )
        return separate(self._plant, variables, self.outage) if is_own else None

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Array]:
        tanks = {name: (decision[f"tank.{name}"], tank.draw) for name, tank in self.tanks.items()}
        return simulation.long_run(self._designs(decision), tanks, self.horizon, runs, rng)

    def timeline(self, decision: Decision, horizon: float) -> ramopt.Timeline:
        return ramopt.Timeline(lambda times: self._plant.unavailability_at(decision, times))

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        return simulation.plant_stops(self._designs(decision), horizon, runs, rng)

    def _designs(self, decision: Decision) -> list[simulation.StageDesign]:
        return [
            ([stage.units[unit] for unit in decision[f"units.{name}"]], stage.rules)
            for name, stage in self._stages.items()
        ]

    @functools.cached_property
    def _stages(self) -> dict[str, Stage]:
        rows: defaultdict[str, defaultdict[str, list[FailureMode]]] = defaultdict(lambda: defaultdict(list))
        for row in self.equipment:
            rows[row.stage][row.unit].append(row)
        usual = StageRules()
        return {
            name: Stage(
                {unit: self._unit(modes) for unit, modes in units.items()}, self.stages.get(name, usual)
            )
            for name, units in rows.items()
        }

    @functools.cached_property
    def _variables(self) -> dict[str, ramopt.Variable]:
        units = {
            f"units.{name}": stage.choices(self.installed, label=f"Units for {name.replace('_', ' ')}")
            for name, stage in self._stages.items()
        }
        return {**units, **self._catalogue.tank_variables()}

    @functools.cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue(self.equipment, self.tanks, self.resources)

    @functools.cached_property
    def _plant(self) -> Plant:
        return Plant(self._stages, self.tanks, self.horizon, self.outage, self.resources)

    def _unit(self, modes: Sequence[FailureMode]) -> Unit:
        failing = [(mode.mtbf, mode.mttr) for mode in modes if mode.mttr and _can_occur(mode)]
        return Unit(
            cost=modes[0].cost,
            failure_rates=tuple(self.failure_rate_scale / mtbf for mtbf, _ in failing),
            repair_rates=tuple(1 / (self.repair_time_scale * mttr) for _, mttr in failing),
            copies=max(mode.copies or 1 for mode in modes),
            resources=tuple(modes[0].amount(name) for name in self.resources),
        )


def _can_occur(mode: FailureMode) -> bool:
    return mode.mtbf < math.inf
