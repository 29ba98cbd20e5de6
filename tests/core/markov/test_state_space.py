import math
import pickle

import numpy as np
import pytest

from ramopt import StateSpace
from tests.support import refusal

PUMP = {
    "generator": [[-1, 1], [9, -9]],
    "states": [{"mode": "running"}, {"mode": "failed"}],
    "initial": 0,
    "rewards": {"up": [True, False]},
}


def test_a_kronecker_sum_is_its_parts_side_by_side():
    states = [{"wear": wear} for wear in range(3)]
    valve = StateSpace.from_transitions(
        [0, 1], [1, 2], [2, 2], states=states, initial=0, rewards={"up": [1, 1, 0]}
    )
    plant = pickle.loads(pickle.dumps(StateSpace.kronecker_sum({"pump": StateSpace(**PUMP), "valve": valve})))
    assert plant.states[-2] == list(plant.states)[4] == {"pump.mode": "failed", "valve.wear": 1}
    assert plant.rewards["pump.up"].tolist() == [1, 1, 1, 0, 0, 0]
    assert plant.long_run() == pytest.approx([0, 0, 0.9, 0, 0, 0.1])
    assert plant.transient(1) @ plant.rewards["up"] == pytest.approx(
        (0.9 + 0.1 * math.exp(-10)) * 3 * math.exp(-2)
    )
    assert plant.mean_first_passage(plant.rewards["up"] == 0) == pytest.approx(1 - (2 / 3) ** 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"generator": [[0, 1], [9, -9]]}, "generator: row 0 adds up to 1, not 0"),
        ({"generator": [[1, -1], [9, -9]]}, "the rate from state 0 to state 1 is -1"),
        ({"generator": [[np.nan, 1], [9, -9]]}, "row 0 adds up to nan"),
        ({"generator": [[-1, 1]]}, "its shape is (1, 2)"),
        ({"generator": "Q"}, "no matrix of numbers"),
        ({"states": ["running", "failed"]}, "states: give a dict for each state"),
        ({"states": [{}]}, "there are 1, but the generator has 2 rows"),
        ({"initial": 2}, "there is no state 2"),
        ({"initial": [0.5, 0.4]}, "add up to 0.9"),
        ({"initial": [2, -1]}, "state 1 has the probability -1"),
        ({"rewards": {"up": [1, 0.5]}}, "rewards.up: state 1 has 0.5"),
        ({"rewards": {"power": [1]}}, "rewards.power: its shape is (1,)"),
    ],
)
def test_bad_parts_are_refused(change, message):
    assert message in refusal(StateSpace, **PUMP | change)


def test_bad_questions_are_refused():
    pump = StateSpace(**PUMP)
    assert "-1 is no time" in refusal(pump.transient, [1, -1])
    assert "plain numbers" in refusal(pump.time_in_states, "1 y")
    assert "one value for each" in refusal(pump.mean_first_passage, [1])
    assert "2,097,152 states" in refusal(StateSpace.kronecker_sum, dict.fromkeys(map(str, range(21)), pump))
