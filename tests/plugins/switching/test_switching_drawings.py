"""The drawings say what is computed."""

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
    assert [(box.label, box.style) for box in drawing.boxes] == [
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
    assert [(box.label, box.note, len(box.parallel)) for box in drawing.boxes] == [
        ("Level sensors", "2oo3, tested every 8760 {time}", 3),
        ("Group 1", "1oo3, tested in turn every 8760 {time}", 3),
    ]
    assert model.metrics()["level_sensors.pfd"].label == "PFD of level sensors"
    (many,) = SafetyFunction(groups=[group] * 40).drawings({})
    assert len(many.boxes) == 30
    assert "first 30 of 40" in many.note


def test_the_base_claims_no_drawings():
    """A released subclass may have a member of that name, and has arrows that the base does not know."""
    assert not hasattr(ramopt.StateDiagramModel, "drawings")
