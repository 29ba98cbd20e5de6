import attrs
import numpy as np
import pytest
from scipy import stats

import ramopt
from ramopt import laws
from tests.support import refusal

PAIRS = [
    (laws.Exponential(rate=1e-7), stats.expon(scale=1e7)),
    (laws.Weibull(scale=30, shape=0.6), stats.weibull_min(0.6, scale=30)),
    (laws.Weibull(scale=30, shape=3, location=5), stats.weibull_min(3, 5, 30)),
    (laws.Lognormal(median=0.02, sigma=1.4), stats.lognorm(1.4, scale=0.02)),
    (laws.Gamma(shape=0.4, scale=9e4), stats.gamma(0.4, scale=9e4)),
    (laws.Gamma(shape=400, scale=2), stats.gamma(400, scale=2)),
    (laws.Normal(mean=-3, sd=2), stats.norm(-3, 2)),
    (laws.Uniform(low=0, high=7), stats.uniform(0, 7)),
    (laws.Triangular(low=1, mode=2, high=5), stats.triang(0.25, 1, 4)),
    (laws.Triangular(low=1, mode=1, high=5), stats.triang(0, 1, 4)),
    (laws.Triangular(low=1, mode=5, high=5), stats.triang(1, 1, 4)),
]


@attrs.frozen(kw_only=True)
class LogLogistic(ramopt.Law):
    """All that an author has to write."""

    median: ramopt.Duration
    steepness: ramopt.Positive

    def hazards(self, values):
        odds = (values / self.median) ** self.steepness
        return self.steepness / values * odds / (1 + odds), np.log1p(odds)


@pytest.mark.parametrize(
    ("law", "theirs"), [*PAIRS, (LogLogistic(median=8, steepness=3), stats.fisk(3, scale=8))]
)
def test_each_law_agrees_with_scipy(law, theirs):
    chances = np.array([1e-12, 1e-5, 0.1, 0.4, 0.9, 1 - 1e-6])
    values = theirs.ppf(chances)
    assert law.quantile(chances) == pytest.approx(values, rel=1e-9)
    for ours, exact in ((law.probability, theirs.cdf), (law.survival, theirs.sf), (law.density, theirs.pdf)):
        assert ours(values[1:]) == pytest.approx(exact(values[1:]), rel=1e-7, abs=0)
    assert law.expectation() == pytest.approx(theirs.mean(), rel=1e-9)
    assert stats.kstest(law.sample(np.random.default_rng(0), 2000), theirs.cdf).pvalue > 0.001


@pytest.mark.parametrize(("law", "theirs"), PAIRS[:7])
def test_a_far_tail_keeps_its_digits(law, theirs):
    assert law.survival(theirs.isf(1e-30)) == pytest.approx(1e-30, rel=1e-7, abs=0)


@pytest.mark.parametrize(("law", "theirs"), PAIRS)
def test_outside_its_range_a_law_has_no_density(law, theirs):
    outside = np.clip(np.array(theirs.support()) + np.array([-1, 1]), -1e100, 1e100)
    assert (law.probability(outside).tolist(), law.density(outside).tolist()) == ([0, 1], [0, 0])


@pytest.mark.parametrize(
    "law",
    [
        laws.Constant(value=4),
        laws.Normal(mean=4, sd=0),
        laws.Lognormal(median=4, sigma=0),
        laws.Uniform(low=4, high=4),
        laws.Triangular(low=4, mode=4, high=4),
    ],
)
def test_a_law_of_no_width(law):
    assert law.quantile([0, 0.3, 1]).tolist() == [4, 4, 4]
    assert law.probability([3.9, 4]).tolist() == [0, 1]
    assert law.expectation() == law.certain_value() == 4


def test_a_wrong_law_is_refused():
    assert 'Did you mean "weibull"' in refusal(ramopt.find_law, "weibul")
    assert "Put the three in order" in refusal(laws.Triangular, low=1, mode=0, high=2)
