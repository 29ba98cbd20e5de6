"""The contract of a model, and of the optional protocols."""

import contextlib
import inspect
import json
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from ramopt._errors import InputError
from ramopt._interfaces import formulations, protocols
from ramopt._interfaces.by_call import argument_counts, can_call
from ramopt._interfaces.drawings import HasDrawings
from ramopt._interfaces.figures import Figure
from ramopt._interfaces.noisy import Noisy
from ramopt._interfaces.separation import Separates
from ramopt._interfaces.space import Space, can_sample
from ramopt._interfaces.uncertainty import UncertaintySet
from ramopt._interfaces.variables import Choice, Decision
from ramopt._markov.space import HasStateSpace
from ramopt._settings.writing import to_plain
from ramopt._study.decisions import admit_decision
from ramopt.testing._component import ComponentContract, require, require_same, unchanged
from ramopt.testing._separation import stated_value
from ramopt.testing._solving import NoSolver, require_in_range
from ramopt.testing._words import require_drawable, require_readable

_SAMPLED_DECISIONS = 4
_RUNS = 2000
_STANDARD_ERRORS = 5
_PROTOCOLS = {
    "test_a_batch_equals_single_evaluations": protocols.EvaluatesBatches,
    "test_the_simulation_repeats_with_its_seed": protocols.Simulates,
    "test_the_simulation_agrees_with_evaluate": protocols.Simulates,
    "test_the_formulation_agrees_with_evaluate": formulations.Formulates,
    "test_its_drawings_repeat_and_can_be_drawn": HasDrawings,
    "test_the_sums_agree_with_evaluate": Separates,
    "test_teams_are_made_of_its_variables": protocols.HasTeams,
    "test_starting_decisions_are_valid": protocols.SuggestsStarts,
    "test_the_timeline_is_a_probability": protocols.HasTimeline,
    "test_the_simulated_timeline_agrees": protocols.SimulatesTimeline,
    "test_steps_give_a_decision_with_no_solver": formulations.SolvesInSteps,
    "test_under_uncertainty_it_is_still_a_model": protocols.HasRandomQuantities,
}

# Ignored if their methods take other arguments, as an older model may have its own use for the names.
_LATER_PROTOCOLS = (
    HasDrawings,
    HasStateSpace,
    Separates,
    protocols.EvaluatesScenarios,
    protocols.HasExtraMetrics,
    protocols.HasSteps,
)


