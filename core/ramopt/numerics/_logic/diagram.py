"""The public face of the engine."""

import decimal
import functools
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ramopt.numerics._logic import passes
from ramopt.numerics._logic.building import build
from ramopt.numerics._logic.circuit import Circuit
from ramopt.numerics._logic.gate import Gate

if TYPE_CHECKING:
    from ramopt.numerics._logic.cut_sets import CutSets

Array = NDArray[np.float64]
Chances = Mapping[str, ArrayLike]

_NUMBERS_AT_ONCE = 1_000_000
_DIGITS = (50, 350)  # the last leaves no error that a float could show
_SMALL_DIAGRAM = 2_000
_SLOPES_WITHIN, _SLOPES_WITHIN_IF_LARGE = 1e-13, 1e-8


class DecisionDiagram:
    """The exact chance that a gate is true, over independent events. Build it once and evaluate it often.

    `events` has the names that the gates read.
    """

    def __init__(self, top: Gate | str) -> None:
        """Logic that is too large raises `InputError`.

        Args:
            top: The gate, or the name of one event.
        """
        circuit = Circuit(top)
        self.events = circuit.events
        self._diagram = build(circuit)

    def chances(self, true: Chances, false: Chances | None = None) -> tuple[Array, Array]:
        """That the top is true, and that it is false. Nothing is subtracted, so both keep their digits.

        Args:
            true: Each event's chance by its name, as numbers or as arrays that broadcast together.
            false: The chances of not happening, which keep the digits of those near 1.
        """
        shape, given = self._given(true, false)
        of_top = self._of_top(given)
        return of_top[:, 0].reshape(shape), of_top[:, 1].reshape(shape)

    def error(self, true: Chances, errors: Chances, false: Chances | None = None) -> Array:
        """How far off either chance may be, if each event's is off by at most its error.

        Args:
            errors: Each event's absolute error, by its name.
        """
        shapes = (np.shape(by_event[name]) for by_event in (true, errors) for name in self.events)
        shape = np.broadcast_shapes(*shapes)
        _, given = self._given(true, false, shape)
        event_errors = self._table(errors, shape)
        top_errors = []
        for cases in self._batches(len(given)):
            chances = self._filled(given[cases])
            bounds = np.zeros((len(self._diagram.nodes), chances.shape[1]))
            bounds[1 : 1 + len(self.events)] = event_errors[cases].T
            passes.run(passes.fill_errors, self._diagram, chances, bounds)
            top_errors.append(bounds[self._diagram.top >> 1].copy())
        return np.concatenate(top_errors).reshape(shape)

    def importance(
        self, true: Mapping[str, float], false: Mapping[str, float] | None = None
    ) -> dict[str, tuple[float, float, float]]:
        """By event: the top's chance with it, that without it, and their difference, Birnbaum's measure.

        Args:
            true: Each event's chance, by its name.
            false: The chances of not happening, which keep the digits of those near 1.
        """
        (given,) = self._given(true, false)[1]
        top = self._of_top(given[None])[0, 0]
        slopes = self._slopes(given)
        with_event = top + given[1::2] * slopes
        without_event = top - given[::2] * slopes
        conditional = np.column_stack([with_event, without_event])
        # Where that subtraction lost digits, evaluate again with the event fixed.
        for event, side in np.argwhere(conditional < top / 2):
            fixed = given.copy()
            fixed[2 * event : 2 * event + 2] = (1 - side, side)
            conditional[event, side] = self._of_top(fixed[None])[0, 0]
        rows = np.column_stack([conditional.clip(0, 1), slopes]).tolist()
        return {name: (row[0], row[1], row[2]) for name, row in zip(self.events, rows, strict=True)}

    def slopes(self, true: Chances, false: Chances | None = None) -> dict[str, Array]:
        """Birnbaum's measure alone, for arrays. Unlike `importance`, it is right only to rounding."""
        shape, given = self._given(true, false)
        slopes = np.concatenate(
            [self._slopes_and_sizes(given[some])[0] for some in self._batches(len(given))]
        )
        return {name: slopes[:, index].reshape(shape) for index, name in enumerate(self.events)}

    def count_cut_sets(self) -> float:
        """How many least sets of events make the top true when no other event happens."""
        return self._cut_sets.count() if self._cut_sets else float(len(self._plain_cut_sets()))

    def cut_sets(self, true: Mapping[str, float]) -> Iterator[tuple[float, tuple[str, ...]]]:
        """Those sets from the likeliest down, each with the product of its events' chances."""
        chances = self._table(true, ())[0]
        if self._cut_sets:
            likeliest = self._cut_sets.likeliest(chances)
        else:
            likeliest = ((float(chances[events].prod()), events) for events in self._plain_cut_sets())
        return (
            (chance, tuple(self.events[event] for event in sorted(events))) for chance, events in likeliest
        )

    @functools.cached_property
    def _holds_at_rest(self) -> NDArray[np.bool_]:
        return self._filled(np.tile([[0.0, 1.0]], len(self.events))).ravel() > 0

    @functools.cached_property
    def _cut_sets(self) -> "CutSets | None":
        """None if the top is a constant or an event."""
        from ramopt.numerics._logic.cut_sets import CutSets

        is_plain = self._diagram.top >> 1 <= len(self.events)
        return None if is_plain else CutSets(self._diagram, self._holds_at_rest)

    def _plain_cut_sets(self) -> list[list[int]]:
        node = self._diagram.top >> 1
        return [[]] if self._holds_at_rest[self._diagram.top] else [[node - 1]] if node else []

    def _table(self, values: Chances, shape: tuple[int, ...]) -> Array:
        if not shape:
            return np.array([[values[name] for name in self.events]], float)
        table = np.empty((*shape, len(self.events)))
        for index, name in enumerate(self.events):
            table[..., index] = values[name]
        return table.reshape(int(np.prod(shape)), len(self.events))

    def _given(
        self, true: Chances, false: Chances | None, shape: tuple[int, ...] = ()
    ) -> tuple[tuple[int, ...], Array]:
        """The shape of the cases, and for each case the two chances of every event."""
        values = [by_event[name] for by_event in (true, false or true) for name in self.events]
        shapes = {np.shape(value) for value in values if type(value) is not float}
        shape = np.broadcast_shapes(shape, *shapes)
        happens = self._table(true, shape)
        pairs = np.stack([happens, 1 - happens if false is None else self._table(false, shape)], axis=-1)
        return shape, pairs.reshape(len(happens), 2 * len(self.events))

    def _batches(self, cases: int) -> Iterator[slice]:
        step = max(1, _NUMBERS_AT_ONCE // (2 * len(self._diagram.nodes)))
        return (slice(start, start + step) for start in range(0, max(cases, 1), step))

    def _filled(self, given: NDArray[Any]) -> NDArray[Any]:
        chances = np.empty((2 * len(self._diagram.nodes), len(given)), given.dtype)
        chances[0], chances[1] = 1, 0
        chances[2 : 2 + given.shape[1]] = given.T
        passes.run(passes.fill_chances, self._diagram, chances)
        return chances

    def _of_top(self, given: Array) -> Array:
        both = [self._diagram.top, self._diagram.top ^ 1]
        by_batch = [self._filled(given[cases])[both].T for cases in self._batches(len(given))]
        return np.concatenate(by_batch).clip(0, 1)

    def _slopes(self, given: Array) -> Array:
        """A slope is a difference, so it is taken again with more digits if its terms nearly cancel."""
        within = _SLOPES_WITHIN if len(self._diagram.nodes) <= _SMALL_DIAGRAM else _SLOPES_WITHIN_IF_LARGE
        slopes, sizes = self._slopes_and_sizes(given[None])
        rounding = float(np.finfo(float).eps)
        for digits in _DIGITS:
            if np.all(rounding * sizes <= within * np.abs(slopes)):
                break
            with decimal.localcontext(decimal.Context(prec=digits)):
                slopes, sizes = self._slopes_and_sizes(_as_decimals(given)[None])
            rounding = 10.0**-digits
        return slopes.ravel()

    def _slopes_and_sizes(self, given: NDArray[Any]) -> tuple[Array, Array]:
        slopes, sizes = np.zeros((2, len(self._diagram.nodes), len(given)), given.dtype)
        node, negated = divmod(self._diagram.top, 2)
        slopes[node], sizes[node] = 1 - 2 * negated, 1
        passes.run(passes.fill_slopes, self._diagram, self._filled(given), slopes, sizes)
        events = slice(1, 1 + len(self.events))
        return slopes[events].T.astype(float), sizes[events].T.astype(float)


def _as_decimals(given: Array) -> NDArray[Any]:
    """The smaller of an event's two chances has the digits, and the other follows from it."""
    chances = []
    for true, false in given.reshape(-1, 2).tolist():
        smaller = decimal.Decimal(min(true, false))
        chances += [smaller, 1 - smaller] if true <= false else [1 - smaller, smaller]
    return np.array(chances, object)
