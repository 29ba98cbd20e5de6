"""Expressions as gates, against `Expression.evaluate` in every state and against closed forms."""

import functools
import math
import random

import numpy as np
import pytest
from scipy.stats import binom

from ramopt import Expression, InputError
from ramopt.numerics import DecisionDiagram, Gate, Logic
from ramopt.numerics._formulas import comparing, partition
from tests.support import seeds

EVENTS = "abcdef"
STATES = {name: np.arange(64) >> bit & 1 for bit, name in enumerate(EVENTS)}
NUMBERS = ["0", "1", "1", "2", "3", "0.1", "0.2", "0.3", "0.5", "0.7", "(1/3)", "sqrt(2)", "(-1)"]
NUMBERS += ["1e-13", "1e13", "1e-200", "1e200", "1.000000000001"]
COMPARISONS = ["<", "<=", "==", "!=", ">=", ">"]


def holds(gate, states=STATES):
    @functools.cache
    def value(item):
        if isinstance(item, str):
            return states[item] > 0
        weights = item.weights or [1] * len(item.inputs)
        total = sum(value(each).astype(object) * w for each, w in zip(item.inputs, weights, strict=True))
        return np.broadcast_to((total >= item.need) != item.negated, states["a"].shape)

    return value(gate)


def random_sum(rng, names):
    numbers = rng.choice([NUMBERS, NUMBERS[:5], NUMBERS[5:10]])
    signs = rng.choice(["+", "+-"])
    terms = [
        f"{rng.choice(signs)} {rng.choice(numbers)} * {rng.choice(names)}" for _ in range(rng.randint(2, 5))
    ]
    return f"({' '.join(terms)})"


def random_text(rng, names, depth):
    if depth == 0:
        return rng.choice([rng.choice(names), rng.choice(names), rng.choice(NUMBERS), random_sum(rng, names)])
    x, y, z = (random_text(rng, names, rng.randrange(depth)) for _ in range(3))
    than, again = rng.choice(COMPARISONS), rng.choice(COMPARISONS)
    return rng.choice(
        [
            f"({x} {rng.choice(['+', '-', '*'])} {y})",
            f"({x} {rng.choice(['+', '*', '/', '//', '%', '**'])} {y})",
            f"({x} {rng.choice(['and', 'or', 'and not'])} {y})",
            f"({x} {than} {y})",
            f"({x} {than} {rng.choice(NUMBERS)})",
            f"({random_sum(rng, names)} {than} {rng.choice(NUMBERS[:10])})",
            f"({x} {than} {y} {again} {z})",
            f"{rng.choice(['min', 'max'])}({x}, {y}, {z})",
            f"{rng.choice(['abs', 'abs', '-', 'exp', 'log', 'sqrt'])}({x})",
        ]
    )


def random_expression(rng, names):
    while True:
        try:
            return Expression(random_text(rng, names, rng.randint(1, 4)))
        except InputError:  # a constant part of it is undefined
            continue


def assert_same(logic, values, text):
    values = np.broadcast_to(values, 64)
    assert (holds(logic.gate) == (values != 0)).all(), text
    assert (holds(logic.undefined) == ~np.isfinite(values)).all(), text
    assert logic.may_be_undefined == (not np.isfinite(values).all()), text
    for value, gate in (cases := logic.cases()).items():
        assert (holds(gate) == (np.isnan(values) if math.isnan(value) else values == value)).all(), text
    assert (sum(holds(gate) for gate in cases.values()) == 1).all(), text


@pytest.mark.parametrize("by_table", [False, True])
def test_random_expressions_mean_what_evaluate_does(by_table, monkeypatch):
    if by_table:
        monkeypatch.setattr(partition, "FEW_PAIRS", 0)
        monkeypatch.setattr(comparing, "_MANY_PARTIAL_SUMS", 0)
    for seed in seeds(100):
        rng = random.Random(seed)
        names = {"count": ["a", "b", "c"], "vote": Gate(2, "def"), "load": 0.3, "alias": "a"}
        values = STATES | {
            "count": STATES["a"] + STATES["b"] + STATES["c"],
            "load": 0.3,
            "alias": STATES["a"],
        }
        values["vote"] = STATES["d"] + STATES["e"] + STATES["f"] >= 2
        for section in ("first", "second"):
            expression = random_expression(rng, list(values))
            names[section], values[section] = Logic(expression, names), expression.evaluate(values)
            assert_same(names[section], values[section], (seed, expression.text))


