"""A continuous-time Markov chain with named states and rewards."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ramopt._interfaces.by_call import ByCall
from ramopt._interfaces.metrics import Table
from ramopt._interfaces.variables import Decision
from ramopt._markov import checks
from ramopt._markov.rows import LazyRows, Row
from ramopt.numerics import MarkovChain, _classes

Array = NDArray[np.float64]

MOST_STATES = 2_000_000
_MOST_MOVES = 50_000_000


class StateSpace:
    """A continuous-time Markov chain. Times and rates are in the study's time unit.

    A small probability is as accurate, relative to its size, as a large one: down to 1e-240 in the long run,
    and to 1e-20 over time. A method that cannot be sure of six digits raises InputError.
    """

    def __init__(
        self,
        *,
        generator: Any,
        states: Table,
        initial: ArrayLike,
        rewards: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        """From the generator; `from_transitions` takes lists instead.

        Args:
            generator: A SciPy sparse matrix of the rates from each row's state to each column's. Rows add up
                to 0.
            states: A dict for each state, which describes it.
            initial: A probability for each state, or the number of the first one.
            rewards: A value for each state, by name. `up` is 1 where the system works, and else 0.
        """
        self._generator, self._moves = checks.read_generator(generator)
        size = self._moves.shape[0]
        checks.check_states(states, size)
        self._states = states
        self._initial = checks.read_initial(initial, size)
        self._rewards = checks.read_rewards({} if rewards is None else rewards, size)

    @classmethod
    def from_transitions(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        rates: ArrayLike,
        *,
        states: Table,
        initial: ArrayLike,
        rewards: Mapping[str, ArrayLike] | None = None,
    ) -> "StateSpace":
        """From a list of transitions. Repeats add up, and a self-loop has no effect.

        Args:
            sources: The number of the state that each transition leaves.
            targets: The number of the state that it enters.
            rates: Its rate.
        """
        from scipy import sparse

        size = len(states)
        left = checks.read_state_numbers("sources", sources, size)
        entered = checks.read_state_numbers("targets", targets, size)
        values = checks.read_numbers("rates", rates)
        if not left.shape == entered.shape == values.shape:
            checks.fail("rates", "sources, targets and rates differ in length. Give one of each for a move.")
        checks.check_rates("rates", left, entered, values)
        values[left == entered] = 0
        moves = sparse.csr_array((values, (left, entered)), shape=(size, size))
        generator = moves - sparse.diags_array(moves @ np.ones(size))
        return cls(generator=generator, states=states, initial=initial, rewards=rewards)

    @classmethod
    def kronecker_sum(cls, parts: Mapping[str, "StateSpace"]) -> "StateSpace":
        """Independent parts as one chain, in which the last part's state changes fastest down the table.

        Columns and rewards are named `<part>.<name>`. If each part has `up`, the whole is up when all are.

        Args:
            parts: Each part's chain, by its name.
        """
        from scipy import sparse

        sizes = _sizes_of(parts)
        generator, rewards = sparse.csr_array((1, 1)), {}
        for place, (name, part) in enumerate(parts.items()):
            generator = sparse.kronsum(part.generator, generator, format="csr")
            before, after = math.prod(sizes[:place]), math.prod(sizes[place + 1 :])
            for reward, values in part.rewards.items():
                rewards[f"{name}.{reward}"] = np.tile(np.repeat(values, after), before)
        if all("up" in part.rewards for part in parts.values()):
            rewards = {"up": _product([part.rewards["up"] for part in parts.values()]), **rewards}
        initial = _product([part.initial for part in parts.values()])
        tables = {name: part.states for name, part in parts.items()}
        states = LazyRows(len(initial), functools.partial(_joint_row, tables, sizes))
        return cls(generator=generator, states=states, initial=initial, rewards=rewards)

    def with_rewards(self, rewards: Mapping[str, ArrayLike]) -> "StateSpace":
        """The same chain with these rewards in place of its own.

        Args:
            rewards: A value for each state, by name.
        """
        return StateSpace(generator=self.generator, states=self.states, initial=self.initial, rewards=rewards)

    @property
    def generator(self) -> Any:
        """The rates, as a SciPy CSR array whose rows add up to 0."""
        return self._generator

    @property
    def states(self) -> Table:
        """A dict for each state, in the order of the generator's rows."""
        return self._states

    @property
    def initial(self) -> Array:
        """Each state's probability at time 0."""
        return self._initial

    @property
    def rewards(self) -> Mapping[str, Array]:
        """A value for each state, by name."""
        return dict(self._rewards)

    def long_run(self) -> Array:
        """Each state's probability in the long run, after a start from `initial`."""
        return self._long_run.copy()

    def transient(self, times: ArrayLike) -> Array:
        """Each state's probability at one time, or a row of them for each of several times.

        Args:
            times: One time or several, from the start.
        """
        due = checks.read_times("times", times)
        chain = self._chain(float(due.max(initial=0)))
        rows = chain.distributions(self.initial, due.ravel(), watched=self._each_state())
        checks.require_digits(chain.error)
        return rows.reshape(*due.shape, len(self))

    def time_in_states(self, horizon: float) -> Array:
        """The expected time in each state between 0 and the horizon.

        Args:
            horizon: The end of the period.
        """
        if (end := checks.read_times("horizon", horizon)).ndim:
            checks.fail("horizon", "give one number.")
        chain = self._chain(float(end))
        _, spent = chain.advance(self.initial, float(end), watched=self._each_state())
        checks.require_digits(chain.error)
        return spent

    def mean_first_passage(self, target: ArrayLike) -> float:
        """The expected time until a target state is reached; inf if that may never happen.

        Args:
            target: For each state, whether it is one.
        """
        is_target = checks.read_mask("target", target, len(self))
        return _classes.mean_first_passage(self._moves, self.initial, is_target)

    def __len__(self) -> int:
        return len(self._initial)

    def __repr__(self) -> str:
        return f"<StateSpace: {len(self):,} states, {self._moves.nnz:,} moves, rewards {list(self._rewards)}>"

    @functools.cached_property
    def _long_run(self) -> Array:
        return _classes.long_run(self._moves, self.initial)

    def _chain(self, horizon: float) -> MarkovChain:
        moves = self._moves.tocoo()
        return MarkovChain(len(self), moves.row, moves.col, moves.data, horizon or 1.0)

    def _each_state(self) -> Any:
        from scipy import sparse

        return sparse.eye_array(len(self), format="csr")


