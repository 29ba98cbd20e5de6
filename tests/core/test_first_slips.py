"""What a newcomer writes first is told how to mend it, and gets the study's currency."""

import attrs
import pytest

import ramopt
import ramopt.testing
from ramopt._settings.schema import field_rows
from ramopt._settings.shapes import fields_of


@ramopt.variables(crew=ramopt.Integer(low=1, high=3))
def workshop(crew):
    return {"wait": 6 / crew, "crew_cost": 40 * crew}


def test_a_decision_labelled_without_its_prefix_is_offered_its_path():
    (warning,) = ramopt.Study(model=workshop, labels={"crew": "Fitters"}).check()
    assert warning.endswith('Did you mean "decision.crew"?')


@pytest.mark.parametrize(
    ("key", "name"), [("optimizer", "local"), ("cost", "formula"), ("model", "fault-tree")]
)
def test_a_bare_name_is_shown_its_table(key, name):
    with pytest.raises(ramopt.InputError, match=f'use = "{name}"'):
        ramopt.Study(**{"model": workshop, key: name})


@pytest.mark.parametrize(
    ("text", "has_unit"), [("1 / 5 d", True), ("a * 2years", True), ("2 * d +", False), ("2 pumps", False)]
)
def test_a_unit_inside_an_expression_is_named_as_the_fault(text, has_unit):
    with pytest.raises(ramopt.InputError, match="not a valid expression") as refusal:
        ramopt.Expression(text)
    assert ("cannot have a unit" in str(refusal.value)) == has_unit


def test_a_functions_costs_are_in_the_studys_currency():
    study = ramopt.Study(model=workshop, cost=lambda wait, crew_cost: crew_cost + wait, currency="£")
    labels = study.evaluate().labels
    assert [labels[name]["kind"] for name in ("wait", "crew_cost")] == ["number", "money"]
    assert "83 £" in str(study.with_values({"goal": {"minimize": "total_cost"}}).evaluate())


def test_the_reference_of_a_field_has_its_own_unit():
    @attrs.frozen(kw_only=True)
    class Charger(ramopt.Settings):
        power: float = ramopt.field("Its rating.", unit="kW")
        rent: float = ramopt.field("Its rent.", unit="{currency} a year")

    assert [row["unit"] for row in field_rows(fields_of(Charger))] == ["kW", "currency a year"]


def test_a_drawing_outside_a_list_is_named_and_does_not_cost_the_answer():
    @attrs.frozen
    class Lamp(ramopt.StateSpaceModel):
        def evaluate(self, decision):
            return {"light": 1.0}

        def drawings(self, decision):
            return ramopt.Drawing(title="The lamp", nodes=[ramopt.Node(label="Bulb")])

    class Contract(ramopt.testing.ModelContract):
        component = Lamp()

    result = ramopt.Study(model=Lamp()).evaluate()
    assert result.metrics == {"light": 1.0}
    assert "return a list" in result.warnings[0]
    with pytest.raises(AssertionError, match="return a list"):
        Contract().test_its_drawings_repeat_and_can_be_drawn()
