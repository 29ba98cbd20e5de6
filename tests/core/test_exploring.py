import pandas as pd
import pytest

import ramopt
from tests.support import REFERENCE, expected

CYCLE = ("--example", "combined-cycle", "--json")


@pytest.mark.reference
def test_godoys_case_2(cli):
    rows = cli(
        "sweep", *CYCLE, "--vary", "model.max_failed=1,2,3,5,7", "--vary", "model.max_events=1,2,3,4"
    ).json["tables"]["sweep"]
    found = {f"{row['model.max_failed']}, {row['model.max_events']}": row["levelized_cost"] for row in rows}
    (cases,) = expected("studies/combined-cycle/study.toml").values()
    assert {key: found[key] for key in cases} == pytest.approx(
        {key: case["levelized_cost"] for key, case in cases.items()}
    )


def test_godoys_case_3_with_a_point_that_fails(cli):
    ran = cli("sweep", *CYCLE, "--vary", "model.maintenance.budget=0.005,0.009086,-1,0.02,0.04")
    table = pd.DataFrame(ran.json["tables"]["sweep"])
    assert (ran.status, list(table.status == "failed")) == (0, [False, False, True, False, False])
    assert table.levelized_cost[[1, 3]].tolist() == pytest.approx([52.390679, 52.538836])
    assert "-1 is not a positive number" in table.error[2]


def test_godoys_ranking(cli):
    inputs = ["cost.prices.fuel", "cost.investment_factor", "cost.interest", "cost.life"]
    result = cli("sensitivity", *CYCLE, *(word for path in inputs[::-1] for word in ("--input", path))).json
    rows = result["tables"]["sensitivity"]
    assert [row["input"] for row in rows] == inputs
    assert rows[0]["swing"] == pytest.approx(
        0.4 * 3.318 * result["metrics"]["fuel"] / result["metrics"]["power"]
    )


def test_by_default_every_real_input_is_moved():
    rows = ramopt.load_example("combined-cycle").sensitivity().tables["sensitivity"]
    assert {"model.components.boiler_1.mtbf", "cost.equipment.gas turbine.size"} <= {
        row["input"] for row in rows
    }


@pytest.mark.reference
def test_yes_five_scalings(cli):
    vary = "model.failure_rate_scale,model.repair_time_scale=0.2,0.5,1,2,5"
    ran = cli(
        "sweep",
        REFERENCE / "air-separation-ye",
        "--vary",
        vary,
        "--optimize",
        "--optimizer",
        "nash",
        "--json",
    )
    costs = [row["total_cost"] for row in ran.json["tables"]["sweep"]]
    assert costs == pytest.approx([4285.8, 5679.4, 6596.3, 7880.2, 11563.8], abs=0.05)


def test_a_swept_decision_is_kept_out_of_the_search(cli):
    ran = cli(
        "sweep",
        "--example",
        "air-separation",
        "--vary",
        "decision.tank.LO2=100,1500",
        "--optimize",
        "--out",
        "out",
    )
    rows = ramopt.Result.load("out").tables["sweep"]
    assert [(row["decision.tank.LO2"], row["status"]) for row in rows] == [
        (100, "optimal"),
        (1500, "optimal"),
    ]
    assert rows[1]["tank_cost"] > 951
    assert "5924.66" in ran.out


def test_values_may_have_units(cli):
    rows = cli("sweep", "--example", "air-separation", "--vary", "model.horizon=1 y,2 y", "--json").json[
        "tables"
    ]["sweep"]
    assert [row["model.horizon"] for row in rows] == [8760, 17520]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sweep", "--vary", "cost.lif=1,2"], 'Did you mean "life"'),
        (["sweep", "--vary", "cost.life"], "PATH=A,B,C"),
        (["sensitivity", "--by", "20"], "write 0.2"),
        (["sensitivity", "--input", "cost.output"], "only a number"),
        (["sensitivity", "--metric", "powr"], 'Did you mean "power"'),
    ],
)
def test_bad_input(cli, arguments, words):
    ran = cli(*arguments, *CYCLE)
    assert ran.status == 2
    assert words in ran.err


def test_a_result_prints_well_in_a_notebook():
    result = ramopt.load_example("air-separation", {"title": "<b>plant"}).evaluate()
    assert "&lt;b&gt;plant" in result._repr_html_()
    assert '<td class="number">8340.53</td>' in result._repr_html_()
    assert "8340.53" in str(result)
    assert len(repr(result)) < 200
