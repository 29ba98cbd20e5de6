"""The numbers of `safety-function`, against what shares no code with it."""

import csv
import math
import random

import mpmath
import numpy as np
import pytest

import ramopt
from ramopt_plugins.switching import SafetyFunction
from tests.plugins.switching.channels import exact_pfd, simulated_pfd
from tests.support import REFERENCE, assert_covers, seeds


def pfd_of(*groups, **more):
    return SafetyFunction(groups=groups, **more).evaluate({})["pfd"]


def close_to(value, rel=1e-8):
    return pytest.approx(value, rel=rel, abs=0)


def plain(rate, interval, need=1, channels=1, **more):
    return {"need": need, "channels": channels, "dangerous_rate": rate, "test_interval": interval, **more}


def random_group(rng, tick, most_channels, exposure, is_simple=False):
    """Its times are whole numbers of ticks, so that the oracle's dates are exact."""
    channels, ticks = rng.randint(1, most_channels), rng.choice([4, 6, 7, 10])
    group = plain(exposure / (ticks * tick), ticks * tick, rng.randint(1, channels), channels)
    group |= {key: rng.choice([0, rng.random()]) for key in ("coverage", "beta", "beta_detected")}
    group |= {"mttr": tick * 10 ** rng.uniform(-4, 0), "staggered": rng.random() < 0.5}
    if not is_simple and rng.random() < 0.5:
        group |= {"partial_interval": rng.choice([2, 3]) * tick, "partial_coverage": rng.uniform(0, 0.7)}
    if not is_simple and rng.random() < (0.2 if channels > 1 else 0.5):
        group |= {"test_coverage": rng.uniform(0.7, 1), "overhaul_interval": rng.choice([12, 15]) * tick}
    return group


@pytest.mark.parametrize("seed", seeds(15))
def test_a_vote_of_independent_channels_has_its_closed_form(seed):
    rng = random.Random(seed)
    channels, interval, exposure = rng.randint(1, 12), 10 ** rng.uniform(-2, 5.5), 10 ** rng.uniform(-12, 0.5)
    need = rng.randint(1, channels)
    failed = range(channels - need + 1, channels + 1)
    with mpmath.workdps(30):

        def chance(share):
            down = -mpmath.expm1(-exposure * share)
            return sum(math.comb(channels, n) * down**n * (1 - down) ** (channels - n) for n in failed)

        expected = float(chance(1) * mpmath.quad(lambda share: chance(share) / chance(1), [0, 1]))
    assert pfd_of(plain(exposure / interval, interval, need, channels)) == close_to(expected)


def test_first_order_formulas_hold_for_rare_failures():
    rate, year = 1e-15, 8760
    assert pfd_of(plain(rate, year, 2, 3)) == close_to((rate * year) ** 2)
    assert pfd_of(plain(rate, year, 1, 2, staggered=True)) == close_to(5 / 24 * (rate * year) ** 2)
    assert pfd_of(plain(rate, year, 1, 2, beta=0.1, staggered=True)) == close_to(0.1 * rate * year / 4)
    assert pfd_of(plain(rate, year, coverage=0.9, mttr=8)) == close_to(rate * (0.1 * year / 2 + 8))
    assert pfd_of(plain(rate, 1, mttr=1000)) == close_to(rate * 1000.5)
    valve = plain(rate, year, partial_interval=730, partial_coverage=0.6, test_coverage=0.9)
    expected = rate * (0.6 * 730 + 0.3 * year + 0.1 * 10 * year) / 2
    assert pfd_of(valve | {"overhaul_interval": 10 * year}) == close_to(expected)
    assert pfd_of(valve, horizon=10 * year) == close_to(expected)


def test_detected_failures_alone_give_the_steady_state():
    assert pfd_of(plain(0.01, 50, 1, 3, coverage=1, mttr=20)) == close_to((0.2 / 1.2) ** 3)


@pytest.mark.parametrize("seed", seeds(25))
def test_a_safety_function_equals_a_joint_chain_of_every_channel(seed):
    rng = random.Random(seed)
    tick, exposure = 2.0 ** rng.randint(-6, 14), 10 ** rng.uniform(-2, 0.3)
    if seed % 3 == 0:
        groups = [random_group(rng, tick, 4, exposure, is_simple=True)]
    elif seed % 3 == 1:
        groups = [random_group(rng, tick, 2, exposure)]
    else:
        groups = [random_group(rng, tick, 1, exposure), random_group(rng, tick, 2, exposure, is_simple=True)]
    horizon = rng.choice([3, 20, 30.5]) * tick
    assert pfd_of(*groups, horizon=horizon) == close_to(exact_pfd(groups, horizon))
    period = math.lcm(*(int(g.get("overhaul_interval", g["test_interval"]) / tick) for g in groups))
    lead_in = math.ceil(150 / period) * period
    assert pfd_of(*groups) == close_to(exact_pfd(groups, (lead_in + period) * tick, lead_in * tick))


