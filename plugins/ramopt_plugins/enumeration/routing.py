"""Choosing a route for each output and status: an exact one if there is any, and the cheapest of those."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ramopt import Finding, InputError
from ramopt_plugins.enumeration.convolved import Convolved, Packing
from ramopt_plugins.enumeration.gated import gated_route
from ramopt_plugins.enumeration.limits import MOST_LEVELS, MOST_MODES
from ramopt_plugins.enumeration.logic import MISFIT, Logic, path_of
from ramopt_plugins.enumeration.rounded import Rounded
from ramopt_plugins.enumeration.routes import Linear, OwnModes, Parts, Route
from ramopt_plugins.enumeration.terms import Call, Formula, Sum
from ramopt_plugins.enumeration.values import errors_in_mode

Attempt = Callable[[], Route]

_FEW = 50_000  # levels or modes
_TOO_MANY_SUMS = "it reads too many sums of components at once. Split it, or give max_failed."


@functools.lru_cache(maxsize=4)
def routes_of(logic: Logic, counts: tuple[int, ...]) -> dict[str, Route]:
    """They hold for any rates. Raises InputError for all that a listing would, and for what has no route."""
    checked = logic.with_status_check()
    routes, findings = {}, []
    for name, formula in checked.formulas().items():
        router = _Router(counts, logic.row_count, is_check=name == MISFIT)
        try:
            routes[name] = router.route(formula, functools.partial(gated_route, checked, name, counts))
        except InputError as error:
            reason = error.findings[0].message
            task = (
                "the check that exactly one holds cannot be made" if router.is_check else "it cannot be had"
            )
            findings.append(
                Finding(path_of(name), f"its modes are too many to list, and {task} without: {reason}")
            )
            continue
        failures = routes[name].find((lambda x: x != 0) if router.is_check else (lambda x: ~np.isfinite(x)))
        if failures is not None:
            findings += (x for x in errors_in_mode(logic, counts, failures) if x.at == path_of(name))
    if findings:
        raise InputError(*findings)
    return {name: route for name, route in routes.items() if name != MISFIT}


class _Router:
    def __init__(self, counts: Sequence[int], row_count: int, *, is_check: bool) -> None:
        self._counts, self._row_count, self.is_check = counts, row_count, is_check

    def route(self, formula: Formula, gated: Attempt | None = None) -> Route:
        refusal = None
        for attempt in filter(None, self._attempts(formula, gated)):
            try:
                return attempt()
            except InputError as error:
                refusal = error
        raise refusal or InputError(_TOO_MANY_SUMS)

    def _attempts(self, formula: Formula, gated: Attempt | None) -> list[Attempt | None]:
        counts, rows = self._counts, self._row_count
        modes = math.prod(counts[index] + 1 for index in formula.components)
        if isinstance(formula.top, Sum) and not self.is_check and modes > 2:
            return [functools.partial(Linear, formula.top, counts)]
        direct, size = self._direct(formula, modes)
        if direct and (len(formula.axes) < 2 or size <= _FEW):
            return [direct]
        if len(formula.axes) < 2:
            return [functools.partial(Rounded, formula, counts, rows)]
        parts = [] if self.is_check else _parts_of(formula.top)
        adding = functools.partial(self._added, parts) if len(parts) > 1 else None
        whole = [direct, gated] if formula.reads_profile else [gated, direct]
        may_cancel = len({factor > 0 for factor, _ in parts}) > 1
        return [*whole, adding] if may_cancel or direct else [adding, *whole]

    def _direct(self, formula: Formula, modes: int) -> tuple[Attempt | None, int]:
        """A route that computes the formula at every level or in every mode, and how many those are."""
        most_levels = MOST_LEVELS if len(formula.axes) < 2 else 2 * MOST_LEVELS // len(formula.axes)
        if packing := Packing.of(formula, self._counts, min(most_levels, 4 * modes)):
            return functools.partial(Convolved, formula, packing, self._row_count), packing.lattice.size
        if modes > MOST_MODES:
            return None, modes
        return functools.partial(OwnModes, formula, self._counts, self._row_count), modes

    def _added(self, parts: Sequence[tuple[float, Any]]) -> Route:
        return Parts([(factor, self.route(Formula(part))) for factor, part in parts])


def _parts_of(top: Any) -> list[tuple[float, Any]]:
    """The terms of which it is a weighted sum."""
    parts, waiting = [], [(1.0, top)]
    while waiting:
        factor, term = waiting.pop()
        ufunc, operands = (term.ufunc, term.operands) if isinstance(term, Call) else (None, (term,))
        first, last = operands[0], operands[-1]
        if ufunc in (np.add, np.subtract):
            waiting += [(factor, first), (factor if ufunc is np.add else -factor, last)]
        elif ufunc is np.multiply and _is_factor(first):
            waiting.append((factor * float(first), last))
        elif ufunc in (np.multiply, np.divide) and _is_factor(last):
            waiting.append((float(ufunc(factor, last)), first))
        else:
            parts.append((factor, term))
    return parts


def _is_factor(operand: Any) -> bool:
    return not np.ndim(operand) and 0 < abs(float(operand)) < math.inf
