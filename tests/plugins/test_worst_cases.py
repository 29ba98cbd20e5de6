"""Worst cases that are no corners, against closed forms and brute force."""

import itertools
import json
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np
import pytest

import ramopt
from tests.support import CASES, Function, search, seeds


@attrs.frozen(kw_only=True)
class Surface(ramopt.StateSpaceModel):
    """Its metrics are any function of its real values, its whole ones and its decision."""

    function: object
    names: tuple[str, ...] = ("value",)
    real: Mapping[str, float] = {}
    whole: Mapping[str, int] = {}
    over: dict = attrs.Factory(dict)

    def variables(self):
        return self.over

    def metrics(self):
        return dict.fromkeys(self.names, ramopt.Metric())

    def evaluate(self, decision):
        found = self.function(np.array([*self.real.values(), *self.whole.values()], float), **decision)
        return dict(zip(self.names, np.atleast_1d(found).tolist(), strict=True))


def uncertain(function, real=(), whole=(), gamma=None, names=("value",), over=None, **sections):
    """Each of `real` and `whole` is a list of (low, nominal, high)."""
    ranges = {
        "real": dict(zip("abcdefghijklmn", real, strict=False)),
        "whole": dict(zip("xyz", whole, strict=False)),
    }
    nominal = {kind: {name: each[1] for name, each in own.items()} for kind, own in ranges.items()}
    parameters = {
        f"model.{kind}.{name}": {"low": low, "high": high}
        for kind, own in ranges.items()
        for name, (low, _, high) in own.items()
    }
    kind = {"use": "box"} if gamma is None else {"use": "budget", "gamma": gamma}
    return ramopt.Study(
        model=Surface(function=function, names=names, over=over or {}, **nominal),
        uncertainty={**kind, "parameters": parameters},
        **{"goal": {"minimize": "value"}, **sections},
    )


def down_of_two_pairs(*repair_times):
    a, b, c, d = (each / (1000 + each) for each in repair_times)
    return 1 - (1 - a * b) * (1 - c * d)


def test_with_redundancy_a_budget_is_shared():
    study, right = ramopt.load(CASES / "budget-inside.toml"), down_of_two_pairs(25, 25, 10, 10)
    result = study.evaluate()
    assert result.objective == pytest.approx(right, rel=1e-8)
    assert sorted(result.worst_case.values()) == pytest.approx([10, 10, 25, 25], rel=1e-3)
    assert "is not met" in result.warnings[0]


def test_each_point_of_a_sweep_has_its_true_worst_case():
    rows = uncertain(np.prod, [(0, 0, 1)] * 2, gamma=1).sweep({"uncertainty.gamma": [0.5, 1]}).tables["sweep"]
    assert [row["value"] for row in rows] == pytest.approx([1 / 16, 1 / 4], rel=1e-8)


def test_sensitivity_moves_the_true_worst_case():
    study = uncertain(lambda x: x[1] * (1 - (x[0] - 0.3) ** 2), [(0, 1, 1), (5, 5, 5)])
    study = study.with_values({"uncertainty.parameters": {"model.real.a": {"low": 0, "high": 1}}})
    (row,) = study.sensitivity("model.real.b").tables["sensitivity"]
    assert (row["when_lower"], row["when_higher"]) == pytest.approx((4, 6), rel=1e-8)


@pytest.mark.parametrize("seed", seeds(16))
def test_no_point_of_a_fine_grid_is_worse(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(1, 4))
    wholes = int(rng.integers(count + 1)) if rng.random() < 0.35 else 0
    lows = 10 ** rng.uniform(-2, 5, count - wholes)
    real = [(low, low * rng.uniform(1, 2), low * rng.uniform(2, 9)) for low in lows]
    whole = [(1, int(rng.integers(1, 5)), int(rng.integers(5, 25))) for _ in range(wholes)]
    gamma = [None, 1, 2, rng.uniform(0.3, count)][rng.integers(3 if wholes else 4)]
    low, nominal, high = np.array([*real, *whole], float).T
    humps = [
        (rng.uniform(0.3, 1), rng.random(count), rng.uniform(0.1, 0.5, count)) for _ in range(rng.integers(5))
    ]
    tilt, size, sign = rng.normal(0, 0.2, count), 10 ** rng.uniform(-12, -0.3), rng.choice([1, -1])

    def harm(x):
        at = (x - low) / (high - low)
        bumps = sum(top * np.exp(-(((at - where) / width) ** 2).sum(-1)) for top, where, width in humps)
        return size * (at @ tilt + bumps)

    def spent(x):
        return (
            np.maximum(x - nominal, 0) / (high - nominal)
            + np.maximum(nominal - x, 0) / np.maximum(nominal - low, 1e-300)
        ).sum(-1)

    axes = [np.append(np.linspace(a, c, [4001, 301, 61][count - 1]), b) for a, b, c in real]
    axes += [np.arange(a, c + 1.0) for a, _, c in whole]
    grid = np.stack(np.meshgrid(*axes), -1).reshape(-1, count)
    brute = harm(grid[spent(grid) <= (gamma or count) + 1e-12]).max()
    goal = {"minimize" if sign > 0 else "maximize": "value"}
    result = uncertain(lambda x: sign * harm(x), real, whole, gamma, goal=goal).evaluate()
    worst = np.array(list(result.worst_case.values()))
    assert ((low <= worst) & (worst <= high)).all()
    assert spent(worst) <= (gamma or count) + 1e-9
    assert sign * result.objective == pytest.approx(harm(worst), rel=1e-12, abs=0)
    assert harm(worst) >= brute - 1e-6 * size


