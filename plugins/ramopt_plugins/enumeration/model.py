"""The model `state-enumeration`."""

import functools
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

import ramopt
from ramopt import Bounds, Count, Decision, Expression, Finding, Metric, field
from ramopt.numerics import DownSpells
from ramopt_plugins.enumeration import checks, lifetime
from ramopt_plugins.enumeration.components import Component, MaintenanceFunds
from ramopt_plugins.enumeration.drawing import draw_plant
from ramopt_plugins.enumeration.figures import importance_figures, status_figure
from ramopt_plugins.enumeration.limits import MOST_COUPLED_MODES, MOST_MODES, size_findings
from ramopt_plugins.enumeration.listed import Listed
from ramopt_plugins.enumeration.logic import CAPACITY, Logic
from ramopt_plugins.enumeration.metrics import OF_THE_MODES, mttf_metric, of_outputs_and_statuses
from ramopt_plugins.enumeration.modes import Array
from ramopt_plugins.enumeration.simulation import Process, values_in_runs
from ramopt_plugins.enumeration.space import check_size, space_of
from ramopt_plugins.enumeration.unlisted import Unlisted, size_metrics

_FEW_MODES = 2_000


@attrs.frozen(kw_only=True)
class StateEnumeration(ramopt.StateSpaceModel):
    """The long-run output of a plant, over the combinations of its failed components."""

    results_revision: ClassVar[int] = 1

    components: Sequence[Component] = field("The things that fail.")
    max_failed: Annotated[int, Bounds(at_least=0)] | None = field(
        "Keep the modes with at most this many down (NSIFC). Default: all.", default=None
    )
    max_events: Count = field("Link modes that differ in at most this many components (NSE).", default=1)
    maintenance: MaintenanceFunds | None = field("Funds that speed up repairs.", default=None)
    parameters: Mapping[str, ramopt.Quantity] = field("Named numbers for the expressions.", default={})
    profile: Sequence[Mapping[str, float]] | None = field(
        "A table, such as hourly loads. Its columns are names, and outputs are averaged over its rows.",
        default=None,
    )
    sections: Mapping[str, Expression] = field(
        "Names for expressions over components and earlier sections.", default={}
    )
    statuses: Mapping[str, Expression] = field(
        "Conditions of which exactly one holds in every mode.", default={}
    )
    outputs: Mapping[str, Expression] = field("Expressions whose expected values become metrics.", default={})

    def validate(self) -> Iterator[Finding]:
        findings = list(checks.component_errors(self.components, sums_capacity=self._sums_capacity))
        for name in self.outputs:
            if name in OF_THE_MODES or name.startswith("status."):
                findings.append(
                    Finding(f"outputs.{name}", "the model uses this name itself. Choose another.")
                )
        if self.profile is not None:
            findings += checks.profile_errors(self.profile, self._columns, self._used, self._defined)
        has_capacity = any(component.capacity is not None for component in self.components)
        findings += self._logic.naming_errors([*self._columns, *[CAPACITY] * has_capacity])
        if self.max_events > 1 and max(self._counts, default=1) > 1:
            findings.append(Finding("max_events", "above 1, no component may have a count. List its copies."))
        if not self._is_independent:
            findings += size_findings(self._counts, self._max_failed, self.max_events)
        yield from findings
        if not findings:
            self._solver.check()

    def metrics(self) -> dict[str, Metric]:
        logic = self._logic
        of_expressions = of_outputs_and_statuses(logic.sections, logic.statuses, logic.outputs)
        left_out = () if self._is_listed or size_metrics(self._counts) else ("modes", "links")
        return of_expressions | {
            name: metric for name, metric in OF_THE_MODES.items() if name not in left_out
        }

    def evaluate(self, decision: Decision) -> dict[str, float]:
        return self._solver.evaluate()

    def extra_metrics(self) -> dict[str, Metric]:
        listing = self._life_listing
        return {"mttf": mttf_metric(listing.tolerance)} if listing else {}

    def evaluate_extras(self, decision: Decision) -> dict[str, float]:
        listing = self._life_listing
        return {"mttf": lifetime.mean_time_to_failure(listing, self._process)} if listing else {}

    def state_space(self, decision: Decision) -> ramopt.StateSpace:
        check_size(self._mode_count)
        return space_of(self._logic, self._listed.modes, self._process)

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        likeliest, importance = self._solver.likeliest_modes(), self._solver.importance()
        return {"likeliest_modes": list(likeliest), "importance": list(importance)}

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        if self.statuses:
            yield status_figure(self.statuses, self.evaluate(decision))
        yield from importance_figures(self.outputs, tables["importance"])

    def drawings(self, decision: Decision) -> Iterator[ramopt.Drawing]:
        return draw_plant(self._logic, self.components)

    def input_warnings(self) -> Iterator[Finding]:
        funds = self.maintenance
        if funds and not funds.low <= funds.budget <= funds.high:
            yield Finding(
                "maintenance.budget", "it lies outside low to high, so repair rates are extrapolated."
            )
        for name in self.parameters:
            if name not in self._used:
                message = "no expression uses it. Use it, or remove it."
                yield Finding(f"parameters.{name}", message, is_unused=True)
        used = self._used | dict(self._logic.capacities).keys()
        has_expressions = self.sections or self.statuses or self.outputs
        yield from checks.component_warnings(self.components, funds, used if has_expressions else None)
        if not self._sums_capacity:
            yield from checks.unused_capacity(self.components, is_defined=CAPACITY in self._used)
        if self.profile:
            yield from checks.profile_warnings(self.profile, self._columns, self._used)

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        return self._solver.warnings()

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Array]:
        if not self.outputs and not self.statuses:
            raise ramopt.InputError("the model has no outputs or statuses to simulate. Add one.")
        return self._process.long_run(self._logic, runs, rng)

    def timeline(self, decision: Decision, horizon: float) -> ramopt.Timeline:
        is_listed = self._mode_count <= MOST_COUPLED_MODES or not self._is_independent
        if timeline := self._listed.timeline(horizon) if is_listed else self._unlisted.timeline():
            return timeline
        message = 'a part of a diagram needs the output "availability", as a condition such as "a or b".'
        if self._logic.profile or not is_listed:
            message += " It cannot change with the profile, or read a sum that has to be rounded."
        raise ramopt.InputError(Finding("outputs", message))

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        pieces = []
        for working, began, ended in self._process.spells(horizon, runs, rng):
            up = values_in_runs(self._logic, working, rng)["availability"]
            down = np.flatnonzero(np.broadcast_to(up, runs) == 0)
            pieces.append((down, began[down], np.minimum(ended[down], horizon)))
        return DownSpells.from_pieces(runs, pieces)

    @property
    def _life_listing(self) -> lifetime.Listing | None:
        if "mttf" in self.outputs:
            return None
        logic = self._logic
        if logic.parameters:  # the listing is kept while only the others change
            logic = attrs.evolve(logic, parameters=logic.behind("availability").parameters)
        return lifetime.listing_for(logic, self._counts, self._max_failed, self.max_events)

    @functools.cached_property
    def _failing(self) -> list[Component]:
        """The others are constants in the logic, and add no modes."""
        return [component for component in self.components if component.mtbf < math.inf]

    @functools.cached_property
    def _counts(self) -> tuple[int, ...]:
        return tuple(component.count for component in self._failing)

    @property
    def _max_failed(self) -> int:
        return sum(self._counts) if self.max_failed is None else min(self.max_failed, sum(self._counts))

    @functools.cached_property
    def _logic(self) -> Logic:
        sections, statuses, outputs = (
            tuple(group.items()) for group in (self.sections, self.statuses, self.outputs)
        )
        steady = tuple(
            (component.name, component.count) for component in self.components if component.mtbf == math.inf
        )
        failing = tuple(component.name for component in self._failing)
        sized = self.components if self._sums_capacity else ()
        capacities = tuple(
            (component.name, component.capacity)
            for component in sized
            if isinstance(component.capacity, float)
        )
        profile = tuple(
            (name, np.array([row.get(name, np.nan) for row in self.profile or ()]).tobytes())
            for name in self._columns
            if name in self._used
        )
        parameters = tuple(self.parameters.items())
        return Logic(failing, sections, statuses, outputs, steady, parameters, capacities, profile)

    @property
    def _failure_rates(self) -> Array:
        return np.array([1 / component.mtbf for component in self._failing])

    @property
    def _repair_rates(self) -> Array:
        funds = self.maintenance
        speeds = np.array(
            [funds.speed_up(component.repair_gain) if funds else 1.0 for component in self._failing]
        )
        rates: Array = speeds / np.array([component.mttr for component in self._failing], float)
        return rates

    @property
    def _process(self) -> Process:
        return Process(
            self._counts, self._failure_rates, self._repair_rates, self._max_failed, self.max_events
        )

    @property
    def _is_independent(self) -> bool:
        return self.max_events == 1 and self._max_failed == sum(self._counts)

    @property
    def _mode_count(self) -> int:
        return (
            math.prod(count + 1 for count in self._counts)
            if self._is_independent
            else self._listed.modes.size
        )

    @functools.cached_property
    def _is_listed(self) -> bool:
        most = _FEW_MODES if self._logic.capacities or self._logic.profile else MOST_MODES
        return not self._is_independent or self._mode_count <= most

    @property
    def _solver(self) -> Listed | Unlisted:
        return self._listed if self._is_listed else self._unlisted

    @functools.cached_property
    def _listed(self) -> Listed:
        return Listed(self._logic, self._process)

    @functools.cached_property
    def _unlisted(self) -> Unlisted:
        return Unlisted(self._logic, self._process)

    @functools.cached_property
    def _used(self) -> set[str]:
        expressions = [*self.sections.values(), *self.statuses.values(), *self.outputs.values()]
        return {name for expression in expressions for name in expression.names}

    @functools.cached_property
    def _defined(self) -> set[str]:
        statuses = (f"status.{name}" for name in self.statuses)
        return {
            *(component.name for component in self.components),
            *self.parameters,
            *self.sections,
            *statuses,
        }

    @functools.cached_property
    def _columns(self) -> list[str]:
        return list(dict.fromkeys(itertools.chain.from_iterable(self.profile or ())))

    @property
    def _sums_capacity(self) -> bool:
        return CAPACITY in self._used and CAPACITY not in self._defined and CAPACITY not in self._columns
