"""A comparison of sums as one weighted gate, where rounding provably cannot change its outcome."""

import ast
import collections
import functools
import math
from collections.abc import Sequence
from fractions import Fraction

import attrs

from ramopt._settings.expressions import SAME
from ramopt.numerics._formulas.gates import ALWAYS, Condition, all_of
from ramopt.numerics._formulas.partition import FEW_PAIRS, partition
from ramopt.numerics._formulas.terms import Term
from ramopt.numerics._logic.gate import Gate

_ROUNDING = 1.12e-16  # of one operation
_MOST_STEPS = 200_000
_MOST_SUMS = 50_000
_EXACT_BELOW, _EXACT_PARTS = 2**42, 2**10  # sums of such numbers fit a float's 53 bits
_WIDEST = 1e100  # factors within this cannot underflow


@attrs.define
class _Sum:
    """Exact weights by condition. The floats are off by at most `drift` of `size`."""

    weights: dict[Condition, Fraction] = attrs.Factory(lambda: collections.defaultdict(Fraction))
    size: float = 0.0
    drift: float = 0.0
    signs: set[bool] = attrs.Factory(set)
    is_exact: bool = True

    @property
    def error(self) -> float:
        return self.drift * self.size


def weighted_gate(left: Term, right: Term) -> Gate | None:
    """For left >= right, which are finite."""
    if (more := _sum_of(left)) is None or (less := _sum_of(right)) is None:
        return None
    weights = more.weights
    for condition, weight in less.weights.items():
        weights[condition] -= weight
    need = -weights.pop(ALWAYS, Fraction(0))
    weights = {condition: weight for condition, weight in weights.items() if weight}
    scale = math.lcm(*(weight.denominator for weight in weights.values()))
    step = Fraction(math.gcd(*(int(weight * scale) for weight in weights.values())) or scale, scale)
    whole = [int(weight / step) for weight in weights.values()]
    need /= step
    gate = Gate(math.ceil(need), list(weights), weights=whole)
    error = more.error + less.error
    is_relative = all(len(side.signs) < 2 or not side.drift for side in (more, less))
    ties_hold = is_relative and more.drift + less.drift < 0.99 * SAME
    ties_hold |= error <= 0.99 * SAME * max(left.low, -left.high, right.low, -right.high)
    # A sum between these two might pass, or fail, by rounding or by agreeing to twelve digits.
    lowest = need - Fraction(1.01 * (error + SAME * min(more.size, less.size))) / step
    highest = need if ties_hold else need + Fraction(error) / step
    return None if _may_sum_to(whole, range(math.ceil(lowest), math.ceil(highest))) else gate


def _may_sum_to(weights: Sequence[int], doubtful: range) -> bool:
    if not doubtful:
        return False
    sums = {0}
    for weight in weights:
        sums |= {total + weight for total in sums}
        if len(sums) > _MOST_SUMS:
            return True
    return any(total in doubtful for total in sums)


def _sum_of(top: Term) -> _Sum | None:
    total = _Sum()
    # Each term with its factor, the relative error that it gathers on its way up, and when it counts.
    waiting: list[tuple[Term, Fraction, float, Condition]] = [(top, Fraction(1), 0.0, ALWAYS)]
    for _ in range(_MOST_STEPS):
        if not waiting:
            total.drift *= not (total.is_exact and total.size < _EXACT_BELOW)
            return total
        term, factor, drift, guard = waiting.pop()
        if not 1 / _WIDEST < abs(factor) < _WIDEST:
            return None
        kind = None if term.is_switch else term.kind
        if kind in (ast.Add, ast.Sub):
            second_factor = -factor if kind is ast.Sub else factor
            waiting.append((term.operands[1], second_factor, drift + _ROUNDING, guard))
            waiting.append((term.operands[0], factor, drift + _ROUNDING, guard))
        elif kind in (ast.USub, ast.UAdd):
            waiting.append((term.operands[0], -factor if kind is ast.USub else factor, drift, guard))
        elif kind in (ast.Mult, ast.Div) and (factors := _factors(term)):
            inner, by = factors
            for value, condition in (case for case in by.cases if case[0]):
                meant, off = _as_meant(value)
                total.is_exact &= kind is ast.Mult and value.is_integer()
                scaled = factor * meant if kind is ast.Mult else factor / meant
                waiting.append((inner, scaled, drift + off + _ROUNDING, all_of([guard, condition])))
        elif not partition(term, FEW_PAIRS) or not _add_cases(total, term, factor, drift, guard):
            return None
    return None


def _factors(term: Term) -> tuple[Term, Term] | None:
    """What is scaled and by what, if the latter has at most two values."""
    first, second = term.operands
    if term.kind is ast.Mult and first.is_switch and not second.is_constant:
        return second, first
    return (first, second) if second.is_switch else None


def _add_cases(total: _Sum, term: Term, factor: Fraction, drift: float, guard: Condition) -> bool:
    cases = [case for case in term.cases if case[0]]
    if not all(1 / _WIDEST < abs(value) < _WIDEST for value, _ in cases):
        return False
    for value, condition in cases:
        meant, off = _as_meant(value)
        total.weights[all_of([guard, condition])] += factor * meant
        total.drift = max(total.drift, drift + off)
        total.signs.add(factor * meant > 0)
        total.is_exact &= (value * _EXACT_PARTS).is_integer() and not off
    total.size += abs(float(factor)) * max((abs(value) for value, _ in cases), default=0)
    return True


@functools.lru_cache(maxsize=4096)
def _as_meant(value: float) -> tuple[Fraction, float]:
    """The short decimal or plain fraction that a float stands for, and how far that is off, relatively."""
    exact = Fraction(value)
    if not value.is_integer():
        for meant in (Fraction(f"{value:.11g}"), exact.limit_denominator(10_000)):
            if (off := float(abs(meant / exact - 1))) < 8 * _ROUNDING:
                return meant, 1.01 * off
    return exact, 0.0
