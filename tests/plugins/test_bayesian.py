import itertools
import math

import numpy as np
import pytest
from scipy.stats import multivariate_normal

import ramopt
from ramopt_plugins.bayesian.gains import Improvement, is_on_front, open_boxes
from ramopt_plugins.bayesian.likelihood import Likelihood
from ramopt_plugins.bayesian.surrogate import Surrogate
from ramopt_plugins.bayesian.warps import warps_for
from tests.benchmarks.problems import hypervolume
from tests.support import search, seeds

SHARE = ramopt.Real(low=0, high=1)


def bayesian(evaluations):
    return {"use": "bayesian", "evaluations": evaluations}


@pytest.mark.parametrize("seed", seeds(3))
def test_the_likelihood_is_that_of_scikit_optimizes_kernel_and_has_its_slopes(seed):
    from skopt.learning.gaussian_process.kernels import DotProduct, Matern

    rng = np.random.default_rng(seed)
    points, values, logs = rng.random((9, 2)) - 0.5, rng.normal(size=9), rng.normal(-1, 1, 5)
    curved, straight, noise, *lengths = np.exp(logs)
    covariance = (curved * Matern(lengths, nu=2.5) + straight * DotProduct(1.0))(points) + noise * np.eye(9)
    likelihood = Likelihood(points, 0.7)

    def data_part(values):
        return likelihood.misfit(logs, values)[0] + multivariate_normal(cov=covariance).logpdf(values)

    assert data_part(values) == pytest.approx(data_part(0 * values))
    ahead, behind = (
        np.array([likelihood.misfit(logs + step, values)[0] for step in size * np.eye(5)])
        for size in (1e-5, -1e-5)
    )
    assert likelihood.misfit(logs, values)[1] == pytest.approx((ahead - behind) / 2e-5, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("bound", [None, 0.3])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_warp_rises_has_its_slope_and_is_undone(sign, bound):
    values = np.sort(sign * np.array([0.001, 0.02, 0.5, 0.9]))
    for warp in warps_for(values, bound and sign * bound).values():
        slopes = (warp.apply(values + 1e-8) - warp.apply(values - 1e-8)) / 2e-8
        assert np.exp(warp.log_slope(values)) == pytest.approx(slopes, rel=1e-5)
        assert warp.undo(warp.apply(values)) == pytest.approx(values)


def test_an_unavailability_is_learned_over_ten_decades():
    points, between = np.linspace(-0.5, 0.5, 8)[:, None], np.array([[-0.43], [0.41]])
    surrogate = Surrogate(0.5)
    surrogate.fit(points, 10 ** (10 * points[:, 0] - 7))
    learned = surrogate.unscaled(surrogate.predict(between)[0])
    assert learned == pytest.approx(10 ** (10 * between[:, 0] - 7), rel=0.01, abs=0)


def test_a_hopeless_improvement_is_still_ranked():
    import mpmath

    class Line:
        scaled = staticmethod(float)

        def predict(self, points):
            return points, np.ones(len(points))

    means = [-2.0, 3.0, 19.0, 21.0, 300.0]
    exact = [float(mpmath.log(mpmath.npdf(mean) - mean * mpmath.ncdf(-mean))) for mean in means]
    assert Improvement(Line(), 0.0, 1.0)(np.array(means)) == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize("objectives", [2, 3])
def test_the_open_boxes_tile_what_the_front_leaves(objectives, seed):
    rng = np.random.default_rng(seed)
    seen, probes = rng.random((12, objectives)), rng.random((500, 1, objectives))
    lows, highs = open_boxes(seen[is_on_front(seen)], np.zeros(objectives), np.ones(objectives))
    boxes_around = ((lows <= probes) & (probes < highs)).all(axis=2).sum(axis=1)
    assert (boxes_around == ~(seen <= probes).all(axis=2).any(axis=1)).all()


@pytest.mark.parametrize("huge", [math.inf, 1e300])
def test_a_huge_metric_under_a_limit_does_not_end_the_search(huge):
    def metrics(d):
        return {"value": -d["x"], "wait": huge if d["x"] > 0.8 else d["x"]}

    result = search(metrics, {"x": SHARE}, bayesian(12), minimize="value", subject_to="wait <= 0.5").run()
    assert result.objective == pytest.approx(-0.5, abs=0.05)


def test_an_equality_of_whole_numbers_is_met():
    def metrics(d):
        return {"value": (d["a"] - 30) ** 2 + (d["b"] - 20) ** 2, "count": d["a"] + d["b"]}

    over = dict.fromkeys("ab", ramopt.Integer(low=0, high=40))
    result = search(metrics, over, bayesian(16), minimize="value", subject_to="count == 36").run()
    assert result.objective == 2 * 7**2


def test_copies_of_items_are_searched():
    def metrics(d):
        return {
            "value": 0.1 ** d["units"].count("a") * 0.5 ** d["units"].count("b"),
            "count": len(d["units"]),
        }

    over = {"units": ramopt.Subset(items=["a", "b", "c"], copies=[3, 4, 4])}
    result = search(metrics, over, bayesian(14), minimize="value", subject_to="count <= 5").run()
    assert result.objective == pytest.approx(0.1**3 * 0.5**2)


@pytest.mark.parametrize("variable", [SHARE, ramopt.Real(low=1e-9, high=1, log=True)])
def test_metrics_that_never_change_are_no_trouble(variable):
    goal = {"minimize": ["f", "g"], "subject_to": "h <= 0"}
    result = search(lambda d: {"f": 0, "g": 1e300, "h": 0}, {"x": variable}, bayesian(7), **goal).run()
    assert (result.status, result.evaluations) == ("feasible", 7)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(1))
