import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from ramopt_plugins.degradation import estimate_accuracy, simulation
from ramopt_plugins.degradation.failure import failure_probability
from ramopt_plugins.degradation.stretches import Stretch
from tests.plugins.degradation.plants import maintain, press, roll
from tests.support import assert_covers


def test_ten_batches_follow_the_inverse_gaussian_law():
    jobs = [roll(4 * n) for n in range(10)]
    assert press(jobs).evaluate().metrics["failure_probability.press"] == pytest.approx(0.1034769, abs=1e-6)


@given(st.integers(1, 40), st.floats(0.5, 12), st.floats(0.02, 1.5), st.floats(-2, 4))
def test_equal_batches_match_the_closed_forms(count, mean, spread, slack):
    sd = spread * mean
    headroom = max(count * mean + slack * sd * math.sqrt(count), 0.05 * mean)
    stretch = Stretch(headroom, ((mean, sd),) * count)
    shape = (headroom / sd) ** 2
    first_passage = stats.invgauss(headroom / mean / shape, scale=shape).cdf(count)
    assert failure_probability([stretch], "wiener") == pytest.approx(first_passage, abs=1e-4)
    gamma = stats.gamma(count / spread**2, scale=sd * spread).sf(headroom)
    assert failure_probability([stretch], "gamma") == pytest.approx(gamma, abs=1e-9)


@pytest.mark.parametrize("headroom", [0.01, 0.3])
def test_an_idle_unit_follows_the_reflection_principle(headroom):
    stretch = Stretch(headroom, ((0, 0.05), (0, 0.2)))
    expected = 2 * stats.norm.sf(headroom / math.hypot(0.05, 0.2))
    assert failure_probability([stretch, stretch], "wiener") == pytest.approx(
        1 - (1 - expected) ** 2, abs=1e-4
    )


def test_a_narrow_idle_spell_after_a_wide_job():
    def surviving(y):
        density = stats.norm.pdf(y, 2, 3) * -math.expm1(-2 * 11 * y / 9)
        return density * (1 - 2 * stats.norm.sf(y / 0.1))

    expected = 1 - integrate.quad(surviving, 0, 30, points=[0.1, 0.5])[0]
    assert failure_probability([Stretch(11, ((9, 3), (0, 0.1)))], "wiener") == pytest.approx(
        expected, abs=1e-5
    )


def test_gamma_wear_of_two_scales_matches_their_convolution():
    first, second = stats.gamma(16, scale=0.5), stats.gamma(4, scale=2.5)
    expected = 1 - integrate.quad(lambda x: first.pdf(x) * second.cdf(22 - x), 0, 22)[0]
    stretch = Stretch(25, ((8, 2), (3, 0), (10, 5)))
    assert failure_probability([stretch], "gamma") == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("law", ["wiener", "gamma"])
def test_wear_with_no_spread_may_reach_the_limit_but_not_pass_it(law):
    assert [failure_probability([Stretch(limit, ((0.1, 0),) * 3)], law) for limit in (0.3, 0.29)] == [0, 1]


@pytest.mark.parametrize("seed", range(6))
def test_mixed_jobs_lie_within_the_simulations_interval(seed):
    rng = np.random.default_rng(seed)
    increments = [((9, 2.4), (3, 0.2), (0, 0.1), (4, 0), (1, 2))[kind] for kind in rng.integers(5, size=12)]
    stretch = Stretch(sum(mean for mean, _ in increments) + 2, tuple(increments))
    failed = simulation.failures([stretch], "wiener", 400_000, rng)
    assert failure_probability([stretch], "wiener") == pytest.approx(
        failed.mean(), abs=3.5 * stats.sem(failed)
    )


@pytest.mark.parametrize("law", ["wiener", "gamma"])
def test_simulating_a_schedule(law):
    jobs = [roll(0), roll(6), roll(12), maintain(20), roll(30), roll(36), roll(50)]
    study = press(jobs, {"wear": law, "idle_wear_sd": 0.5}).with_values({"model.units.press.wear_limit": 30})
    assert_covers(study.simulate(runs=20_000))


@pytest.mark.parametrize("method", ["frequency", "markov-chain"])
def test_an_estimate_follows_the_demand(method):
    low, high = {"plate": 10}, {"plate": 50}
    past = [roll(20 * period + 4 * n) for period in range(20) for n in range(5 if period % 2 else 1)]
    estimate = {"method": method, "sequences": 20, "past_schedule": past, "past_demand": [low, high] * 10}
    quiet, busy = (
        press(model={"estimate": estimate, "demand": [each] * 3}).evaluate().metrics for each in (low, high)
    )
    eleven_batches = failure_probability([Stretch(100, ((9, 2.43),) * 11)], "wiener")
    assert busy["estimated_failure_probability.press"] == pytest.approx(eleven_batches, abs=1e-4)
    assert quiet["estimated_failure_probability.press"] < 0.2


def test_the_three_measures():
    measures = estimate_accuracy([0.5, 0.2, 0.1, 0.1], [0.2, 0.2, 0.5, 0.1])
    assert measures == pytest.approx({"rms_all": 0.25, "p_out": 0.25, "rms_out": 0.4})
