"""The words and drawings of the models of stages, of block diagrams and of pipelines."""

import itertools
import re

import numpy as np
import pytest

import ramopt
from ramopt._analyses.steps_drawing import steps_drawings
from ramopt._study.configuration import Configuration
from ramopt_plugins.blocks import BlockDiagram
from ramopt_plugins.pipeline import Pipeline
from tests.plugins.blocks.test_blocks import diagram
from tests.plugins.production.plants import row, study
from tests.plugins.test_pipeline import Line, chain
from tests.support import seeds

BOTH = ["kronecker-ctmc", "production-system"]


def drawn(model, **decision):
    defaults = {name: variable.default_value() for name, variable in model.variables().items()}
    return list(model.drawings(defaults | decision))


def text(node):
    """Series in round brackets, parallel in square ones, and a spare with a star."""
    inner = ", ".join(map(text, node.series or node.parallel))
    inner = inner and (f"({inner})" if node.series else f"[{inner}]")
    return (
        f"{'*' * (node.style == 'spare')}{node.label}{f' <{node.note}>' if node.note else ''}{inner}".strip()
    )


def count(nodes):
    return sum(1 + count(node.series or node.parallel) for node in nodes)


@pytest.mark.parametrize("use", BOTH)
def test_a_plant_shows_its_installed_units_and_tanks(use):
    rows = [row("feed_pump", "A"), row("feed_pump", "B", copies=2), row("feed_pump", "C")]
    rows += [row("cells", "cell", copies=9), row("fan", "F1"), row("fan", "F2")]
    stages = {"feed_pump": {"need": 2}, "cells": {"need": 7, "standby": 1}, "fan": {"standby": 0.2}}
    tanks = {name: {"draw": 1, "sizes": [0, 400], "costs": [0, 1]} for name in ("LO2", "raw_gas")}
    model = study(rows, use=use, stages=stages, tanks=tanks, installed="all").model
    (drawing,) = drawn(model, **{"units.feed_pump": ("A", "B", "B"), "tank.LO2": 400})
    assert list(map(text, drawing.nodes)) == [
        "Feed pump <2 of 3 needed>[A, B, *B <cold spare>]",
        "Cells <7 of 9 needed>[7 × Cell, *2 × Cell <hot spare>]",
        "Fan <1 of 2 needed>[F1, *F2 <warm spare>]",
        "LO2 <size 400>",
    ]
    assert (drawing.nodes[-1].shape, drawing.note) == ("tank", "There is no tank for raw gas.")
    declared = {**model.metrics(), **model.variables()}
    assert all(each.label and "_" not in each.label for each in declared.values())


def test_production_is_drawn_along_its_flow():
    rows = [row("inlet"), row("a", capacity=0.6), row("a", "b", capacity=0.4), row("b"), row("lamp")]
    tanks = {"gas": {"draw": 1, "sizes": [5], "costs": [0]}}
    (drawing,) = drawn(study(rows, flow="min(inlet, a + b / 2)", tanks=tanks).model)
    assert list(map(text, drawing.nodes)) == [
        "Inlet[A]",
        "<outputs add up>[A <1 of 2 running>[A <60 %>, *B <40 %, cold spare>], "
        "<outputs multiply>(B[A], 50 %)]",
        "Gas <size 5>",
    ]
    assert "left out" in drawing.note


def test_a_large_plant_is_cut_and_says_so():
    rows = [row(f"s{number}") for number in range(950)]
    (drawing,) = drawn(study(rows, use="kronecker-ctmc").model)
    assert (count(drawing.nodes), drawing.nodes[-1].label) == (901, "50 more stages")
    (drawing,) = drawn(study(rows[:2], flow=" + ".join(["s0", "s1"] * 300)).model)
    assert (count(drawing.nodes), drawing.note) == (1, "The flow through them is too large to draw.")


def works(node, up):
    """Reads a block as an engineer would."""
    inner = [works(each, up) for each in node.series or node.parallel]
    if node.series:
        return all(inner)
    if not inner:
        return {"Always": True, "Never": False}.get(node.label, up.get(node.label) == (node.style != "down"))
    if need := re.match(r"a weight of ([\d,]+) needed", node.note):
        weights = [int(each.note.rpartition(" ")[2].replace(",", "")) for each in node.parallel]
        return np.dot(weights, inner) >= int(need[1].replace(",", ""))
    return sum(inner) >= int(node.note.split()[0])


