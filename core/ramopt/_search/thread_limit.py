"""One thread in numerical libraries: more would move last digits, and fight the workers for cores."""

import contextlib
import functools
import os
import sys
import threading
from collections.abc import Iterator, Mapping
from typing import Any

# What each library reads as it loads, in order of precedence.
_VARIABLES = {
    "openblas": ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"),
    "mkl": ("MKL_NUM_THREADS", "OMP_NUM_THREADS"),
    "blis": ("BLIS_NUM_THREADS", "OMP_NUM_THREADS"),
    "openmp": ("OMP_NUM_THREADS",),
}
ONE_THREAD = {names[0]: "1" for names in _VARIABLES.values()}


class _Limit:
    """It belongs to the process, so the first thread to enter sets it and the last to leave lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._environment: dict[str, str | None] = {}
        self._counts: dict[str, int] = {}

    def enter(self) -> None:
        with self._lock:
            libraries = _libraries(len(sys.modules))
            if not self._holders:
                self._counts = {library.filepath: library.num_threads for library in libraries}
                self._environment = {name: os.environ.get(name) for name in ONE_THREAD}
                os.environ.update(ONE_THREAD)  # for the libraries that are still to load
            self._holders += 1
            for library in libraries:
                library.set_num_threads(1)

    def leave(self) -> None:
        with self._lock:
            self._holders -= 1
            if self._holders:
                return
            for name, value in self._environment.items():
                if value is None:
                    os.environ.pop(name, None)
                else:
                    os.environ[name] = value
            for library in _libraries(len(sys.modules)):
                count = self._counts.get(library.filepath) or _default(library.internal_api, os.environ)
                library.set_num_threads(count)


_LIMIT = _Limit()


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    _LIMIT.enter()
    try:
        yield
    finally:
        _LIMIT.leave()


@functools.lru_cache(maxsize=1)
def _libraries(modules: int) -> list[Any]:
    """Finding them takes milliseconds, so it is done again only when a module has been imported."""
    from threadpoolctl import ThreadpoolController

    return list(ThreadpoolController().lib_controllers)


def _default(library: str, environment: Mapping[str, str]) -> int:
    """How many threads a library would have taken, had it loaded outside the limit."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for name in _VARIABLES.get(library, ()):
        wanted = environment.get(name, "").partition(",")[0].strip()
        if wanted.isdecimal() and int(wanted):
            return int(wanted) if library == "openmp" else min(int(wanted), cores)
    return cores
