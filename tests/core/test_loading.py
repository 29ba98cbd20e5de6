import shutil

import openpyxl
import pytest

import ramopt
from ramopt_plugins.kronecker import FailureMode, KroneckerCTMC
from tests.support import example_file, refusal

PLANT = """
[model]
use = "kronecker-ctmc"
horizon = "1 y"
equipment = "equipment.csv"
"""
HEADER = "stage,unit,cost,mtbf (d),mttr (h)\n"


@pytest.fixture
def air(tmp_path):
    shutil.copytree(example_file("air-separation").parent, tmp_path / "air")
    return tmp_path / "air/study.toml"


def test_all_of_a_files_problems_come_at_once(write):
    write("equipment.csv", HEADER + "a,u,1,10,8\n\na,v,x,10,-8\n")
    study = write(
        "study.toml", "sed = 1" + PLANT.replace("horizon", "horizn") + '[optimizer]\nuse = "mipl"\n'
    )
    assert refusal(ramopt.load, study).splitlines() == [
        'study.toml, sed: unknown key. Did you mean "seed"?',
        'study.toml, model.horizn: unknown key. Did you mean "horizon"?',
        'equipment.csv, row 4, column "cost": "x" is not a number of at least 0.',
        'equipment.csv, row 4, column "mttr (h)": -8 is not a positive duration.',
        "study.toml, model.horizon: missing. Give a positive duration. "
        "The time over which stops, downtime and outages are counted.",
        'study.toml, optimizer.use: no optimizer named "mipl" is installed. Did you mean "milp"?',
    ]


def test_problems_that_need_the_model_come_together_too(air):
    values = {
        "decision.tank.LO2": 123,
        "goal.minimize": "totl_cost",
        "cost.penalty.LO3": 1,
        "optimizer.gap": -1,
    }
    message = refusal(ramopt.load, air, values)
    for part in (
        "123 is not on offer",
        'Did you mean "total_cost"',
        '"outages.LO3"',
        "optimizer.gap: -1 is not",
    ):
        assert part in message


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("10 y", 87600),
        ("2 months", 1460),
        ("1.5week", 252),
        ("3 Days", 72),
        ("90 min", 1.5),
        ("1e3 h", 1000),
        (7, 7),
    ],
)
def test_durations(air, text, hours):
    assert ramopt.load(air, {"model.horizon": text}).model.horizon == pytest.approx(hours)


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        ("model.horizon", "10 /y", "a duration belongs here"),
        ("model.tanks.LO2.draw", "48 d", "a rate belongs here"),
        ("model.horizon", "10 m", "not a time unit"),
        ("model.horizon", True, "true is not a positive duration"),
        ("model.horizon", float("nan"), "nan is not"),
        ("model.horizon", float("inf"), "inf is not"),
        ("model.failure_rate_scale", "2 h", "a plain number belongs here"),
        ("model.stages.booster.need", 1.5, "not a whole number"),
        ("model.outage", "hole", 'Did you mean "whole"'),
        ("model.equipment.99.mtbf", 1, "unknown key"),
        ("model.horizon.x", 1, "single value"),
        ("model.equipment", "missing.csv", "cannot read"),
        ("decision.units.booster", [], "List at least 1"),
        ("decision.units.boster", ["BAC1"], 'Did you mean "units.booster"'),
        ("variables.model.horizn", {"low": 1, "high": 2}, 'Did you mean "horizon"'),
        ("variables.model.horizon", {"low": 3, "high": 2}, "Swap them"),
        ("variables.model.horizon", {"low": 3}, "do not describe a variable"),
        ("variables.model.outage", {"low": 1, "high": 2}, "has no range"),
        ("variables.decision.tank.LO2", {"choices": [5]}, "not on offer"),
        ("goal.subject_to", ["availability => 1"], "is not a limit"),
        ("goal.subject_to", ["availability >= 1 d"], "not a duration"),
    ],
)
def test_bad_values(air, path, value, reason):
    assert reason in refusal(ramopt.load, air, {path: value})


