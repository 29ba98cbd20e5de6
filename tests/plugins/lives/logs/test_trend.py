import itertools

import numpy as np
import pytest
from scipy import stats

from ramopt_plugins.lives.logs.trend import find_trend
from tests.plugins.lives.logs.simulated import WITHOUT_TREND, ageing
from tests.support import seeds


def trend_of(windows):
    return find_trend([window.whole_gaps() for window in windows])


@pytest.mark.parametrize("case", WITHOUT_TREND)
def test_the_level_is_kept(case):
    trends = [trend_of(WITHOUT_TREND[case](np.random.default_rng(seed))) for seed in seeds(200)]
    found = [trend.is_found for trend in trends if trend]
    assert len(found) > 0.9 * len(trends)
    low, high = stats.binom.interval(0.999, len(found), 0.05)
    assert low <= sum(found) <= high


@pytest.mark.parametrize(("shape", "direction"), [(2.0, "worsening"), (0.5, "improving")])
def test_a_trend_is_found(shape, direction):
    found = []
    for seed in seeds(30):
        rng = np.random.default_rng(seed)
        trend = trend_of([ageing(rng, shape, 1.0, unit, 40 ** (1 / shape)) for unit in range(3)])
        found.append(trend.is_found and trend.direction == direction)
    assert np.mean(found) > 0.9


def test_a_short_log_has_the_p_value_of_all_its_orders():
    runs = [[9.0, 4.0, 5.0, 1.0], [70.0, 30.0, 30.0], [2.0, 1.0]]

    def statistic(orders):
        return sum(
            -np.log(1 - stats.rankdata(run) / (len(run) + 1))
            @ (np.arange(len(run)) - (len(run) - 1) / 2)
            / len(run)
            for run in orders
        )

    every = np.array([statistic(each) for each in itertools.product(*map(itertools.permutations, runs))])
    exact = np.mean(np.abs(every) >= abs(statistic(runs)) - 1e-12)
    assert find_trend(runs).p_value == pytest.approx(exact, abs=3 * np.sqrt(exact / 2000))


def test_rounding_errors_are_no_trend():
    assert find_trend([np.diff(np.arange(5000) * 0.1)]).p_value == 1


def test_too_few_gaps_give_no_test():
    assert find_trend([[4.0, 3.0, 2.0, 1.0], [5.0], []]) is None
    assert find_trend([[5.0, 4.0, 3.0, 2.0, 1.0]]).is_found
