"""The modes as a state space, and the mean time until `availability` fails."""

import itertools
import math

import numpy as np
import pytest

import ramopt
from tests.plugins.mean_lives import MINUTE, YEAR, between, mean_life
from tests.support import refusal, seeds


def model_of(components, availability, **fields):
    rows = [
        {"name": f"c{number}", "mtbf": mtbf, "mttr": mttr, "count": count}
        for number, (mtbf, mttr, count) in enumerate(components)
    ]
    outputs = {"availability": availability} | fields.pop("outputs", {})
    study = ramopt.load(
        {"model": {"use": "state-enumeration", "components": rows, "outputs": outputs, **fields}}
    )
    return study.model


def mttf(*arguments, **fields):
    return model_of(*arguments, **fields).evaluate_extras({})["mttf"]


@pytest.mark.parametrize(
    "fields", [{}, {"max_failed": 1}, {"max_failed": 0}, {"max_failed": 2, "max_events": 2}]
)
def test_the_space_gives_the_metrics(fields):
    model = model_of(
        [(100, 5, 1), (200, 9, 1), (50, 2, 1), (math.inf, 0, 1)],
        "c0 + c1 + c2 >= 2",
        outputs={"power": "10 * c0 + c1 + c3"},
        statuses={"full": "c0", "low": "not c0"},
        **fields,
    )
    space, metrics = model.state_space({}), model.evaluate({})
    assert len(space) == metrics["modes"]
    assert (space.generator > 0).nnz == 2 * metrics["links"]
    assert set(space.rewards) == {"up", "availability", "power", "status.full", "status.low"}
    for name, values in space.rewards.items():
        assert space.long_run() @ values == pytest.approx(metrics["availability" if name == "up" else name])
    assert [10 * row["c0"] + row["c1"] + row["c3"] for row in space.states] == space.rewards["power"].tolist()


def test_an_output_that_is_no_condition_gives_neither_up_nor_mttf():
    model = model_of([(100, 5, 2)], "c0 / 2", outputs={"up": "c0"})
    assert set(model.state_space({}).rewards) == {"availability", "output.up"}
    assert model.extra_metrics() == model.evaluate_extras({}) == {}


def test_large_models_have_neither():
    model = model_of([(100, 5, 1)] * 18, " + ".join(f"c{n}" for n in range(18)) + " > 9")
    assert "the limit is 200,000" in refusal(model.state_space, {})
    assert model.extra_metrics() == {}


@pytest.mark.parametrize("max_failed", [None, 0, 1])
def test_the_cut_does_not_lengthen_a_life(max_failed):
    failure, repair = 1e-10, 1 / MINUTE
    exact = (3 * failure + repair) / (2 * failure**2)
    assert mttf([(1e10, MINUTE, 2)], "c0 > 0", max_failed=max_failed) == pytest.approx(exact, rel=1e-9)


def test_lives_that_never_end_or_never_begin():
    assert mttf([(100, 5, 1), (math.inf, 0, 1)], "c0 or c1") == math.inf
    assert mttf([(math.inf, 0, 1)], "c0") == math.inf
    assert mttf([(100, 5, 1)], "not c0") == 0


def test_modes_beyond_the_listing_are_bounded_or_refused():
    def fleet(mtbf, need):
        return mttf([(mtbf, 1, 1)] * 30, " + ".join(f"c{n}" for n in range(30)) + f" >= {need}", max_failed=2)

    def moves(failed):
        return [(failed + 1, (30 - failed) / 1e3), *[(failed - 1, failed)] * (failed > 0)]

    assert fleet(1e3, 28) == pytest.approx(mean_life(0, moves, lambda failed: failed < 3), rel=1e-9)
    assert "only known to be at least" in refusal(fleet, 1e3, 20)
    pairs = " and ".join(f"(c{n} or c{n + 1})" for n in range(0, 30, 2))
    found = mttf([(1e5, 1, 1)] * 30, pairs, max_failed=2)
    assert found == pytest.approx((3e-5 + 1) / 2e-10 / 15, rel=1e-3)


@pytest.mark.parametrize("seed", seeds(25))
def test_mttf_is_that_of_the_whole_chain(seed):
    rng = np.random.default_rng(seed)
    events, shortest = int(rng.choice([1, 1, 2])), between(rng, 1, 1e9)
    counts = rng.integers(1, 3 if events == 1 else 2, rng.integers(1, 5)).tolist()
    components = [(shortest * between(rng, 1, 1e3), between(rng, MINUTE, 10 * YEAR), n) for n in counts]
    weights = [int(rng.integers(1, 4)), *rng.integers(0, 4, len(counts) - 1).tolist()]
    need = int(rng.integers(1, np.dot(weights, counts) + 1))

    def moves(state):
        for following in itertools.product(*(range(count + 1) for count in counts)):
            if 0 < np.abs(np.subtract(following, state)).sum() <= events:
                changes = zip(state, following, components, strict=True)
                yield (
                    following,
                    sum(
                        a / life if b < a else (n - a) / repair * (b > a)
                        for a, b, (life, repair, n) in changes
                    ),
                )

    supply = " + ".join(f"{weight} * c{n}" for n, weight in enumerate(weights) if weight)
    found = mttf(components, f"{supply} >= {need}", max_events=events, max_failed=int(rng.integers(0, 6)))
    exact = mean_life(tuple(counts), moves, lambda state: np.dot(weights, state) >= need)
    assert found == pytest.approx(exact, rel=1e-9)
