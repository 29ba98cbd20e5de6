"""A model that is written as the rules of a Markov chain."""

import abc
import copy
import functools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ramopt._errors import BrokenContractError, InputError, broken, suggest
from ramopt._interfaces.drawings import Drawing
from ramopt._interfaces.figures import Figure
from ramopt._interfaces.metrics import Metric, Table
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.protocols import Timeline
from ramopt._interfaces.variables import Decision
from ramopt._markov.exploring import explore, reward_names
from ramopt._markov.metrics import declare
from ramopt._markov.pictures import drawing_of, figures_of
from ramopt._markov.simulation import Simulation
from ramopt._markov.solution import Solution
from ramopt._markov.space import StateSpace
from ramopt._markov.timeline import Unavailability
from ramopt._settings.fields import Duration, field
from ramopt._text import quote
from ramopt.numerics import DownSpells


@attrs.frozen(kw_only=True)
class MarkovModel(StateSpaceModel, abc.ABC):
    """A base for a continuous-time Markov chain: write `initial_state`, `moves` and `rewards`.

    A state is any hashable value. Core finds all that can be reached, up to 1,000,000, and gives each
    reward's long-run mean as a metric of that name. From the reward `up` come `availability`,
    `unavailability`, `failure_frequency` and `mttf`. A `horizon` adds `<reward>.mean` and `reliability`.
    """

    horizon: Duration | None = field(
        "A time from the start, for means and reliability over it.", default=None
    )

    @abc.abstractmethod
    def initial_state(self, decision: Decision) -> Hashable:
        """The state at time 0."""

    @abc.abstractmethod
    def moves(self, state: Any, decision: Decision) -> Iterable[tuple[Hashable, float]]:
        """Yield each next state and the rate to it. Repeats add up, and a rate of 0 leads nowhere.

        Args:
            state: The state that is left, as `initial_state` or an earlier move gave it.
        """

    @abc.abstractmethod
    def rewards(self, state: Any, decision: Decision) -> Mapping[str, float]:
        """Numbers by name, with the same names in every state. `up` is whether the system works.

        Args:
            state: Any state that can be reached.
        """

    def reward_metrics(self) -> Mapping[str, Metric]:
        """The label, unit or kind of some rewards, by name. They serve `<reward>.mean` and curves too."""
        return {}

    def metrics(self) -> dict[str, Metric]:
        """The names come from the rewards of the default decision's initial state; nothing is explored."""
        return dict(self._declared)

    def evaluate(self, decision: Decision) -> dict[str, float]:
        """Extend it, and `metrics`, to add metrics of your own."""
        return dict(self._solve(decision).metrics)

    def state_space(self, decision: Decision) -> StateSpace:
        """The reachable states, of which the initial one is the first."""
        return self._solve(decision).space

    def tables(self, decision: Decision) -> dict[str, Table]:
        """The likeliest `states` and `down_states`, and with a horizon the `curve` of the mean rewards."""
        return self._solve(decision).tables()

    def figures(
        self,
        decision: Decision,
        tables: Mapping[str, Table],
        measure: Callable[[Decision], Mapping[str, float]],
    ) -> Iterator[Figure]:
        """A picture of each table."""
        return figures_of(tables, self.metrics())

    def drawings(self, decision: Decision) -> Iterable[Drawing]:
        """The dozen states nearest the start, with their rates. Override it to add or replace a drawing."""
        return [drawing_of(self.initial_state(decision), self.moves, self.rewards, decision)]

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        """Says so if a large stiff chain left fewer than six digits over the horizon."""
        if self.horizon is not None:
            solution = self._solve(decision)
            _ = solution.metrics  # a chain knows its error only for what it was asked
            yield from solution.warnings()

    def timeline(self, decision: Decision, horizon: float) -> Timeline:
        """The chance of being down, from the initial state on."""
        self._require_up()
        down = Unavailability(functools.partial(self.state_space, copy.deepcopy(dict(decision))), horizon)
        return Timeline(down.at, knots=down.knots)

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> Mapping[str, ArrayLike]:
        """Runs for long-run metrics start from the computed long run, and others from the initial state."""
        return Simulation(self.state_space(decision), runs, rng).metrics(self.horizon)

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        """When the system is down in each run from the initial state."""
        self._require_up()
        return Simulation(self.state_space(decision), runs, rng).down_spells(horizon)

    def _require_up(self) -> None:
        if "up" not in self._reward_names:
            raise InputError('a timeline needs to know when the system works. Add the reward "up".')

    @functools.cached_property
    def _reward_names(self) -> list[str]:
        defaults = {name: variable.default_value() for name, variable in self.variables().items()}
        return reward_names(self.initial_state(defaults), self.rewards, defaults)

    @functools.cached_property
    def _declared(self) -> dict[str, Metric]:
        rewards, given = self._reward_names, self.reward_metrics()
        if not isinstance(given, Mapping) or not all(isinstance(each, Metric) for each in given.values()):
            raise broken(self, f"gives {given!r:.80} from reward_metrics. Give a Metric for each name")
        for name in given:
            if name not in rewards:
                what = f'reward_metrics names "{name}", which is no reward. {suggest(name, rewards)}'
                raise BrokenContractError(what, type(self).__module__)
        return declare(rewards, given, self.horizon is not None)

    @functools.cached_property
    def _latest(self) -> list[tuple[Decision, Solution]]:
        """The last decision's chain, which its tables, warnings and simulation need again."""
        return []

    def _solve(self, decision: Decision) -> Solution:
        for known, solution in self._latest[:]:
            if _is_same(known, decision):
                return solution
        self._latest.clear()
        space = explore(self.initial_state(decision), self.moves, self.rewards, decision)
        if set(space.rewards) != set(self._reward_names):
            raise InputError(
                f"rewards gives {quote(list(space.rewards))}, but {quote(self._reward_names)} for the "
                "default decision. Give the same names for every decision."
            )
        solution = Solution(space, self.horizon)
        self._latest[:] = [(copy.deepcopy(dict(decision)), solution)]
        return solution


def _is_same(known: Decision, decision: Decision) -> bool:
    try:
        return known == dict(decision)
    except ValueError:  # arrays have no plain equality
        return False
