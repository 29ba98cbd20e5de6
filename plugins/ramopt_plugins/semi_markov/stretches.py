"""What happens in the stretches between maintenances: followed one by one, or looked up in a table."""

import itertools
import math
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt.numerics import SAME_TIME
from ramopt_plugins.semi_markov.curves import EXTREMES, FAILURES, FINAL_UP, Curves
from ramopt_plugins.semi_markov.march import March, Precision
from ramopt_plugins.semi_markov.polynomials import Array
from ramopt_plugins.semi_markov.process import Numbers, Policy, Process

_TABULATED_AGES = 25
_STENCIL = np.arange(8)
_LAST_STENCIL = _TABULATED_AGES - len(_STENCIL)
_TO_POWERS = np.linalg.inv(np.vander(_STENCIL - 3.5, increasing=True))
_LAST_DIFFERENCE = np.diff(np.eye(len(_STENCIL)), len(_STENCIL) - 1)[:, 0] / math.factorial(len(_STENCIL) - 1)


class Stretches:
    """The stretches of many policies, end to end. A kind says how long one is, and whether it is the last."""

    def __init__(self, process: Process, policies: Sequence[Policy]) -> None:
        ages, kinds, slots = [], [], process.slots
        for policy in policies:
            ages += process.starting_ages(policy)
            kinds += [finish - before for before, finish in zip((0, *policy), policy, strict=False)]
            kinds.append(slots + (policy[-1] if policy else 0))
        self.ages, self.kinds = np.array(ages) * process.ages, np.array(kinds)
        self.counts = np.array([len(policy) + 1 for policy in policies])
        self.firsts = self.counts.cumsum() - self.counts


@attrs.frozen(eq=False)
class Stretch:
    """One stretch over time: a mixture of the problems in some curves."""

    curves: Curves
    problems: Numbers
    weights: Array

    def mixed(self, series: Array) -> Array:
        return np.tensordot(self.weights, series[0, self.problems], 1)


def follow(process: Process, precision: Precision, policy: Policy) -> tuple[list[Stretch], Array, Array]:
    """One policy from start to end: its stretches, and their summaries with the errors."""
    march, restarted = March(process, precision, 1), np.ones(2)
    stretches, summaries, doubts = [], [], []
    ends = [*(slot * process.slot for slot in policy), process.horizon]
    is_up, is_restored = process.is_up, process.is_restored
    starts_down = not is_up[process.initial]
    for (begin, end), age in zip(itertools.pairwise([0, *ends]), process.starting_ages(policy), strict=True):
        is_maintained = end < process.horizon
        curves = march.stretch(np.array([age]), np.array([end - begin]), restarted)
        values, errors = curves.summary(end - begin, process.stop * is_maintained)
        at_end = curves.states_at(end - begin)
        if is_maintained and starts_down:
            fine, coarse = at_end @ (is_restored & is_up)
            values[FAILURES] += fine
            errors[FAILURES] += abs(fine - coarse)
        if not begin and starts_down:
            values[EXTREMES], errors[EXTREMES] = (1, 0), 0
        stretches.append(Stretch(curves, np.zeros(1, np.intp), np.ones(1)))
        summaries.append(values)
        doubts.append(errors)
        # The smaller share is the better known, and taking the other as the rest keeps the whole at 1.
        restored, kept = at_end @ is_restored, at_end @ ~is_restored
        restarted = np.where(restored < kept, restored, 1 - kept)
        march.maintain(end - begin)
    return stretches, np.array(summaries), np.array(doubts)


class Table:
    """Where maintenance restores every state, a stretch depends only on its starting age and its kind.

    The table holds every kind at evenly spaced ages from `youngest` to `oldest`, or at that one age.
    """

    def __init__(self, process: Process, precision: Precision, youngest: float, oldest: float) -> None:
        ages = np.linspace(youngest, oldest, _TABULATED_AGES if oldest > youngest else 1)
        self._youngest, self._spacing = youngest, (oldest - youngest) / (_TABULATED_AGES - 1)
        # It takes time to grow old, which leaves less of the horizon.
        youngest_served = ages[np.maximum(np.minimum(np.arange(len(ages)), _LAST_STENCIL + 7) - 4, 0)]
        needed = process.horizon - youngest_served / (process.maintenance.rejuvenation or 1) * (1 - SAME_TIME)
        self.curves = March(process, precision, len(ages)).stretch(ages, needed, np.ones(2))
        slots = process.slot * np.arange(process.slots)
        lengths = np.append(slots, process.horizon - slots)
        stops = np.repeat([process.stop, 0], len(slots))
        values, errors = self.curves.summaries(lengths, stops)
        if not process.is_up[process.initial]:
            maintained = slice(len(slots))  # the kinds that end in a maintenance, which takes the system down
            values[:, maintained, FAILURES] += values[:, maintained, FINAL_UP]
            errors[:, maintained, FAILURES] += errors[:, maintained, FINAL_UP]
            values[..., EXTREMES], errors[..., EXTREMES] = (1, 0), 0
        self._values, self._errors = values.swapaxes(0, 1).copy(), errors.swapaxes(0, 1).copy()

    def look_up(self, ages: Array, kinds: Numbers) -> tuple[Array, Array, Array | float]:
        """The summaries, the errors of solving them, and the errors of interpolating in age."""
        if not self._spacing:
            return self._values[kinds, 0], self._errors[kinds, 0], 0.0
        nearest, rows, weights = self._stencils(ages)
        interpolated = weights @ self._values[kinds[:, None], rows]
        values, last_terms = interpolated[:, 0], interpolated[:, 1]
        return values, self._errors[kinds, nearest], np.abs(last_terms)

    def stretch(self, age: float) -> Stretch:
        if not self._spacing:
            return Stretch(self.curves, np.zeros(1, np.intp), np.ones(1))
        _, rows, weights = self._stencils(np.array([age]))
        return Stretch(self.curves, rows[0], weights[0, 0])

    def _stencils(self, ages: Array) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
        """The nearest row, the rows round each age, and their weights in the value and in its last term."""
        place = (ages - self._youngest) / self._spacing
        first = np.minimum(np.maximum(place.astype(np.intp) - 3, 0), _LAST_STENCIL)
        distances = (place - first)[:, None] - _STENCIL
        weights = np.empty((len(ages), 2, len(_STENCIL)))
        # Row by row, so that a policy's last digits do not depend on which others share its batch.
        weights[:, :1] = np.vander(place - first - 3.5, len(_STENCIL), increasing=True)[:, None] @ _TO_POWERS
        farthest = np.maximum(distances[:, 0], -distances[:, -1])
        weights[:, 1] = (distances.prod(axis=1) / farthest)[:, None] * _LAST_DIFFERENCE
        return np.rint(place).astype(np.intp), first[:, None] + _STENCIL, weights
