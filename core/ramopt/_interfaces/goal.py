"""What a run strives for: objectives and constraints."""

import math
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs

from ramopt import _units as units
from ramopt._errors import Finding, InputError
from ramopt._interfaces.metrics import Metric
from ramopt._settings.base import Settings
from ramopt._settings.fields import field

_COMPARISON = re.compile(r"([^<>=]+)(<=|>=|==|<|>)([^<>=]+)")
_MIRRORED = {"<=": ">=", ">=": "<=", "<": ">", ">": "<", "==": "=="}
_EQUAL = 1e-9
_ROUNDING = 4 * sys.float_info.epsilon


@attrs.frozen
class Objective:
    """A metric to make small or large.

    Attributes:
        metric: Its name.
        sign: 1 or -1, which turns it into something to minimise.
    """

    metric: str
    sign: int


@attrs.frozen
class Constraint:
    """A limit on a metric.

    Attributes:
        metric: The metric's name.
        sense: One of `<=`, `>=`, `<`, `>` and `==`.
        limit: The number that it is compared with. A time is in the study's unit.
        text: The limit as the user wrote it.
        has_time_unit: Whether that text has a unit of time.
    """

    metric: str
    sense: str
    limit: float
    text: str
    has_time_unit: bool = False

    def excess(self, metrics: Mapping[str, float]) -> float:
        """How far past the limit the metric is, as a share of the limit. For "==", how far above.

        Args:
            metrics: A candidate's metrics, by name.
        """
        beyond = (as_float(metrics[self.metric]) - self.limit) / (abs(self.limit) or 1.0)
        return -beyond if ">" in self.sense else beyond

    def violation(self, metrics: Mapping[str, float]) -> float:
        """0 if the limit holds. Equal means within a billionth."""
        excess = self.excess(metrics)
        if self.sense == "==":
            return abs(excess) if abs(excess) > _EQUAL else 0.0
        # A sum that should just meet its limit may miss it in the last digit.
        holds = excess <= _ROUNDING * bool(self.limit) if "=" in self.sense else excess < 0
        return 0.0 if holds else max(excess, sys.float_info.min)


@attrs.frozen(kw_only=True)
class Goal(Settings):
    """Metrics to make small or large, and limits to keep. Several objectives give a Pareto front."""

    minimize: str | Sequence[str] = field("The metric, or metrics, to make small.", default=())
    maximize: str | Sequence[str] = field("The metric, or metrics, to make large.", default=())
    subject_to: str | Sequence[str] = field('Limits such as "availability >= 0.99".', default=())

    def validate(self) -> Iterator[Finding]:
        names = [objective.metric for objective in self.objectives]
        if not names:
            yield Finding(
                "", 'there is no objective. Add minimize or maximize, as in minimize = "total_cost".'
            )
        for name in dict.fromkeys(name for name in names if names.count(name) > 1):
            yield Finding("", f'"{name}" is an objective twice. Keep one.')
        for index, text in enumerate(_listed(self.subject_to)):
            try:
                _read_constraint(text, "h")
            except InputError as error:
                yield from error.under(f"subject_to.{index}").findings

    @property
    def objectives(self) -> tuple[Objective, ...]:
        """Those to minimise, and then those to maximise."""
        return (
            *(Objective(metric, 1) for metric in _listed(self.minimize)),
            *(Objective(metric, -1) for metric in _listed(self.maximize)),
        )

    def constraints(self, time_unit: str) -> tuple[Constraint, ...]:
        """The limits of `subject_to`, with times in the study's unit."""
        return tuple(_read_constraint(text, time_unit) for text in _listed(self.subject_to))


def exact_at_zero(limit: Constraint, declared: Callable[[], Mapping[str, Metric]]) -> Constraint:
    """A probability of 1e-12 is not 0. Only a metric with a sign, such as a balance, needs room to round."""
    if limit.sense != "==" or limit.limit:
        return limit
    has_no_sign = declared().get(limit.metric, Metric()).kind in ("probability", "count", "duration")
    return attrs.evolve(limit, sense="<=") if has_no_sign else limit


def as_float(value: float) -> float:
    """A count of states is an exact int, which can outgrow a float."""
    try:
        return float(value)
    except OverflowError:
        return math.inf


def _listed(value: str | Sequence[str]) -> Sequence[str]:
    return (value,) if isinstance(value, str) else value


def _read_constraint(text: str, time_unit: str) -> Constraint:
    if match := _COMPARISON.fullmatch(text):
        left, sense, right = (part.strip() for part in match.groups())
        for metric, direction, number in ((left, sense, right), (right, _MIRRORED[sense], left)):
            if (limit := _read_limit(number, time_unit)) is not None:
                return Constraint(metric, direction, limit, text, has_time_unit=number[-1].isalpha())
    raise InputError(
        f'"{text}" is not a limit. Write a metric, one of <=, >=, <, > and ==, and a number, '
        'as in "availability >= 0.99".'
    )


def _read_limit(text: str, time_unit: str) -> float | None:
    if re.fullmatch(units.NUMBER, digits := re.sub(r"(?<=\d)_(?=\d)", "", text)):
        return float(digits) if math.isfinite(float(digits)) else None
    quantity = units.split_quantity(text)
    if quantity and units.is_unit(quantity[1]):
        return units.convert(*quantity, units.Dimension.DURATION, time_unit)
    return None
