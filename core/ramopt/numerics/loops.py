"""Large loops that Numba compiles, and that allocate nothing. Importing this loads Numba, which is slow."""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba.extending import register_jitable

from ramopt.numerics._compiled import compiled
from ramopt.numerics._references import by_reference

__all__ = ["by_reference", "entry", "sources_digest", "step"]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Counting the references to its arrays would take most of a loop's time.
# No fastmath: it sums in another order when freshly compiled than when cached, which changes results.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def step(function: _Function) -> _Function:
    """A decorator for a function that only compiled code calls.

    Numba optimises it anew inside each caller, so give a large one few callers.

    Args:
        function: The function to compile.
    """
    return cast(_Function, register_jitable(**_OPTIONS)(function))


def entry(function: _Function) -> _Function:
    """A decorator for the function that Python calls. Its cache holds all the steps too.

    Args:
        function: The function to compile.
    """
    return compiled(function, nogil=True, **_OPTIONS)


def sources_digest(files: Iterable[Path]) -> int:
    """A number for the entry to close over, as its cache notices no change in the files of its steps.

    Args:
        files: The source files of the steps.
    """
    here = Path(__file__)
    sources = b"".join(file.read_bytes() for file in [*sorted(files), here, here.with_name("_references.py")])
    return int.from_bytes(hashlib.blake2b(sources, digest_size=7).digest())