class ModelContract(ComponentContract):
    """Set `component` to a small model. The tests of a protocol are there only if the model offers it.

    Attributes:
        decisions: Decisions to try, besides the default one and a few random ones.
    """

    decisions: ClassVar[Sequence[Decision]] = ()

    def __init_subclass__(cls) -> None:
        if not hasattr(cls, "component"):
            return
        for test, protocol in _PROTOCOLS.items():
            setattr(cls, test, getattr(ModelContract, test) if isinstance(cls.component, protocol) else None)
        _warn_of_ignored_methods(cls.component)

    def test_it_gives_the_metrics_that_it_declares(self) -> None:
        for decision in self._decisions():
            metrics, declared = self.component.evaluate(decision), self.component.metrics()
            require(
                metrics.keys() == declared.keys(),
                f"metrics and evaluate differ in {metrics.keys() ^ declared.keys()}.",
            )
            for name, value in metrics.items():
                require(
                    isinstance(value, int | np.integer)
                    or (isinstance(value, float | np.floating) and math.isfinite(value)),
                    f"{name} is {value!r}, not a number.",
                )
                require(
                    declared[name].kind != "probability" or -1e-9 <= value <= 1 + 1e-9, f"{name} is {value}."
                )

    def test_evaluating_again_gives_the_same(self) -> None:
        decisions = self._decisions()
        first = [dict(self.component.evaluate(decision)) for decision in decisions]
        for decision, metrics in zip(decisions[::-1], first[::-1], strict=True):
            require_same(self.component.evaluate(decision), metrics, "A second evaluation differs")

    def test_it_changes_nothing(self) -> None:
        for decision in self._decisions(tried=False):
            with unchanged(self.component, decision), contextlib.suppress(InputError):
                self.component.evaluate(decision)
                self.component.tables(decision)

    def test_its_tables_are_rows_of_plain_data(self) -> None:
        for name, rows in self.component.tables(self._decisions()[-1]).items():
            are_rows = isinstance(rows, Sequence) and all(isinstance(row, Mapping) for row in rows)
            require(are_rows, f'The table "{name}" is not a list of dicts.')
            json.dumps(to_plain(rows), allow_nan=False)

    def test_its_figures_can_be_drawn(self) -> None:
        from ramopt._reports.charts import svg

        decision = self._decisions()[-1]
        for figure in self.component.figures(
            decision, self.component.tables(decision), self.component.evaluate
        ):
            require(isinstance(figure, Figure), f"{figure!r} is not a ramopt.Figure.")
            svg(figure, str)

    def test_labels_and_units_are_text(self) -> None:
        require_readable(self.component.metrics())
        require_readable(self.component.variables())
        if isinstance(self.component, protocols.HasExtraMetrics):
            require_readable(self.component.extra_metrics())

    def test_its_drawings_repeat_and_can_be_drawn(self) -> None:
        for decision in self._decisions():
            with unchanged(self.component, decision):
                given = self.component.drawings(decision)
                require(isinstance(given, Iterable), "Yield the drawings, or return a list, even of one.")
                first, again = list(given), list(self.component.drawings(decision))
            for drawing in first:
                require_drawable(drawing)
            require(first == again, "The same decision gave other drawings.")

    def test_a_batch_equals_single_evaluations(self) -> None:
        decisions = self._decisions()
        columns = self.component.evaluate_batch(decisions)
        for index, decision in enumerate(decisions):
            row = {name: np.broadcast_to(column, len(decisions))[index] for name, column in columns.items()}
            require_same(row, self.component.evaluate(decision), "The batch differs")

    def test_the_simulation_repeats_with_its_seed(self) -> None:
        decision = self._decisions()[-1]
        with unchanged(self.component, decision):
            first, again = (self.component.simulate(decision, 50, np.random.default_rng(1)) for _ in range(2))
        require(to_plain(first) == to_plain(again), "The same generator gave other runs.")

    def test_the_simulation_agrees_with_evaluate(self) -> None:
        decision = self._decisions()[-1]
        is_noisy = isinstance(self.component, Noisy)
        # A noisy model's own few histories would be the less sure side of the comparison.
        judge = attrs.evolve(self.component, histories=_RUNS) if is_noisy else self.component
        computed = judge.evaluate(decision)
        for name, values in self.component.simulate(decision, _RUNS, np.random.default_rng(0)).items():
            is_fixed = is_noisy and not np.ndim(values)
            require(
                name in computed and (is_fixed or np.shape(values) == (_RUNS,)),
                f"{name} is not a metric with a value per run.",
            )
            _require_covered(name, np.asarray(values, float), computed[name])

    def test_the_formulation_agrees_with_evaluate(self) -> None:
        """Held at one decision, each metric's range in the formulation must hold its true value."""
        for decision in self._decisions()[:3]:
            held = {name: Choice(choices=[value]) for name, value in decision.items()}
            for name, true in self.component.evaluate(decision).items():
                if (formulation := self.component.formulate(held, [name])) is not None:
                    require_in_range(formulation, decision, name, true)

    def test_the_sums_agree_with_evaluate(self) -> None:
        """The products give each exact metric, and no more than each bounded one."""
        variables, decisions = self.component.variables(), self._decisions()
        if (separation := self.component.separate(variables)) is None:
            return
        for decision in decisions:
            metrics = self.component.evaluate(decision)
            for name in (*separation.exact, *separation.bounded):
                stated, true = (
                    stated_value(separation, variables, name, decision, decisions[0]),
                    metrics[name],
                )
                is_safe = name in separation.bounded and stated <= true
                require(
                    is_safe or math.isclose(stated, true), f"{name} is {true}, but its sums give {stated}."
                )

    def test_teams_are_made_of_its_variables(self) -> None:
        members = {name for team in self.component.teams().values() for name in team}
        require(not (unknown := members - self.component.variables().keys()), f"{unknown} are not variables.")

    def test_starting_decisions_are_valid(self) -> None:
        variables, first = self.component.variables(), next(iter(self.component.metrics()))
        for decision in self.component.starting_decisions(variables, lambda metrics: metrics[first]):
            self._require_valid(decision)

    def test_the_timeline_is_a_probability(self) -> None:
        down = self._timeline()
        require(
            down.shape == (_RUNS,) and (np.abs(down - 0.5) <= 0.5 + 1e-9).all(),
            "It is not from 0 to 1 at each time.",
        )

    def test_the_simulated_timeline_agrees(self) -> None:
        require(isinstance(self.component, protocols.HasTimeline), "simulate_timeline needs timeline too.")
        spells = self.component.simulate_timeline(
            self._decisions()[-1], self._horizon, _RUNS, np.random.default_rng(0)
        )
        _require_covered(
            "unavailability", spells.metrics(0, self._horizon)["unavailability"], self._timeline().mean()
        )

    def test_steps_give_a_decision_with_no_solver(self) -> None:
        self._require_valid(self.component.solve_in_steps(NoSolver()))

    def test_under_uncertainty_it_is_still_a_model(self) -> None:
        with unchanged(self.component):
            planning = self.component.under_uncertainty(UncertaintySet())
        require(hasattr(planning, "evaluate"), "under_uncertainty must return a model.")
        decision = self._decisions()[-1]
        require_same(
            planning.evaluate(decision), self.component.evaluate(decision), "An empty set is not nominal"
        )

    @property
    def _horizon(self) -> float:
        return float(getattr(self.component, "horizon", None) or 1000.0)

    def _timeline(self) -> Any:
        times = (np.arange(_RUNS) + 0.5) / _RUNS * self._horizon
        return np.asarray(self.component.timeline(self._decisions()[-1], self._horizon).unavailability(times))

    def _require_valid(self, decision: Any) -> None:
        variables = self.component.variables()
        require(
            isinstance(decision, Mapping) and decision.keys() == variables.keys(),
            f"{decision} is not a decision.",
        )
        try:
            self.component.evaluate(admit_decision(variables, decision))
        except InputError as error:
            raise AssertionError(f"The decision is not valid: {error}") from error

    def _decisions(self, tried: bool = True) -> list[Decision]:
        variables = self.component.variables()
        space = Space({name: variable for name, variable in variables.items() if can_sample(variable)})
        given = [
            {},
            *space.spread(_SAMPLED_DECISIONS if space.width else 0, np.random.default_rng(0)),
            *self.decisions,
        ]
        decisions: list[Decision] = [admit_decision(variables, each) for each in given]
        accepted = [each for each in decisions if not tried or self._accepts(dict(each))]
        require(accepted, "The model rejects every decision that was tried. List one in `decisions`.")
        return accepted

    def _accepts(self, decision: Decision) -> bool:
        try:
            self.component.evaluate(decision)
        except InputError:
            return False
        return True


def _warn_of_ignored_methods(model: object) -> None:
    for protocol in _LATER_PROTOCOLS:
        for name, count in argument_counts(protocol).items():
            if inspect.ismethod(getattr(model, name, None)) and not can_call(model, name, count):
                message = f"{name} does not take the arguments of ramopt.{protocol.__name__}."
                warnings.warn(f"{message} It is never called.", stacklevel=3)


def _require_covered(name: str, values: Any, computed: float) -> None:
    if not np.ptp(values):
        return  # too rare an event to say anything of
    allowed = _STANDARD_ERRORS * (values.std() / math.sqrt(len(values)) + np.ptp(values) / len(values))
    require(
        abs(values.mean() - computed) <= allowed,
        f"{name} is computed as {computed}, simulated as {values.mean()}.",
    )
