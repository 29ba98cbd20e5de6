"""The model `pipeline`. Core runs its steps in the order of the links; here they get their names."""

import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

import attrs

import ramopt
from ramopt import Decision, Finding, HasExtraMetrics, HasRandomQuantities, Metric, field

Value = TypeVar("Value")
Declared = TypeVar("Declared", Metric, ramopt.Variable)

_ROOTS_OF_PATHS = ("model", "cost", "uncertainty", "decision")


@attrs.frozen(kw_only=True)
class Pipeline(ramopt.StateSpaceModel):
    """Any models as steps, each of which the study's links may feed with the others' metrics."""

    steps: Mapping[str, ramopt.StateSpaceModel] = field(
        "The models, by name. Their metrics are <step>.<metric>, and their decisions <step>.<name>."
    )

    def validate(self) -> Iterator[Finding]:
        if not self.steps:
            yield Finding("steps", "there are none. Add one, as in [model.steps.plant].")
        for name in self.steps:
            if "." in name or not name:
                yield Finding(f"steps.{name}", "a step's name cannot be empty or hold a dot. Rename it.")
            elif name in _ROOTS_OF_PATHS:
                yield Finding(f"steps.{name}", "its metrics would look like paths of the study. Rename it.")

    def steps_by_path(self) -> dict[str, ramopt.StateSpaceModel]:
        return {f"steps.{name}": step for name, step in self.steps.items()}

    def under_uncertainty(self, uncertainty: ramopt.UncertaintySet) -> "Pipeline":
        planned = {
            name: step.under_uncertainty(uncertainty)
            for name, step in self.steps.items()
            if isinstance(step, HasRandomQuantities)
        }
        return attrs.evolve(self, steps={**self.steps, **planned}) if planned else self

    def variables(self) -> dict[str, ramopt.Variable]:
        return self._declared(lambda step: step.variables())

    def teams(self) -> dict[str, list[str]]:
        def teams(name: str, step: ramopt.StateSpaceModel) -> dict[str, list[str]]:
            own = step.teams() if isinstance(step, ramopt.HasTeams) else {}
            return {team: [f"{name}.{member}" for member in members] for team, members in own.items()}

        return self._of_each(teams)

    def metrics(self) -> dict[str, Metric]:
        return self._declared(lambda step: step.metrics())

    def evaluate(self, decision: Decision) -> dict[str, float]:
        return self._of_each(lambda name, step: step.evaluate(_within(name, decision)))

    def extra_metrics(self) -> dict[str, Metric]:
        return self._declared(lambda step: step.extra_metrics() if isinstance(step, HasExtraMetrics) else {})

    def evaluate_extras(self, decision: Decision) -> dict[str, float]:
        def extras(name: str, step: ramopt.StateSpaceModel) -> Mapping[str, float]:
            if isinstance(step, HasExtraMetrics) and step.extra_metrics():
                return step.evaluate_extras(_within(name, decision))
            return {}

        return self._of_each(extras)

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        return self._of_each(lambda name, step: step.tables(_within(name, decision)))

    def figures(
        self,
        decision: Decision,
        tables: Mapping[str, ramopt.Table],
        measure: Callable[[Decision], Mapping[str, float]],
    ) -> Iterator[ramopt.Figure]:
        def measure_step(name: str, own: Decision) -> dict[str, float]:
            metrics = measure({**decision, **{f"{name}.{key}": value for key, value in own.items()}})
            return {**metrics, **_within(name, metrics)}

        for name, step in self.steps.items():
            own_measure = functools.partial(measure_step, name)
            for figure in step.figures(_within(name, decision), _within(name, tables), own_measure):
                yield attrs.evolve(figure, title=f"{ramopt.in_words(name)}: {figure.title}")

    def drawings(self, decision: Decision) -> Iterator[ramopt.Drawing]:
        """Those of the steps. Core draws how they are linked."""
        for name, step in self.steps.items():
            if isinstance(step, ramopt.HasDrawings):
                for drawing in step.drawings(_within(name, decision)):
                    yield attrs.evolve(drawing, title=f"{ramopt.in_words(name)}: {drawing.title}")

    def input_warnings(self) -> Iterator[Finding]:
        for name, step in self.steps.items():
            yield from (finding.under(f"steps.{name}") for finding in step.input_warnings())

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        for name, step in self.steps.items():
            remarks = step.result_warnings(_within(name, decision), _within(name, metrics))
            yield from (
                f"{name}: {remark}" for remark in ([remarks] if isinstance(remarks, str) else remarks)
            )

    def _of_each(self, ask: Callable[[str, ramopt.StateSpaceModel], Mapping[str, Value]]) -> dict[str, Value]:
        answers: dict[str, Value] = {}
        for name, step in self.steps.items():
            with ramopt.errors_under(f"steps.{name}"):
                answers |= {f"{name}.{key}": value for key, value in ask(name, step).items()}
        return answers

    def _declared(
        self, ask: Callable[[ramopt.StateSpaceModel], Mapping[str, Declared]]
    ) -> dict[str, Declared]:
        declared: dict[str, Declared] = {}
        for name, step in self.steps.items():
            with ramopt.errors_under(f"steps.{name}"):
                declared |= ramopt.named_under(name, ask(step))
        return declared


def _within(name: str, named: Mapping[str, Any]) -> dict[str, Any]:
    return {key[len(name) + 1 :]: value for key, value in named.items() if key.startswith(f"{name}.")}
