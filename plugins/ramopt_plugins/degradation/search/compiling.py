"""How the search is compiled.

Numba optimises a step anew inside each of its callers, so the large steps have one caller and few levels.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# The search allocates nothing, and counting the references to its arrays would take most of its time.
# No fastmath: it sums in another order when freshly compiled than when cached, which changes the schedule.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_COMPILED = (
    "balancing",
    "carrying",
    "compiling",
    "edits",
    "loop",
    "moves",
    "records",
    "references",
    "scoring",
)


def step(function: Function) -> Function:
    """For a function that only compiled code calls."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def entry(function: Function) -> Function:
    """For a function that Python calls. Its cache holds all the steps too."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder for the cache can be written to
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def sources_digest() -> int:
    """Numba's cache notices a change only in the entry's own file, and in the values that it closes over."""
    folder = Path(__file__).parent
    sources = b"".join((folder / f"{name}.py").read_bytes() for name in _COMPILED)
    return int.from_bytes(hashlib.blake2b(sources, digest_size=7).digest())
