"""The drawings say what is computed."""

import attrs
import pytest

import ramopt
from ramopt_plugins.switching import SafetyFunction, SwitchingMarkov
from tests.support import lines_of

VALVE = {
    "horizon": 1000,
    "states": ["stuck", "in_order", "leak", "never"],
    "initial": "in_order",
    "up": ["in_order"],
    "parameters": {"wear": 0.001},
    "transitions": [
        {"from": "in_order", "to": "stuck", "rate": "2 * wear"},
        {"from": "in_order", "to": "stuck", "rate": 0.005},
        {"from": "stuck", "to": "leak", "rate": 0.25},
        {"from": "leak", "to": "in_order", "rate": 3},
        {"from": "leak", "to": "never", "rate": 0},
    ],
}


def test_rates_and_each_kind_of_maintenance():
    stroke = {"interval": 90, "moves": [{"from": "stuck", "to": "in_order", "probability": 0.6}]}
    model = SwitchingMarkov(**VALVE, maintenance=[stroke, {"interval": 360, "failure_probability": 0.1}])
    (drawing,) = model.drawings({})
    assert [(node.label, node.style) for node in drawing.nodes] == [
        ("In order", "plain"),
        ("Stuck", "down"),
        ("Leak", "down"),
    ]
    assert lines_of(drawing) == {
        ("In order", "Stuck"): "0.007",
        ("Stuck", "Leak"): "0.25",
        ("Stuck", "In order"): "M1 (60 %); M2",
        ("Leak", "In order"): "3; M2",
    }
    assert "M1 is a maintenance every 90 {time}. M2 is a maintenance every 360 {time}." in drawing.note
    assert "down for good" in drawing.note


def test_groups_with_their_channels_and_votes():
    group = {"need": 2, "channels": 3, "dangerous_rate": 1e-6, "test_interval": 8760}
    model = SafetyFunction(groups=[group | {"name": "level_sensors"}, group | {"need": 1, "staggered": True}])
    (drawing,) = model.drawings({})
    assert [(node.label, node.note, len(node.parallel)) for node in drawing.nodes] == [
        ("Level sensors", "2oo3, tested every 8760 {time}", 3),
        ("Group 1", "1oo3, tested in turn every 8760 {time}", 3),
    ]
    assert model.metrics()["level_sensors.pfd"].label == "PFD of level sensors"
    (many,) = SafetyFunction(groups=[group] * 40).drawings({})
    assert len(many.nodes) == 30
    assert "first 30 of 40" in many.note


@attrs.frozen(kw_only=True)
class Outside(ramopt.StateDiagramModel):
    def evaluate(self, decision):
        return dict.fromkeys(self.metrics(), 0.5)


@attrs.frozen(kw_only=True)
class WithAField(Outside):
    drawings: int = 3


class WithAMethod(Outside):
    def drawings(self):
        return ["sheet 1"]


@pytest.mark.parametrize("kind", [Outside, WithAField, WithAMethod])
def test_a_subclass_that_knows_nothing_of_drawings_still_works(kind):
    result = ramopt.Study(model=kind(horizon=1, states=["a"], initial="a", up=["a"])).evaluate()
    assert result.metrics["availability"] == 0.5
    assert not result.warnings
