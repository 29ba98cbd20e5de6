"""Drawings and labels of `state-enumeration`."""

import pytest

import ramopt
from ramopt_plugins.enumeration import StateEnumeration


def plant(outputs, **counts):
    components = [{"name": name, "count": count, "mtbf": 100, "mttr": 1} for name, count in counts.items()]
    return StateEnumeration(components=components, outputs=outputs)


def outline(node):
    if node.series:
        return [outline(member) for member in node.series]
    return (node.note, *map(outline, node.parallel)) if node.parallel else node.label


def test_what_all_trains_need_is_drawn_once():
    (drawing,) = ramopt.load_example("combined-cycle").model.drawings({})
    assert list(map(outline, drawing.nodes)) == ["Gas auxiliaries", ("", "Gas turbine 1", "Gas turbine 2")]
    assert "4 of the 7 components" in drawing.note


@pytest.mark.parametrize(
    ("text", "blocks"),
    [
        ("a >= 2 and b", [("2 of 3", "A (1)", "A (2)", "A (3)"), "B"]),
        ("a == 3 or b * c", [("", ["A (1)", "A (2)", "A (3)"], ["B", "C"])]),
        ("not (a < 1 or c == 0)", [("", "A (1)", "A (2)", "A (3)"), "C"]),
        ("b or (b and c)", ["B"]),
    ],
)
def test_votes_and_copies(text, blocks):
    (drawing,) = plant({"availability": text}, a=3, b=1, c=1).drawings({})
    assert list(map(outline, drawing.nodes)) == blocks


@pytest.mark.parametrize("text", ["b != c", "a + 2 * b >= 3", "a >= 0", "not b"])
def test_what_is_no_block_diagram_is_not_drawn_as_one(text):
    assert not list(plant({"availability": text}, a=3, b=1, c=1).drawings({}))


def test_a_fleet_has_its_capacities():
    (by_key,) = ramopt.load_example("island-grid").model.drawings({})
    assert by_key.nodes[0].note == "344.2 with all up"
    assert [node.note for node in by_key.nodes[0].parallel] == ["3 × 45", "12 × 7.8", "4 × 22.5", "8 × 3.2"]
    (by_sum,) = plant({"power": "200 * large + 40 * small"}, large=4, small=10).drawings({})
    assert [node.note for node in by_sum.nodes[0].parallel] == ["4 × 200", "10 × 40"]


@pytest.mark.parametrize(("text", "kind"), [("a or b", "probability"), ("100 * (a or b)", "number")])
def test_availability_is_a_probability_only_if_it_must_be(text, kind):
    assert plant({"availability": text}, a=1, b=1).metrics()["availability"].kind == kind
