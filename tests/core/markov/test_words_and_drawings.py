"""What a report says and draws of a chain."""

import attrs
import pytest

import ramopt
from ramopt._errors import BrokenContractError
from tests.core.markov.test_markov_model import Rules, Spares
from tests.support import lines_of

POWER = ramopt.Metric(label="Cooling power", unit="kW")


@attrs.frozen(kw_only=True)
class Labelled(Spares):
    given: object = attrs.Factory(lambda: {"power": POWER})

    def reward_metrics(self):
        return self.given

    def extra_metrics(self):
        return {"energy": ramopt.Metric(label="Energy", unit="kWh")}

    def evaluate_extras(self, decision):
        return {"energy": 8760 * self.evaluate(decision)["power"]}


def test_a_chain_draws_itself():
    (drawing,) = Spares().drawings({"units": 2})
    assert [(node.label, node.note, node.shape, node.style) for node in drawing.nodes] == [
        ("Failed 0", "start", "round", "plain"),
        ("Failed 1", "", "round", "plain"),
        ("Failed 2", "system down", "round", "down"),
    ]
    assert lines_of(drawing) == {
        ("Failed 0", "Failed 1"): "0.04",
        ("Failed 1", "Failed 2"): "0.02",
        ("Failed 1", "Failed 0"): "0.1",
        ("Failed 2", "Failed 1"): "0.2",
    }
    assert drawing.note == "Numbers are rates per {time}."


def test_repeated_moves_add_up_and_idle_ones_are_not_drawn():
    model = Rules(step=lambda n: [(n, 5), (1 - n, 1), (1 - n, 2), (7, 0)], gives=lambda n: {"load": n})
    (drawing,) = model.drawings({})
    assert lines_of(drawing) == {("0", "1"): "3", ("1", "0"): "3"}
    assert {node.style for node in drawing.nodes} == {"plain"}


def test_only_the_states_nearest_the_start_are_visited():
    visited = []
    (drawing,) = Rules(step=lambda n: visited.append(n) or [(n + 1, 1), (n - 1, 1)]).drawings({})
    assert sorted(visited) == sorted(int(node.label) for node in drawing.nodes) == list(range(-5, 7))
    assert drawing.note.startswith("Only the states nearest the start are drawn.")


def test_a_tangle_has_no_labels():
    (drawing,) = Rules(step=lambda n: [(other, 1) for other in range(6)]).drawings({})
    assert list(lines_of(drawing).values()) == [""] * 30
    assert drawing.note == "The lines are too many to label."


@pytest.mark.parametrize("horizon", [None, 100])
def test_a_rewards_words_serve_its_mean_and_its_curve(horizon):
    model = Labelled(horizon=horizon)
    metrics, result = model.metrics(), ramopt.Study(model=model).evaluate()
    assert set(result.metrics) == {*metrics, "energy"}
    assert all(metric.label for metric in metrics.values())
    assert (metrics["power"].label, metrics["power"].unit) == ("Cooling power", "kW")
    if horizon:
        mean = metrics["power.mean"]
        assert (mean.label, mean.unit) == ("Cooling power over the horizon", "kW")
        assert metrics["up.mean"].label == "Availability over the horizon"
        assert not metrics["up.mean"].internal
        axes = {figure.title: figure.y for figure in model.figures({}, result.tables, None)}
        assert axes["Cooling power over time"].unit == "kW"
        assert axes["Availability over time"].label == "chance of being up"


def test_metrics_and_drawings_can_be_overridden():
    @attrs.frozen(kw_only=True)
    class Own(Spares):
        def metrics(self):
            return super().metrics() | {"power": POWER}

        def drawings(self, decision):
            yield ramopt.Drawing(title="Fans", nodes=[ramopt.Node(label="Fan")])
            yield from super().drawings(decision)

    model = Own(horizon=10)
    tables = ramopt.Study(model=model).evaluate().tables
    assert "Cooling power over time" in [figure.title for figure in model.figures({}, tables, None)]
    assert [drawing.title for drawing in model.drawings({"units": 1})] == ["Fans", "State diagram"]


@pytest.mark.parametrize(
    ("given", "message"),
    [({"powr": POWER}, 'no reward. Did you mean "power"'), ({"power": "kW"}, "a Metric for each name")],
)
def test_wrong_reward_metrics_are_refused(given, message):
    with pytest.raises(BrokenContractError, match=message):
        Labelled(given=given).metrics()
