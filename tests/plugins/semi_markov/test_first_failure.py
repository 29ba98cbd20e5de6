import math

import numpy as np
import pytest
from scipy import integrate, stats

import ramopt
from ramopt_plugins.semi_markov import SemiMarkov
from tests.plugins.semi_markov.test_accuracy import two_states
from tests.support import refusal

WEAR = {"law": "weibull", "scale": 100, "shape": 3}


def mttf(model, **decision):
    return model.evaluate_extras(decision)["mttf"]


@pytest.mark.parametrize(
    ("life", "mean"),
    [
        (WEAR, 100 * math.gamma(4 / 3)),
        ({**WEAR, "clock": "age"}, 100 * math.gamma(4 / 3)),
        ({**WEAR, "shape": 0.5, "clock": "age"}, 200),
        ({"law": "lognormal", "median": 1e9, "sigma": 2}, 1e9 * math.exp(2)),
        ({"law": "constant", "value": 70}, 70),
        ({"rate": 0}, math.inf),
        ({"rate": "1e-3 * age"}, math.inf),
    ],
)
def test_one_life_far_beyond_the_horizon(life, mean):
    assert mttf(two_states(life, {"rate": 1}, horizon=10)) == pytest.approx(mean, rel=1e-5)


@pytest.mark.parametrize("rate", [0.1, 1e-10])
def test_a_cold_spare_with_a_constant_repair(rate):
    """Gnedenko's formula."""
    ways = [
        {"from": "two", "to": "one", "rate": rate},
        {"from": "one", "to": "none", "rate": rate},
        {"from": "one", "to": "two", "law": "constant", "value": 2},
    ]
    model = SemiMarkov(
        horizon=100, states=["two", "one", "none"], initial="two", up=["two", "one"], transitions=ways
    )
    assert ramopt.Study(model=model).evaluate().metrics["mttf"] == pytest.approx(
        (1 - 1 / math.expm1(-2 * rate)) / rate, rel=1e-6
    )


@pytest.mark.parametrize(("clock", "kept"), [("state", 0), ("age", 0.5)])
def test_a_maintenance_puts_it_off(clock, kept):
    model = two_states(
        {**WEAR, "clock": clock}, {"rate": 1}, horizon=100, maintenance={"slot": 60, "rejuvenation": kept}
    )
    life, age = stats.weibull_min(3, scale=100), 60 * kept
    later = integrate.quad(life.sf, age, np.inf)[0] / life.sf(age)
    assert mttf(model, maintain_at=[60]) == pytest.approx(
        integrate.quad(life.sf, 0, 60)[0] + life.sf(60) * later, rel=1e-5
    )


def test_only_constant_rates_have_a_state_space():
    space = ramopt.Study(model=two_states({"rate": 1}, {"rate": 3}, horizon=5)).state_space()
    assert space.long_run() == pytest.approx([0.75, 0.25])
    assert "no Markov chain" in refusal(ramopt.Study(model=two_states(WEAR, horizon=5)).state_space)
