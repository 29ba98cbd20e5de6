"""Gates, groups and tables against truth tables, and the tree among ramopt's other parts."""

import itertools
import json
import math
from fractions import Fraction

import numpy as np
import pytest

import ramopt
from ramopt.numerics import DecisionDiagram
from ramopt.testing import ModelContract
from ramopt_plugins.fault_tree import CommonCause, Event, FaultTree, structure
from tests.plugins.fault_tree.trees import metrics, study
from tests.support import assert_covers, refusal, seeds

_FORMS = (
    "{} and {}",
    "{} or {} or {}",
    "{} + {} + {} >= 2",
    "not {} and {}",
    "{} != {}",
    "{} and ({} or {})",
)


class TestContract(ModelContract):
    component = FaultTree(
        horizon=1000,
        gates={"top": "a + b + c >= 2 or (d and not e) or f"},
        events={
            "d": Event(rate=1e-3, mttr=200),
            "e": 0.4,
            "f": Event(law=ramopt.laws.Weibull(scale=3000, shape=2)),
        },
        common_cause={
            "abc": CommonCause(members=["a", "b", "c"], mgl=[0.3, 0.5], rate=2e-3, test_interval=300, mttr=50)
        },
    )


def truth_table(gates, chances):
    """The top's exact chance, and its truth by the set of events that happen."""
    top, truths = Fraction(0), {}
    for state in itertools.product((False, True), repeat=len(chances)):
        values = dict(zip(chances, state, strict=True))
        for name, text in gates.items():
            values[name] = bool(eval(text, {}, values))
        truths[frozenset(itertools.compress(chances, state))] = values[name]
        if values[name]:
            top += math.prod(Fraction(p) if values[each] else 1 - Fraction(p) for each, p in chances.items())
    return top, truths


def ratio(above, below):
    if below:
        return pytest.approx(float(above / below), rel=1e-12, abs=0)
    return ("inf" if above > 0 else "-inf") if above else None


@pytest.mark.parametrize("seed", seeds(25))
def test_random_trees_agree_with_their_truth_tables(seed):
    rng = np.random.default_rng(seed)
    chances = {name: float(rng.choice([0, 1, 0.5, *10 ** rng.uniform(-15, 0, 9)])) for name in "abcde"}
    gates = {}
    for index in range(5):
        inputs = [*list(gates)[-1:], *rng.choice([*chances, *gates], 3)]
        gates[f"g{index}"] = str(rng.choice(_FORMS)).format(*inputs)
    result = study(gates=gates, events=chances).evaluate()
    top, truths = truth_table(gates, chances)
    assert result.metrics["probability"] == pytest.approx(float(top), rel=1e-12, abs=0)
    cuts = [events for events, holds in truths.items() if holds]
    minimal = {", ".join(sorted(each)) for each in cuts if not any(other < each for other in cuts)}
    assert result.metrics["cut_sets"] == len(minimal)
    assert {row["events"] for row in result.tables.get("cut_sets", ())} == minimal
    json.dumps(result.tables, allow_nan=False)
    for row in result.tables.get("importance", ()):
        given, without = (truth_table(gates, chances | {row["event"]: state})[0] for state in (1, 0))
        assert row["birnbaum"] == ratio(given - without, 1)
        assert row["fussell_vesely"] == ratio(top - without, top)
        assert (row["risk_achievement"], row["risk_reduction"]) == (ratio(given, top), ratio(top, without))


