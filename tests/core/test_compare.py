"""Comparing optimizers over seeds."""

import csv
import itertools
import math
import time
from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np
import pytest

import ramopt
from ramopt._analyses.hypervolume import growing_volumes
from ramopt._search import referee
from tests.support import refusal, seeds


@ramopt.variables(x=ramopt.Real(low=-2, high=2), y=ramopt.Real(low=-2, high=2))
def bowl(x, y, centre=1.0):
    return {"loss": (x - centre) ** 2 + (y + 0.5) ** 2, "x": x}


@ramopt.variables(n=ramopt.Integer(low=0, high=3))
def stairs(n):
    return {"cost": n, "safety": n**0.5}


def bowl_study(**goal):
    return ramopt.Study(model=bowl, goal=goal or {"minimize": "loss"}, seed=3)


def by_label(result):
    return {row["optimizer"]: row for row in result.tables["comparison"]}


def timeless(result):
    return {name: [row | {"seconds": 0} for row in rows] for name, rows in result.tables.items()}


@attrs.frozen(kw_only=True)
class Endless(ramopt.Optimizer):
    """It has no budget of its own, and improves with every candidate."""

    way: str = "evaluate"

    def optimize(self, search):
        candidates = ({"decision.x": 1.0, "decision.y": 1 / count} for count in itertools.count(1))
        search.limit_evaluations(10**9)
        if self.way == "scan":
            list(search.scan(candidates))
        for candidate in candidates:
            getattr(search, self.way)(candidate)


@pytest.mark.parametrize("goal", [{"minimize": "loss"}, {"maximize": "loss"}])
def test_the_table_and_the_curve_are_those_of_single_runs(goal):
    study = bowl_study(**goal)
    result = study.compare(["random", {"use": "annealing", "restarts": 2}], evaluations=40, seeds=6)
    best = min if "minimize" in goal else max
    for label, table in [
        ("random", {"use": "random"}),
        ("annealing restarts=2", {"use": "annealing", "restarts": 2}),
    ]:
        optimizer = table | {"evaluations": 40}
        alone = [study.with_values({"optimizer": optimizer, "seed": seed}).run() for seed in range(3, 9)]
        values, row = [each.objective for each in alone], by_label(result)[label]
        quartiles = [row["lower_quartile"], row["median"], row["upper_quartile"]]
        assert quartiles == pytest.approx(np.percentile(values, [25, 50, 75]))
        assert {row["best"], row["worst"]} == {min(values), max(values)}
        assert (row["best"], row["feasible"], row["proved"]) == (best(values), 6, 0)
        curve = [point for point in result.tables["convergence"] if point["optimizer"] == label]
        assert len(curve) > 2
        for point in curve:
            histories = [each.tables["history"] for each in alone]
            so_far = [
                best(r["loss"] for r in rows if r["evaluation"] <= point["evaluations"]) for rows in histories
            ]
            assert point["median"] == pytest.approx(np.median(so_far))
    medians = [row["median"] for row in result.tables["comparison"]]
    assert medians[0] == best(medians)


@pytest.mark.parametrize("way", ["evaluate", "submit", "scan"])
def test_core_holds_an_outside_optimizer_to_the_evaluations(way):
    result = bowl_study().compare({"mine": Endless(way=way)}, evaluations=25, seeds=1)
    (row,) = result.tables["comparison"]
    assert (row["optimizer"], row["evaluations"], row["best"]) == ("mine", 25, (1 / 25 + 0.5) ** 2)


