"""How the costs weigh the model's metrics, found by pricing symbols."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NoReturn

import attrs


@attrs.frozen(eq=False)
class Weighted:
    """A constant plus multiples of metrics. Any operation that would not give another such raises."""

    constant: float
    weights: Mapping[str, float]

    __array_ufunc__ = None

    @classmethod
    def of(cls, value: Any) -> "Weighted":
        if isinstance(value, Weighted):
            return value
        if not isinstance(value, Real):
            raise TypeError("It is neither a number nor linear in the metrics.")
        return cls(float(value), {})

    def value(self, metrics: Mapping[str, float]) -> tuple[float, float]:
        """With the size of its parts, by which to judge rounding."""
        parts = [self.constant, *(weight * metrics[name] for name, weight in self.weights.items())]
        return sum(parts), sum(map(abs, parts))

    def __add__(self, other: Any) -> "Weighted":
        added, weights = Weighted.of(other), dict(self.weights)
        for name, weight in added.weights.items():
            weights[name] = weights.get(name, 0.0) + weight
        return Weighted(self.constant + added.constant, {name: w for name, w in weights.items() if w})

    def __mul__(self, other: Any) -> "Weighted":
        if (factor := Weighted.of(other)).weights:
            return factor * self._number()
        weights = {name: weight * factor.constant for name, weight in self.weights.items() if factor.constant}
        return Weighted(self.constant * factor.constant, weights)

    def __truediv__(self, other: Any) -> "Weighted":
        return self * (1 / Weighted.of(other)._number())

    def __neg__(self) -> "Weighted":
        return self * -1

    def __pos__(self) -> "Weighted":
        return self

    def __sub__(self, other: Any) -> "Weighted":
        return self + -Weighted.of(other)

    def __rsub__(self, other: Any) -> "Weighted":
        return -self + Weighted.of(other)

    __radd__, __rmul__ = __add__, __mul__

    def __bool__(self) -> NoReturn:
        raise TypeError("A symbol is neither true nor false.")

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError("A symbol cannot be compared.")

    def _number(self) -> float:
        if self.weights:
            raise TypeError("It is not linear in the metrics.")
        return self.constant
