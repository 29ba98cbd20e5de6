"""From an author's rules to a state space."""

import contextlib
import functools
import gc
import itertools
import operator
from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ramopt._errors import InputError
from ramopt._interfaces.variables import Decision
from ramopt._markov.limits import MOST_MOVES, Limits
from ramopt._markov.rows import LazyRows
from ramopt._markov.space import StateSpace
from ramopt._markov.states import as_row, describe
from ramopt._text import quote

Moves = Callable[[Any, Decision], Iterable[tuple[Hashable, float]]]
Rewards = Callable[[Any, Decision], Mapping[str, float]]


def explore(initial: Hashable, moves: Moves, rewards: Rewards, decision: Decision) -> StateSpace:
    """Breadth first, so the initial state is number 0 and the others follow by their distance from it."""
    from scipy import sparse

    with _no_collecting():
        states, ends, targets, rates = _search(initial, moves, decision)
        values = _rewards_of(states, rewards, decision)
    sources = np.repeat(np.arange(len(states), dtype=np.int32), np.diff(ends))
    for place in np.flatnonzero(np.isinf(rates))[:1]:
        _refuse_rate(states[sources[place]], states[targets[place]], float(rates[place]))
    rates[sources == targets] = 0
    matrix = sparse.csr_array((rates, targets, ends), shape=(len(states), len(states)))
    matrix.sum_duplicates()
    generator = matrix - sparse.diags_array(matrix @ np.ones(len(states)))
    table = LazyRows(len(states), functools.partial(_row_at, states))
    return StateSpace(generator=generator, states=table, initial=0, rewards=values)


def reward_names(state: Hashable, rewards: Rewards, decision: Decision) -> list[str]:
    given = rewards(state, decision)
    if not isinstance(given, Mapping) or not given or not all(isinstance(n, str) and n for n in given):
        _refuse("rewards", state, f'it gives {given!r:.80}. Return numbers by name, as in {{"up": True}}.')
    return list(given)


def _search(initial: Hashable, moves: Moves, decision: Decision) -> tuple[list[Any], Any, Any, Any]:
    """The inner loop runs millions of times, so it checks only what it must and explains afterwards."""
    _require_hashable("initial_state", initial)
    states, numbers, limits = [initial], {initial: 0}, Limits(initial)
    ends, targets, rates = array("i", [0]), array("i"), array("d")
    number_of, add_target, add_rate, add_end = numbers.setdefault, targets.append, rates.append, ends.append
    count, idle, states_due, moves_due = 1, 0, 1, 0
    for state in states:
        offered = moves(state, decision)
        try:
            some = itertools.islice(offered, MOST_MOVES + 1)
        except TypeError:
            _refuse("moves", state, f"it gives {offered!r:.80}. Yield pairs of the next state and a rate.")
        for move in some:
            try:
                target, rate = move
                add_rate(rate)
                number = number_of(target, count) if rate > 0 else -1
            except (TypeError, ValueError, OverflowError):
                _refuse_move(state, move)
            if number == count:
                states.append(target)
                count += 1
                if count > states_due:
                    states_due = limits.check_states(target, count)
            elif number < 0:
                if rates.pop() != 0:
                    _refuse_rate(state, target, rate)
                idle += 1
                continue
            add_target(number)
        add_end(len(targets))
        if len(targets) + idle > moves_due:
            moves_due = limits.check_moves(states[-1], count, len(targets) + idle)
    return states, np.frombuffer(ends, np.int32), np.frombuffer(targets, np.int32), np.frombuffer(rates)


def _rewards_of(states: Sequence[Any], rewards: Rewards, decision: Decision) -> dict[str, NDArray[Any]]:
    names = reward_names(states[0], rewards, decision)
    values, in_order = array("d"), operator.itemgetter(*names)
    add: Callable[[Any], None] = values.append if len(names) == 1 else values.extend
    for state in states:
        given = rewards(state, decision)
        try:
            add(in_order(given))
            is_sound = len(given) == len(names)
        except (TypeError, LookupError, OverflowError):
            is_sound = False
        if not is_sound:
            _refuse_rewards(state, given, names)
    columns = dict(zip(names, np.frombuffer(values).reshape(len(states), -1).T, strict=True))
    for name, column in columns.items():
        is_wrong = (column != 0) & (column != 1) if name == "up" else ~np.isfinite(column)
        for number in np.flatnonzero(is_wrong)[:1]:
            wanted = "True or False, and a share under another name" if name == "up" else "a finite number"
            _refuse("rewards", states[number], f'"{name}" is {column[number]:.6g}. Give {wanted}.')
    return columns


def _row_at(states: Sequence[Any], number: int) -> Mapping[str, Any]:
    return as_row(states[number])


@contextlib.contextmanager
def _no_collecting() -> Iterator[None]:
    """The collector would look through all the states again and again, and find nothing."""
    thresholds = gc.get_threshold()
    gc.set_threshold(max(thresholds[0], 50_000) if thresholds[0] else 0, 1000, 1000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _refuse(method: str, state: Any, message: str) -> NoReturn:
    raise InputError(f"{method}, in the state {describe(state)}: {message}") from None


def _refuse_rate(state: Any, target: Any, rate: Any) -> NoReturn:
    what = f"the rate to {describe(target)} is {rate!r:.80}"
    _refuse("moves", state, f"{what}. Yield the next state, and then a finite number of at least 0.")


def _refuse_move(state: Any, move: Any) -> NoReturn:
    if not isinstance(move, tuple | list) or len(move) != 2:
        _refuse("moves", state, f"it yields {move!r:.80}. Yield pairs of the next state and a rate.")
    _require_hashable(f"moves, in the state {describe(state)}", move[0])
    _refuse_rate(state, *move)


def _require_hashable(where: str, state: Any) -> None:
    try:
        hash(state)
    except TypeError:
        mend = "Use tuples for lists and arrays, frozensets for sets, and frozen classes."
        raise InputError(
            f"{where}: {describe(state)} cannot be a state, as it is not hashable. {mend}"
        ) from None


def _refuse_rewards(state: Any, given: Any, names: Sequence[str]) -> NoReturn:
    if not isinstance(given, Mapping) or set(given) != set(names):
        listed = quote(list(given)) if isinstance(given, Mapping) else f"{given!r:.80}"
        what = f"it gives {listed}, but {quote(names)} in the initial state"
        _refuse("rewards", state, f"{what}. Give the same names in every state.")
    _refuse("rewards", state, f"it gives {given!r:.160}. Give a number, True or False for each name.")