@pytest.mark.parametrize(
    ("factors", "by_size"),
    [
        ({"beta": 0.1}, [0.9, 0, 0.1]),
        ({"mgl": [0.1, 0.3]}, [0.9, 0.1 * 0.7 / 2, 0.1 * 0.3]),
        ({"mgl": [0.1]}, [0.9, 0.05, 0]),
        ({"alpha": [0.9, 0.07, 0.03]}, [0.9 / 1.13, 0.07 / 1.13, 0.09 / 1.13]),
        ({"phi": [0.9, 0.07, 0.03]}, [0.9, 0.07, 0.03]),
    ],
)
def test_a_group_is_its_events_written_out(factors, by_size):
    events = {name: 0.2 * by_size[len(name) - 1] for name in ("a", "b", "c", "ab", "ac", "bc", "abc")}
    fails = {member.upper(): " or ".join(name for name in events if member in name) for member in "abc"}
    expected = pytest.approx(float(truth_table(fails | {"top": "A + B + C >= 2"}, events)[0]), rel=1e-13)
    group, gates = {"members": list("abc"), **factors}, {"top": "a + b + c >= 2"}
    of_group = metrics(gates=gates, common_cause={"all": group | {"probability": 0.2}})
    rows = [{"name": name, "probability": 0.2} for name in "abc"]
    assert of_group == metrics(gates=gates, events=rows, common_cause=[group])
    assert of_group["probability"] == expected


def test_the_example_finds_what_brute_force_does():
    def pair_down(rate, beta, is_doubled, interval, times):
        total = -np.expm1(-rate * (times % interval))
        return 1 - (1 - beta * total) * (1 - ((1 - beta) * total) ** (1 + is_doubled))

    times, costs = np.arange(0.5, 17520), {}
    solver = 1e-6 / (1e-6 + 1 / 8)
    for design in itertools.product((0, 1), (0, 1), *[(730, 2190, 4380, 8760, 17520)] * 2):
        sensor_b, valve_b, of_sensors, of_valves = design
        sensing = pair_down(3e-7, 0.05, sensor_b, of_sensors, times)
        isolation = pair_down(2.5e-6, 0.1, valve_b, of_valves, times)
        if np.mean(1 - (1 - sensing) * (1 - isolation) * (1 - solver)) <= 1e-3:
            tests = 200 * (1 + sensor_b) / of_sensors + (2500 + 500 * valve_b) / of_valves
            costs[design] = 1500 * (1 + sensor_b) + 6000 * (1 + valve_b) + 8760 * tests
    result = ramopt.load_example("overpressure").run()
    assert (result.status, result.objective) == ("optimal", pytest.approx(min(costs.values())))
    assert tuple(result.solution.values()) == min(costs, key=costs.get)


def test_a_sample_builds_one_diagram(monkeypatch):
    built = []
    monkeypatch.setattr(structure, "DecisionDiagram", lambda top: built.append(top) or DecisionDiagram(top))
    structure.kept_structure.cache_clear()
    laws = {"model.events.a.probability": {"law": "uniform", "low": 0, "high": 0.2}}
    sections = {"uncertainty": {"use": "distribution", "parameters": laws}}
    result = study(sections, gates={"top": "a and b"}, events={"a": 0.5, "b": 0.3}).evaluate()
    assert (result.metrics["probability"], len(built)) == (pytest.approx(0.03, rel=1e-3), 1)


@pytest.mark.parametrize("last", [0.3, 1.5])
def test_scenarios_as_arrays_give_what_they_do_one_by_one(monkeypatch, last):
    laws = {"model.events.a.probability": {"law": "uniform", "low": 0, "high": last}}
    sections = {
        "uncertainty": {"use": "distribution", "parameters": laws, "samples": 64},
        "cost": {
            "use": "formula",
            "metrics": {"total_cost": "probability ** 2 * model.events.b.probability"},
        },
    }
    tree = study(sections, gates={"top": "a or b"}, events={"a": 0.1, "b": 0.3})
    together = tree.evaluate()
    monkeypatch.setattr(FaultTree, "evaluate_scenarios", lambda *_: None)
    alone = tree.evaluate()
    assert (together.metrics, together.warnings) == (pytest.approx(alone.metrics, rel=1e-14), alone.warnings)


def test_arrays_of_chances_give_an_array():
    tree = FaultTree(gates={"top": "a or b"}, events={"a": 0.5, "b": 0.3})
    assert tree.probabilities({"a": [0, 0.1, 1]}) == pytest.approx([0.3, 0.37, 1])
    assert "no such event" in refusal(tree.probabilities, {"c": 0})
    assert "from 0 to 1" in refusal(tree.probabilities, {"a": [2]})


