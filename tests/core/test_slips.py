"""Slips that would otherwise give a wrong number without a word."""

import openpyxl
import pytest

import ramopt
from tests.support import CASES, refusal

CHAIN = {"use": "switching-markov", "horizon": "10 y", "states": ["ok", "bad"], "initial": "ok", "up": ["ok"]}
HEADER = ["stage", "unit", "cost", "mtbf", "mttr"]


def chain(rate, **more):
    return ramopt.Study(model=CHAIN | {"transitions": [{"from": "ok", "to": "bad", "rate": rate}]} | more)


def plant(equipment):
    return ramopt.Study(model={"use": "kronecker-ctmc", "horizon": "1 y", "equipment": equipment})


def workbook(path, rows, number_format="General"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.active["D2"].number_format = number_format
    book.save(path)
    return str(path)


def test_a_duration_is_refused_as_a_rate_by_name():
    assert "is a duration, not a rate" in refusal(chain, "life", parameters={"life": "50 y"})


@pytest.mark.parametrize(
    ("rate", "is_upside_down"),
    [("share * life", True), ("1 / wear", True), ("share / life", False), ("wear * wear * life", False)],
)
def test_an_expression_that_is_upside_down_gets_a_warning(rate, is_upside_down):
    warnings = chain(rate, parameters={"life": "50 y", "wear": "2 /y", "share": 0.1}).check()
    assert any("is a duration, not a rate" in each for each in warnings) == is_upside_down


def test_settings_with_no_effect_get_a_warning():
    assert "no effect" in chain(1e-4, maintenance={"interval": "1 y", "undetected": 0.1}).check()[0]
    ageless = chain(1e-4, use="semi-markov", maintenance={"slot": "1 y", "rejuvenation": 0.5})
    assert 'no law uses "age"' in ageless.check()[0]


def test_a_price_per_time_keeps_its_meaning_in_another_time_unit():
    def total_cost(time_unit):
        cost = {"preventive": "100 /h", "corrective": "1000 /h", "corrective_duration": "8 h"}
        model = CHAIN | {"transitions": [{"from": "ok", "to": "bad", "rate": "1 /y"}]}
        study = ramopt.Study(model=model, cost={"use": "maintenance-cost", **cost}, time_unit=time_unit)
        return study.evaluate().metrics["total_cost"]

    assert total_cost("d") == pytest.approx(total_cost("h"))
    assert total_cost("h") == pytest.approx(8000, rel=1e-4)


@pytest.mark.parametrize("tag", ["101", "P-101"])
def test_a_tag_needs_its_backticks(tag):
    def fleet(output):
        components = [{"name": name, "mtbf": 99, "mttr": 1} for name in (tag, "spare")]
        return ramopt.Study(model={"use": "state-enumeration", "components": components, "outputs": output})

    assert f"Write `{tag}`" in refusal(fleet, {"up": tag})
    result = fleet({"up": f"`{tag}`"}).evaluate()
    assert result.metrics["up"] == pytest.approx(0.99)
    assert "components.spare.name: no expression uses it" in result.warnings[0]


def test_a_stage_spelt_in_two_ways_is_refused(write):
    file = write("plant.csv", ",".join(HEADER) + "\nPump,a,1,100,1\npump,b,1,100,1\n")
    assert 'row 3, column "stage": "pump" is nearly "Pump"' in refusal(plant, str(file))


@pytest.mark.parametrize(
    ("names", "warned"), [(("P-101", "P101"), 1), (("a b", "a_b"), 1), (("1.1", "11"), 0)]
)
def test_units_that_differ_only_in_punctuation_get_a_warning(names, warned):
    rows = [dict(zip(HEADER, ("s", name, 1, 100, 1), strict=True)) for name in names]
    assert sum("is nearly" in each for each in plant(rows).evaluate().warnings) == warned


def test_a_unit_in_wide_brackets_is_read(write):
    file = write("plant.csv", "stage,unit,cost,mtbf\uff08d\uff09,mttr\ns,a,1,2,1\n")
    assert plant(str(file)).model.equipment[0].mtbf == 48


def test_a_unit_above_the_header_is_refused(tmp_path):
    file = workbook(tmp_path / "a.xlsx", [["Plant", None, None, "(years)"], HEADER, ["s", "a", 1, 20, 1]])
    assert '"mtbf (years)"' in refusal(plant, file)


def test_what_only_a_spreadsheet_program_shows_gets_a_warning(tmp_path):
    rows = [HEADER, ["s", "a", 1, 20, 1]]
    assert not plant(workbook(tmp_path / "a.xlsx", rows, '0.0 "k$"')).check()
    assert 'shows "years"' in plant(workbook(tmp_path / "b.xlsx", rows, '0 "years"')).check()[0]
    assert "cell A3" in plant(workbook(tmp_path / "c.xlsx", [*rows, ['="t"', "b", 1, 20, 1]])).check()[0]


def test_a_units_cost_changes_on_all_its_rows():
    modes = [{"stage": "s", "unit": "a", "cost": 10, "mode": mode, "mtbf": 99, "mttr": 1} for mode in "xy"]
    study = plant(modes)
    assert study.with_values({"model.equipment.1.cost": 15}).evaluate().metrics["unit_cost"] == 15
    rows = study.sensitivity(metric="unit_cost").tables["sensitivity"]
    assert {row["input"]: row["swing"] for row in rows if row["swing"]} == {"model.equipment.0.cost": 4}


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("title = 10 y", "in quotes"),
        ('title = "C:\\Users"', "Write /"),
        ("title = \u201cx\u201d", "straight"),
    ],
)
def test_common_slips_in_toml_get_a_mend(write, line, hint):
    assert hint in refusal(ramopt.load, write("study.toml", f"seed = 1\n{line}\n"))


def test_a_table_is_not_taken_for_a_study(tmp_path):
    assert "a table, not a study" in refusal(ramopt.load, workbook(tmp_path / "a.xlsx", [HEADER]))


def test_a_warning_goes_once_its_reason_has():
    study, both = ramopt.load(CASES / "spares-left-out.toml"), {"decision.units.pump": "all"}
    assert len(study.evaluate().warnings) == len(study.sweep({"model.horizon": [1, 2]}).warnings) == 1
    assert study.evaluate(both).warnings == study.with_values(both).check() == []
