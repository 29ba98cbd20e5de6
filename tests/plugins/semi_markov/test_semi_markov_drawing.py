"""The drawing says what is computed."""

import pytest

from ramopt.laws import Gamma
from ramopt_plugins.semi_markov import SemiMarkov
from tests.support import lines_of


def model_of(law, **more):
    return SemiMarkov(
        horizon=100,
        states=["up", "worn", "down"],
        initial="up",
        up=["up", "worn"],
        transitions=[{"from": "up", "to": "worn", **law}, {"from": "worn", "to": "down", "rate": 2}],
        **more,
    )


@pytest.mark.parametrize(
    ("law", "label"),
    [
        ({"rate": 0.125}, "0.125"),
        ({"rate": 0}, None),
        ({"rate": "0.001 * age"}, "Exponential by age"),
        ({"law": "weibull", "scale": 10_000, "shape": 2}, "Weibull 8860 {time}"),  # Γ(1.5) = 0.886
        ({"law": "weibull", "scale": 10, "shape": 2, "clock": "age"}, "Weibull by age"),
        ({"law": "weibull", "scale": 10, "shape": 0.001}, "Weibull"),
        ({"law": Gamma(shape=3, scale=4)}, "Gamma 12 {time}"),
        ({"law": "constant", "value": 7.5}, "after 7.5 {time}"),
        ({"law": "normal", "mean": 10, "sd": 1}, "Normal 10 {time}"),
        ({"law": "normal", "mean": 10, "sd": 10}, "Normal"),  # cut off at 0, its mean is 12.9
    ],
)
def test_each_line_has_its_law(law, label):
    (drawing,) = model_of(law).drawings({})
    assert lines_of(drawing).get(("Up", "Worn")) == label


def test_maintenance_is_drawn_where_it_is_planned_and_restores():
    model = model_of({"rate": 1}, maintenance={"slot": 10, "restores": ["up", "worn"]})
    plain = {("Up", "Worn"): "1", ("Worn", "Down"): "2"}
    assert lines_of(*model.drawings({"maintain_at": ()})) == plain
    assert lines_of(*model.drawings({"maintain_at": (50,)})) == plain | {("Worn", "Up"): "M"}


def test_the_tolerance_is_that_of_the_solved_metrics():
    model = model_of({"rate": 1}, tolerance=1e-3)
    metrics = {**model.metrics(), **model.extra_metrics()}
    exact = {name for name, metric in metrics.items() if metric.tolerance != 1e-3}
    assert exact == {"maintenances", "maintenance_time", "availability_error"}