def test_as_parts_and_steps_trees_give_what_one_tree_does():
    events = {"a": {"rate": 1e-4, "test_interval": 700, "mttr": 0.1}, "b": {"rate": 1e-3, "mttr": 20}}
    whole = metrics(gates={"top": "a and b"}, events=events, horizon=5000)
    parts = {
        name: {"use": "fault-tree", "horizon": 5000, "gates": {"top": name}, "events": {name: event}}
        for name, event in events.items()
    }
    diagram = ramopt.Study(model={"use": "block-diagram", "horizon": 5000, "up": "a or b", "parts": parts})
    assert diagram.evaluate().metrics["unavailability"] == pytest.approx(whole["unavailability"], rel=1e-6)
    assert_covers(diagram.simulate(runs=4000))
    second = {"use": "fault-tree", "gates": {"top": "x and y"}, "events": {"x": 0, "y": 0.5}}
    linked = ramopt.Study(
        model={"use": "pipeline", "steps": {"first": parts["b"], "second": second}},
        links={"model.steps.second.events.x.probability": "first.probability"},
    ).evaluate()
    assert linked.metrics["second.probability"] == pytest.approx(0.02 / 1.02 / 2)


def test_without_cut_sets_the_probability_is_still_given(monkeypatch):
    monkeypatch.setattr("ramopt.numerics._logic.cut_sets.MOST_ROWS", 4)
    result = study(gates={"few": "p + q + r + s >= 2"}, events=dict.fromkeys("pqrs", 0.5)).evaluate()
    assert (result.metrics["probability"], list(result.tables)) == (11 / 16, ["importance"])
    assert "The result has no cut_sets" in result.warnings[0]


def test_too_large_a_diagram_is_refused(monkeypatch):
    monkeypatch.setattr("ramopt.numerics._logic.building.MOST_NODES", 6)
    tree = study(gates={"large": "p + q + r + s >= 2"}, events=dict.fromkeys("pqrs", 0.5))
    assert "more than 6 nodes, which is the limit. Solve its subsystems apart" in refusal(tree.evaluate)


def test_what_has_no_effect_is_warned_of():
    tree = study(gates={"top": "a"}, events={"a": 0.1, "b": 0.2}, parameters={"p": 1})
    assert [each.partition(":")[0] for each in tree.evaluate().warnings] == [
        "model.events.b",
        "model.parameters.p",
    ]
    assert 'unknown key. Did you mean "a"' in refusal(tree.with_values, {"model.events.A.probability": 0})


_PAIR = {"members": ["a", "b"], "beta": 0.1}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"gates": {}}, "gates: missing"),
        ({"gates": {"top": "g or a", "g": "h and b", "h": "g"}}, "circle: g -> h -> g"),
        ({"gates": {"top": "a or c"}}, 'gates.top: unknown name "c"'),
        ({"gates": {"one": "a", "two": "b"}}, "top: no gate uses these 2: one, two"),
        ({"gates": {"a": "b"}}, "gates.a: another gate or event has this name"),
        ({"gates": {"top": "a / b"}}, "not a number for some states"),
        ({"top": "tip"}, 'there is no gate "tip"'),
        ({"events": {"a": {"rate": 1}, "b": 0}}, 'horizon: missing, and the chance of "a" changes'),
        ({"events": [{"name": "a", "probability": 0}] * 2}, '"a" is named twice'),
        ({"parameters": {"p": "q", "q": "p"}}, "the parameters go round in a circle"),
        ({"common_cause": {"g": _PAIR}}, '"a" and "b" differ'),
        ({"common_cause": {"g": _PAIR | {"alpha": [1, 0]}}}, "exactly one of beta"),
        ({"common_cause": {"g": {"members": ["a", "b"], "mgl": [0.1, 0.1]}}}, "from 1 to 1 factors"),
        ({"common_cause": dict.fromkeys("gh", _PAIR | {"probability": 0.1})}, '"a" is in "g" too'),
    ],
)
def test_a_wrong_tree_is_refused(keys, message):
    tree = {"gates": {"top": "a and b"}, "events": {"a": 0.1, "b": 0.2}}
    assert message in refusal(metrics, **tree | keys)
