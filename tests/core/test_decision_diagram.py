"""The decision diagram against a truth table in exact fractions."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from ramopt import InputError
from ramopt.numerics import DecisionDiagram, Gate
from ramopt.numerics._logic import building, passes
from tests.support import seeds


def random_gate(rng, coherent=False):
    items = [f"e{index}" for index in range(rng.integers(1, 8))]
    for _ in range(rng.integers(1, 10)):
        inputs = [items[-1 - min(int(rng.exponential(4)), len(items) - 1)] for _ in range(rng.integers(1, 5))]
        weights = rng.integers(-3, 6, len(inputs)).tolist() if rng.random() < 0.2 and not coherent else None
        need = int(rng.choice([1, len(inputs), rng.integers(1, len(inputs) + 1)]))
        items.append(Gate(need, inputs, weights=weights, negated=not coherent and rng.random() < 0.25))
    return items[-1]


def holds(item, happened):
    if isinstance(item, str):
        return item in happened
    weights = item.weights or [1] * len(item.inputs)
    total = sum(w * holds(each, happened) for w, each in zip(weights, item.inputs, strict=True))
    return (total >= item.need) != item.negated


def true_rows(gate, events):
    rows = (frozenset(row) for size in range(len(events) + 1) for row in itertools.combinations(events, size))
    return [row for row in rows if holds(gate, row)]


def exact(rows, chances):
    chances = {name: Fraction(chance) for name, chance in chances.items()}
    return sum(math.prod(p if name in row else 1 - p for name, p in chances.items()) for row in rows)


def random_chances(rng, events):
    kinds = [0.0, 1.0, 0.5, 1 - 1e-9]
    return {e: float(rng.choice(kinds) if rng.random() < 0.25 else 10 ** rng.uniform(-15, 0)) for e in events}


def close(value):
    return pytest.approx(float(value), rel=1e-12, abs=0)


@pytest.mark.parametrize("few_nodes", [0, 400], ids=["compiled", "plain"])
def test_chances_and_importance_match_a_truth_table(few_nodes, monkeypatch):
    monkeypatch.setattr(passes, "_FEW_NODES", few_nodes)
    monkeypatch.setattr(passes, "_WORTH_LOADING", 0)
    for seed in seeds(100):
        rng = np.random.default_rng(seed)
        diagram = DecisionDiagram(gate := random_gate(rng, coherent=seed % 3 == 0))
        rows, chances = true_rows(gate, diagram.events), random_chances(rng, diagram.events)
        top = exact(rows, chances)
        assert diagram.chances(chances) == (close(top), close(1 - top)), seed
        for name, found in diagram.importance(chances).items():
            given, without = exact(rows, chances | {name: 1}), exact(rows, chances | {name: 0})
            assert found == (close(given), close(without), close(given - without)), seed


def test_cut_sets_are_the_least_true_rows_from_the_likeliest_down():
    for seed in seeds(300):
        rng = np.random.default_rng(seed)
        diagram = DecisionDiagram(gate := random_gate(rng, coherent=seed % 2 == 0))
        rows, chances = true_rows(gate, diagram.events), random_chances(rng, diagram.events)
        least = {row for row in rows if not any(other < row for other in rows)}
        found = list(diagram.cut_sets(chances))
        assert diagram.count_cut_sets() == len(found) == len(least), seed
        assert {frozenset(events) for _, events in found} == least, seed
        products = sorted((math.prod(chances[name] for name in row) for row in least), reverse=True)
        assert [chance for chance, _ in found] == [close(each) for each in products], seed


def test_the_error_bound_covers_every_corner():
    for seed in seeds(40):
        rng = np.random.default_rng(seed)
        diagram = DecisionDiagram(gate := random_gate(rng))
        rows, names = true_rows(gate, diagram.events), diagram.events
        chances = {name: rng.uniform(0.1, 0.9) for name in names}
        errors = {name: 10 ** rng.uniform(-6, -1) for name in names}
        bound = diagram.error(chances, errors)
        for signs in rng.choice([-1, 1], (4, len(names))):
            moved = {
                name: chances[name] + sign * errors[name] for name, sign in zip(names, signs, strict=True)
            }
            assert abs(exact(rows, moved) - exact(rows, chances)) <= bound * (1 + 1e-9), seed
        assert bound <= 2 * len(names) * sum(errors.values())


@pytest.mark.parametrize(("need", "count"), [(2, 3), (100, 200)])
def test_a_vote_over_arrays_is_binomial(need, count):
    names = [f"e{index}" for index in range(count)]
    diagram = pickle.loads(pickle.dumps(DecisionDiagram(Gate(need, names))))
    chances = np.linspace(0.01, 0.99, 600).reshape(2, 300)
    true, false = diagram.chances(dict.fromkeys(names, chances))
    np.testing.assert_allclose(true, stats.binom.sf(need - 1, count, chances), rtol=1e-11)
    np.testing.assert_allclose(false, stats.binom.cdf(need - 1, count, chances), rtol=1e-11)
    assert diagram.count_cut_sets() == close(math.comb(count, need))


def test_logic_may_be_thousands_of_gates_deep():
    gate, expected = "e0", 0.3
    for depth in range(1, 3000):
        gate = Gate(1 + depth % 2, [gate, f"e{depth}"])
        expected = expected * 0.3 if depth % 2 else 1 - (1 - expected) * 0.7
    diagram = DecisionDiagram(gate)
    assert diagram.chances(dict.fromkeys(diagram.events, 0.3))[0] == close(expected)


def test_logic_beyond_the_limit_is_refused_with_advice(monkeypatch):
    monkeypatch.setattr(building, "MOST_NODES", 2000)
    rng = np.random.default_rng(0)
    pairs = [Gate(2, [f"e{each}" for each in rng.choice(90, 2, replace=False)]) for _ in range(400)]
    with pytest.raises(InputError, match=r"more than 2,000 nodes.*subsystems apart"):
        DecisionDiagram(Gate(1, pairs))