@pytest.mark.parametrize(("way", "counted"), [("evaluate", 100), ("scan", 100), ("submit", 111)])
def test_what_comes_after_the_time_limit_does_not_count(way, counted, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(referee, "time", type("Clock", (), {"monotonic": lambda: now[0]}))

    @ramopt.variables(x=ramopt.Real(low=-2, high=2), y=ramopt.Real(low=-2, high=2))
    def slow(x, y):
        now[0] += 1
        return y

    result = ramopt.Study(model=slow, goal={"minimize": "slow"}).compare(
        [Endless(way=way)], time_limit=100, seeds=1
    )
    (row,) = result.tables["comparison"]
    assert row["evaluations"] == counted or (way == "scan" and row["evaluations"] < counted)
    assert row["best"] == 1 / row["evaluations"]
    assert result.tables["convergence"][-1]["median"] == row["best"]


def test_a_default_budget_grows_to_fill_the_time(monkeypatch):
    now = [time.monotonic()]
    monkeypatch.setattr(referee, "time", type("Clock", (), {"monotonic": lambda: now[0]}))

    @ramopt.variables(x=ramopt.Real(low=0, high=1))
    def slow(x):
        now[0] += 1
        return x

    study = ramopt.Study(model=slow, goal={"minimize": "slow"})
    rows = by_label(study.compare(["random", {"use": "random", "evaluations": 7}], time_limit=3000, seeds=1))
    assert rows["random"]["evaluations"] > 2000
    assert rows["random evaluations=7"]["evaluations"] == 7


def test_rounds_of_worst_cases_share_the_evaluations():
    @ramopt.variables(x=ramopt.Real(low=-1, high=1))
    def hill(x, shift=0.0):
        return x**2 - (shift - x) ** 2

    box = {"use": "box", "parameters": {"model.shift": {"low": -1, "high": 2}}}
    result = ramopt.Study(model=hill, uncertainty=box, goal={"minimize": "hill"}).compare(
        ["random"], evaluations=30, seeds=2
    )
    for run in result.tables["runs"]:
        assert (run["evaluations"], run["score"]) == (30, pytest.approx(run["decision.x"] ** 2, abs=1e-6))
    assert min(row["median"] for row in result.tables["convergence"]) >= -1e-6


def test_all_seeds_meet_one_sample():
    @ramopt.variables(n=ramopt.Integer(low=0, high=3))
    def stock(n, demand=1.0):
        return (n - demand) ** 2

    laws = {"model.demand": {"law": "lognormal", "median": 2, "sigma": 0.5}}
    risk = {"use": "distribution", "measure": "cvar", "level": 0.75, "samples": 16, "parameters": laws}
    study = ramopt.Study(
        model=stock, uncertainty=risk, goal={"minimize": "stock"}, optimizer={"use": "exhaustive"}
    )
    (row,) = study.compare(["exhaustive"], evaluations=4, seeds=3).tables["comparison"]
    assert row["best"] == row["worst"] == pytest.approx(study.run().objective)


def test_a_noisy_model_is_scored_as_a_run_reports_it():
    @attrs.frozen(kw_only=True)
    class Dice(ramopt.Noisy):
        def variables(self):
            return {"n": ramopt.Integer(low=0, high=5)}

        def simulate(self, decision, runs, rng):
            return {"loss": rng.normal(size=(6, runs))[decision["n"]]}

    study = ramopt.Study(model=Dice(histories=50), goal={"minimize": "loss"}, optimizer={"use": "exhaustive"})
    (row,) = study.compare(["exhaustive"], evaluations=6, seeds=2).tables["comparison"]
    assert (row["median"], row["proved"]) == (study.run().objective, 0)


def test_runs_with_nothing_feasible_rank_last():
    result = bowl_study(minimize="loss", subject_to=["x >= 1.3"]).compare(["random"], evaluations=4, seeds=21)
    found = sorted(run["score"] for run in result.tables["runs"] if run["score"] is not None)
    (row,) = result.tables["comparison"]
    assert 6 <= row["feasible"] == len(found) <= 15
    assert (row["lower_quartile"], row["upper_quartile"], row["worst"]) == (found[5], None, None)


def test_misfits_and_faults_are_reported_and_the_rest_goes_on():
    result = bowl_study().compare(["exhaustive", Endless(way="absent"), "random"], evaluations=5, seeds=2)
    rows = by_label(result)
    assert list(rows) == ["random", "Endless way=absent", "exhaustive"]
    assert "2 of 2 runs failed: a fault in the code" in rows["Endless way=absent"]["note"]
    assert 'exhaustive is left out: "exhaustive" cannot search' in result.warnings[0]
    assert "from random." in str(result)


@pytest.mark.parametrize(
    ("optimizers", "keywords", "message"),
    [
        (["random"], {}, "either a number of evaluations or a time limit"),
        (["random"], {"evaluations": 5, "time_limit": 1}, "either a number"),
        (["random"], {"evaluations": 0}, "0 is not a whole number"),
        (["random"], {"time_limit": math.nan}, "not a positive number of seconds"),
        (["random"], {"evaluations": 5, "seeds": [1, 1]}, "seeds: [1, 1] is neither"),
        (["genetik"], {"evaluations": 5}, 'Did you mean "genetic"?'),
        ([{"use": "genetic", "populaton": 5}], {"evaluations": 5}, 'Did you mean "population"?'),
        (["random", "random"], {"evaluations": 5}, "is there twice"),
        ([], {"evaluations": 5}, "there are none"),
        (["exhaustive"], {"evaluations": 5}, "cannot search this study"),
    ],
)
def test_slips_are_refused(optimizers, keywords, message):
    assert message in refusal(bowl_study().compare, optimizers, **keywords)


@pytest.mark.parametrize("seed", seeds(12))
def test_hypervolume_equals_a_count_of_cells(seed):
    rng = np.random.default_rng(seed)
    dimensions, side = 2 + seed % 4, 6
    corners = rng.integers(0, side + 2, (15, dimensions))
    cells = np.array(list(itertools.product(range(side), repeat=dimensions)))
    covered = np.logical_or.accumulate((corners[:, None] <= cells).all(axis=2))
    assert growing_volumes(corners / side) == pytest.approx(covered.mean(axis=1), abs=1e-12)


def test_several_objectives_are_scored_by_hypervolume():
    study = ramopt.Study(model=stairs, goal={"minimize": "cost", "maximize": "safety"})
    result = study.compare(["exhaustive", "random"], evaluations=4, seeds=2)
    width, height = 1.1 * 3, 1.1 * 3**0.5
    floor = 3**0.5 - height
    area = sum(n**0.5 - floor for n in range(3)) + 0.3 * height
    row = by_label(result)["exhaustive"]
    assert (row["score"], row["median"], row["proved"]) == (
        "hypervolume",
        pytest.approx(area / width / height),
        2,
    )
    assert [each["reference"] for each in result.tables["hypervolume"]] == pytest.approx([width, floor])
    assert result.tables["convergence"][-1]["median"] == pytest.approx(row["median"])


def test_workers_and_a_resumed_comparison_give_the_same(tmp_path, monkeypatch):
    def compare(**more):
        return bowl_study().compare(["random", "genetic"], evaluations=20, seeds=3, **more)

    def interrupt(progress):
        if progress.evaluations == 3:
            raise KeyboardInterrupt

    whole, journal = timeless(compare()), tmp_path / "journal"
    with ThreadPoolExecutor(2) as executor:
        assert timeless(compare(executor=executor)) == whole
    cut = compare(journal=journal, on_progress=interrupt)
    assert (cut.interrupted, len(cut.tables["runs"])) == (True, 3)
    resumed = compare(journal=journal, resume=True)
    assert timeless(resumed) == whole
    assert all(run in resumed.tables["runs"] for run in cut.tables["runs"])  # with the very same seconds


def test_the_command(cli, tmp_path):
    arguments = ["compare", "--example", "air-separation", "--evaluations", 30, "--seeds", 2, "--out", "out"]
    arguments += ["--optimizer", "genetic,population=6", "--optimizer", "local", "--optimizer", "nash"]
    ran = cli(*arguments)
    assert ran.status == 0
    assert "genetic population=6" in ran.out
    assert "local is left out" in ran.err
    with (tmp_path / "out/comparison.csv").open() as file:
        assert [row["runs"] for row in csv.DictReader(file)] == ["2", "2", "0"]
    assert "Median best so far" in (tmp_path / "out/report.html").read_text()
    stored = ramopt.Result.load(tmp_path / "out")
    assert cli(*arguments, "--resume", "--json").json["tables"] == stored.tables
    assert "repeat --optimizer" in cli(*arguments[:5], "--optimizer", "genetic,nash").err
