"""From the events as stated to the chances of those that the diagram reads."""

import contextlib
import functools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ramopt import Bounds, InputError, errors_under
from ramopt_plugins.fault_tree import curves
from ramopt_plugins.fault_tree.common_cause import factors_of, method_of, shares
from ramopt_plugins.fault_tree.curves import Array, Curve
from ramopt_plugins.fault_tree.events import CommonCause, Event, has_rate, is_blank
from ramopt_plugins.fault_tree.formulas import TIME, Scope, names_in, parse
from ramopt_plugins.fault_tree.functions import CHANCE, NOT_NEGATIVE, POSITIVE, checked
from ramopt_plugins.fault_tree.ordering import inputs_first
from ramopt_plugins.fault_tree.structure import Structure

_ENDLESS = Bounds(above=0, at_most=math.inf)
_ANY_TIMES = np.zeros(1)
_ROUNDING = 1e-15

ByName = dict[str, Any]


class Chances:
    """Making one checks the numbers. Each event has a source: a fixed chance, a curve or a formula."""

    def __init__(
        self,
        structure: Structure,
        events: Mapping[str, Event],
        groups: Mapping[str, CommonCause],
        parameters: Mapping[str, float | str],
    ) -> None:
        self._structure, self._parameters = structure, parameters
        formulas = {name: given for name, given in parameters.items() if isinstance(given, str)}
        self._formulas = _in_order(tuple(formulas.items())) if formulas else []
        self.scope = self._scope_at(_ANY_TIMES)
        self.stated: dict[str, tuple[str, Event]] = {}
        self.shares: dict[str, float] = {}
        for name, group in groups.items():
            self._add_group(name, group, events)
        self.sources: dict[str, float | Curve | str] = {}
        for name in structure.events:
            if name not in self.stated:
                chance = events[name].probability
                if type(chance) is float and 0 <= chance <= 1:  # the commonest by far
                    self.sources[name] = chance
                    continue
                self.stated[name] = f"events.{name}", events[name]
            self.sources[name] = self._source(*self.stated[name])
        self.changing = [name for name in self.stated if not isinstance(self.sources.get(name, 0.0), float)]

    def at(self, time: Array | float) -> tuple[ByName, ByName]:
        """That each event has happened, and that it has not. At a single time they are plain numbers."""
        true: ByName = dict(self.sources)
        false: ByName = {name: 1 - chance for name, chance in true.items() if isinstance(chance, float)}
        if self.changing:
            scope = self._scope_at(times := np.atleast_1d(np.asarray(time, float)))
            for name in self.changing:
                happened, has_not, _ = np.broadcast_arrays(*self._at(name, scope), times)
                true[name] = happened.reshape(np.shape(time))
                false[name] = has_not.reshape(np.shape(time))
        for name in self.shares.keys() & true.keys():
            share = self.shares[name]
            true[name], false[name] = share * true[name], (1 - share) + share * false[name]
        return true, false

    def curves(self) -> list[Curve]:
        return [
            *self.scope.curves,
            *(source for source in self.sources.values() if isinstance(source, Curve)),
        ]

    def number(self, path: str, event: Event, key: str, allowed: Bounds = _ENDLESS) -> float:
        return self._constant(getattr(event, key), f"{path}.{key}", allowed)

    def rate(self, path: str, event: Event) -> float:
        if event.mtbf is not None:
            return 1 / self.number(path, event, "mtbf")
        return self.number(path, event, "rate", NOT_NEGATIVE)

    def _constant(self, given: float | str, path: str, allowed: Bounds) -> float:
        with _under(path):
            if np.ndim(value := self.scope.value(parse(given)) if isinstance(given, str) else given):
                raise InputError("it changes with time, and must be constant.")
            return checked(value, allowed)

    def _scope_at(self, times: Array) -> Scope:
        scope = Scope({**self._parameters, TIME: times})
        for name in self._formulas:
            with _under(f"parameters.{name}"):
                scope.values[name] = scope.value(parse(str(self._parameters[name])))
        return scope

    def _add_group(self, name: str, group: CommonCause, events: Mapping[str, Event]) -> None:
        path, where = f"common_cause.{name}", f"common_cause.{name}.{method_of(group)}"
        factors = [self._constant(factor, where, CHANCE) for factor in factors_of(group)]
        with _under(where):
            by_size = shares(group, factors)
        first = group.members[0]
        total = (f"events.{first}", events[first]) if is_blank(group) else (path, group)
        for member in group.members:
            self.stated[member] = (f"events.{member}", events[member]) if member in events else total
            self.shares[member] = by_size[1]
        for event, members in self._structure.shared[name].items():
            self.stated[event], self.shares[event] = total, by_size[len(members)]

    def _source(self, path: str, event: Event) -> float | Curve | str:
        if event.law is not None:
            return curves.of_law(event.law)
        if isinstance(formula := event.probability, str):
            if isinstance(term := parse(formula), str) and type(self.scope.values[term]) is float:
                chance = self.scope.values[term]
                if 0 <= chance <= 1:  # a bare parameter, as in a sample
                    return float(chance)
            with _under(f"{path}.probability"):
                if np.ndim(self.scope.value(term)):
                    return formula
        if not has_rate(event):
            return self.number(path, event, "probability", CHANCE)
        rate = self.rate(path, event)
        repair_rate = None if event.mttr is None else 1 / self.number(path, event, "mttr")
        if event.test_interval is None:
            return curves.repaired(0, rate, repair_rate) if repair_rate else curves.exponential(rate)
        first = interval = self.number(path, event, "test_interval", POSITIVE)
        if event.first_test is not None:
            first = self.number(path, event, "first_test", NOT_NEGATIVE)
        if repair_rate is None:
            return curves.tested(rate, interval, first)
        return curves.tested_and_repaired(rate, repair_rate, interval, first)

    def _at(self, name: str, scope: Scope) -> Any:
        source, times = self.sources[name], scope.values[TIME]
        if isinstance(source, Curve):
            with np.errstate(all="ignore"):
                return np.clip(source.at(times), 0, 1).reshape(2, *times.shape)
        with _under(f"{self.stated[name][0]}.probability"):
            true, false = scope.both(parse(str(source)))
            if (wrong := ~(np.minimum(true, false) >= -_ROUNDING)).any():
                outcome = f"it comes out as {true[wrong][0]:g} at the time {times[wrong][0]:g}"
                raise InputError(f"{outcome}, which is not from 0 to 1.")
        return np.clip(true, 0, 1), np.clip(false, 0, 1)


@functools.lru_cache(maxsize=16)
def _in_order(formulas: tuple[tuple[str, str], ...]) -> list[str]:
    return inputs_first({name: list(names_in(parse(text))) for name, text in formulas}, "parameters")


@contextlib.contextmanager
def _under(path: str) -> Iterator[None]:
    with errors_under(path), np.errstate(all="ignore"):
        yield
