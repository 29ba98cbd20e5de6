"""Natural ways to write a tree that must give the number that was meant, or say that they do not."""

import math

import attrs
import pytest

import ramopt
from ramopt_plugins.blocks import BlockDiagram
from ramopt_plugins.fault_tree import FaultTree
from tests.plugins.fault_tree.trees import TIME, metrics, of_expression, one_event, study, tag

_THREE = {"a": 0.1, "b": 0.2, "c": 0.3}


@pytest.mark.parametrize("event", [{"mtbf": "100 d"}, {"mttf": 2400}, {"mtbf": "2 * 1200"}])
def test_an_mtbf_is_a_duration(event):
    assert one_event(event, "100 d")["probability"] == pytest.approx(1 - math.exp(-1))
    assert one_event(event | {"mttr": 24}, "100 y")["probability"] == pytest.approx(1 / 101)


def test_an_mtbf_is_never_a_rate():
    with pytest.raises(ramopt.InputError, match="a duration belongs here"):
        one_event({"mtbf": "1e-3 /h"}, 1000)
    with pytest.raises(ramopt.InputError, match='"rate" is given too'):
        one_event({"mtbf": 1000, "rate": 1e-3}, 1000)


def test_an_mtbf_in_a_table_over_a_file_and_as_a_path(tmp_path):
    (table := tmp_path / "events.csv").write_text("name,mtbf (d)\na,100\n")
    file = of_expression(tmp_path, tag("exponential", 1, TIME))
    tree = study(file=file, events=str(table), horizon="100 d")
    assert tree.evaluate().metrics["probability"] == pytest.approx(1 - math.exp(-1))
    halved = tree.with_values({"model.events.a.mtbf": "50 d"})
    assert halved.evaluate().metrics["probability"] == pytest.approx(1 - math.exp(-2))


@pytest.mark.parametrize(
    ("formula", "chance"),
    [
        ("1 - exp(-1e-17 * time)", 1e-15),
        ("1 - (1 - 1e-15) ** time", 1e-13),
        ("1 - (1 - 1e-15) * exp(-2e-17 * time) * (1 - 1e-15) ** 3", 6e-15),
        ("0.5 * (1 - exp(-1e-17 * time))", 5e-16),
        ("1 - 1e12 * 1e-15 * time", 0.9),
        ("1 - (-0.5) ** 2", 0.75),
        ("1 - 0 ** 0", 0),
    ],
)
def test_a_complement_keeps_its_digits(formula, chance):
    assert one_event(formula, 100)["probability"] == pytest.approx(chance, rel=1e-12, abs=0)


@pytest.mark.parametrize("gate", ["a != b != c", "a or (a != (b or c) != c)"])
def test_a_chain_is_not_taken_for_an_exclusive_or(gate):
    with pytest.raises(ramopt.InputError, match=r"gates\.top: a chain"):
        study(gates={"top": gate}, events=_THREE)


@pytest.mark.parametrize(("gate", "chance"), [("(a != b) != c", 0.404), ("a != b and b != c", 0.15)])
def test_both_readings_of_a_chain(gate, chance):
    assert metrics(gates={"top": gate}, events=_THREE)["probability"] == pytest.approx(chance)


@pytest.mark.parametrize(
    ("vote", "word"), [("a + b >= 3", "never"), ("a + b >= 0", "always"), ("a + b + spare >= 3", None)]
)
def test_a_vote_that_cannot_change_is_named(vote, word):
    gates = {"top": "vote or c and spare", "vote": vote}
    warnings = study(gates=gates, events=_THREE, house_events={"spare": False}).evaluate().warnings
    assert list(warnings) == (
        [f'The gate "vote" is {word} true, whatever happens. Check it.'] if word else []
    )


@pytest.mark.parametrize("place", ["model", "model.parts.tree"])
def test_a_tree_made_in_python_must_have_the_hour_of_its_study(tmp_path, place):
    def in_years(**keys):
        tree = attrs.evolve(FaultTree(file=file, horizon=2, **keys), horizon=1)
        model = tree if place == "model" else BlockDiagram(horizon=1, up="tree", parts={"tree": tree})
        return ramopt.Study(model=model, time_unit="y").evaluate().metrics["unavailability"]

    file = of_expression(tmp_path, tag("exponential", 1 / 8760, TIME))
    with pytest.raises(ramopt.InputError, match=rf"{place}\.file: .* hour=0.000114155"):
        in_years()
    assert in_years(hour=1 / 8760) == pytest.approx(math.exp(-1))
    of_expression(tmp_path, 0.25)
    assert in_years() == pytest.approx(0.25)


def test_a_duration_is_not_taken_for_a_rate():
    with pytest.raises(ramopt.InputError, match="is a duration, not a rate"):
        study(gates={"top": "a"}, events={"a": {"rate": "life"}}, parameters={"life": "1 y"}, horizon=1)


def test_a_bare_probability_is_told_its_path():
    with pytest.raises(ramopt.InputError, match=r'such as "model\.events\.a\.probability"'):
        study({"links": {"model.events.a": "0.5"}}, gates={"top": "a or b or c"}, events=_THREE)


def test_alpha_factors_that_lack_the_first_are_doubted():
    group = {"members": ["a", "b", "c"], "probability": 0.01, "alpha": [0.07, 0.03]}
    (warning,) = study(gates={"top": "a + b + c >= 2"}, common_cause={"g": group}).evaluate().warnings
    assert "common_cause.g.alpha: the factors add up to 0.1" in warning
