"""A model's metrics as functions of sums that have one term from each variable."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Protocol, runtime_checkable

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt._interfaces.by_call import ByCall
from ramopt._interfaces.variables import Variable


@attrs.frozen(kw_only=True, eq=False)
class SumProduct:
    """`factor` × exp(−Σ `loss`) × Π (Σ `sums[j]`) ** `powers[j]`, each Σ over a decision's options.

    Leave out what is not needed: a cost is one row of `sums`, and an availability is a `loss`.

    Attributes:
        factor: The constant in front.
        loss: A term for each option that was asked for.
        sums: Rows of such terms. Without `powers` there is at most one row, of any sign.
        powers: One for each row of `sums`. With them, no factor, power or term of `sums` is negative, and the
            metric must be one that is only bounded.
        is_complement: Puts 1 − exp(−Σ `loss`) in the place of the exponential, and takes no `sums`.
    """

    factor: float = 1.0
    loss: NDArray[np.float64] | None = None
    sums: NDArray[np.float64] | None = None
    powers: NDArray[np.float64] | None = None
    is_complement: bool = False


@attrs.frozen(kw_only=True, eq=False)
class Separation:
    """Metrics as totals of `SumProduct`s. An option is one value of one variable.

    Options are numbered through the variables in their order, and through each one's `values()`.

    Attributes:
        products: `products(metric, options, near)` takes the rising numbers of the options that are still
            open, and the places among those of one decision.
        exact: The metrics to which the products add up.
        bounded: The metrics whose products add up to no more than them, for any decision of those options.
            They should be close around `near`.
        leading: For a bounded metric, the variable, if any, that must be settled first.
    """

    products: Callable[[str, NDArray[np.intp], NDArray[np.intp]], Sequence[SumProduct]]
    exact: Collection[str]
    bounded: Collection[str] = ()
    leading: Mapping[str, str] = attrs.Factory(dict)


@runtime_checkable
class Separates(Protocol, metaclass=ByCall):
    """A model whose metrics are functions of sums, which `milp` can search with no solver."""

    def separate(self, variables: Mapping[str, Variable]) -> Separation | None:
        """The metrics as such sums, or None. Leave the work to `products`.

        Args:
            variables: The model's variables, which a study may have narrowed.
        """
