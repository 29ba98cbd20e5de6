import functools
import math

import numpy as np
import pytest
from scipy import sparse

import ramopt
from ramopt.numerics import _aggregation, _sparse_elimination, _sweeps, _uniformisation
from tests.core.markov import exact
from tests.core.markov.exact import space_of
from tests.support import refusal, seeds


def close(wanted, rel=1e-9, floor=1e-230):
    return pytest.approx(wanted, rel=rel, abs=floor)


def random_chain(rng, most=7):
    """Often with absorbing states, several closed classes, and states that are never reached."""
    size = rng.integers(2, most + 1)
    is_move = (rng.random((size, size)) < rng.uniform(0.15, 0.6)) & ~np.eye(size, dtype=bool)
    initial = 10 ** rng.uniform(-12, 0, size) * (rng.random(size) < 0.4) + np.eye(size)[0]
    return is_move * 10 ** rng.uniform(-7, 2, (size, size)), initial / initial.sum()


def birth_and_death(births, deaths):
    logs = np.append(0, np.cumsum(np.log(np.longdouble(births) / deaths)))
    weights = np.exp(logs - logs.max())
    return sparse.diags_array([births, deaths], offsets=[1, -1]).tocsr(), (weights / weights.sum()).astype(
        float
    )


def side_by_side(parts):
    """The rates of independent parts as one chain, and the product of their distributions."""
    rates = functools.reduce(lambda whole, part: sparse.kronsum(part, whole), [each for each, _ in parts])
    return sparse.csr_array(rates), functools.reduce(np.kron, [chances for _, chances in parts])


def units(failure_rates, repair_rates):
    return side_by_side([birth_and_death([f], [r]) for f, r in zip(failure_rates, repair_rates, strict=True)])


@pytest.mark.parametrize("seed", seeds(60))
def test_the_long_run_and_first_passage_of_any_small_chain(seed):
    rates, initial = random_chain(rng := np.random.default_rng(seed))
    space = space_of(rates, initial)
    assert space.long_run() == close(1e-150 * exact_times(rates, initial), 1e-12, 1e-90)
    is_target = rng.random(len(rates)) < 0.3
    wanted = exact_times(rates * ~is_target[:, None], initial)[~is_target].sum()
    assert space.mean_first_passage(is_target) == close(wanted if wanted < 1e70 else math.inf, 1e-12)


def exact_times(rates, initial):
    with exact.mp.workdps(400):
        return exact.discounted(rates, initial, "1e-150")


@pytest.mark.parametrize("seed", seeds(12))
def test_any_small_chain_over_time(seed):
    rates, initial = random_chain(rng := np.random.default_rng(seed), 5)
    time, space = 10 ** rng.uniform(-2, 5.5), space_of(rates, initial)
    at_the_end, spent = exact.over_time(rates, initial, time)
    assert space.transient([time, 0]) == close(np.array([at_the_end, initial]), floor=1e-100)
    assert space.time_in_states(time) == close(spent, floor=1e-100)


@pytest.mark.parametrize("seed", seeds(12))
def test_jumps_agree_with_the_exponential_before_and_after_a_chain_settles(seed):
    rng = np.random.default_rng(seed)
    rates, initial = random_chain(rng, 5)
    rates = np.where(rates > 1e-4, rng.uniform(0.1, 1, rates.shape), rates)
    time = 10 ** rng.uniform(2, 4)
    chain = _uniformisation.Uniformisation(sparse.csr_array(rates), max(rates.sum(axis=1).max(), 1), time)
    at_the_end, spent = exact.over_time(rates, initial, time)
    assert np.array(chain.advance(initial, time)) == close(np.array([at_the_end, spent]), 1e-8, 1e-25)
    assert chain.sample(initial, np.array([time, 1]), True)[0] == close(at_the_end, 1e-8, 1e-25)
    values = np.eye(len(rates))[-1]
    assert chain.sample(values, np.array([time]), False)[0] @ initial == close(at_the_end[-1], 1e-8, 1e-25)


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.slow
def test_each_large_solver_is_right_or_gives_up(seed):
    """The parts are not reversible, and each has its own pace."""
    rng, parts = np.random.default_rng(seed), []
    for _ in range(5):
        rates = 10 ** rng.uniform(-4, 0, (3, 3)) * (1 - np.eye(3)) * 10 ** rng.uniform(-7 * (seed % 2), 2)
        parts.append((sparse.csr_array(rates), 1e-80 * exact.discounted(rates, np.eye(3)[0])))
    rates, wanted = side_by_side(parts)
    assert _sparse_elimination.eliminate_sparse(rates) == close(wanted, 1e-12)
    for solver in (_sweeps.iterate, _aggregation.aggregate):
        assert (found := solver(rates)) is None or found == close(wanted)