def random_logic(rng, depth):
    if not depth:
        return rng.choice(list("ABCD"))
    a, b, c = (random_logic(rng, rng.integers(depth)) for _ in range(3))
    weights = rng.integers(1, 5, 4)
    forms = [f"{a} and {b}", f"{a} or {b} or {c}", f"not {a}", f"{a} + {b} + {c} >= 2", f"{a} * {b} == {c}"]
    forms += [f"{weights[0]} * {a} + 0.{weights[1]} * {b} - {weights[2]} * {c} < {weights[3]} / 2"]
    return f"({rng.choice(forms)})"


def test_a_drawn_diagram_works_just_when_the_plant_does():
    for seed in seeds(40):
        up = random_logic(np.random.default_rng(seed), 3)
        up = ramopt.Expression(
            up if ramopt.Expression(up).evaluate(dict.fromkeys("ABCD", 1)) else f"not {up}"
        )
        (drawing,) = drawn(diagram(up, "ABCD"))
        for state in itertools.product([False, True], repeat=4):
            parts = dict(zip("ABCD", state, strict=True))
            assert all(works(node, parts) for node in drawing.nodes) == bool(up.evaluate(parts)), up


def test_a_diagram_shows_votes_and_is_cut_when_large():
    (drawing,) = drawn(diagram("(grid or a) and a + b + c >= 2", ["grid", "a", "b", "c", "d"]))
    assert list(map(text, drawing.nodes)) == ["<1 of 2 needed>[Grid, A]", "<2 of 3 needed>[A, B, C]"]
    assert "more than once" in drawing.note
    assert "left out" in drawing.note
    names = [f"p{number}" for number in range(40)]
    pairs = " or ".join(f"{a} and {b}" for a, b in itertools.islice(itertools.combinations(names, 2), 400))
    (drawing,) = drawn(diagram(pairs, names))
    assert count(drawing.nodes) < 1000
    assert "too large" in drawing.note


@pytest.mark.parametrize(
    "whole",
    [
        lambda parts: Pipeline(steps=parts),
        lambda parts: BlockDiagram(horizon=1000, up="air_side", parts=parts),
    ],
)
def test_a_parts_words_and_drawings_are_passed_on(whole):
    tanks = {"LO2": {"draw": 1, "sizes": [5], "costs": [0]}}
    model = whole({"air_side": study([row(), row("t")], use="kronecker-ctmc", tanks=tanks).model})
    metrics = model.metrics()
    assert metrics["air_side.capital_cost"].label == "Air side: capital cost"
    assert metrics["air_side.capital_cost"].parts == ["air_side.unit_cost", "air_side.tank_cost"]
    assert metrics["air_side.states"].internal
    assert model.extra_metrics()["air_side.mttf"].tolerance == 1e-6
    assert model.extra_metrics()["air_side.mttf"].label == "Air side: mean time to the first stop"
    assert model.variables()["air_side.tank.LO2"].label == "Air side: tank size for LO2"
    assert drawn(model)[-1].title == "Air side: The plant"


def test_steps_are_joined_by_what_they_read():
    links = {"model.steps.last.offset": "first.y + decision.first.x + decision.last.x"}
    links["model.steps.last.slope"] = "cost.terms.miss.factor"
    built = chain(links=links)
    parsed = {path: ramopt.Expression(formula) for path, formula in links.items()}
    (drawing,) = steps_drawings(Configuration(model=built.model, cost=built.cost, links=parsed))
    labels = {node.name: node.label for node in drawing.nodes}
    assert list(labels.values()) == ["First", "Last", "Costs"]
    assert {(labels[line.source], labels[line.target]): line.label for line in drawing.lines} == {
        ("First", "Last"): "Y, X",
        ("Costs", "Last"): "Terms: miss: factor",
        ("Last", "Costs"): "Y",
    }
    assert steps_drawings(Configuration(model=Line(label="alone"))) == []