@pytest.mark.parametrize("seed", seeds(4))
def test_a_tiny_pfd_keeps_its_digits(seed):
    rng = random.Random(seed)
    tick = 2.0 ** rng.randint(-6, 14)
    group = random_group(rng, tick, 1, 10 ** rng.uniform(-12, -5), is_simple=True) | {"channels": 2}
    horizon = 2 * group["test_interval"]
    assert pfd_of(group, horizon=horizon) == close_to(exact_pfd([group], horizon, precise=True))


def _sawteeth(rate, intervals):
    """The mean of 1 - exp(-rate * the sum of the ages) over the common period, in closed form."""
    period = math.lcm(*intervals)
    edges = np.unique(np.concatenate([np.arange(0, period + 1, each) for each in intervals]))
    ages, total = sum(edges[:-1] % each for each in intervals), rate * len(intervals)
    return 1 - (np.exp(-rate * ages) * -np.expm1(-total * np.diff(edges))).sum() / total / period


@pytest.mark.parametrize("intervals", [(100, 100), (100, 70), (365, 200, 91), (876, 877), (60, 60, 97, 45)])
def test_the_series_is_the_mean_of_the_product(intervals):
    groups = [plain(1e-3, each) for each in intervals]
    assert pfd_of(*groups) == close_to(_sawteeth(1e-3, intervals))
    in_years = [plain(1e-3 * 8760, each / 8760) for each in intervals]
    assert pfd_of(*in_years) == close_to(_sawteeth(1e-3, intervals))


@pytest.mark.parametrize("intervals", [(100, 100 * math.pi), (1 / 60, 87600)])
def test_intervals_that_meet_in_every_way_are_independent(intervals):
    result = ramopt.Study(model=SafetyFunction(groups=[plain(0.1 / t, t) for t in intervals])).evaluate()
    assert result.metrics["pfd"] == close_to(1 - (math.expm1(-0.1) / 0.1) ** 2)
    assert not result.warnings


def test_a_pattern_that_is_too_long_warns_with_a_true_bound(monkeypatch):
    monkeypatch.setattr("ramopt_plugins.switching.safety.series._MOST_STRETCHES", 10)
    result = ramopt.Study(model=SafetyFunction(groups=[plain(1e-3, 100), plain(1e-3, 70)])).evaluate()
    (warning,) = result.warnings
    bound = float(warning.split("off by ")[1].split()[0])
    assert bound / 5 < abs(result.metrics["pfd"] / _sawteeth(1e-3, (100, 70)) - 1) < 1.5 * bound


@pytest.mark.parametrize("seed", seeds(4))
def test_both_simulations_agree_with_a_safety_function(seed):
    rng = random.Random(seed)
    groups = [random_group(rng, 1.0, 3, 0.8) | {"mttr": 1.5} for _ in range(2)]
    shares = simulated_pfd(groups, 20, 400, rng)
    assert abs(shares.mean() - pfd_of(*groups, horizon=20)) < 4.5 * shares.std() / 20
    for horizon in (20, None):
        study = ramopt.Study(model=SafetyFunction(groups=groups, horizon=horizon), seed=seed)
        assert_covers(study.simulate(runs=3000), widening=2.3)


@pytest.mark.reference
def test_the_table_of_iec_61508():
    ratios = []
    for row in csv.DictReader((REFERENCE / "iec-61508-b3.csv").read_text().splitlines()):
        shares = {
            "coverage": float(row["dc"]),
            "beta": float(row["beta"]),
            "beta_detected": float(row["beta_d"]),
        }
        for rate in filter(row.get, list(row)[5:]):
            group = plain(float(rate), 8760, int(row["k"]), int(row["n"]), mttr=8, **shares)
            ratios.append(pfd_of(group) / float(row[rate]))
    assert len(ratios) == 59
    assert sum(abs(ratio - 1) <= 0.05 for ratio in ratios) >= 54
    assert 0.78 < min(ratios) < max(ratios) < 1.05
