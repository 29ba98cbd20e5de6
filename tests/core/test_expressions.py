import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from ramopt import Expression
from tests.support import refusal

terms = st.recursive(
    st.sampled_from(["a", "b", "2", "0.5", "0"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from(["+", "-", "*", "<", ">=", "==", "!="]), inner)
        | st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), inner, inner)
        | st.builds("({} ({}))".format, st.sampled_from(["not", "-", "abs"]), inner)
    ),
)


@given(terms, st.lists(st.integers(-3, 3), min_size=2, max_size=2))
def test_it_agrees_with_python(text, values):
    names = dict(zip("ab", values, strict=True))
    assume(len(text) < 500)
    arrays = {name: np.array([value, value]) for name, value in names.items()}
    assert np.all(Expression(text).evaluate(arrays) == eval(text, names))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("on + on", 2),
        ("3 and 5", 1),
        ("0 or 5", 1),
        ("1 < 2 < 2", 0),
        ("0.1 + 0.2 == 0.3", 1),
        ("2 * lambda", 6),
        ("`gas turbine` + model.parts.0.größe", 9),
        ("sqrt(exp(log(4))) ** 3 // 3 % 5", 2),
        ("1_000 * 1e-3\n + true", 2),
    ],
)
def test_values(text, value):
    names = {"on": np.True_, "lambda": 3, "gas turbine": 4, "model.parts.0.größe": 5}
    assert Expression(text).evaluate(names) == pytest.approx(value)


def test_a_sum_may_have_a_thousand_terms():
    assert Expression(" + ".join(["x"] * 1000)).evaluate({"x": 2}) == 2000


def test_an_attribute_is_only_an_unknown_name():
    (finding,) = Expression("a.__class__").unknown_names(["a"], "rate")
    assert 'unknown name "a.__class__"' in finding.message


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("__import__('os')", "not allowed"),
        ("a.upper()", "not allowed"),
        ("(1).real", "not allowed"),
        ("(a)(1)", "not allowed"),
        ("min(*a)", "two values"),
        ("max(1, 2, key=a)", "not allowed"),
        ("a[0]", "not a valid"),
        ("'text'", "not a valid"),
        ("lambda: 1", "not a valid"),
        ("a # b", "not a valid"),
        ("", "not a valid"),
        ("a ^ 2", "a power is **"),
        ("9 ** 9 ** 9 ** 9", "too large"),
        ("9" * 400, "not allowed"),
        ("1 / 0", "undefined"),
        pytest.param("(" * 5000 + "a" + ")" * 5000, "nested", id="brackets"),
        pytest.param("-" * 20_000 + "a", "nested", id="signs"),
        pytest.param("a**" * 100 + "a", "nested", id="powers"),
        pytest.param("a+" * 100_000 + "a", "the limit is", id="length"),
    ],
)
def test_refusals(text, reason):
    assert reason in refusal(Expression, text)