@pytest.mark.parametrize(
    ("function", "real", "gamma", "right"),
    [
        (lambda x: 1e-12 * np.prod(1 + x), [(0, 0, 1)] * 12, 1, 1e-12 * (13 / 12) ** 12),
        (lambda x: (x * np.sin(14 * x)).sum(), [(0, 0.5, 0.9)] * 5, None, 5 * 7.916727371587782 / 14),
        (lambda x: min(x[0], 2 * x[1], 3 * x[2]), [(0, 0, 1)] * 3, 1, 6 / 11),
        (lambda x: x[0] * np.exp(-x[0] / 1e-7), [(1e-9, 1e-3, 1)], None, 1e-7 / np.e),
        (lambda x: 1 + 1e-9 * x[0] * (0.6 - x[0]), [(0, 1, 1)], None, 1 + 9e-11),
        (lambda x: 1 - (x[0] - 0.99) ** 2 - (x[1] - 2) ** 2, [(0, 0, 1)] * 2, None, 0),
    ],
    ids=["a dozen", "many humps", "ridge", "decades", "near one", "beside a corner"],
)
def test_closed_forms(function, real, gamma, right):
    near_one = abs(right - 1) < 1e-6
    found = uncertain(function, real, gamma=gamma).evaluate().objective
    assert found - near_one == pytest.approx(right - near_one, rel=1e-5, abs=0 if right else 1e-9)


def test_a_monotone_metric_costs_few_evaluations():
    seen = []
    result = uncertain(lambda x: seen.append(x) or np.prod(x), [(1, 2, 3)] * 4).evaluate()
    assert (result.objective, len(seen) < 16 + 100) == (81, True)


def test_each_limit_has_its_own_worst_case():
    goal = {"minimize": "value", "subject_to": ["low >= 0.01", "high <= 2"]}
    study = uncertain(
        lambda x: (x[0], (x[0] - 0.3) ** 2, 1 - (x[0] - 0.7) ** 2),
        [(0, 1, 1)],
        names=("value", "low", "high"),
        goal=goal,
    )
    result = study.evaluate()
    assert (result.objective, result.worst_case) == (1, {"model.real.a": pytest.approx(0.3, abs=1e-4)})
    assert "high is worst in another scenario than the one shown: " in result.warnings[-1]
    assert float(result.warnings[-1].split(": ")[1].split()[0]) == pytest.approx(1)


def designs(x, pick):
    """Cheaper designs have a higher hump, each in a place of its own, and none shows at the corners."""
    hump = np.exp(-(((x[0] - 0.25 - 0.1 * pick) / 0.1) ** 2))
    return pick + (8 - 1.5 * pick) * hump * (pick < 4), pick, 1e-12 * (5 - pick) * hump


def choosing(goal, function=designs, **sections):
    over, names = {"pick": ramopt.Integer(low=0, high=4)}, ("value", "price", "risk")
    sections = {"optimizer": {"use": "exhaustive"}, "decision": {"pick": 0}, **sections}
    return uncertain(function, [(0, 0, 1), (1, 1, 1)], names=names, over=over, goal=goal, **sections)


@pytest.mark.parametrize(
    ("goal", "status", "objective"),
    [
        ({"minimize": "value"}, "optimal", 4),
        ({"minimize": "price", "subject_to": "risk <= 2.5e-12"}, "optimal", 3),
        ({"minimize": "price", "subject_to": "risk <= 0.5e-12"}, "infeasible", None),
    ],
)
def test_a_run_is_right_over_the_whole_set(goal, status, objective):
    result = choosing(goal).run()
    assert (result.status, result.objective, result.bound) == (status, objective, objective)
    assert not [each for each in result.warnings if "nothing is proved" in each]
    assert result.baseline["value" if goal["minimize"] == "value" else "risk"] == pytest.approx(
        8 if goal["minimize"] == "value" else 5e-12, rel=1e-6, abs=0
    )


def test_a_front_holds_true_worst_cases():
    result = choosing({"minimize": ["price", "risk"]}).run()
    assert result.status == "optimal"
    assert [each["metrics"]["risk"] * 1e12 for each in result.front] == pytest.approx([5, 4, 3, 2, 1])


