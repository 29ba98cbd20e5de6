import pytest

from tests.benchmarks.held_out_problems import BEST_POINTS, HELD_OUT


@pytest.mark.parametrize("case", HELD_OUT, ids=lambda case: case.name)
def test_the_published_point_has_the_published_value(case):
    """To the digits that were printed."""
    point = BEST_POINTS[case.name]
    value, limits = case.function(*(each.admit(x) for each, x in zip(case.variables, point, strict=True)))
    assert value == pytest.approx(case.best, rel=1e-6, abs=1e-8)
    assert max(limits) < 1e-3
