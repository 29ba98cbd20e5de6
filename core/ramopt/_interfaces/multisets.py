"""Selections in which an item may be taken several times, up to its number of copies."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any


def count_multisets(copies: Sequence[int], sizes: range) -> int:
    ways = [1] + [0] * sizes[-1]  # by size, among the items so far
    for most in copies:
        up_to = [0, *itertools.accumulate(ways)]
        ways = [up_to[size + 1] - up_to[max(size - most, 0)] for size in range(len(ways))]
    return sum(ways[sizes[0] :])


def multisets(items: Sequence[Any], copies: Sequence[int], size: int) -> Iterator[tuple[Any, ...]]:
    """In the order of `itertools.combinations`, but each only once."""
    room_from = [*itertools.accumulate(reversed(copies), initial=0)][::-1]
    unfinished: list[tuple[int, tuple[Any, ...]]] = [(0, ())]
    while unfinished:
        at, taken = unfinished.pop()
        if not (left := size - len(taken)):
            yield taken
            continue
        counts = range(max(left - room_from[at + 1], 0), min(copies[at], left) + 1)
        unfinished += [(at + 1, taken + (items[at],) * count) for count in counts]