def test_a_large_chain_whose_groups_seldom_meet():
    """Its flows balance to 15 digits whatever share the slowest unit's two states have."""
    paces = np.array([1e-16, 1e-9, 1e-6, *np.logspace(-3, 2, 10)])
    rates, wanted = units(paces * np.logspace(0.5, -6, 13), paces)
    assert _sweeps.iterate(rates) is None
    assert _aggregation.aggregate(rates) == close(wanted)
    assert space_of(rates).long_run() == close(wanted)


@pytest.mark.parametrize("half", [150, 2000])
def test_likely_states_beyond_a_valley_that_underflows(half):
    rates, wanted = birth_and_death([1e-3] * half + [1.0] * half, [1.0] * half + [1e-3] * half)
    assert space_of(rates).long_run() == close(wanted)
    assert wanted[0] == close(wanted[-1])


def test_two_long_queues_near_their_capacity():
    rates, wanted = side_by_side([birth_and_death([load] * 79, [1.0] * 79) for load in (0.99, 1.02)])
    assert space_of(rates).long_run() == close(wanted)


@pytest.mark.parametrize("count", [4, 11])
def test_a_first_passage_that_takes_aeons(count):
    """Until all of some like units are down, which is a birth and death chain too."""
    rates, _ = units([1e-6] * count, [1.0] * count)
    step = wanted = 0.0
    for failed in range(count):
        step = (1 + failed * step) / ((count - failed) * 1e-6)
        wanted += step
    assert wanted > 1e18
    assert space_of(rates).mean_first_passage(np.arange(2**count) == 2**count - 1) == close(wanted)


def test_a_long_gamblers_ruin():
    size, odds = 3000, 1.01
    rates = sparse.diags_array([[0] + [1.0] * (size - 1), [odds] * (size - 1) + [0]], offsets=[1, -1])
    space = space_of(rates, 5)
    winning = (odds**5 - 1) / (odds**size - 1)
    assert space.long_run()[[0, 1, -1]] == close([1 - winning, 0, winning])
    assert space.mean_first_passage(np.arange(size + 1) == 0) == math.inf


def test_each_state_of_a_large_stiff_chain_over_time():
    """Few of very many customers are in service, beside a switch that flips a million times faster."""
    from scipy.stats import poisson

    queue = birth_and_death([1e-3] * 400, 1e-3 * np.arange(1, 401))
    rates, _ = side_by_side([queue, birth_and_death([1e3], [3e3])])
    wanted = np.kron(poisson.pmf(np.arange(401), -math.expm1(-2)), [0.75, 0.25])
    assert space_of(rates).transient(2000) == close(wanted, 1e-6, 1e-20)


def test_a_chain_too_stiff_for_its_digits_is_refused():
    rates, _ = side_by_side([birth_and_death([1e-6] * 400, [1e-6] * 400), birth_and_death([1e7], [1e7])])
    assert "stiff" in refusal(space_of(rates).transient, 1e6)


def test_a_tangled_chain_is_followed_only_until_it_settles(monkeypatch):
    rates, wanted = units([1e-3] * 13, [1.0] * 13)
    assert space_of(rates).transient(1e9) == close(wanted, 1e-8, 1e-28)
    monkeypatch.setattr(_uniformisation, "_WORK_IN_HOPE", 1e8)
    rates, _ = units([1e-3] * 12 + [1e-9], [1.0] * 12 + [1e-9])
    with pytest.raises(ramopt.InputError, match="too long to follow"):
        space_of(rates).transient(1e9)
