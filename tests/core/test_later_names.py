"""A plugin that is older than one of core's names may have a member of its own by that name."""

import attrs
import pytest

import ramopt
from ramopt.testing import ModelContract
from tests.support import refusal

OF_MODELS = [
    "drawings",
    "evaluate_extras",
    "evaluate_scenarios",
    "expand_shorthand",
    "extra_metrics",
    "results_revision",
    "separate",
    "state_space",
    "steps_by_path",
    "time_unit_errors",
]


class Plain(ramopt.StateSpaceModel):
    def variables(self):
        return {"n": ramopt.Integer(low=1, high=3)}

    def evaluate(self, decision):
        return {"value": (decision["n"] - 2) ** 2}


def with_fields(base, names):
    fields = {name: ramopt.field("Its own.", default=2.0) for name in names}
    namespace = fields | {"__annotations__": dict.fromkeys(names, float)}
    return attrs.frozen(kw_only=True)(type("WithFields", (base,), namespace))


def with_methods(base, names):
    def own(self, a, b, c, d):
        raise AssertionError("core called a method that is not meant for it")

    return type("WithMethods", (base,), dict.fromkeys(names, own))


def of_protocols(names):
    return [name for name in names if name not in ("expand_shorthand", "time_unit_errors")]


@pytest.mark.parametrize(
    "kind", [with_fields(Plain, OF_MODELS), with_methods(Plain, of_protocols(OF_MODELS))]
)
def test_a_model_with_such_members_runs_as_before(kind, tmp_path):
    study = ramopt.Study(model=kind(), goal={"minimize": "value"}, optimizer={"use": "exhaustive"})
    result = study.run(journal=tmp_path / "journal.jsonl")
    assert (result.status, result.solution, result.warnings) == ("optimal", {"decision.n": 2}, [])
    assert "has no state space" in refusal(study.state_space)
    assert not isinstance(study.model, ramopt.Separates | ramopt.HasDrawings | ramopt.EvaluatesScenarios)


def test_a_state_space_of_the_models_own_kind_is_not_taken_for_cores():
    model = type("Own", (Plain,), {"state_space": lambda self, decision: ["up", "down"]})()
    assert "has no state space" in refusal(ramopt.Study(model=model).state_space)


def test_a_set_with_such_a_field():
    class Doubled(ramopt.UncertaintySet):
        def paths(self):
            return ["model.size"]

        def scenarios(self, nominal):
            return [nominal, {"model.size": 4.0}]

    model = type("Sized", (with_fields(Plain, ["size"]),), {"evaluate": lambda self, _: {"value": self.size}})
    uncertainty = with_fields(Doubled, ["continuous_ranges"])()
    study = ramopt.Study(model=model(), uncertainty=uncertainty, goal={"minimize": "value"})
    assert study.evaluate().metrics == {"value": 4.0}


def test_the_contract_tells_of_a_method_that_core_will_not_call():
    model = type("Slip", (Plain,), {"drawings": lambda self: []})()
    with pytest.warns(UserWarning, match="drawings does not take the arguments of ramopt.HasDrawings"):
        type("Suite", (ModelContract,), {"component": model})
