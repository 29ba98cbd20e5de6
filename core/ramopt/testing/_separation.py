"""What a model's sums give for one decision."""

import itertools
import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ramopt._interfaces.separation import Separation, SumProduct
from ramopt._interfaces.variables import Decision, Variable


def stated_value(
    separation: Separation, variables: Mapping[str, Variable], metric: str, decision: Decision, near: Decision
) -> float:
    options = np.arange(sum(int(variable.size) for variable in variables.values()))
    products = separation.products(metric, options, _places(variables, near))
    return math.fsum(_value(product, _places(variables, decision)) for product in products)


def _places(variables: Mapping[str, Variable], decision: Decision) -> NDArray[np.intp]:
    starts = itertools.accumulate((int(variable.size) for variable in variables.values()), initial=0)
    ranks = (list(variable.values()).index(decision[name]) for name, variable in variables.items())
    return np.array([start + rank for start, rank in zip(starts, ranks, strict=False)])


def _value(product: SumProduct, places: NDArray[np.intp]) -> float:
    loss = 0.0 if product.loss is None else product.loss[places].sum()
    fading = -math.expm1(-loss) if product.is_complement else math.exp(-loss)
    sums = np.ones(1) if product.sums is None else product.sums[:, places].sum(axis=1)
    return product.factor * fading * float(np.prod(sums if product.powers is None else sums**product.powers))
