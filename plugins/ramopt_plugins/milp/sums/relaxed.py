"""The objective and the limits as sums that lie below them in a region."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from ramopt import SumProduct
from ramopt_plugins.milp.sums.estimates import Estimate, estimate, is_linear, padded
from ramopt_plugins.milp.sums.goal import LAST_DIGITS, Ceiling, Wanted
from ramopt_plugins.milp.sums.options import Array, Options, Places, shaved
from ramopt_plugins.milp.sums.region import Region
from ramopt_plugins.milp.sums.weights import Weighted

_LARGEST_WHOLE = 1e11
_LARGEST_LOSS = 800.0  # whose exponential is 0


@attrs.frozen(eq=False)
class Side:
    """The objective, or a limit's excess: a sum over all options, and the products that are no sums."""

    terms: Array
    curved: Sequence[SumProduct] = ()
    bounded: Sequence[tuple[str, float]] = ()

    @property
    def is_sum(self) -> bool:
        return not self.curved and not self.bounded


class Relaxed:
    """An objective that only rises or only falls with one loss is searched as that loss, with no error."""

    def __init__(self, wanted: Wanted, options: Options) -> None:
        self._separation, self._options = wanted.separation, options
        exact = [name for name in wanted.metrics if name in wanted.separation.exact]
        everything = options.numbers[:-1], options.starts[:-1]
        self._exact = {name: wanted.separation.products(name, *everything) for name in exact}
        self._constant, self._fading = wanted.objective.constant, self._only_fading(wanted.objective)
        self.objective = Side(_rising(self._fading)) if self._fading else self._side(wanted.objective)
        self.limits = [self._limit(ceiling) for ceiling in wanted.ceilings]

    def score(self, objective: float, numbers: Places) -> float:
        """A decision's objective as it is searched."""
        return float(self.objective.terms[numbers].sum()) if self._fading else objective

    def as_objective(self, score: float) -> float:
        if self._fading is None or math.isinf(score):
            return score
        loss = max(score if _rises(self._fading) else -score, -_LARGEST_LOSS / 2)
        fading = -math.expm1(-loss) if self._fading.is_complement else math.exp(-loss)
        return self._constant + self._fading.factor * fading - LAST_DIGITS * abs(self._constant)

    def under(self, side: Side, region: Region, cutoff: float | None) -> tuple[Array, list[Estimate]]:
        numbers = region.options.numbers[:-1]
        products = [_of_options(product, numbers) for product in side.curved]
        for name, weight in side.bounded:
            near = region.options.best(-region.point)[:-1]
            products += [_times(own, weight) for own in self._separation.products(name, numbers, near)]
        estimates = [estimate(product, region, cutoff) for product in products]
        return sum((each.terms for each in estimates), side.terms[region.options.numbers]), estimates

    def _products(self, total: Weighted) -> list[SumProduct]:
        return [_times(own, w) for name, w in total.weights.items() for own in self._exact.get(name, ())]

    def _only_fading(self, total: Weighted) -> SumProduct | None:
        products = self._products(total)
        if len(total.weights) == len(products) == 1 and products[0].sums is None:
            return products[0] if products[0].loss is not None and products[0].factor else None
        return None

    def _side(self, total: Weighted) -> Side:
        products = self._products(total)
        terms = sum(map(shaved, _linear_parts(products)), shaved(self._options.constant(total.constant)))
        bounded = [(name, weight) for name, weight in total.weights.items() if name not in self._exact]
        return Side(terms, [own for own in products if not is_linear(own)], bounded)

    def _limit(self, ceiling: Ceiling) -> Side:
        total, constant = ceiling.total, self._options.constant
        most = ceiling.most + ceiling.leeway
        if fading := self._only_fading(total):
            loss = _loss_at((most - total.constant) / fading.factor, fading.is_complement)
            return Side(_rising(fading) + shaved(constant(-loss if _rises(fading) else loss)))
        side, parts = self._side(total - most), _linear_parts(self._products(total))
        numbers = np.concatenate([[total.constant], *parts, list(total.weights.values())])
        is_small = np.abs(numbers).sum() + abs(most) < _LARGEST_WHOLE
        if side.is_sum and is_small and (numbers == np.rint(numbers)).all():
            # Whole numbers add up with no rounding, so a strict limit can be told from its edge.
            most = math.ceil(ceiling.most) - 1 if ceiling.is_strict else math.floor(most)
            margin = 2.0**-40 * float(-self._options.least(-np.abs(sum(parts, constant(most)))))
            return Side(sum(parts, constant(total.constant - most - margin)))
        return side


def _linear_parts(products: Sequence[SumProduct]) -> list[Array]:
    return [own.factor * padded(own.sums[0]) for own in products if is_linear(own) and own.sums is not None]


def _times(product: SumProduct, weight: float) -> SumProduct:
    return attrs.evolve(product, factor=weight * product.factor)


def _of_options(product: SumProduct, numbers: Places) -> SumProduct:
    loss, sums = (None if terms is None else terms[..., numbers] for terms in (product.loss, product.sums))
    return attrs.evolve(product, loss=loss, sums=sums)


def _rises(fading: SumProduct) -> bool:
    return (fading.factor > 0) == fading.is_complement


def _rising(fading: SumProduct) -> Array:
    """The loss, with the sign by which the product rises with it."""
    assert fading.loss is not None
    return shaved(padded(fading.loss if _rises(fading) else -fading.loss))


def _loss_at(share: float, is_complement: bool) -> float:
    """Where no loss gives that share, one so large that the limit is met always or never."""
    if (share >= 1) if is_complement else (share <= 0):
        return 1e6 * _LARGEST_LOSS
    return -math.log1p(-share) if is_complement else -math.log(share)
