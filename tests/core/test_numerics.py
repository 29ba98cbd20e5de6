import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ramopt.numerics import stationary_distribution


@given(st.integers(1, 200), st.integers(0, 1000))
def test_the_flows_of_a_random_chain_balance(size, seed):
    rates = 10 ** np.random.default_rng(seed).uniform(-9, 3, (size, size))
    probabilities = stationary_distribution(rates)
    assert probabilities.sum() == pytest.approx(1, rel=1e-14)
    assert probabilities @ rates == pytest.approx(probabilities * rates.sum(axis=1), rel=1e-13, abs=0)


@pytest.mark.parametrize("ratio", [1e-2, 1e2])
def test_a_birth_and_death_chain_is_accurate_over_the_whole_range_of_floats(ratio):
    probabilities = stationary_distribution(np.diag([ratio] * 139, 1) + np.diag([1.0] * 139, -1))
    assert probabilities[1:] / probabilities[:-1] == pytest.approx(ratio, rel=1e-13)


def test_a_reducible_chain_is_refused():
    with pytest.raises(ValueError, match="not irreducible"):
        stationary_distribution([[0, 1], [0, 0]])
