"""When to give up on a chain that may be endless. Nothing here reads the clock, so every machine agrees."""

import gc
import sys
import types
from collections.abc import Collection
from typing import Any, NoReturn

from ramopt._errors import InputError
from ramopt._markov.states import describe

MOST_STATES = 1_000_000
MOST_MOVES = 20_000_000
_MOST_BYTES = 1_000_000_000
_MOST_BYTES_MADE = 10_000_000_000  # each move makes a state, even if it is known already
_LOOKS_PER_DOUBLING = 32
_SHARED = (type, types.ModuleType, types.FunctionType, types.BuiltinFunctionType)


class Limits:
    """Each check gives the count at which it is next due. The size of states is known from a sample."""

    def __init__(self, initial: Any) -> None:
        self._initial_parts = _parts(initial, ())
        self._counted, self._bytes = 1, 0

    def check_states(self, newest: Any, count: int) -> int:
        size = sum(map(sys.getsizeof, _parts(newest, self._initial_parts).values()))
        self._bytes += size * (count - self._counted)
        self._counted = count
        if count > MOST_STATES:
            _refuse(f"more than {MOST_STATES:,} states", newest)
        if self._bytes > _MOST_BYTES:
            _refuse(f"{count:,} states so far, which take more than {_MOST_BYTES / 1e9:g} GB", newest)
        return min(count + count // _LOOKS_PER_DOUBLING, MOST_STATES)

    def check_moves(self, newest: Any, count: int, moves: int) -> int:
        most = min(MOST_MOVES, _MOST_BYTES_MADE * self._counted // max(self._bytes, 1))
        if moves > most:
            large = "" if most == MOST_MOVES else ", the limit for states so large"
            _refuse(f"{count:,} states so far, and more than {most:,} moves{large}", newest)
        return min(moves + moves // _LOOKS_PER_DOUBLING, most)


def _parts(state: Any, known: Collection[int]) -> dict[int, Any]:
    """The objects that a state is made of, by id."""
    parts, waiting = {}, [state]
    while waiting:
        part = waiting.pop()
        if id(part) not in parts and id(part) not in known and not isinstance(part, _SHARED):
            parts[id(part)] = part
            waiting += gc.get_referents(part)
    return parts


def _refuse(size: str, newest: Any) -> NoReturn:
    raise InputError(
        f"the chain has {size}, and may be endless. The newest state is {describe(newest)}. "
        "Bound whatever grows in it, or merge states that are alike."
    )
