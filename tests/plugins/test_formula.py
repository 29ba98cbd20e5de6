import pytest

import ramopt
from ramopt_plugins.formula import Formula
from tests.support import refusal

PENALTY = {"use": "outage-penalty", "penalty": {"LO2": 2000, "LN2": 2000}}


def air(formulas, **values):
    return ramopt.load_example(
        "air-separation", {"cost": [PENALTY, {"use": "formula", "metrics": formulas}], **values}
    )


def test_a_chained_linear_formula_keeps_the_formulation():
    formulas = {"lost_sales": "cost.0.penalty.LO2 / 1000 * downtime", "total_cost": "total_cost + lost_sales"}
    result = air(formulas, **{"optimizer.route": "formulation"}).run()
    assert (result.status, result.objective) == ("optimal", pytest.approx(5924.6621 + 2 * 14.8789, abs=1e-3))
    assert [row["part"] for row in result.tables["costs"]][-3:] == ["penalty.LN2", "lost_sales", "total_cost"]


def test_one_that_is_not_linear_does_not():
    study = air({"total_cost": "max(total_cost, 6000)"}, **{"optimizer.route": "formulation"})
    assert "not linear" in refusal(study.check)


def test_replacing_an_earlier_cost_gets_a_warning():
    assert 'its "total_cost" replaces' in air({"total_cost": "unit_cost"}).check()[0]


@pytest.mark.parametrize(
    ("formulas", "words"),
    [
        ({"a": "b", "b": "1"}, "comes later"),
        ({"a": "downtim"}, 'Did you mean "downtime"'),
        ({"stops": "1"}, "already gives"),
    ],
)
def test_bad_formulas(formulas, words):
    assert words in refusal(air, formulas)


@pytest.mark.parametrize(
    ("formulas", "money"),
    [
        (
            {"weight": "3 * n", "parts": "9 * weight", "fee": "2", "total_cost": "parts - fee"},
            "parts fee total_cost",
        ),
        (
            {"a": "2 * n", "b": "n", "upkeep": "a + b", "total_cost": "max(upkeep, 5)"},
            "a b upkeep total_cost",
        ),
        ({"profit": "sales - total_cost", "thousands": "total_cost / 1000"}, "profit"),
        ({"relative_cost": "total_cost / unit_cost", "extra_cost": "total_cost / unit_cost - 1"}, ""),
        ({"is_low_cost": "total_cost < 5", "fine_cost": "(n > 2) * 500"}, "fine_cost"),
        ({"hourly_cost": "total_cost / 8760", "share": "hourly_cost / total_cost"}, "hourly_cost"),
    ],
)
def test_money_is_what_is_named_a_cost_or_added_to_one(formulas, money):
    metrics = Formula(formulas=formulas).metrics()
    assert [name for name, metric in metrics.items() if metric.kind == "money"] == money.split()
