"""The heuristics find optima that sit on several limits. The benchmark `constrained` takes more seeds."""

import itertools
import math

import pytest

import ramopt
from tests.benchmarks import constrained_problems as cases
from tests.benchmarks.redundancy import Redundancy
from tests.support import search, seeds


class Polish(ramopt.Optimizer):
    def optimize(self, search):
        ramopt.Polisher(search).improve(search.evaluate(search.problem.start()), 3000)


@pytest.mark.parametrize("form", ["plant", "counts", "rejecting", "lists", "words", "labels"])
@pytest.mark.parametrize("failures", [(0.01, 0.25), (1e-5, 1e-4)])
@pytest.mark.parametrize("seed", seeds(1))
def test_trades_agree_with_a_dynamic_program(form, failures, seed):
    problem = Redundancy.drawn(seed, stages=5, most=4, failures=failures)
    found = problem.study(Polish(), seed, form).run().objective
    assert found == pytest.approx(problem.least_unreliability(), rel=0.01, abs=0)


def test_nash_trades_where_no_player_gains_alone():
    problem = Redundancy.drawn(3, stages=5, most=4)
    result = problem.study({"use": "nash"}, form="plant").run()
    assert result.objective == pytest.approx(problem.least_unreliability(), rel=1e-9)
    gains = [row["players_that_gain"] for row in result.tables["rounds"]]
    assert gains[-1] == 0
    assert 0 in gains[:-1]


@pytest.mark.parametrize("name", ["genetic", "annealing"])
@pytest.mark.parametrize("scale", [1e-12, 1e9])
def test_whole_and_real_variables_settle_on_two_limits_at_any_scale(name, scale):
    def metrics(d):
        return {
            "value": scale * (d["x"] + 2 * d["y"] + 0.7 * d["n"]),
            "first": d["x"] * d["n"] / scale,
            "second": d["y"] * d["n"] ** 2,
        }

    over = {
        "x": ramopt.Real(low=0, high=50),
        "y": ramopt.Real(low=0, high=50),
        "n": ramopt.Integer(low=1, high=40),
    }
    limits = [f"first >= {30 / scale}", "second == 100"]
    result = search(
        metrics, over, {"use": name, "evaluations": 800}, minimize="value", subject_to=limits
    ).run()
    least = min(30 / n + 200 / n**2 + 0.7 * n for n in range(2, 41))
    assert result.objective == pytest.approx(scale * least, rel=1e-6, abs=0)
    assert result.evaluations <= 800


def test_the_polish_leaves_a_plateau():
    def metrics(d):
        return {"value": 1 - math.prod(1 - 0.2**count for count in d.values()), "units": sum(d.values())}

    over = {f"n{index}": ramopt.Integer(low=0, high=6, default=0) for index in range(8)}
    result = search(metrics, over, Polish(), minimize="value", subject_to="units <= 24").run()
    assert result.objective == pytest.approx(1 - (1 - 0.2**3) ** 8)


def test_the_polish_finds_candidates_where_nearly_all_are_rejected():
    def metrics(d):
        if sum(d.values()) > 25:
            raise ramopt.InputError("too many")
        return {"value": sum((count - 2) ** 2 for count in d.values()), "units": sum(d.values())}

    over = {f"n{index}": ramopt.Integer(low=0, high=20, default=0) for index in range(10)}
    settings = {"use": "genetic", "evaluations": 1500}
    assert search(metrics, over, settings, minimize="value", subject_to="units <= 17").run().objective == 3


def test_a_long_subset_stays_within_its_sizes():
    worths, weights = [7 * item % 13 + 1 for item in range(14)], [5 * item % 11 + 1 for item in range(14)]

    def metrics(d):
        assert 2 <= len(d["set"]) <= 6
        return {"worth": sum(worths[i] for i in d["set"]), "weight": sum(weights[i] for i in d["set"])}

    subsets = itertools.chain.from_iterable(itertools.combinations(range(14), size) for size in range(2, 7))
    most = max(each["worth"] for each in (metrics({"set": s}) for s in subsets) if each["weight"] <= 20)
    over = {"set": ramopt.Subset(items=range(14), min_size=2, max_size=6)}
    settings = {"use": "genetic", "evaluations": 600}
    assert (
        search(metrics, over, settings, maximize="worth", subject_to="weight <= 20").run().objective == most
    )


def test_the_polish_keeps_to_its_evaluations():
    class Brief(ramopt.Optimizer):
        def optimize(self, search):
            ramopt.Polisher(search).improve(search.evaluate(search.problem.start()), 25)

    assert cases.planted(0).study(Brief()).run().evaluations <= 26


@pytest.mark.slow
@pytest.mark.parametrize("name", ["genetic", "annealing"])
@pytest.mark.parametrize("seed", seeds(1))
def test_the_defaults_reach_known_optima(name, seed):
    problem = Redundancy.drawn(seed + 1)
    assert problem.study({"use": name}, seed).run().objective <= 1.01 * problem.least_unreliability()
    assert cases.planted(seed).gap({"use": name}, seed) <= 0.01
