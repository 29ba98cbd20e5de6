import math

import numpy as np
import pytest
from scipy import optimize, stats

from ramopt_plugins.lives.logs.figure import failures_figure, mean_cumulative
from ramopt_plugins.lives.logs.power_law import fit_power_law
from ramopt_plugins.lives.logs.windows import Window
from tests.plugins.lives.logs.simulated import ageing
from tests.support import seeds


def fleet(seed):
    """Half of the units are first seen at some age. Scales run from minutes to decades."""
    rng = np.random.default_rng(seed)
    shape, scale = rng.uniform(0.5, 3), 10 ** rng.uniform(-2, 5)
    ends = scale * rng.uniform(8, 20, 6) ** (1 / shape)
    starts = ends * rng.uniform(0, 0.6, 6) * (np.arange(6) % 2)
    windows = [ageing(rng, shape, scale, unit, ends[unit], starts[unit]) for unit in range(6)]
    mtbf = 1 / np.mean(shape / scale * (ends / scale) ** (shape - 1))
    return windows, {"shape": shape, "scale": scale, "mtbf_at_end": mtbf}


def log_likelihood(windows, shape, scale):
    ages = np.array([age for window in windows for age in window.failures])
    expected = sum((window.end / scale) ** shape - (window.start / scale) ** shape for window in windows)
    return np.log(shape / scale * (ages / scale) ** (shape - 1)).sum() - expected


def test_one_unit_has_crows_closed_form():
    ages = (3.0, 40.0, 77.0, 90.0, 96.0)
    law = fit_power_law([Window(unit=0, start=0.0, end=100.0, failures=ages)], 0.9)
    shape = 5 / sum(math.log(100 / age) for age in ages)
    assert law.shape.value == pytest.approx(shape, rel=1e-6)
    assert law.scale.value == pytest.approx(100 / 5 ** (1 / shape), rel=1e-6)
    assert law.mtbf_at_end.value == pytest.approx(100 / (5 * shape), rel=1e-6)


@pytest.mark.parametrize("seed", seeds(4))
def test_each_limit_loses_half_a_chi_square_quantile(seed):
    windows, _ = fleet(seed)
    law = fit_power_law(windows, 0.9)
    ends = np.array([window.end for window in windows])
    top = log_likelihood(windows, law.shape.value, law.scale.value)
    parameters = {
        "shape": lambda limit, factor: (limit, law.scale.value * factor),
        "scale": lambda limit, factor: (law.shape.value * factor, limit),
        "mtbf_at_end": lambda limit, factor: (
            shape := law.shape.value * factor,
            (limit * shape * np.mean(ends ** (shape - 1))) ** (1 / shape),
        ),
    }
    for name, given in parameters.items():
        estimate = getattr(law, name)
        assert estimate.low < estimate.value < estimate.high
        for limit in (estimate.low, estimate.high):
            best = optimize.minimize_scalar(
                lambda x, given=given, limit=limit: -log_likelihood(windows, *given(limit, math.exp(x))),
                bracket=(-0.1, 0.1),
            )
            assert 2 * (top + best.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), rel=1e-5)


def test_the_parameters_are_recovered_and_covered():
    fits = [(fit_power_law(windows, 0.9), truth) for windows, truth in map(fleet, seeds(100))]
    for name, typical_error in (("shape", 0.12), ("scale", 0.25), ("mtbf_at_end", 0.15)):
        pairs = [(getattr(law, name), truth[name]) for law, truth in fits]
        assert np.median([abs(estimate.value / true - 1) for estimate, true in pairs]) < typical_error
        low, high = stats.binom.interval(0.99, len(pairs), 0.9)
        assert low <= sum(estimate.low <= true <= estimate.high for estimate, true in pairs) <= high


def test_a_likelihood_without_a_top_gives_no_fit():
    assert fit_power_law([Window(unit=0, start=0.0, end=9.0, failures=(4.0,))], 0.9) is None
    assert fit_power_law([Window(unit=0, start=10.0, end=99.0, failures=(10.1, 10.2, 10.4))], 0.9) is None


def test_a_short_window_at_a_great_age_leaves_the_shape_open():
    window = Window(unit=0, start=1e5, end=1e5 + 100, failures=tuple(1e5 + np.arange(1.0, 11.0) * 9.2))
    law = fit_power_law([window], 0.9)
    assert law.shape.low == 0
    assert law.mtbf_at_end.low < 10 < law.mtbf_at_end.high


def test_failures_are_shared_by_the_units_then_watched():
    windows = [
        Window(unit=0, start=0.0, end=10.0, failures=(2.0, 10.0)),
        Window(unit=1, start=2.0, end=12.0, failures=(5.0, 12.0)),
        Window(unit=2, start=20.0, end=30.0),
    ]
    ages, means = mean_cumulative(windows)
    assert (ages.tolist(), means.tolist()) == ([2, 5, 10, 12], [1, 1.5, 2, 3])
    log, constant = failures_figure("", windows, None, mtbf=7.5).series
    assert (log.x[-1], log.y[-1]) == (30, 3)
    assert constant.y[-1] == pytest.approx(22 / 7.5)  # nobody watched the ages from 12 to 20
