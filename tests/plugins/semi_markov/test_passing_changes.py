"""Parameters that change for a short while, and fixed times that follow each other."""

import math

import numpy as np
import pytest

import ramopt
from tests.support import seeds

TEN_YEARS = 87_600


def plant(rate, repair):
    transitions = [{"from": "u", "to": "d", "rate": rate}, {"from": "d", "to": "u", **repair}]
    model = {"horizon": TEN_YEARS, "states": ["u", "d"], "initial": "u", "up": ["u"]}
    return ramopt.Study(model={"use": "semi-markov", "transitions": transitions, **model})


def downtime_of_rare_failures(mean_repair):
    result = plant(1e-12, {"law": "gamma", "shape": 1, "scale": mean_repair}).evaluate()
    assert not result.warnings
    return result.metrics["downtime"] / 1e-12


@pytest.mark.parametrize(
    ("mean_repair", "extra"),
    [
        ("1 + 9 * exp(-((age - 40010) / 500)**2)", 9 * 500 * math.sqrt(math.pi)),
        ("1 + 999 * (age > 2 and age < 10)", 999 * 8),
        ("1 + 999 * (age > 40000 and age < 40000.25)", 999 / 4),
        ("1 + 47 * (age % 43800 > 8500 and age % 43800 < 8524)", 47 * 24 * 2),
    ],
)
def test_a_passing_change_of_a_repair_time_counts_in_full(mean_repair, extra):
    assert downtime_of_rare_failures(mean_repair) == pytest.approx(TEN_YEARS - 1 + extra, rel=1e-4)


@pytest.mark.parametrize("seed", [17, *seeds(2)])
def test_a_hump_of_any_width_counts_in_full(seed):
    rng = np.random.default_rng(seed)
    middle, width, height = rng.uniform(10_000, 50_000), 10 ** rng.uniform(-1, 3), 10 ** rng.uniform(0, 3)
    found = downtime_of_rare_failures(f"1 + {height} * exp(-((age - {middle}) / {width})**2)")
    assert found == pytest.approx(TEN_YEARS - 1 + height * width * math.sqrt(math.pi), rel=1e-4)


def test_the_long_repairs_of_a_hump_agree_with_simulation():
    rng, begin, end = np.random.default_rng(0), 39_400, 40_700
    now, down = np.full(400_000, float(begin)), np.zeros(400_000)
    while (now < end).any():
        now += rng.exponential(1000, len(now))
        repair = (now < end) * rng.exponential(4 + 96 * np.exp(-(((now - 40_010) / 100) ** 2)))
        now, down = now + repair, down + repair
    simulated = down.mean() + (TEN_YEARS - (end - begin)) * 4 / 1004
    found = plant(0.001, {"rate": "1 / (4 + 96 * exp(-((age - 40010) / 100)**2))"}).evaluate()
    assert found.metrics["downtime"] == pytest.approx(simulated, abs=4 * down.std() / math.sqrt(len(down)))


def test_age_replacement_with_fixed_times_agrees_with_simulation():
    horizon, rng = 7000, np.random.default_rng(0)
    now, down = np.zeros(400_000), np.zeros(400_000)
    while (now < horizon).any():
        life = 5000 * rng.weibull(2.5, len(now))
        now += np.minimum(life, 2000)
        stop = np.where(life < 2000, 48, 4)
        now, down = now + stop, down + np.clip(horizon - now, 0, stop)
    transitions = [
        {"from": "u", "to": "d", "law": "weibull", "scale": 5000, "shape": 2.5},
        {"from": "u", "to": "p", "law": "constant", "value": 2000},
        {"from": "p", "to": "u", "law": "constant", "value": 4},
        {"from": "d", "to": "u", "law": "constant", "value": 48},
    ]
    model = {"horizon": horizon, "states": ["u", "d", "p"], "initial": "u", "up": ["u"]}
    found = ramopt.Study(model={"use": "semi-markov", "transitions": transitions, **model}).evaluate()
    assert not found.warnings
    assert found.metrics["downtime"] == pytest.approx(down.mean(), abs=4 * down.std() / math.sqrt(len(down)))
