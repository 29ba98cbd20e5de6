"""Digits stop where the accuracy does, and what is shown is never further off than that."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ramopt._reports.digits import rounded, rounded_interval


def read(text):
    return float(text.replace(",", ""))


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (5924.6612, 0, "5924.66"),
        (5924.6612, 30, "5920"),
        (5924.6612, 0.3, "5924.7"),
        (349125791.3, 0, "349,126,000"),
        (100.0, 0, "100"),
        (2.0, 0.01, "2.00"),
        (0.99983015, 0, "0.9998302"),
        (0.99983015, 0.01, "0.9998"),
        (1 - 1e-12, 0, "0.999999999999"),
        (1.2345678e-12, 0, "1.23457e-12"),
        (1.2345678e-12, 2e-14, "1.23e-12"),
        (0.04, 3, "0.04"),
        (-12345.678, 0, "-12,345.7"),
        (1e-4, 0, "0.0001"),
        (67228, 500, "67,228"),
        (math.inf, 1, "inf"),
    ],
)
def test_a_number_is_written_so(value, error, text):
    assert rounded(value, error) == text


sizes = st.builds(lambda digits, power: digits * 10.0**power, st.floats(1, 10), st.integers(-300, 300))


@given(sizes, st.floats(-9, 2))
def test_rounding_adds_at_most_half_the_error(value, power):
    error = value * 10**power
    assert abs(read(rounded(value, error)) - value) <= max(0.51 * error, 5.1e-6 * value)


@given(st.floats(-14, -1), st.floats(-15, 0))
def test_what_is_not_certain_never_reads_as_one(power, error_power):
    assert read(rounded(1 - 10**power, 10**error_power)) < 1


@given(sizes, st.floats(-9, 1), st.sampled_from([-1, 1]))
def test_an_interval_is_never_narrowed(size, power, sign):
    low, high = sign * size - size * 10**power, sign * size + size * 10**power
    shown = [read(end) for end in rounded_interval(low, high)]
    assert shown[0] <= low < high <= shown[1]