@pytest.mark.parametrize(
    "text",
    [
        "0.1*a + 0.2*b >= 0.3",
        "0.1*a + 0.2*b > 0.3",
        "0.1*a + 0.2*b - 0.3*c",
        "0.1*a + 0.2*b - 0.3*c <= 0",
        "1e13*a + b + c >= 1e13 + 2",
        "1e17*a + b - 1e17*c > 0",
        "1 / (-a * b) > 0",
        "(a + b) * 1e-200 * 1e-200",
        "1 / (a + b - a*b + 1) + 1 / (a + (not a))",
        "a / b == a / b",
    ],
)
def test_rounding_and_undefined_values_are_followed(text):
    assert_same(Logic(Expression(text)), Expression(text).evaluate(STATES), text)


def chance(text, each):
    diagram = DecisionDiagram(Logic(Expression(text)).gate)
    return diagram.chances(dict.fromkeys(diagram.events, each))[0]


def summed(prefix, count, weight=""):
    return "(" + " + ".join(f"{weight}{prefix}{index}" for index in range(count)) + ")"


def test_a_sum_of_decimals_is_one_gate():
    gate = Logic(Expression(f"{summed('x', 1000, '0.1*')} >= 30.3")).gate
    assert (gate.need, set(gate.weights), len(gate.inputs)) == (303, {1}, 1000)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            f"min({summed('x', 100)}, 2 * {summed('y', 100)}) > 80",
            binom.sf(80, 100, 0.7) * binom.sf(40, 100, 0.7),
        ),
        (" * ".join(summed(f"x{group}_", 3) for group in range(100)) + " >= 1", (1 - 0.3**3) ** 100),
        (" * ".join(f"(a{i} + b{i} - a{i}*b{i})" for i in range(50)), 0.91**50),
        (f"bus * {summed('x', 100)} / 100 >= 0.7", 0.7 * binom.sf(69, 100, 0.7)),
        (f"abs({summed('x', 100)} - 70) < 2", binom.pmf([69, 70, 71], 100, 0.7).sum()),
        (f"{summed('x', 40)} % 2", (1 - 0.4**40) / 2),
        (
            f"{summed('x', 60, 'sqrt(2)*')} + {summed('y', 60, 'sqrt(3)*')} >= 130",
            sum(binom.pmf(k, 60, 0.7) * binom.sf((130 - k * 2**0.5) / 3**0.5, 60, 0.7) for k in range(61)),
        ),
    ],
    ids=["min", "product", "inclusion", "guard", "abs", "parity", "roots"],
)
def test_large_expressions_match_closed_forms(text, expected):
    assert chance(text, 0.7) == pytest.approx(expected, rel=1e-11)


def roots(count):
    return " + ".join(f"sqrt({index + 2.5}) * x{index}" for index in range(count))


def test_irrational_weights_match_a_list_of_all_sums():
    sums = np.zeros(1)
    for index in range(18):
        sums = np.concatenate([sums, sums + math.sqrt(index + 2.5)])
    assert chance(f"{roots(18)} >= 30", 0.5) == pytest.approx((sums >= 30).mean(), rel=1e-13)


@pytest.mark.slow
def test_too_many_values_are_refused():
    with pytest.raises(InputError, match=r"too many different values.*Round its weights"):
        Logic(Expression(f"exp({roots(40)}) >= 1e30"))


def test_a_simplified_gate_means_the_same_and_negates_only_events():
    for seed in seeds(200):
        rng = random.Random(seed)
        items = list(EVENTS)
        for _ in range(6):
            inputs = rng.choices(items, k=rng.randint(0, 4))
            weights = rng.choice([None, [rng.randint(-3, 3) for _ in inputs]])
            items.append(
                Gate(rng.randint(0, len(inputs)), inputs, weights=weights, negated=rng.random() < 0.4)
            )
        waiting = [items[-1].simplified()]
        assert (holds(waiting[0]) == holds(items[-1])).all()
        while waiting:
            if isinstance(gate := waiting.pop(), Gate):
                assert not gate.negated or gate.inputs[0] in tuple(EVENTS)
                assert min(gate.weights or [1]) > 0
                waiting += gate.inputs