def test_a_search_inside_another():
    study = choosing({"minimize": "value"}, lambda x, pick: np.array(designs(x, pick)) * x[1])
    nested = {
        "uncertainty.parameters": {"model.real.a": {"low": 0, "high": 1}},
        "variables": {"model.real.b": {"choices": [3, 2]}},
        "optimizer": {"use": "exhaustive", "inner": {"use": "exhaustive"}},
    }
    result = study.with_values(nested).run()
    assert (result.status, result.objective) == ("optimal", 8)
    assert result.solution == {"model.real.b": 2, "decision.pick": 4}


def test_a_relative_set_moves_with_a_searched_value():
    study = uncertain(lambda x: np.exp(-((x[0] - 2.2) ** 2) * 9) + x[0] / 100, [(1, 1, 1)])
    searched = {
        "uncertainty.parameters": {"model.real.a": {"relative": 0.4}},
        "variables": {"model.real.a": {"choices": [2, 3, 9]}},
        "optimizer": {"use": "exhaustive"},
    }
    result = study.with_values(searched).run()
    assert (result.status, result.solution) == ("optimal", {"model.real.a": 9})


@pytest.mark.parametrize("optimizer", [{"use": "local"}, {"use": "genetic", "evaluations": 300}])
def test_a_real_decision_keeps_a_limit_whose_worst_case_moves_with_it(optimizer):
    study = uncertain(
        lambda x, size: (size, x[0] * (size - x[0])),
        [(0, 0, 4)],
        names=("size", "load"),
        over={"size": ramopt.Real(low=0.5, high=4)},
        goal={"maximize": "size", "subject_to": "load <= 1"},
        optimizer=optimizer,
    )
    result = study.run()
    assert result.status == "feasible"
    assert 1.9 < result.objective <= 2 + 1e-9


def test_a_run_that_is_cut_short_claims_no_more_than_it_knows():
    def interrupt(progress):
        if progress.evaluations == 5:
            raise KeyboardInterrupt

    def slow(x, pick):
        time.sleep(0.06 * (x[0] == 1))
        return designs(x, pick)

    result = choosing({"minimize": "price", "subject_to": "risk <= 1.5e-12"}, slow).run(on_progress=interrupt)
    pick = result.solution["decision.pick"]
    assert (result.interrupted, result.status) == (True, "unknown")
    assert result.metrics["risk"] == pytest.approx((5 - pick) * 1e-12, rel=1e-6, abs=0)


def test_journals_and_workers_change_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("ramopt._search.session._COSTLY", 0)
    study, journal = choosing({"minimize": "value"}), tmp_path / "journal"

    def timeless(**keywords):
        return json.loads(study.run(**keywords).to_json()) | {"seconds": 0}

    whole, lines = timeless(journal=journal), journal.read_bytes().splitlines(keepends=True)
    assert len(lines) > 11
    for kept in (4, 9, len(lines)):
        journal.write_bytes(b"".join(lines[:kept]))
        assert timeless(journal=journal, resume=True) == whole
    with ThreadPoolExecutor(2) as executor:
        assert timeless(executor=executor) == whole


def test_a_gap_in_the_set_is_told_and_proves_nothing():
    def with_gap(x, pick):
        if 0.4 < x[0] < 0.6:
            raise ramopt.InputError("no solution here.")
        return pick + x[0], 0, 0

    result = choosing({"minimize": "value"}, with_gap).run()
    assert result.status == "feasible"
    assert "may be understated" in result.warnings[0]


@attrs.frozen(kw_only=True)
class Ends(ramopt.UncertaintySet):
    def paths(self):
        return ["model.real.a"]

    def scenarios(self, nominal):
        return [{"model.real.a": 0.0}, {"model.real.a": 1.0}]


def test_a_set_that_only_lists_scenarios_is_judged_on_those():
    result = attrs.evolve(uncertain(lambda x: x[0] * (1 - x[0]), [(0, 0, 1)]), uncertainty=Ends()).evaluate()
    assert result.objective == 0
    assert "understated" in result.warnings[0]


def test_a_tiny_objective_that_does_not_repeat_proves_nothing():
    calls = itertools.count(1)
    study = search(lambda _: 1e-15 * next(calls), {"x": ramopt.Integer(low=0, high=1)}, {"use": "exhaustive"})
    assert study.run().status == "feasible"


def test_a_tiny_value_is_not_taken_for_zero():
    goal = {"minimize": "unavailability", "subject_to": "unavailability == 0"}
    moves = [{"from": "u", "to": "d", "rate": 1e-12}, {"from": "d", "to": "u", "rate": 1}]
    rare = ramopt.load(CASES / "rare-outage.toml", {"model.states": ["u", "d"], "model.transitions": moves})
    assert "is not met" in attrs.evolve(rare, goal=goal).evaluate().warnings[-1]
    balance = Function(function=lambda _: {"unavailability": 1e-12}, over={})
    assert "within a billionth" in ramopt.Study(model=balance, goal=goal).evaluate().warnings[0]
