import math
from statistics import NormalDist

import pytest
from scipy import stats

import ramopt
from tests.plugins.degradation.plants import maintain, press, roll
from tests.support import refusal


def test_a_schedule_worked_out_by_hand():
    jobs = [roll(0, 20), roll(4, 20), roll(8, 20), maintain(12), roll(18, 5), roll(56, 20)]
    cost = {
        "use": "production-cost",
        "storage": {"plate": 2},
        "maintenance": {"press": 100},
        "shortfall": 1000,
    }
    metrics = press(jobs, cost=cost).evaluate().metrics
    # 60 plates stand in a store of 50 at 12, 14, 16 and 18 h. The periods leave 30, 5 and -5.
    assert (metrics["overflow"], metrics["stock.plate"], metrics["shortfall"]) == (40, 35, 5)
    assert (metrics["maintenances.press"], metrics["final_wear.press"]) == (1, 0.18)
    assert metrics["total_cost"] == pytest.approx(2 * 35 + 118 + 45_000)


@pytest.mark.parametrize(
    ("jobs", "words"),
    [
        ([roll(0), roll(2)], "job 2 of the schedule, roll on press at 2: press is busy until 4"),
        ([maintain(0), roll(4)], "press is busy until 6"),
        ([roll(1)], "roll on press at 1: it does not start on the grid"),
        ([roll(0, end=6)], "it ends at 4, not at 6"),
        ([roll(0, 21)], "the batch of 21 is not from 5 to 20"),
        ([roll(0, 4)], "the batch of 4 is not from 5 to 20"),
        ([roll(60)], "after the last period"),
        ([roll(0, mode="fast")], "no such operation"),
        ([roll(0, unit="pres")], 'Did you mean "press"'),
        (
            [roll(4 * n) for n in range(12)],
            "job 12 of the schedule, roll on press at 44: it takes the wear to 108",
        ),
    ],
)
def test_the_replay_names_the_job_that_breaks_a_rule(jobs, words):
    assert words in refusal(press(jobs).evaluate)


def test_stock_is_never_negative():
    study = press([roll(0), roll(4)]).with_values({"model.materials.ore.initial": 15})
    assert "roll on press at 4: it takes 10 of ore, but the stock is 5" in refusal(study.evaluate)


@pytest.mark.parametrize(
    ("law", "uncertainty", "wear"),
    [
        ("wiener", {"use": "box", "alpha": 0.1}, NormalDist(9, 2.43).inv_cdf(0.9)),
        ("wiener", {"use": "box", "alpha": 0.5}, 9),
        ("wiener", {"use": "budget", "alpha": 0.1, "gamma": 0.5}, (9 + NormalDist(9, 2.43).inv_cdf(0.9)) / 2),
        ("gamma", {"use": "box", "alpha": 0.1}, stats.gamma((9 / 2.43) ** 2, scale=2.43**2 / 9).ppf(0.9)),
        ("gamma", {"use": "box", "alpha": 0.5}, 9),
    ],
)
def test_planned_wear(law, uncertainty, wear):
    study = press([roll(0), roll(4)], {"wear": law}, uncertainty=uncertainty)
    assert study.evaluate().metrics["final_wear.press"] == pytest.approx(2 * wear / 100)


def test_a_users_own_schedule_comes_from_a_file(cli, write):
    write("plan.csv", "unit,task,mode,start (h),batch\nHeater,Heating,slow,0,80\nHeater,maintenance,,9,\n")
    result = cli("evaluate", "--example", "batch-plant", "--set", "decision.schedule=plan.csv", "--json").json
    assert (result["metrics"]["stock.I1"], result["metrics"]["maintenances.Heater"]) == (12 * 80, 1)
    assert [job["end"] for job in result["tables"]["schedule"]] == [9, 11]


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("model.tasks.Reaction_1.inputs.F2", 0.5, "Reaction_1.inputs: the fractions add up to 0.9, not 1"),
        (
            "model.tasks.Drying",
            {"inputs": {"P1": 1}, "outputs": {"P2": 1}},
            "Drying: no unit performs this task",
        ),
        ("model.demand", [{"P3": 5}] * 12, 'demand for an unknown material "P3"'),
        (
            "model.units.Heater.wear_reset",
            68,
            'row 3, column "wear_mean": one batch alone takes the planned wear',
        ),
        ("model.period", "30.5 h", "Make it a whole number"),
        ("model.periods", 25, "only 24 periods"),
        ("uncertainty.alpha", 0.7, "at most 0.5"),
        ("model.materials.P1.initial", -math.inf, "is not a number"),
    ],
)
def test_bad_input(path, value, words):
    assert words in refusal(ramopt.load_example, "batch-plant", {path: value})


def test_a_duration_off_the_grid_is_rounded_up_with_a_warning():
    assert any(
        "9 is rounded up to 10" in each
        for each in ramopt.load_example("batch-plant", {"model.step": 2}).check()
    )
