"""What a report says of a plant, and what a run admits."""

import pytest

import ramopt
from ramopt_plugins.degradation import goals
from ramopt_plugins.degradation.bound import proving
from tests.plugins.degradation.plants import press

COST = {"use": "production-cost", "storage": {"plate": 1}, "maintenance": {"press": 50}, "shortfall": 1e4}
RUN = {"goal": {"minimize": "total_cost"}, "optimizer": {"use": "milp", "gap": 0}}
SHORT = {"step": 4, "demand": [{"plate": 30}]}


def test_every_metric_has_words_of_its_own():
    study = ramopt.load_example("batch-plant", {"model.estimate": {"solves": 1}})
    named = study.model.metrics() | study.model.variables() | study.cost.metrics()
    labels = {each.label for each in named.values()}
    assert len(labels) == len(named)
    assert all(label[0].isupper() and "_" not in label for label in labels)


def test_the_drawing_has_each_stock_task_and_flow():
    (drawing,) = ramopt.load_example("batch-plant").model.drawings({})
    labels = {node.name: node.label for node in drawing.nodes}
    assert [node.label for node in drawing.nodes if node.shape == "tank"] == ["F1", "F2", "I1", "P1", "P2"]
    assert {node.label: node.note for node in drawing.nodes if node.note} == {
        "F1": "never runs out",
        "F2": "never runs out",
        "Heating": "on Heater",
        "Reaction 1": "on Reactor",
        "Reaction 2": "on Reactor",
    }
    flows = {(labels[line.source], labels[line.target]): line.label for line in drawing.lines}
    assert len(flows) == 8
    assert (flows["F2", "Reaction 1"], flows["P1", "Reaction 2"]) == ("60 %", "30 %")
    assert flows["Reaction 1", "P1"] == ""


def test_a_vast_plant_is_cut_and_a_task_may_have_the_name_of_its_product():
    names = [f"m{number}" for number in range(600)]
    chain = {
        "materials": {name: {"capacity": 0} for name in ("plate", *names)},
        "tasks": {
            name: {"inputs": {before: 1}, "outputs": {name: 1}}
            for before, name in zip(["plate", *names], names, strict=False)
        },
        "operations": [{"task": name, "unit": "press", "duration": 4, "wear_mean": 1} for name in names],
    }
    (drawing,) = press(model=chain).model.drawings({})
    assert len(drawing.nodes) == 999
    assert "202 more" in drawing.note
    assert drawing.nodes[0].note == "no storage"


def test_a_larger_plant_is_drawn_without_its_endless_feeds():
    feeds = {f"ore_{number}": {"initial": float("inf")} for number in range(10)}
    tasks = {"roll": {"inputs": dict.fromkeys(feeds, 0.1), "outputs": {"plate": 1}}}
    (drawing,) = press(
        model={"materials": feeds | {"plate": {}, "scrap": {}}, "tasks": tasks}
    ).model.drawings({})
    assert [node.label for node in drawing.nodes] == ["Scrap", "Plate", "Roll"]
    assert len(drawing.lines) == 1
    assert drawing.note.endswith("Feeds that never run out are not shown.")


def test_a_run_says_when_failures_are_much_of_its_cost():
    worn = {"press": {"batch_max": 20, "wear": 80, "wear_limit": 100, "maintenance_time": 4}}
    result = press(model=SHORT | {"units": worn}, cost=COST | {"failure": {"press": 1e3}}, **RUN).run()
    share = result.metrics["failure_cost"] / result.metrics["total_cost"]
    assert share > 0.5
    assert f"makes up {100 * share:.0f} % of the cost" in " ".join(result.warnings)


def test_a_small_risk_is_not_warned_of():
    prices = {"stock.plate": 1, "failure_probability.press": 100}
    assert not list(goals.risk_warnings(prices, {"stock.plate": 80, "failure_probability.press": 0.2}))


@pytest.mark.parametrize(
    ("seconds", "words", "has_bound"), [(60, "proved in a hurry", True), (0, "no time to prove", False)]
)
def test_a_run_says_when_time_has_weakened_its_bound(monkeypatch, seconds, words, has_bound):
    monkeypatch.setattr(proving, "_ENTRIES_PER_SECOND", 1e-9)
    monkeypatch.setattr(proving, "_MOST_SECONDS", seconds)
    result = press(model=SHORT, cost=COST, **RUN).run()
    assert words in " ".join(result.warnings)
    assert (result.bound is not None) == has_bound
