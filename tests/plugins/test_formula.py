import pytest

import ramopt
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
