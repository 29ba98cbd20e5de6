"""The fits and their intervals, against SciPy's distributions and closed forms."""

import math

import attrs
import numpy as np
import pytest
from scipy import optimize, stats

import ramopt
from ramopt_plugins.lives.empirical import empirical_curve
from ramopt_plugins.lives.estimate import Estimate
from ramopt_plugins.lives.family import USUAL_LAWS, family_of
from ramopt_plugins.lives.sample import Sample
from tests.support import refusal, seeds

INF = math.inf
FALL = stats.chi2.ppf(0.9, 1) / 2
# Each law by its form and its mean.
BY_SCIPY = {
    "weibull": ("shape", lambda k, mean: (stats.weibull_min, k, mean / math.gamma(1 + 1 / k))),
    "lognormal": ("sigma", lambda s, mean: (stats.lognorm, s, mean / math.exp(s**2 / 2))),
    "gamma": ("shape", lambda k, mean: (stats.gamma, k, mean / k)),
}


def ranges(*rows):
    low, high, entry, count = np.array(rows, float).T
    return Sample(low=low, high=high, entry=entry, count=count)


def simulated(rng, size, shape, scale, inspected=0.0):
    lives, entry = scale * rng.weibull(shape, size), scale * rng.uniform(-0.5, 0.8, size).clip(0)
    ends, is_found = entry + scale * rng.uniform(0.2, 1.5, size), rng.random(size) < inspected
    sample = Sample.of(np.minimum(lives, ends), lives < ends, entry)
    is_found &= sample.failed
    before = entry + (lives - entry) // (scale / 4) * (scale / 4)
    low, high = np.where(is_found, before, sample.low), np.where(is_found, before + scale / 4, sample.high)
    return attrs.evolve(sample, low=low, high=high).rows(lives > entry)


def log_likelihood(sample, law, form, scale):
    is_exact = sample.low == sample.high
    chances = law.sf(sample.low, form, 0, scale) - law.sf(sample.high, form, 0, scale)
    chances[is_exact] = law.pdf(sample.low[is_exact], form, 0, scale)
    with np.errstate(divide="ignore"):
        return sample.count @ (np.log(chances) - law.logsf(sample.entry, form, 0, scale))


def greatest(function, near):
    found = optimize.minimize_scalar(lambda x: -function(near * math.exp(x)), bracket=(-0.05, 0.05), tol=1e-5)
    return -found.fun


@pytest.mark.parametrize("name", BY_SCIPY)
@pytest.mark.parametrize("seed", seeds(2))
def test_fits_and_intervals_are_those_of_scipys_likelihood(name, seed):
    rng = np.random.default_rng(seed)
    size = 1500 if seed % 2 else 80  # the first is condensed
    sample = simulated(rng, size, rng.uniform(0.8, 4), 10 ** rng.uniform(-2, 6), inspected=0.3)
    estimate, (key, law_of) = Estimate(family_of(name), sample), BY_SCIPY[name]
    form, mean = estimate.parameters[key], estimate.mean

    def height(form, mean):
        return log_likelihood(sample, *law_of(form, mean))

    top = height(form, mean)
    assert estimate.exists
    assert estimate.aic == pytest.approx(4 - 2 * top, abs=1e-6)
    assert greatest(lambda other: height(other, mean), form) == pytest.approx(top, abs=1e-6)
    assert greatest(lambda other: height(form, other), mean) == pytest.approx(top, abs=1e-6)
    profiles = {
        key: lambda end: greatest(lambda other: height(end, other), mean),
        None: lambda end: greatest(lambda other: height(other, end), form),
        "median" if name == "lognormal" else "scale": lambda end: greatest(
            lambda other: log_likelihood(sample, law_of(1, 1)[0], other, end), form
        ),
    }
    for parameter, profile in profiles.items():
        falls = [top - profile(end) for end in estimate.interval(parameter, 0.9)]
        assert falls == pytest.approx([FALL, FALL], abs=1e-3)


@pytest.mark.slow
def test_the_intervals_cover_censored_lives_with_late_entry():
    covered = np.zeros(3)
    for seed in range(100):
        sample = simulated(np.random.default_rng(seed), 150, 2.5, 4000.0)
        estimate = Estimate(family_of("weibull"), sample)
        for index, (key, truth) in enumerate(
            {"shape": 2.5, "scale": 4000, None: 4000 * math.gamma(1.4)}.items()
        ):
            low, high = estimate.interval(key, 0.9)
            covered[index] += low < truth < high
    assert ((covered >= 85) & (covered <= 95)).all(), covered


@pytest.mark.parametrize("name", [*USUAL_LAWS, "normal"])
def test_the_unit_of_time_changes_only_the_scale(name):
    minutes, decades = (simulated(np.random.default_rng(1), 60, 3, scale, 0.3) for scale in (1e-3, 1e9))
    first, second = Estimate(family_of(name), minutes), Estimate(family_of(name), decades)
    assert np.multiply(first.interval(None, 0.9), 1e12) == pytest.approx(second.interval(None, 0.9), rel=1e-5)


