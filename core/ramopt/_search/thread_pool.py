"""Spreading work that releases the interpreter's lock over threads, which cost nothing to start."""

import concurrent.futures
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any


def map_in_threads(
    task: Callable[[Sequence[Any]], Iterable[Any]], items: Iterable[Any], count: int
) -> Iterator[Any]:
    """The results in order. Only a few are ever held."""
    pool = concurrent.futures.ThreadPoolExecutor(count)
    pending: deque[concurrent.futures.Future[Iterable[Any]]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(task, [item]))
            if len(pending) > 2 * count:
                yield from pending.popleft().result()
        while pending:
            yield from pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
