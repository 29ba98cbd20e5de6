"""Times that are constant or bounded, and laws from outside."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import ramopt
from ramopt_plugins.blocks import BlockDiagram
from ramopt_plugins.semi_markov import SemiMarkov
from tests.core.test_laws import LogLogistic
from tests.plugins.semi_markov.test_accuracy import misses, two_states
from tests.support import assert_covers, refusal


def constant(value):
    return {"law": "constant", "value": value}


@pytest.mark.parametrize(
    ("rate", "repair", "horizon"), [(0.01, 30, 100), (0.5, 8, 70), (1e-9, 1 / 60, 87600)]
)
def test_exponential_life_and_constant_repair_match_the_renewal_solution(rate, repair, horizon):
    """Being up after n repairs means n failures in the t − n · repair of running."""
    counts = np.arange(60)

    def down(time):
        running = np.maximum(time - counts * repair, 0)
        return float(
            (
                stats.poisson.sf(counts, rate * running)
                - stats.poisson.sf(counts, rate * np.maximum(running - repair, 0))
            ).sum()
        )

    running = np.maximum(horizon - counts * repair, 0)
    failures = stats.poisson.sf(counts, rate * running).sum()
    bends = repair * np.arange(1, 9)
    mean = integrate.quad(down, 0, horizon, points=bends[bends < horizon], epsabs=0, epsrel=1e-7)[0] / horizon
    exact = {
        "availability": (1 - mean, mean),
        "final_availability": (1 - down(horizon), down(horizon)),
        "min_availability": (math.exp(-rate * repair), -math.expm1(-rate * repair)),
        "failures": (failures, math.inf),
    }
    result = ramopt.Study(model=two_states({"rate": rate}, constant(repair), horizon=horizon)).evaluate()
    assert (misses(result.metrics, exact), result.warnings) == ({}, [])


@pytest.mark.parametrize(("horizon", "final"), [(10.5, 1), (10, 0)])
def test_clockwork(horizon, final):
    model = two_states(constant(0.7 / 0.3), constant(1), horizon=horizon)
    for metrics in (model.evaluate({}), model.simulate({}, 2, np.random.default_rng(0))):
        assert [
            np.mean(metrics[name]) for name in ("downtime", "failures", "final_availability")
        ] == pytest.approx([3, 3, final], abs=1e-9)
    diagram = BlockDiagram(horizon=horizon, up="a", parts={"a": model})
    assert diagram.evaluate({})["downtime"] == pytest.approx(3, rel=1e-6)


def test_age_replacement_costs_what_the_textbook_says():
    ways = [
        {"from": "up", "to": "down", "law": "weibull", "scale": 100, "shape": 3},
        {"from": "up", "to": "up", **constant(60)},
        {"from": "down", "to": "up", "rate": 0.1},
    ]
    model = SemiMarkov(horizon=2e4, states=["up", "down"], initial="up", up=["up"], transitions=ways)
    life = stats.weibull_min(3, scale=100)
    running, repairing = integrate.quad(life.sf, 0, 60)[0], 10 * life.cdf(60)
    assert 1 - model.evaluate({})["final_availability"] == pytest.approx(
        repairing / (running + repairing), rel=1e-4
    )


BOUNDED = [
    ({"law": "uniform", "low": 2, "high": 9}, 5.5),
    ({"law": "uniform", "low": 0, "high": 1 / 60}, 1 / 120),
    ({"law": "triangular", "low": 1, "mode": 2, "high": 9}, 4),
    ({"law": "normal", "mean": 3, "sd": 2}, stats.truncnorm(-1.5, np.inf, 3, 2).mean()),
    ({"law": "weibull", "scale": 3, "shape": 0.5, "location": 2}, 8),
    ({"law": LogLogistic(median=8, steepness=5)}, stats.fisk(5, scale=8).mean()),
]


@pytest.mark.parametrize(("repair", "mean"), BOUNDED)
def test_any_repair_law_has_the_long_run_of_its_mean(repair, mean):
    result = ramopt.Study(model=two_states({"rate": 1e-3}, repair, horizon=87600)).evaluate()
    assert 1 - result.metrics["final_availability"] == pytest.approx(mean / (1000 + mean), rel=1e-4)
    assert result.warnings == []


@pytest.mark.parametrize("restores", [None, ["up"]])
@pytest.mark.parametrize("repair", [constant(7), BOUNDED[0][0], BOUNDED[3][0]])
def test_under_maintenance_they_agree_with_simulation(repair, restores):
    life = {"law": "weibull", "scale": "12 - age / 10", "shape": 2, "location": 3}
    model = two_states(life, repair, horizon=40, maintenance={"slot": 10, "restores": restores})
    result = ramopt.Study(model=model, decision={"maintain_at": [10, 30]}).simulate(runs=20_000)
    assert_covers(result)
    assert result.warnings == []


def test_a_law_may_be_a_table():
    written = two_states({"rate": 1}, horizon=3)
    study = ramopt.Study(model=written).with_values(
        {"model.transitions.0": {"from": "up", "to": "down", "law": constant("1 h")}}
    )
    assert ramopt.load(study.to_dict()).evaluate().metrics["downtime"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("life", "words"),
    [
        ({"law": "constant"}, "value: the law constant takes value. Add it."),
        ({"law": "konstant", "value": 1}, 'Did you mean "constant"'),
        (constant("1 + age"), "cannot move with age"),
        ({"law": "uniform", "low": 3, "high": 2}, "low: it is above high"),
        ({**constant(1), "clock": "age"}, "cannot run on age"),
    ],
)
def test_bad_laws(life, words):
    assert words in refusal(two_states, life, horizon=10)
