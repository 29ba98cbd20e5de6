"""The model as a user meets it: sheets, messages, tables, workers and searches."""

import subprocess
import sys

import numpy as np
import pytest

import ramopt
from tests.plugins.production.plants import histories, row, study
from tests.support import refusal

HEADER = "stage,unit,cost,mtbf (h),mttr (h)"


@pytest.mark.parametrize(
    ("columns", "cells", "model", "expected"),
    [
        ("need", ["", "3"], {}, 'row 3, column "need": the stage "s" needs 3 units but can have only 2'),
        ("need", ["1", "2"], {}, 'row 3, column "need": the need of "s" is 2 here, but 1 on an earlier row'),
        ("standby", ["1", ""], {"stages": {"s": {"standby": 0}}}, 'row 2, column "standby": the standby of'),
        ("part", ["", "seal"], {}, 'row 3, column "part": the part "seal" is not defined'),
        (
            "crew",
            ["day", "dya"],
            {"crews": {"day": 1}},
            'row 3, column "crew": the crew "dya" is not defined',
        ),
        ("crew", ["day", ""], {"crews": {"day": 1, "night": 1}}, 'row 3, column "crew": missing'),
        ("crew", ["day", ""], {"crews": 2}, 'row 2, column "crew": the crew "day" is not defined'),
        ("capacity", ["50", "50"], {}, 'row 2, column "capacity": this is 50 times the demand'),
        ("capacity", ["50 %", ""], {}, 'row 3, column "capacity": "b" has none'),
        ("remaining (%)", ["150", ""], {}, 'row 2, column "remaining (%)": 1.5 is more than the whole'),
        ("remaining", ["0.5", ""], {"stages": {"s": {"need": 2}}}, "gives all or nothing"),
        ("preventive_interval", ["9", ""], {}, 'row 2, column "preventive_interval": the preventive work'),
        ("shape", ["", ""], {"flow": "min(s, t)"}, 'model.flow: unknown name "t"'),
        ("shape", ["", ""], {"flow": "1 - s"}, 'model.flow: "1 - s" subtracts. A flow is an amount'),
        ("shape", ["", ""], {"flow": "s > 0.5"}, '"s > 0.5" is a condition'),
        ("shape", ["", ""], {"flow": "s == 1"}, '"s == 1" is a condition'),
        ("shape", ["", ""], {"flow": "s and s"}, "write min(a, b) for stages in series"),
        ("shape", ["", ""], {"flow": "1 / s"}, '"1 / s" divides by a stage'),
        ("shape", ["", ""], {"flow": "s ** 2"}, "raises to a power"),
        ("shape", ["", ""], {"flow": "sqrt(s)"}, "uses abs, exp, log, sqrt"),
        ("shape", ["", ""], {"flow": "-1 * s"}, '"-1 * s" holds a negative number'),
        ("shape", ["", ""], {"stages": {"z": {}}}, 'no equipment has the stage "z"'),
        ("shape", ["", ""], {"shutdowns": [{"first": 1, "duration": 1, "stages": ["z"]}]}, 'stage "z"'),
        ("shape", ["", ""], {"shutdowns": [{"interval": 1, "duration": 2}]}, "it never ends"),
        ("shape", ["", ""], {"horizon": 1e9}, "1,000 histories would hold about 3.6e+10 events"),
    ],
)
def test_bad_input_is_refused_with_its_place(write, columns, cells, model, expected):
    sheet = write("plant.csv", f"{HEADER},{columns}\ns,a,1,100,10,{cells[0]}\ns,b,1,100,10,{cells[1]}\n")
    assert expected in refusal(study, str(sheet), **model)


def test_far_more_events_than_were_foreseen_end_the_run():
    rows = [row(shape=20, mttr=1e-9, restores=1e-9)]
    built = study(rows, histories=1_000_000)
    assert "on course for far more" in refusal(histories, built, 2)


def test_what_has_no_effect_is_warned_of():
    parts = {"seal": {"cost": 1, "lead_time": 1, "most": 0}}
    rows = [row(crew="day", preventive_time=3), row("t", crew="day")]
    warnings = "\n".join(study(rows, parts=parts, crews={"day": 1, "night": 1}, flow="s").check())
    for words in ("no repair uses this part", "crew has no work", "no effect until", "it leaves out t"):
        assert words in warnings


def test_a_share_may_be_written_in_three_ways(write):
    for header, cell in (("capacity (%)", '"62,5"'), ("capacity", "62.5 %"), ("capacity", "0.625")):
        built = study(str(write("plant.csv", f"{HEADER},{header}\ns,a,1,100,10,{cell}\n")))
        assert built.model.equipment[0].capacity == 0.625
        assert ramopt.load(built.to_dict()).model == built.model


def test_a_rare_event_gets_a_warning_and_a_wide_interval():
    result = study([row(mtbf=1e9)], histories=100).evaluate()
    assert result.intervals["production_availability"] == pytest.approx([0.97, 1])
    assert any("Too few of the 100 histories" in warning for warning in result.warnings)


def test_what_cannot_happen_gets_no_warning():
    assert study([row()]).evaluate().warnings == []


