"""The model `state-enumeration`."""

import functools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

import ramopt
from ramopt import Bounds, Count, Decision, Expression, Finding, Metric, field
from ramopt.numerics import DownSpells, MarkovChain
from ramopt_plugins.enumeration import independent, lifetime, links, listings
from ramopt_plugins.enumeration.components import Component, MaintenanceFunds
from ramopt_plugins.enumeration.cut import Cut
from ramopt_plugins.enumeration.limits import MOST_COUPLED_MODES, size_findings
from ramopt_plugins.enumeration.logic import Logic, is_condition, values_in_modes
from ramopt_plugins.enumeration.long_run import long_run
from ramopt_plugins.enumeration.modes import Array, Modes, modes_of
from ramopt_plugins.enumeration.simulation import Process
from ramopt_plugins.enumeration.space import space_of

_SIGNIFICANT = 1e-4
_EFFECTS_LISTED = 12
_TOLERANCE = 1e-6
_OUTPUTS_DRAWN = 2
_OWN_METRICS = {
    "modes": Metric("The modes that are kept."),
    "links": Metric("The pairs of modes that are linked."),
    "significant_modes": Metric("The modes with a probability above 0.01 %."),
    "truncated_probability": Metric(
        "What max_failed leaves out, if failures are independent.", "probability"
    ),
}


