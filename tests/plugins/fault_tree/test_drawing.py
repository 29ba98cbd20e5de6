"""The drawing of a tree, read back as logic."""

import itertools

import attrs
import pytest

import ramopt
from tests.plugins.fault_tree.trees import define, event, study, tag, write


def drawing_of(model):
    (drawing,) = model.drawings({})
    return drawing


def outline(drawing, name="0"):
    node = next(node for node in drawing.nodes if node.name == name)
    inputs = [outline(drawing, line.target) for line in drawing.lines if line.source == name]
    return (node.label, node.note, *inputs) if inputs or node.note else node.label


def holds(drawing, state, name="0"):
    node = drawing.nodes[int(name)]
    if node.shape == "round":
        return state[node.label.lower()]
    lines = [line for line in drawing.lines if line.source == name]
    total = sum(holds(drawing, state, line.target) * int(line.label[2:] or 1) for line in lines)
    match (node.note or node.label).split():
        case ["NOT"]:
            return not total
        case ["AND"]:
            return total == len(lines)
        case ["OR"]:
            return total > 0
        case [need, "of", _] | ["sum", "of", "at", "least", need]:
            return total >= int(need)


@pytest.mark.parametrize(
    "text",
    [
        "a + b + c >= 2 or d",
        "(a != b) != c",
        "not (a and (b or c))",
        "3 * a + 2 * b + c - 2 * d >= 3",
        "a + b + c == 1",
    ],
)
def test_it_is_true_just_when_the_gate_is(text):
    drawing = drawing_of(study(gates={"top": text}, events=dict.fromkeys("abcd", 0.1)).model)
    for bits in itertools.product((0, 1), repeat=4):
        state = dict(zip("abcd", bits, strict=True))
        assert holds(drawing, state) == ramopt.Expression(text).evaluate(state)


def test_it_shows_what_the_house_events_install():
    model = ramopt.load_example("overpressure", {"model.house_events.has_valve_b": True}).model
    valves = [(f"Valve {letter}", "common cause: Valves") for letter in "ab"]
    sensing = ("Sensing", "", ("Sensor a", "common cause: Sensors"))
    assert outline(drawing_of(model)) == (
        "No trip",
        "OR",
        sensing,
        "Logic solver",
        ("Isolation", "AND", *valves),
    )


def test_a_shared_gate_is_opened_once():
    gates = {"top": "left and power", "left": "power + a + b >= 2", "power": "c + d >= 1"}
    drawing = drawing_of(study(gates=gates, events=dict.fromkeys("abcd", 0.1)).model)
    left = ("Left", "2 of 3", ("Power", "drawn elsewhere"), "A", "B")
    assert outline(drawing) == ("Top", "AND", left, ("Power", "OR", "C", "D"))


def test_a_files_labels_are_used_and_outlast_a_change(tmp_path):
    top = define("gate", "G1", "<label>No\n  cooling &amp; flow</label>", tag("or", event("e1"), event("e2")))
    events = define("basic-event", "e1", "<label>Pump fails</label>", 0.1), define("basic-event", "e2", 0.2)
    tree = study(file=write(tmp_path, top, *events))
    for model in (
        tree.with_values({"model.events.e1.probability": 0.3}).model,
        attrs.evolve(tree.model, horizon=1),
    ):
        assert outline(drawing_of(model)) == ("No cooling & flow", "OR", "Pump fails", "E2")


def test_a_large_tree_is_cut_and_says_so():
    gates = {f"g{row}": " and ".join(f"e{row}_{n}" for n in range(10)) for row in range(50)}
    events = {f"e{row}_{n}": 0.1 for row in range(50) for n in range(10)}
    drawing = drawing_of(study(gates={"top": " or ".join(gates), **gates}, events=events).model)
    assert len(drawing.nodes) <= 120
    assert outline(drawing)[-2:] == (("G18", "AND, not opened"), "31 more inputs")
    assert "500 events" in drawing.note
