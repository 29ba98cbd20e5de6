"""A diagram whose parts are all Markov chains, as one chain."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

import ramopt
from ramopt import Expression, Finding, InputError, StateSpace, format_number

MOST_STATES = 1_000_000
MOST_STATES_FOR_MTTF = 20_000
_TOLERANCE = 1e-3  # what a part's own cut may do to any metric


def part_space(part: Any, decision: ramopt.Decision, horizon: float) -> StateSpace:
    mend = "so the diagram has no state space. Ask the other parts for theirs."
    if not isinstance(part, ramopt.HasStateSpace) or not isinstance(part, ramopt.HasTimeline):
        raise InputError(f"this model has no Markov chain, {mend}")
    if len(part.timeline(decision, horizon).jumps):  # even beyond the horizon, as a chain has none
        raise InputError(f"it changes at set times, which no Markov chain does, {mend}")
    space = part.state_space(decision)
    if "up" not in space.rewards:
        raise InputError(f'its chain has no reward "up", {mend}')
    return space


def joined(up: Expression, parts: Mapping[str, StateSpace], most_states: int) -> StateSpace:
    if (size := math.prod(map(len, parts.values()))) > most_states:
        message = f"together they have {format_number(size)} states; the limit is {most_states:,}."
        raise InputError(Finding("parts", f"{message} Use fewer or smaller parts."))
    whole = StateSpace.kronecker_sum(parts)
    rewards = whole.rewards
    is_up = np.not_equal(up.evaluate({name: rewards[f"{name}.up"] for name in parts}), 0)
    return whole.with_rewards({**rewards, "up": is_up})


def mean_time_to_failure(space: StateSpace) -> float:
    return space.mean_first_passage(space.rewards["up"] == 0)


def check_is_whole(space: StateSpace, own_mttf: float) -> None:
    """A chain that was cut short would lengthen the plant's life too."""
    if not math.isclose(in_chain := mean_time_to_failure(space), own_mttf, rel_tol=_TOLERANCE):
        raise InputError(
            f"its mttf is {own_mttf:.4g}, but {in_chain:.4g} in its state space, so the diagram's would be "
            "wrong. If the part has a max_failed, raise it."
        )