@attrs.frozen(kw_only=True)
class StateEnumeration(ramopt.StateSpaceModel):
    """The long-run output of a plant, from every combination of failed components up to a limit."""

    results_revision: ClassVar[int] = 1

    components: Sequence[Component] = field("The things that fail.")
    max_failed: Annotated[int, Bounds(at_least=0)] | None = field(
        "Keep the modes with at most this many down (NSIFC). Default: all.", default=None
    )
    max_events: Count = field("Link modes that differ in at most this many components (NSE).", default=1)
    maintenance: MaintenanceFunds | None = field("Funds that speed up repairs.", default=None)
    parameters: Mapping[str, ramopt.Quantity] = field("Named numbers for the expressions.", default={})
    sections: Mapping[str, Expression] = field(
        "Names for expressions over components and earlier sections.", default={}
    )
    statuses: Mapping[str, Expression] = field(
        "Conditions of which exactly one holds in every mode.", default={}
    )
    outputs: Mapping[str, Expression] = field("Expressions whose expected values become metrics.", default={})

    def validate(self) -> Iterator[Finding]:
        findings = [*self._naming_errors(), *self._logic.naming_errors()]
        if self.max_events > 1 and max(self._counts, default=1) > 1:
            findings.append(Finding("max_events", "above 1, no component may have a count. List its copies."))
        findings += size_findings(self._counts, self._max_failed, self.max_events)
        yield from findings
        if not findings:
            values_in_modes(self._logic, self._modes)

    def metrics(self) -> dict[str, Metric]:
        outputs = {name: Metric("The long-run mean of this output.") for name in self.outputs}
        statuses = {
            f"status.{name}": Metric("The share of time in this status.", "probability")
            for name in self.statuses
        }
        return outputs | statuses | _OWN_METRICS

    def evaluate(self, decision: Decision) -> dict[str, float]:
        modes, probabilities = self._modes, self._probabilities
        means = {
            name: float(probabilities @ values)
            for name, values in values_in_modes(self._logic, modes).items()
        }
        if self.max_events == 1:
            link_count = sum(len(where) for where, _ in modes.down)
        else:
            link_count = links.count_links(len(self._counts), self._max_failed, self.max_events)
        odds = self._failure_rates / self._repair_rates
        return means | {
            "modes": modes.size,
            "links": link_count,
            "significant_modes": int((probabilities > _SIGNIFICANT).sum()),
            "truncated_probability": independent.truncated_probability(self._counts, odds, self._max_failed),
        }

    def extra_metrics(self) -> dict[str, Metric]:
        mttf = Metric("The mean time until availability first fails.", "duration", may_be_endless=True)
        return {"mttf": mttf} if self._life_listing else {}

    def evaluate_extras(self, decision: Decision) -> dict[str, float]:
        listing = self._life_listing
        return {"mttf": lifetime.mean_time_to_failure(listing, self._process)} if listing else {}

    def state_space(self, decision: Decision) -> ramopt.StateSpace:
        return space_of(self._logic, self._modes, self._process)

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        solved = self._logic, self._modes, self._probabilities
        return {
            "likeliest_modes": list(listings.likeliest_modes(*solved)),
            "importance": list(listings.importance(*solved)),
        }

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        if self.statuses:
            metrics = self.evaluate(decision)
            shares = {name: share for name in self.statuses if (share := metrics[f"status.{name}"])}
            axis = ramopt.Axis(label="share of time", unit="probability", log=len(shares) > 1)
            yield ramopt.bar_figure("Status probabilities", axis, shares)
        for name in list(self.outputs)[:_OUTPUTS_DRAWN] if tables["importance"] else ():
            gains = {
                row["component"]: row[listings.column(name, "component", "down_probability")]
                for row in tables["importance"]
            }
            yield ramopt.bar_figure(
                f"Importance for {name}", ramopt.Axis(label="gain from a repair", unit=name), gains
            )

    def input_warnings(self) -> Iterator[Finding]:
        funds = self.maintenance
        if funds and not funds.low <= funds.budget <= funds.high:
            yield Finding(
                "maintenance.budget", "it lies outside low to high, so repair rates are extrapolated."
            )
        expressions = [*self.sections.values(), *self.statuses.values(), *self.outputs.values()]
        used = {name for expression in expressions for name in expression.names}
        for name in self.parameters:
            if name not in used:
                message = "no expression uses it. Use it, or remove it."
                yield Finding(f"parameters.{name}", message, is_unused=True)
        for index, component in enumerate(self.components):
            if expressions and component.name not in used:
                message = (
                    f"no expression uses it, so its failures cost nothing. Use it, as `{component.name}`."
                )
                yield Finding(f"components.{index}.name", message)
            if component.mttr and component.mttr > component.mtbf:
                message = "the repair takes longer than the time between failures. Are the units mixed up?"
                yield Finding(f"components.{index}.mttr", message)
            if funds is None and component.repair_gain != 1:
                yield Finding(
                    f"components.{index}.repair_gain", "it has no effect without a maintenance table."
                )

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        if (error := max(self._errors_over_time, default=0)) > _TOLERANCE:
            yield (
                "The modes are so many and their rates so far apart that rounding may put the unavailability "
                f"over time off by {error:.0e} of its size. Lower max_failed, or shorten the horizon."
            )
        if self._max_failed == sum(self._counts):
            return
        cut = Cut(self._logic, self._modes, self._probabilities, self._process)
        if effects := list(cut.effects()):
            more = f"; and {len(effects) - _EFFECTS_LISTED} more" if len(effects) > _EFFECTS_LISTED else ""
            yield (
                f"max_failed = {self.max_failed} leaves out modes that matter: "
                f"{'; '.join(effects[:_EFFECTS_LISTED])}{more}. Raise it."
            )
        if self.max_events > 1:
            yield "With coupled failures (max_events above 1), truncated_probability understates the cut."

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Array]:
        if not self.outputs and not self.statuses:
            raise ramopt.InputError("the model has no outputs or statuses to simulate. Add one.")
        return self._process.long_run(self._logic, runs, rng)

    def timeline(self, decision: Decision, horizon: float) -> ramopt.Timeline:
        up = values_in_modes(self._logic, self._modes).get("availability")
        if up is None or not is_condition(up):
            message = 'a part of a diagram needs the output "availability", as a condition such as "a or b".'
            raise ramopt.InputError(Finding("outputs", message))
        if self._modes.size > MOST_COUPLED_MODES:
            raise ramopt.InputError(
                Finding("max_failed", f"over time the limit is {MOST_COUPLED_MODES:,} modes. Lower it.")
            )

        def unavailability(times: Array) -> Array:
            rates = links.rate_matrix(
                self._modes, self.max_events, self._failure_rates, self._repair_rates
            ).tocoo()
            chain = MarkovChain(self._modes.size, rates.row, rates.col, rates.data, horizon)
            chances = chain.expectations(1 - up, times)[:, 0]
            self._errors_over_time.add(chain.error)
            return chances

        return ramopt.Timeline(unavailability)

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        pieces = []
        for working, began, ended in self._process.spells(horizon, runs, rng):
            up = self._logic.apply(dict(zip(self._logic.components, working.T, strict=True)))["availability"]
            down = np.flatnonzero(np.broadcast_to(up, runs) == 0)
            pieces.append((down, began[down], np.minimum(ended[down], horizon)))
        return DownSpells.from_pieces(runs, pieces)

    @functools.cached_property
    def _errors_over_time(self) -> set[float]:
        """Relative, of what its timelines have given so far."""
        return set()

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

    @property
    def _modes(self) -> Modes:
        return modes_of(self._counts, self._max_failed)

    @functools.cached_property
    def _logic(self) -> Logic:
        sections, statuses, outputs = (
            tuple(group.items()) for group in (self.sections, self.statuses, self.outputs)
        )
        steady = tuple((each.name, each.count) for each in self.components if each.mtbf == math.inf)
        failing = tuple(each.name for each in self._failing)
        return Logic(failing, sections, statuses, outputs, steady, tuple(self.parameters.items()))

    @property
    def _failure_rates(self) -> Array:
        return np.array([1 / component.mtbf for component in self._failing])

    @property
    def _repair_rates(self) -> Array:
        funds = self.maintenance
        speeds = np.array([funds.speed_up(each.repair_gain) if funds else 1.0 for each in self._failing])
        rates: Array = speeds / np.array([each.mttr for each in self._failing], float)
        return rates

    @property
    def _process(self) -> Process:
        return Process(
            self._counts, self._failure_rates, self._repair_rates, self._max_failed, self.max_events
        )

    @functools.cached_property
    def _probabilities(self) -> Array:
        rates = tuple(self._failure_rates.tolist()), tuple(self._repair_rates.tolist())
        return long_run(self._modes, self.max_events, *rates)

    def _naming_errors(self) -> Iterator[Finding]:
        if not self.components:
            yield Finding("components", "there are none. List at least one.")
        seen: Counter[str] = Counter()
        for index, component in enumerate(self.components):
            seen[component.name] += 1
            if seen[component.name] == 2:
                yield Finding(
                    f"components.{index}.name",
                    f'"{component.name}" is listed twice. Rename one, or use count.',
                )
        for name in self.outputs:
            if name in _OWN_METRICS or name.startswith("status."):
                yield Finding(f"outputs.{name}", "the model uses this name itself. Choose another.")
