"""The plant's state space, and its mean time to failure."""

import math

import numpy as np
import pytest

import ramopt
from tests.plugins.kronecker.explicit import ProductChain, stage_generator
from tests.plugins.kronecker.plants import study_of
from tests.plugins.mean_lives import MINUTE, YEAR, between, mean_life, side_by_side
from tests.support import refusal, seeds


def installed(plant, **fields):
    model = study_of(plant, [], **fields).model
    return model, {
        f"units.s{s}": tuple(f"u{u}" for u in range(len(own["units"]))) for s, own in enumerate(plant)
    }


def mttf(plant):
    model, decision = installed(plant)
    return model.evaluate_extras(decision)["mttf"]


def random_plant(rng):
    shortest = between(rng, 1, 1e8)

    def stage():
        count = int(rng.integers(1, 4))
        modes = [int(rng.integers(1, 3)) if count < 3 else 1 for _ in range(count)]
        return {
            "units": [
                [(shortest * between(rng, 1, 1e3), between(rng, MINUTE, 10 * YEAR)) for _ in range(own)]
                for own in modes
            ],
            "need": int(rng.choice([1, 1, count, max(count - 1, 1)])),
            "standby": float(rng.choice([0, 0.3, 1])),
            "crews": [None, 1][rng.integers(2)],
        }

    return [stage() for _ in range(rng.integers(1, 4))]


def test_air_separation_has_its_whole_chain():
    study = ramopt.load_example("air-separation")
    result = study.evaluate()
    space = study.model.state_space(
        {
            name: own.admit(result.solution[f"decision.{name}"])
            for name, own in study.model.variables().items()
        }
    )
    assert len(space) == 294
    assert space.long_run() @ space.rewards["up"] == pytest.approx(result.metrics["availability"], rel=1e-12)
    for row in result.tables["stages"]:
        assert space.long_run() @ space.rewards[f"{row['stage']}.up"] == pytest.approx(row["availability"])
    assert set(space.states[0].values()) == {"healthy"}


def test_states_name_the_mode_that_failed():
    model, decision = installed([{"units": [[(math.inf, 1), (100, 2), (400, 5)]]}])
    space = model.state_space(decision)
    assert list(space.states) == [{"s0.u0": "healthy"}, {"s0.u0": "failed: m1"}, {"s0.u0": "failed: m2"}]
    assert space.generator.toarray()[0].tolist() == pytest.approx([-0.0125, 0.01, 0.0025])


def test_a_chain_that_is_too_large_is_refused():
    model, decision = installed([{"units": [[(1e4, 10)]]}] * 50)
    assert "the limit is 1,000,000" in refusal(model.state_space, decision)


def test_the_space_is_the_product_chain():
    plant = [
        {"units": [[(90, 4), (300, 9)], [(70, 3)]], "standby": 0.3},
        {"units": [[(50, 2)]] * 2, "crews": 1},
    ]
    model, decision = installed(plant)
    space = model.state_space(decision)
    assert space.transient(7.0) @ space.rewards["up"] == pytest.approx(
        ProductChain(plant).availability_at(7.0)
    )


@pytest.mark.parametrize("stages", [1, 2, 50])
def test_mttf_of_single_units(stages):
    assert mttf([{"units": [[(1e4, 10)]]}] * stages) == pytest.approx(1e4 / stages, rel=1e-9)


@pytest.mark.parametrize("stages", [1, 3, 50])
def test_a_long_mttf_keeps_its_digits(stages):
    life, repair = 1e9, 2 * MINUTE
    pair = 2 * life + life**2 / repair
    assert mttf([{"units": [[(life, repair)]] * 2}] * stages) == pytest.approx(pair / stages, rel=1e-8)


def test_mttf_of_many_stages_that_wear_out():
    """With no repairs to speak of, a stage's life is Erlang and the plant's has a steep edge."""
    from scipy import integrate, stats

    exact, _ = integrate.quad(lambda time: stats.gamma.sf(time, 5) ** 40, 0, 20, epsrel=1e-11)
    assert mttf([{"units": [[(1, 1e12)]] * 5}] * 40) == pytest.approx(exact, rel=1e-8)


def test_mttf_with_a_stage_of_a_thousand_states():
    def moves(failed):
        yield from [(failed + 1, (10 - failed) / 20), (99, 1e-5)]
        yield from [(failed - 1, failed / 10)] * (failed > 0)

    plant = [{"units": [[(20, 10)]] * 10, "standby": 1}, {"units": [[(1e5, 1)]]}]
    assert mttf(plant) == pytest.approx(mean_life(0, moves, lambda failed: failed < 10), rel=1e-7)


def test_a_plant_that_never_stops():
    assert mttf([{"units": [[(100, 1)], [(math.inf, 1)]]}]) == math.inf


@pytest.mark.parametrize("seed", seeds(25))
def test_mttf_is_that_of_the_product_chain(seed):
    plant = random_plant(np.random.default_rng(seed))
    generators, ups = zip(*(stage_generator(**stage) for stage in plant), strict=True)
    if math.prod(up.sum() for up in ups) > 50:
        plant, generators, ups = plant[:2], generators[:2], ups[:2]
    exact = mean_life(
        (0,) * len(plant),
        side_by_side(generators),
        lambda state: all(up[own] for up, own in zip(ups, state, strict=True)),
    )
    assert mttf(plant) == pytest.approx(exact, rel=1e-7)


def test_mttf_where_a_busy_unit_keeps_the_crew():
    busy = {"units": [[(1e-3, 1)], [(1e5, 1)], [(1e5, 1)]], "crews": 1, "standby": 1}
    plant = [busy, {"units": [[(1e4, 1)]]}]
    generators, ups = zip(*(stage_generator(**stage) for stage in plant), strict=True)
    exact = mean_life((0, 0), side_by_side(generators), lambda state: ups[0][state[0]] and ups[1][state[1]])
    assert mttf(plant) == pytest.approx(exact, rel=1e-7)


@pytest.mark.parametrize("optimizer", ["exhaustive", "milp"])
def test_a_limit_on_mttf_buys_a_spare(optimizer):
    goal = {"minimize": "capital_cost", "subject_to": ["mttf >= 5000"]}
    result = study_of([{"units": [[(1000, 10)]] * 3}], [], goal=goal, optimizer={"use": optimizer}).run()
    assert result.solution["decision.units.s0"] == ["u0", "u1"]
    assert result.metrics["mttf"] == pytest.approx(2 * 1000 + 1000**2 / 10)
