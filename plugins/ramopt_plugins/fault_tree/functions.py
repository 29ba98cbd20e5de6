"""The functions that a formula may call, which are those of Open-PSA."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ramopt import Bounds, InputError
from ramopt_plugins.fault_tree import curves

CHANCE, POSITIVE, NOT_NEGATIVE = Bounds(at_least=0, at_most=1), Bounds(above=0), Bounds(at_least=0)

_OF_ONE = ("abs", "cos", "sin", "tan", "cosh", "sinh", "tanh", "exp", "log", "log10", "sqrt", "ceil", "floor")
# By name: the function, and the number of its arguments if that is fixed.
PLAIN: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(np, name), 1) for name in _OF_ONE},
    **{f"a{name}": (getattr(np, f"arc{name}"), 1) for name in ("cos", "sin", "tan")},
    "mod": (lambda left, right: np.fmod(np.trunc(left), np.trunc(right)), 2),
    "min": (lambda *terms: functools.reduce(np.minimum, terms), None),
    "max": (lambda *terms: functools.reduce(np.maximum, terms), None),
    "mean": (lambda *terms: sum(terms) / len(terms), None),
    "ite": (lambda test, then, otherwise: np.where(test != 0, then, otherwise), 3),
}
STEPPED = ("ceil", "floor", "mod", "ite", "min", "max")

_RATE, _REPAIR = {"rate": NOT_NEGATIVE}, {"repair_rate": NOT_NEGATIVE}
_TESTS = {"test_interval": POSITIVE, "first_test": NOT_NEGATIVE}
_FULL_TEST = {
    "broken_by_test": CHANCE,
    "test_duration": NOT_NEGATIVE,
    "up_in_test": CHANCE,
    "coverage": CHANCE,
    "bad_restart": CHANCE,
}
# By name and number of arguments: the curve, and its arguments but for the last, which is the time.
OVER_TIME: dict[tuple[str, int], tuple[Callable[..., curves.Curve], dict[str, Bounds]]] = {
    ("exponential", 2): (curves.exponential, _RATE),
    ("GLM", 4): (curves.repaired, {"down_at_start": CHANCE} | _RATE | _REPAIR),
    ("Weibull", 4): (curves.weibull, {"scale": POSITIVE, "shape": POSITIVE, "location": NOT_NEGATIVE}),
    ("periodic_test", 4): (curves.tested, _RATE | _TESTS),
    ("periodic_test", 5): (curves.tested_and_repaired, _RATE | _REPAIR | _TESTS),
    ("periodic_test", 11): (
        curves.tested_in_full,
        _RATE | {"rate_in_test": NOT_NEGATIVE} | _REPAIR | _TESTS | _FULL_TEST,
    ),
}
CURVES = tuple(dict.fromkeys(name for name, _ in OVER_TIME))


def check_call(name: str, count: int) -> None:
    counts = [arity for known, arity in OVER_TIME if known == name] or [PLAIN[name][1] or max(count, 1)]
    if count not in counts:
        raise InputError(f"{name} takes {' or '.join(map(str, counts))} arguments, not {count}.")


def curve_of(name: str, arguments: Sequence[Any]) -> curves.Curve:
    make, bounds = OVER_TIME[name, len(arguments) + 1]
    for (key, allowed), value in zip(bounds.items(), arguments, strict=True):
        if np.ndim(value):
            raise InputError(f"the {key} of {name} changes with time, and must be constant.")
        if float(value) not in allowed:
            raise InputError(f"the {key} of {name} is {value:g}, not {allowed.describe('number')}.")
    return make(*map(float, arguments))


def checked(value: Any, allowed: Bounds) -> float:
    if math.isnan(number := float(value)) or number not in allowed:
        raise InputError(f"it comes out as {number:g}, which is not {allowed.describe('number')}.")
    return number