def test_the_time_unit_does_not_change_the_answer(air):
    hours, days = ramopt.load(air).evaluate(), ramopt.load(air, {"time_unit": "days"}).evaluate()
    assert days.metrics["total_cost"] == pytest.approx(hours.metrics["total_cost"], rel=1e-9)
    assert days.metrics["downtime"] == pytest.approx(hours.metrics["downtime"] / 24)


def test_a_bare_time_does_not_change_its_unit_unnoticed(write):
    write("equipment.csv", HEADER + "a,u,1,10,8\n")
    write("base.toml", PLANT.replace('"1 y"', "100"))
    message = refusal(ramopt.load, write("days.toml", 'extends = "base.toml"\ntime_unit = "d"'))
    assert 'base.toml, model.horizon: 100 was written for time_unit "h"' in message


def test_extends_merges_tables_but_replaces_the_goal_and_a_changed_use(air, write):
    write(
        "middle.toml", 'extends = "air/study.toml"\n[optimizer]\ngap = 0.5\n[goal]\nmaximize = "availability"'
    )
    child = write(
        "deep/child.toml",
        """
        extends = "../middle.toml"
        model.tanks.LO2.draw = 1
        optimizer.use = "exhaustive"
        decision."tank.LO2" = 400
        """,
    )
    study = ramopt.load(child)
    assert (study.model.tanks["LO2"].draw, study.model.tanks["LN2"].draw) == (1, 2.5)
    assert (study.decision["tank.LO2"], study.decision["tank.LN2"]) == (400, 1000)
    assert study.goal == ramopt.Goal(maximize="availability")
    assert study.to_dict()["optimizer"]["use"] == "exhaustive"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('extends = "study.toml"', "circle"),
        ('extends = "none.toml"', "no file"),
        ("format = 2", "format 2 is newer"),
        ("[model", "not valid TOML"),
        ("", "model: missing"),
    ],
)
def test_bad_files(write, text, reason):
    assert reason in refusal(ramopt.load, write("study.toml", text))


def test_paths_reach_into_tables_and_defaults(air):
    values = {"model.equipment.3.mtbf": "1 y", "model.stages.booster.standby": 1}
    for study in (ramopt.load(air, values), ramopt.load(air).with_values(values)):
        assert (study.model.equipment[3].mtbf, study.model.stages["booster"].standby) == (8760, 1)


def test_any_value_can_be_a_variable(air):
    variables = {
        "model.horizon": {"low": "1 y", "high": "2 y"},
        "model.stages.booster.need": {"low": 1, "high": 2},
        "decision.tank.LO2": {"low": 300, "high": 800},
    }
    assert ramopt.load(air, {"variables": variables}).variables == {
        "model.horizon": ramopt.Real(low=8760, high=17520),
        "model.stages.booster.need": ramopt.Integer(low=1, high=2),
        "decision.tank.LO2": ramopt.Choice(choices=[400, 700]),
    }


def test_a_stored_study_loads_again(air):
    study = ramopt.load(air, {"variables.model.outage": {"choices": ["whole", "sojourn"]}})
    assert ramopt.load(study.evaluate().study) == study


def test_a_workbook_stands_for_a_table(write, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Stage", "Unit", "Cost (k$)", "MTBF [d]", "mttr (h)", "notes"])
    book.active.append(["a", 101, 5, 10.5, 8, "old"])
    book.save(tmp_path / "equipment.xlsx")
    study = ramopt.load(write("study.toml", PLANT.replace(".csv", ".xlsx")))
    assert study.model.equipment == (FailureMode(stage="a", unit="101", cost=5, mtbf=252, mttr=8),)
    assert '"notes"' in study.check()[0]


def test_components_built_in_python_are_checked_alike():
    row = {"stage": "a", "unit": "u", "cost": 1, "mtbf": 9, "mttr": 1}
    assert KroneckerCTMC(horizon=1, equipment=[row]).equipment == (FailureMode(**row),)
    assert refusal(KroneckerCTMC, horizon=-1, equipment=[row]) == "horizon: -1 is not a positive duration."