@runtime_checkable
class HasStateSpace(Protocol, metaclass=ByCall):
    """A model that can give its Markov chain."""

    def state_space(self, decision: Decision) -> StateSpace:
        """The model's Markov chain under a decision. Raise InputError if it has none, or it is too large."""


def _sizes_of(parts: Mapping[str, StateSpace]) -> list[int]:
    if not isinstance(parts, Mapping) or {isinstance(part, StateSpace) for part in parts.values()} != {True}:
        checks.fail("parts", 'give state spaces by name, as in {"pump": pump, "valve": valve}.')
    sizes = [len(part) for part in parts.values()]
    if (size := math.prod(sizes)) > MOST_STATES:
        checks.fail("", f"together the parts have {size:,} states; the limit is {MOST_STATES:,}. Use fewer.")
    moves = sum((part.generator > 0).nnz * (size // len(part)) for part in parts.values())
    if moves > _MOST_MOVES:
        checks.fail("", f"together the parts have {moves:,} moves; the limit is {_MOST_MOVES:,}. Use fewer.")
    return sizes


def _product(factors: Sequence[Array]) -> Array:
    return functools.reduce(lambda whole, factor: np.outer(whole, factor).ravel(), factors)


def _joint_row(tables: Mapping[str, Table], sizes: Sequence[int], number: int) -> Row:
    row, stride = {}, math.prod(sizes)
    for (name, table), size in zip(tables.items(), sizes, strict=True):
        stride //= size
        row.update({f"{name}.{column}": value for column, value in table[number // stride % size].items()})
    return row
