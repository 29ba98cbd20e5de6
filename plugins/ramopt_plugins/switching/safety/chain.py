"""A group's Markov chain between tests, and what a test does to it."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

import ramopt
from ramopt_plugins.switching.safety.group import (
    IN_REPAIR,
    WORKING,
    VotingGroup,
    conditions_of,
    failures_of,
    when_found,
)
from ramopt_plugins.switching.safety.schedule import Check

State = tuple[int, ...]  # each channel's condition

_WORDS = (
    "working",
    "in repair",
    "hidden until partial test",
    "hidden until proof test",
    "hidden until overhaul",
)


class GroupChain:
    """Channels that are tested together are counted, not told apart. In state 0 all work."""

    def __init__(self, group: VotingGroup) -> None:
        self._group = group
        if group.staggered:
            self.states = list(itertools.product(conditions_of(group), repeat=group.channels))
        else:
            self.states = list(itertools.combinations_with_replacement(conditions_of(group), group.channels))
        self._numbers = {state: number for number, state in enumerate(self.states)}
        self._after: dict[tuple[tuple[int, ...], int], NDArray[np.intp]] = {}
        self.is_down = np.array([state.count(WORKING) < group.need for state in self.states])
        self.rates = np.zeros((len(self.states), len(self.states)))
        for source, state in enumerate(self.states):
            for target, rate in self._moves(state):
                self.rates[source, self._number(target)] += rate
        np.fill_diagonal(self.rates, 0)

    def after(self, checks: Iterable[Check]) -> NDArray[np.intp]:
        """The state to which some tests take each state."""
        targets = np.arange(len(self.states))
        for check in checks:
            if (key := (check.channels, check.finds)) not in self._after:
                tested = [self._tested(state, check) for state in self.states]
                self._after[key] = np.array([self._number(state) for state in tested])
            targets = self._after[key][targets]
        return targets

    def state_space(self) -> ramopt.StateSpace:
        sources, targets = self.rates.nonzero()
        return ramopt.StateSpace.from_transitions(
            sources,
            targets,
            self.rates[sources, targets],
            states=[{"state": ", ".join(_WORDS[condition] for condition in state)} for state in self.states],
            initial=0,
            rewards={"up": ~self.is_down},
        )

    def _number(self, state: State) -> int:
        return self._numbers[state if self._group.staggered else tuple(sorted(state))]

    def _moves(self, state: State) -> Iterator[tuple[State, float]]:
        for failure in failures_of(self._group):
            struck = tuple(now if now == IN_REPAIR else max(now, failure.condition) for now in state)
            yield struck, failure.common
            for channel, condition in enumerate(struck):
                yield (*state[:channel], condition, *state[channel + 1 :]), failure.alone
        for channel, condition in enumerate(state):
            if condition == IN_REPAIR and self._group.mttr:
                yield (*state[:channel], WORKING, *state[channel + 1 :]), 1 / self._group.mttr

    def _tested(self, state: State, check: Check) -> State:
        conditions = list(state)
        for channel in check.channels:
            if IN_REPAIR < state[channel] <= check.finds:
                conditions[channel] = when_found(self._group)
        return tuple(conditions)
