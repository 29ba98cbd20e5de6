"""What holds for every component."""

import contextlib
import math
import pickle
import random
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from ramopt._settings.shapes import fields_of
from ramopt._settings.writing import to_plain


class ComponentContract:
    """What the contracts of all components share.

    Attributes:
        component: The object that is tested.
    """

    component: ClassVar[Any]

    def test_it_survives_pickling(self) -> None:
        """Workers get their own copy."""
        try:
            copy = pickle.loads(pickle.dumps(self.component))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise AssertionError(f"It cannot be pickled, so it cannot go to a worker: {error}") from error
        require(to_plain(copy) == to_plain(self.component), "A pickled copy has other settings.")

    def test_its_fields_are_described(self) -> None:
        kind: type = type(self.component)
        silent = [key for key, spec in fields_of(kind).items() if not spec.description]
        require(not silent, f"Declare {', '.join(silent)} with ramopt.field, so that users can look it up.")


def require(condition: object, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def require_same(
    found: Mapping[str, Any], wanted: Mapping[str, Any], message: str, tolerance: float = 1e-9
) -> None:
    require(
        found.keys() == wanted.keys(), f"{message}: {sorted(found.keys() ^ wanted.keys())} is in only one."
    )
    for name, value in wanted.items():
        same = found[name] == value or math.isclose(found[name], value, rel_tol=tolerance, abs_tol=1e-300)
        require(same, f"{message}: {name} is {found[name]}, not {value}.")


@contextlib.contextmanager
def unchanged(*inputs: Any) -> Iterator[None]:
    """Neither the inputs nor the global random generators may change inside the block."""
    before, generators = to_plain(inputs), _global_random_state()
    yield
    require(to_plain(inputs) == before, "It changed its own settings, or what it was given.")
    require(
        _global_random_state() == generators,
        "It used a global random generator. Use the one that it is given.",
    )


def _global_random_state() -> Any:
    return random.getstate(), to_plain(np.random.get_state())