def test_the_exponential_rate_is_failures_over_exposure():
    estimate = Estimate(family_of("exponential"), ranges((5, 5, 1, 2), (9, INF, 3, 4)))
    assert estimate.parameters == {"rate": pytest.approx(2 / 32)}


def test_the_normal_law_is_cut_off_at_zero():
    lives = stats.truncnorm.rvs(-1, INF, 10, 10, size=200, random_state=0)
    # The cut normal is an exponential family, so its fit has the sample's mean.
    assert Estimate(family_of("normal"), Sample.of(lives)).mean == pytest.approx(lives.mean(), rel=1e-6)


@pytest.mark.parametrize(
    "sample",
    [
        ranges((5, 5, 0, 3)),
        ranges((1, INF, 0, 1), (2, INF, 0, 1), (5, 5, 0, 2)),
        ranges((3, 5, 0, 4)),
        ranges((0, 5, 0, 4), (5, INF, 0, 6)),
        ranges((3, 5, 0, 4), (4, 4, 0, 1), (2, INF, 0, 3)),
        ranges((0, 5, 0, 4), (0, 8, 0, 2)),
        ranges((1, 3, 0, 4), (3, 5, 0, 2)),
    ],
    ids=["ties", "last", "one range", "one inspection", "common age", "all before", "two ranges that touch"],
)
def test_a_likelihood_without_a_maximum_gives_no_fit(sample):
    assert [name for name in (*BY_SCIPY, "normal") if Estimate(family_of(name), sample).exists] == []


def test_lives_with_little_scatter_still_fit():
    lives = 1000 * np.exp(np.random.default_rng(0).normal(0, 1e-4, 20))
    estimate = Estimate(family_of("lognormal"), Sample.of(lives))
    assert estimate.exists
    assert estimate.parameters["sigma"] == pytest.approx(np.log(lives).std(), rel=1e-5)


def test_an_end_that_the_data_leave_open_is_infinite():
    estimate = Estimate(family_of("lognormal"), ranges((1, 1, 0, 1), (2, 2, 0, 1), (50, INF, 0, 100)))
    assert estimate.interval(None, 0.9)[1] == INF


@attrs.frozen(kw_only=True)
class LogLogistic(ramopt.Law):
    speed: ramopt.Positive = ramopt.field("One over the median.")
    power: ramopt.Positive = ramopt.field("The shape.")

    def hazards(self, values):
        odds = (values * self.speed) ** self.power
        return self.power * odds / np.maximum(values, 1e-300) / (1 + odds), np.log1p(odds)


def test_a_plugins_law_is_fitted(monkeypatch):
    monkeypatch.setattr(ramopt, "find_law", lambda name: LogLogistic)
    lives = stats.fisk.rvs(3, scale=500, size=50, random_state=0)
    power, _, median = stats.fisk.fit(lives, floc=0)
    estimate = Estimate(family_of("log-logistic"), Sample.of(lives))
    assert estimate.parameters == pytest.approx({"speed": 1 / median, "power": power}, rel=1e-4)
    assert estimate.mean == pytest.approx(stats.fisk.mean(power, scale=median), rel=1e-4)


@pytest.mark.parametrize("name", ["uniform", "triangular", "constant"])
def test_laws_with_edges_are_refused(name):
    assert "has edges" in refusal(family_of, name)


def test_kaplan_meier_counts_a_unit_only_after_its_entry():
    curve = empirical_curve(
        ranges((2, 2, 0, 1), (4, 4, 0, 1), (5, INF, 0, 2), (6, INF, 2, 3), (6, INF, 4, 9))
    )
    assert np.exp(-curve.hazards) == pytest.approx([3 / 4, 3 / 4 * 5 / 6])


def test_turnbull_pools_inspections_that_contradict_each_other():
    """One inspection of each unit: the estimate is the isotonic regression of the shares found failed."""
    found = {1: 2, 2: 6, 3: 4, 4: 9}
    rows = [row for age, n in found.items() for row in ((0, age, 0, n), (age, INF, 0, 10 - n))]
    curve = empirical_curve(ranges(*rows))
    failed_by = -np.expm1(-curve.hazards[np.searchsorted(curve.ages, list(found), "right") - 1])
    assert curve.name == "Turnbull"
    assert failed_by == pytest.approx([0.2, 0.5, 0.5, 0.9], abs=1e-4)


def test_turnbull_is_kaplan_meier_for_narrow_ranges():
    sample = simulated(np.random.default_rng(0), 60, 2, 100)
    narrow = attrs.evolve(sample, low=np.where(sample.failed, sample.low - 1e-9, sample.low))
    assert empirical_curve(narrow).hazards == pytest.approx(empirical_curve(sample).hazards, rel=1e-5)