def test_a_mixed_optimum_on_two_limits(seed):
    def metrics(d):
        cost = 2 * d["n"] + 3 * d["m"] + d["x"] ** 2 + 4 * d["y"]
        return {"cost": cost, "flow": d["n"] * d["x"], "head": d["m"] * d["y"] + d["x"] / 4}

    def cheapest(n, m):
        return metrics({"n": n, "m": m, "x": 11 / n, "y": max((7 - 11 / n / 4) / m, 0.1)})["cost"]

    over = dict.fromkeys("nm", ramopt.Integer(low=1, high=9)) | dict.fromkeys(
        "xy", ramopt.Real(low=0.1, high=6)
    )
    result = search(
        metrics, over, bayesian(40), seed, minimize="cost", subject_to=["flow >= 11", "head >= 7"]
    ).run()
    best = min(itertools.starmap(cheapest, itertools.product(range(2, 10), repeat=2)))
    assert result.objective == pytest.approx(best, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(1))
def test_redundancy_under_two_budgets(seed):
    rng = np.random.default_rng(seed)
    failing, (costs, weights) = rng.uniform(0.05, 0.3, 5), rng.integers(2, 9, (2, 5))

    def metrics(d):
        units = np.array(list(d.values()))
        return {"up": np.prod(1 - failing**units), "cost": costs @ units, "weight": weights @ units}

    over = dict.fromkeys("abcde", ramopt.Integer(low=1, high=5))
    goal = {
        "maximize": "up",
        "subject_to": [f"cost <= {3 * costs.sum()}", f"weight <= {3 * weights.sum() - 2}"],
    }
    best = search(metrics, over, {"use": "exhaustive"}, **goal).run().objective
    assert 1 - search(metrics, over, bayesian(40), seed, **goal).run().objective <= 1.01 * (1 - best)


@pytest.mark.slow
def test_a_front_is_filled():
    def metrics(d):
        aside = (d["y"] - 0.3) ** 2
        return {"f": d["x"] ** 2 + aside, "g": (1 - d["x"]) ** 2 + aside}

    result = search(metrics, {"x": SHARE, "y": SHARE}, bayesian(25), minimize=["f", "g"]).run()
    points = [(point["metrics"]["f"], point["metrics"]["g"]) for point in result.front]
    assert hypervolume(points, (1, 1)) > 0.95 * 5 / 6
