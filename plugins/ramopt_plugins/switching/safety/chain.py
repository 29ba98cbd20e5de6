"""A group's Markov chain between tests, and what a test does to it."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

import ramopt
from ramopt_plugins.switching.safety.group import IN_REPAIR, WORKING, VotingGroup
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
            self.states = list(itertools.product(group.conditions, repeat=group.channels))
        else:
            self.states = list(itertools.combinations_with_replacement(group.conditions, group.channels))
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
                self._after[key] = np.array([self._number(self._tested(each, check)) for each in self.states])
            targets = self._after[key][targets]
        return targets

    def state_space(self) -> ramopt.StateSpace:
        sources, targets = self.rates.nonzero()
        return ramopt.StateSpace.from_transitions(
            sources,
            targets,
            self.rates[sources, targets],
            states=[{"state": ", ".join(_WORDS[each] for each in state)} for state in self.states],
            initial=0,
            rewards={"up": ~self.is_down},
        )

    def _number(self, state: State) -> int:
        return self._numbers[state if self._group.staggered else tuple(sorted(state))]

    def _moves(self, state: State) -> Iterator[tuple[State, float]]:
        for failure in self._group.failures:
            struck = tuple(each if each == IN_REPAIR else max(each, failure.condition) for each in state)
            yield struck, failure.common
            for channel, condition in enumerate(struck):
                yield (*state[:channel], condition, *state[channel + 1 :]), failure.alone
        for channel, condition in enumerate(state):
            if condition == IN_REPAIR and self._group.mttr:
                yield (*state[:channel], WORKING, *state[channel + 1 :]), 1 / self._group.mttr

    def _tested(self, state: State, check: Check) -> State:
        return tuple(
            self._group.when_found if channel in check.channels and IN_REPAIR < each <= check.finds else each
            for channel, each in enumerate(state)
        )
