import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import ramopt

VARIABLES = {
    "real": ramopt.Real(low=1e-9, high=3, log=True),
    "point": ramopt.Real(low=2, high=2),
    "whole": ramopt.Integer(low=1, high=1000, log=True),
    "ordered": ramopt.Choice(choices=[30, 10, 20]),
    "named": ramopt.Choice(choices=["a", "b", "c"]),
    "only": ramopt.Choice(choices=["a"]),
    "subset": ramopt.Subset(items=range(6), min_size=2, max_size=3),
    "nothing": ramopt.Subset(items=[]),
}


@given(st.integers(0, 10_000))
def test_samples_and_moves_are_admitted_and_survive_encoding(seed):
    space, rng = ramopt.Space(VARIABLES), np.random.default_rng(seed)
    for start in space.spread(4, rng):
        moved = space.neighbour(start, rng)
        assert moved == {path: variable.admit(moved[path]) for path, variable in VARIABLES.items()}
        again = space.decode(space.encode(moved))
        assert np.isclose(again.pop("real"), moved.pop("real"), rtol=1e-12, atol=0)
        assert again == moved


def test_a_spread_visits_each_value_once():
    space = ramopt.Space({"n": ramopt.Integer(low=3, high=12)})
    assert sorted(each["n"] for each in space.spread(10, np.random.default_rng(0))) == list(range(3, 13))
