"""One law's greatest likelihood, and the likelihood-ratio intervals round it."""

import math
from collections.abc import Callable, Sequence
from statistics import NormalDist

import numpy as np

from ramopt import InputError, Law
from ramopt_plugins.lives.climbing import crossing, summit
from ramopt_plugins.lives.family import Family
from ramopt_plugins.lives.likelihood import IMPOSSIBLE, Likelihood
from ramopt_plugins.lives.sample import Sample

_SIZE_LIMIT, _FORM_LIMIT = 600.0, 16.0  # of logarithms
_FARTHEST_END = 70.0  # an interval that reaches this far in the logarithm is open
_ASIDE, _LEAST_FALL = 0.5, 1e-5  # a maximum is a summit if the likelihood falls that much this far from it
_NUDGE = 2e-5
_CONDENSING_ERROR = 1e-3  # of the log-likelihood, where an interval's ends lie about 1 below its top

_Offset = Callable[[Sequence[float]], float]  # a time's logarithm less that of the size, from the forms


class Estimate:
    """Check `exists` before anything else is used."""

    def __init__(self, family: Family, sample: Sample) -> None:
        self.family = family
        ends = np.where(sample.failed, sample.high, sample.low)
        self._unit = float(np.average(ends, weights=sample.count))
        self._step = 1 / math.sqrt(sample.failures)
        with np.errstate(all="ignore"):
            self._likelihood = Likelihood(sample, self._unit, condense=True)
            highest = self._climb()
            if self._likelihood.is_condensed:
                whole = Likelihood(sample, self._unit)
                highest = whole(family.law(self._point))
                if abs(highest - self._highest) > _CONDENSING_ERROR:
                    self._likelihood = whole
                    highest = self._climb()
            self.exists = self._is_a_summit()
        self.aic = self._likelihood.aic(highest, len(self._point))

    @property
    def parameters(self) -> dict[str, float]:
        size, *forms = self._point
        return self.family.parameters([size + math.log(self._unit), *forms])

    @property
    def law(self) -> Law:
        return self.family.kind.of_arrays(**self.parameters)

    @property
    def mean(self) -> float:
        with np.errstate(all="ignore"):
            return float(self._unit * np.exp(self._point[0] + self.family.log_mean(self._point[1:])))

    def interval(self, parameter: str | None, level: float) -> tuple[float, float]:
        """Of a parameter, or with None of the mean. An end that the data leave open is 0 or infinite."""
        score = NormalDist().inv_cdf((1 + level) / 2)
        low, high = sorted(self.value_at(parameter, side * score) for side in (-1, 1))
        return low, high

    def value_at(self, parameter: str | None, score: float) -> float:
        """Where the signed root of twice the fall of the profile likelihood is this normal score."""
        with np.errstate(all="ignore"):
            if parameter is None:
                return self.mean * math.exp(self._shift_of_a_time(self.family.log_mean, score))
            value, power = self.parameters[parameter], self.family.powers[parameter]
            if parameter not in self.family.forms:
                return value * math.exp(power * self._shift_of_a_time(lambda _: 0.0, score))
            index = self.family.forms.index(parameter)
            if not power:
                return value * math.exp(self._shift_of_a_form(index, score))
            return value * math.exp(power * self._shift_of_a_time(lambda at: power * at[index], score))

    def form_beside(self, mean: float, score: float) -> float:
        """The first form at this normal score, among the laws that have this mean."""

        def height(forms: Sequence[float]) -> float:
            return self._height([math.log(mean / self._unit) - self.family.log_mean(forms), *forms])

        with np.errstate(all="ignore"):
            highest, (likeliest, *others) = summit(height, self._point[1:], self._step, _FORM_LIMIT)
            side = math.copysign(1, score)
            reach = _FORM_LIMIT - side * likeliest
            distance = crossing(
                lambda by: highest - height([likeliest + side * by, *others]), score**2 / 2, self._step, reach
            )
        return math.exp(likeliest + side * min(distance, reach))

    def _height(self, point: Sequence[float]) -> float:
        if not abs(point[0]) <= _SIZE_LIMIT:
            return IMPOSSIBLE
        return self._likelihood(self.family.law(point))

    def _at_best_size(self, forms: Sequence[float], start: float) -> tuple[float, float]:
        highest, (size,) = summit(lambda at: self._height([*at, *forms]), [start], self._step, _SIZE_LIMIT)
        return highest, size

    def _climb(self) -> float:
        self._highest, self._point = IMPOSSIBLE, [0.0] * len(self.family.powers)

        def height(forms: Sequence[float]) -> float:
            highest, size = self._at_best_size(forms, self._point[0])
            if highest > self._highest:
                self._highest, self._point = highest, [size, *forms]
            return highest

        summit(height, self._point[1:], 0.3, _FORM_LIMIT)
        if not self.family.forms:
            self._polish()
        return self._highest

    def _polish(self) -> None:
        """Heights alone place a summit to seven digits. A parabola through three gives ten."""
        before, after = (self._height([self._point[0] + side]) for side in (-_NUDGE, _NUDGE))
        if (bend := 2 * self._highest - before - after) > abs(after - before):
            self._point[0] += _NUDGE * (after - before) / (2 * bend)

    def _is_a_summit(self) -> bool:
        """Not so where the likelihood has a level ridge, or keeps rising towards a limit."""
        size, *forms = self._point
        if self._highest <= IMPOSSIBLE or _is_at_a_limit(self._point):
            return False
        around = [self._height([size + side, *forms]) for side in (-_ASIDE, _ASIDE)]
        for index in range(len(forms)):
            around += [self._with_form_shifted(index, side)[0] for side in (-_ASIDE, _ASIDE)]
        try:
            self.family.kind(**self.parameters)
        except InputError:
            return False
        return max(around) < self._highest - _LEAST_FALL

    def _with_form_shifted(self, index: int, shift: float) -> tuple[float, list[float]]:
        """The greatest likelihood with one form held, and its point."""
        size, *forms = self._point
        held = forms.pop(index) + shift

        def with_held(others: Sequence[float]) -> list[float]:
            return [*others[:index], held, *others[index:]]

        if forms:
            forms = summit(
                lambda others: self._at_best_size(with_held(others), size)[0], forms, self._step, _FORM_LIMIT
            )[1]
        highest, size = self._at_best_size(with_held(forms), size)
        return highest, [size, *with_held(forms)]

    def _shift_of_a_form(self, index: int, score: float) -> float:
        reach = _FORM_LIMIT - math.copysign(1, score) * self._point[1 + index]
        return self._shift(lambda shift: self._with_form_shifted(index, shift), score, reach)

    def _shift_of_a_time(self, offset: _Offset, score: float) -> float:
        size, *start = self._point
        fitted = size + offset(start)

        def profile(shift: float) -> tuple[float, list[float]]:
            def point(forms: Sequence[float]) -> list[float]:
                return [fitted + shift - offset(forms), *forms]

            highest, forms = summit(lambda forms: self._height(point(forms)), start, self._step, _FORM_LIMIT)
            return highest, point(forms)

        return self._shift(profile, score, _FARTHEST_END)

    def _shift(
        self, profile: Callable[[float], tuple[float, list[float]]], score: float, reach: float
    ) -> float:
        side = math.copysign(1, score)
        step = self._step * max(abs(score), 0.1)
        distance = crossing(lambda by: self._highest - profile(side * by)[0], score**2 / 2, step, reach)
        # A fall that only the limit of the size brings about is none of the data's.
        if math.isfinite(distance) and abs(profile(side * distance)[1][0]) > _SIZE_LIMIT - 1:
            distance = math.inf
        return side * distance


def _is_at_a_limit(point: Sequence[float]) -> bool:
    return abs(point[0]) > _SIZE_LIMIT / 2 or any(abs(form) > _FORM_LIMIT - 1 for form in point[1:])
