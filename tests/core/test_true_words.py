"""What a report says is true of its result, also for odd numbers, names and files."""

import json
import math

import attrs
import pytest

import ramopt
from ramopt import Metric
from ramopt._reports import details, summary
from ramopt._reports.sentences import certainty, conditions, headline

MONEY = Metric(kind="money", may_be_endless=True)
IN_PARTS = {"total_cost": attrs.evolve(MONEY, parts=["spent", "earned"]), "spent": MONEY, "earned": MONEY}


def study(values, declared=None, tables=None, **more):
    @attrs.frozen(kw_only=True)
    class Model(ramopt.StateSpaceModel):
        size: float = ramopt.field("A size.", default=1.0)

        def variables(self):
            return {"count": ramopt.Integer(low=1, high=2, default=1)}

        def metrics(self):
            return {name: Metric() for name in values(1, 1.0)} | (declared or {})

        def evaluate(self, decision):
            return values(decision["count"], self.size)

        def tables(self, decision):
            return tables or {}

    search = {"goal": {"minimize": "total_cost"}, "optimizer": {"use": "exhaustive"}}
    return ramopt.Study(**{"model": Model(), **search, **more})


def plain(count, size):
    return {"total_cost": size / count}


def costs(result):
    grid = next(grid for grid in summary.leading(result, 9) if "ost by part" in grid.title)
    return [row[-1] for row in grid.rows]


@pytest.mark.parametrize(
    ("today", "best", "said"),
    [
        (1e9 + 100, 1e9 + 25, "1,000,000,020, against the default design's 1,000,000,100: 75 ("),
        (1e-3, 1e-9, "(nearly 100 %) less"),
        (1e-3, 0.0, "(100 %) less"),
        (3.0, -18.0, ": 21 less."),
        (1 - 1e-12, 1 - 1e-11, "0.99999999999, against the default design's 0.999999999999: 9e-12"),
        (0.1 + 0.2, 0.3, "the same as the default design's."),
    ],
)
def test_the_gain_is_told_truly(today, best, said):
    assert said in headline(study(lambda count, _: {"total_cost": (today, best)[count - 1]}).run())


def test_a_gap_is_rounded_up():
    assert "within 0.13 %" in certainty(ramopt.Result(status="optimal", gap=0.00124))


def test_parts_that_cancel_add_up_and_pass_on_their_error():
    def values(count, size):
        return {"total_cost": 30.864, "spent": 1_000_030.864, "earned": -1e6}

    assert costs(study(values, IN_PARTS).evaluate()) == ["1,000,030.8640", "-1,000,000", "30.8640"]
    rough = IN_PARTS | {"spent": Metric(kind="money", tolerance=2e-6)}
    assert costs(study(values, rough).evaluate()) == ["1,000,031", "-1,000,000", "31"]


def test_an_endless_part_costs_no_answer():
    def values(count, size):
        spent = math.inf if count == 1 else 1.0
        return {"total_cost": spent + 1, "spent": spent, "earned": 1.0}

    assert costs(study(values, IN_PARTS).evaluate())[0] == "inf"
    assert study(values, IN_PARTS).run().objective == 2


def test_rows_of_a_sweep_and_a_front_are_told_apart():
    swept = study(plain).sweep({"model.size": [1234567.0, 1234568.0]})
    assert [row[::2] for row in details.own_answer(swept, 9)[0].rows] == [
        ("1,234,567",) * 2,
        ("1,234,568",) * 2,
    ]
    goal = {"minimize": "total_cost", "maximize": "output"}
    front = study(lambda count, _: {"total_cost": 1e8 + count, "output": 1.0 * count}, goal=goal).run()
    assert [row[0] for row in summary.leading(front, 9)[0].rows] == ["100,000,001", "100,000,002"]


def test_a_swing_is_no_more_exact_than_its_ends():
    rough = {"total_cost": Metric(tolerance=2e-5)}
    result = study(lambda _, size: {"total_cost": 1000 + size / 7}, rough).sensitivity()
    assert details.own_answer(result, 9)[0].rows[0][-1] == "0.06"


@pytest.mark.parametrize(
    ("metric", "said"),
    [
        (Metric(), "The system is down for 4380 hours"),
        (Metric(label="Availability of the trip"), "The availability of the trip means 4380 hours down"),
        (Metric(kind="money"), None),
        (Metric(unit="%"), None),
    ],
)
def test_hours_down_are_only_of_a_share_of_time(metric, said):
    text = str(
        study(lambda *_: {"total_cost": 1.0, "availability": 0.5}, {"availability": metric}).evaluate()
    )
    assert said in text if said else "hours" not in text


@pytest.mark.parametrize("name", ["sweep", "sensitivity", "costs", "history"])
def test_a_models_table_may_have_the_name_of_an_analysis(name):
    result = study(plain, tables={name: [{"status": 1.25}] * 3}).evaluate()
    assert "The total cost of this design is 1." in str(result)
    assert "1.25" in result.to_html()


def test_no_label_is_blank_or_used_twice():
    labels = {"total_cost": " ", "first": "Same", "second": "Same"}
    result = study(lambda *_: {"total_cost": 1.0, "first": 1.0, "second": 2.0}, labels=labels).evaluate()
    assert [result.labels[name]["label"] for name in labels] == [
        "Total cost",
        "Same [first]",
        "Same [second]",
    ]


def test_under_risk_the_report_says_what_is_a_mean_and_what_is_not():
    laws = {"model.size": {"law": "lognormal", "median": 1000, "sigma": 0.5}}
    result = study(
        plain,
        tables={"loads": [{"load": 1.0}]},
        uncertainty={
            "use": "distribution",
            "measure": "cvar",
            "level": 0.9,
            "samples": 64,
            "parameters": laws,
        },
        goal={"minimize": "total_cost", "subject_to": ["total_cost <= 20000"]},
    ).evaluate()
    assert conditions(result) == "Limits on the mean: total cost at most 20,000."
    assert "Loads (at the study's own values)" in str(result)
    mean = result.tables["percentiles"][0]
    assert abs(float(costs(result)[0]) - mean["mean"]) <= mean["error"] / 2


@pytest.mark.parametrize(
    "damage",
    [
        {"labels": {"total_cost": 3}},
        {"labels": {"total_cost": {"unit": "t"}}},
        {"labels": {"total_cost": {"label": "Cost", "tolerance": "x"}}},
        {"drawings": [3]},
        {"drawings": [{"chosen": {"title": "Plant", "nodes": "nodes.csv"}}]},
        {"drawings": [{"chosen": {"title": 3}}]},
        {"workings": [[]]},
        {"study": {"goal": 3}},
    ],
)
def test_a_damaged_result_gets_a_message(damage, cli, tmp_path):
    file = tmp_path / "result.json"
    file.write_text(json.dumps(json.loads(study(plain).evaluate().to_json()) | damage))
    ran = cli("report", file)
    assert ran.status == 2
    assert "damaged" in ran.err
