import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

from ramopt.numerics import DownSpells, MarkovChain, stationary_distribution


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


@given(st.integers(2, 12), st.integers(0, 1000), st.floats(0.01, 50))
def test_a_chain_over_time_equals_the_matrix_exponential(size, seed, time):
    rng = np.random.default_rng(seed)
    rates = rng.random((size, size)) * (rng.random((size, size)) < 0.4) * (1 - np.eye(size))
    generator, start = rates - np.diag(rates.sum(axis=1)), rng.dirichlet(np.ones(size))
    both = scipy.linalg.expm(np.block([[generator, np.eye(size)], [np.zeros((size, 2 * size))]]) * time)
    for padding in (0, 2000):  # idle states make it take the sparse way
        chain = MarkovChain(size + padding, *rates.nonzero(), rates[rates.nonzero()], 50)
        padded = np.pad(start, (0, padding))
        end, spent = chain.advance(padded, time)
        assert np.concatenate([end[:size], spent[:size]]) == pytest.approx(start @ both[:size], abs=1e-10)
        assert chain.distributions(padded, [time, 0])[:, :size] == pytest.approx(
            np.array([end[:size], start])
        )
        assert chain.expectations(padded, [time])[0, :size] == pytest.approx(both[:size, :size] @ start)


def test_spells_that_touch_or_overlap_are_joined():
    spells = DownSpells.from_pieces(3, [([0, 0, 2], [1, 2, 1], [2, 3, 5]), ([2, 1], [4, 6], [6, 6])])
    assert (spells.run.tolist(), spells.began.tolist(), spells.ended.tolist()) == ([0, 2], [1, 1], [3, 6])
    assert spells.metrics(0, 4)["downtime"].tolist() == [2, 0, 3]