@pytest.mark.parametrize("unit", ["h", "d"])
def test_years_are_years_in_any_time_unit(unit):
    """A long stop begins at any time in the last fifth of the second year."""
    life = {"law": "uniform", "low": "1.8 y", "high": "2 y"}
    rows = [row(mtbf=None, life=life, mttr="1 y", repair_sigma=0)]
    years = study(rows, "2.5 y", sections={"time_unit": unit}, histories=4000).evaluate().tables["years"]
    expected = [[1, 1, 1, 1, 1], [2, 0.9, 0.82, 0.9, 0.98], [3, 0, 0, 0, 0]]
    assert np.allclose([list(each.values()) for each in years], expected, atol=0.005)


def test_bottlenecks_share_the_blame_alike():
    life = {"mtbf": None, "life": {"law": "constant", "value": 900}, "repair_sigma": 0}
    rows = [row(name, mttr=30, **life) for name in "abc"] + [row("d", mttr=95, remaining=0.5, **life)]
    rows[3]["crew"], crews = "own", {"shared": 1, "own": 1}
    rows[:3] = [each | {"crew": "shared"} for each in rows[:3]]
    actors = study(rows, crews=crews, histories=2).evaluate().tables["bad_actors"]
    assert {(each["stage"], each["cause"]): each["lost_production"] for each in actors} == pytest.approx(
        {
            ("a", "repair"): 10,
            ("b", "waiting_for_crew"): 10,
            ("b", "repair"): 15,
            ("c", "waiting_for_crew"): 10 + 15,
            ("c", "repair"): 30,
            ("d", "repair"): 2.5,
        }
    )


def test_a_unit_meets_the_same_luck_whatever_else_is_installed():
    alone = histories(study([row()]), 50)
    among = histories(study([row("t"), row("t", "b"), row()], flow="s"), 50)
    assert among["downtime"] == pytest.approx(alone["downtime"])


def test_workers_change_nothing():
    built = ramopt.load_example("compressor-station", {"model.horizon": "2 y"})
    one, two = (built.simulate(runs=1500, workers=count) for count in (1, 2))
    assert (one.metrics, one.intervals, one.tables) == (two.metrics, two.intervals, two.tables)


def test_the_report_shows_the_years_the_bad_actors_and_one_history():
    result = ramopt.load_example("compressor-station", {"model.histories": 100}).evaluate()
    titles = [figure["title"] for figure in result.figures]
    assert titles == [
        "Cost by part",
        "Production by year",
        "Bad actors",
        "Lost production by cause",
        "One history",
    ]
    for figure in result.figures[2:4]:
        assert sum(figure["series"][0]["x"]) == pytest.approx(result.metrics["lost_production"])
    mean = np.mean([each["mean"] for each in result.tables["years"]])
    assert mean == pytest.approx(result.metrics["production_availability"])


def test_a_run_picks_the_crews_and_judges_the_runner_up():
    sections = {
        "cost": {"use": "formula", "metrics": {"total_cost": "20 * model.crews + lost_production"}},
        "variables": {"model.crews": {"low": 1, "high": 4, "integer": True}},
        "goal": {"minimize": "total_cost"},
        "optimizer": {"use": "exhaustive"},
    }
    rows = [*(row(name) for name in "abcd"), row("e", mtbf=1e4), row("e", "spare", mtbf=1e4)]
    result = study(rows, crews=1, sections=sections).run()
    assert result.solution == {"model.crews": 2}
    assert result.metrics["unit_cost"] == 6
    assert result.tables["runner_up"][0]["told_apart"]


@pytest.mark.parametrize(
    "sections", [{}, {"variables": {"model.crews": {"choices": [1]}}, "decision": {"units.s": "all"}}]
)
def test_units_are_searched_if_they_are_named_or_nothing_else_is(sections):
    sections = sections | {"goal": {"minimize": "unit_cost"}, "optimizer": {"use": "exhaustive"}}
    assert study([row(), row(unit="b")], histories=20, sections=sections).run().metrics["unit_cost"] == 1


def test_the_terminal_shows_each_random_metric_with_its_interval(cli):
    ran = cli("evaluate", "--example", "compressor-station", "--set", "model.histories=40")
    (line,) = (line for line in ran.out.splitlines() if line.startswith("Production availability"))
    value, low, high = map(float, line.split()[2:5])
    assert low < value < high


def test_loading_a_study_does_not_load_numba():
    load = "import sys, ramopt; ramopt.load_example('compressor-station').check()"
    subprocess.run([sys.executable, "-c", f"{load}; assert 'numba' not in sys.modules"], check=True)


def test_a_plant_with_nothing_random_is_exact_and_asks_for_no_more_histories():
    shutdowns = [{"interval": 400, "duration": 10}]
    never_fails = study([row(mtbf="inf")], shutdowns=shutdowns, histories=20).evaluate()
    clockwork = row(mtbf=None, life={"law": "constant", "value": 290}, repair_sigma=0)
    like_a_clock = study([clockwork], histories=20).evaluate()
    for result, downtime in ((never_fails, 20), (like_a_clock, 30)):
        assert result.metrics["downtime"] == pytest.approx(downtime)
        assert not result.warnings
        assert not result.intervals
    assert study([clockwork | {"repair_sigma": 0.5}], histories=20).evaluate().intervals["downtime"]
