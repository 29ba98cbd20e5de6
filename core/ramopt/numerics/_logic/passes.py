"""Passes over a diagram's nodes. `chances` has a row for each literal and a column for each case.

Each is written once. Compiled, it takes the cases one by one; as it stands, its one "case" is a slice of
them all, and it works on decimals too.
"""

import functools
import sys
from collections.abc import Callable
from typing import Any

from ramopt.numerics._logic.building import Diagram

_FEW_NODES = 400  # up to here, Numba saves too little
_WORTH_LOADING = 400_000  # visits to nodes, which take Python a second or two; Numba also takes 100 MB
_CASES_PER_VISIT = 1000  # so many take NumPy as long as the visit itself

Pass = Callable[..., None]

_visits = 0.0


def run(one_pass: Pass, diagram: Diagram, *arrays: Any) -> None:
    """The arrays are filled in place, with the same numbers either way."""
    first, cases = 1 + diagram.event_count, arrays[0].shape[1]
    if arrays[0].dtype == float and _is_worth_compiling(len(diagram.nodes) - first, cases):
        _compiled(one_pass)(diagram.nodes, first, None if cases == 1 else cases, *arrays)
    else:
        one_pass(diagram.nodes.tolist(), first, 0 if cases == 1 else slice(None), *arrays)


def _is_worth_compiling(nodes: int, cases: int) -> bool:
    global _visits
    if nodes <= _FEW_NODES:
        return False
    _visits += nodes * (1 + cases / _CASES_PER_VISIT)
    return _visits > _WORTH_LOADING or "numba" in sys.modules


def _each(cases: Any) -> Any:
    return (cases,)


@functools.cache
def _compiled(one_pass: Pass) -> Pass:
    from ramopt.numerics._compiled import compiled

    _teach_numba()
    return compiled(one_pass)


@functools.cache
def _teach_numba() -> None:
    """A lone case comes as None, and so gets code of its own, with no loop."""
    from numba import types
    from numba.extending import overload

    def each(cases):  # type: ignore[no-untyped-def]  # Numba wants the same signature as the lambdas'
        return (lambda cases: range(1)) if isinstance(cases, types.NoneType) else lambda cases: range(cases)

    overload(_each)(each)


def fill_chances(nodes: Any, first: int, cases: Any, chances: Any) -> None:
    """Truth and falsehood are each a sum of products, so both keep their digits."""
    for node in range(first, len(nodes)):
        condition, then, otherwise = nodes[node][0], nodes[node][1], nodes[node][2]
        for side in range(2):
            for case in _each(cases):
                by_then = chances[condition, case] * chances[then ^ side, case]
                by_otherwise = chances[condition ^ 1, case] * chances[otherwise ^ side, case]
                chances[2 * node + side, case] = by_then + by_otherwise


def fill_errors(nodes: Any, first: int, cases: Any, chances: Any, errors: Any) -> None:
    """How far each node's chance may be off, from the errors of the events."""
    for node in range(first, len(nodes)):
        condition, then, otherwise = nodes[node][0], nodes[node][1], nodes[node][2]
        for case in _each(cases):
            # The difference is taken in whichever chance has the digits for it.
            gain = chances[then, case] * chances[otherwise ^ 1, case]
            loss = chances[then ^ 1, case] * chances[otherwise, case]
            of_then, of_otherwise = errors[then >> 1, case], errors[otherwise >> 1, case]
            carried = chances[condition, case] * of_then + chances[condition ^ 1, case] * of_otherwise
            effect = abs(gain - loss) + of_then + of_otherwise
            errors[node, case] = carried + errors[condition >> 1, case] * effect


def fill_slopes(nodes: Any, first: int, cases: Any, chances: Any, slopes: Any, sizes: Any) -> None:
    """The top's derivative by each node's chance, and the size of the terms that cancel in it."""
    for node in range(len(nodes) - 1, first - 1, -1):
        condition, then, otherwise = nodes[node][0], nodes[node][1], nodes[node][2]
        for case in _each(cases):
            gain = chances[then, case] * chances[otherwise ^ 1, case]
            loss = chances[then ^ 1, case] * chances[otherwise, case]
            slopes[condition >> 1, case] += slopes[node, case] * (gain - loss) * (1 - 2 * (condition & 1))
            sizes[condition >> 1, case] += sizes[node, case] * (gain + loss)
        for branch, taken in ((then, condition + 0), (otherwise, condition ^ 1)):
            for case in _each(cases):
                sign = 1 - 2 * (branch & 1)
                slopes[branch >> 1, case] += slopes[node, case] * chances[taken, case] * sign
                sizes[branch >> 1, case] += sizes[node, case] * chances[taken, case]
