"""Formulas for the numbers of events. `ramopt.Expression` lacks the functions of Open-PSA.

Python parses them, and they are never run as Python.
"""

import ast
import functools
import keyword
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from ramopt import InputError, suggest
from ramopt_plugins.fault_tree.curves import Curve
from ramopt_plugins.fault_tree.functions import CURVES, PLAIN, STEPPED, check_call, curve_of

TIME = "`time`"  # no parameter can have this name
_DEEPEST = 150
_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|`([^`]+)`|([^\W\d]\w*(?:\.\w+)*)(\s*\()?")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_TESTS: dict[type, Callable[..., Any]] = {
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Lt: np.less,
    ast.Gt: np.greater,
    ast.LtE: np.less_equal,
    ast.GtE: np.greater_equal,
    ast.Not: np.logical_not,
    ast.And: lambda *terms: functools.reduce(np.logical_and, terms),
    ast.Or: lambda *terms: functools.reduce(np.logical_or, terms),
}


@attrs.frozen
class Call:
    """`function` is the name of one, or the class of an operator. A term is a call, a number or a name."""

    function: str | type
    terms: tuple["Term", ...]


Term = Call | float | str


def spelt(name: str) -> str:
    """A name as a formula or a gate reads it."""
    is_word = keyword.iskeyword(name) or name in ("time", "true", "false", "inf")
    return name if name.isascii() and name.isidentifier() and not is_word else f"`{name}`"


@functools.lru_cache(maxsize=100_000)
def parse(text: str) -> Term:
    names: dict[str, str] = {}

    def stand_in(token: re.Match[str]) -> str:
        quoted, bare, call = token.groups()
        if not (quoted or bare) or bare in ("and", "or", "not"):
            return f" {token[0]} "
        names[key := f"_{len(names)}"] = TIME if bare == "time" else quoted or bare
        return f" {key}{call or ''} "

    try:
        if "#" in (source := " ".join(_TOKEN.sub(stand_in, text).split())):
            raise SyntaxError
        return _term(ast.parse(source, mode="eval").body, names, 0)
    except InputError:
        raise
    except (RecursionError, MemoryError):
        raise InputError("the formula is nested too deeply. Make parameters of some of its parts.") from None
    except (SyntaxError, ValueError, OverflowError):
        hint = 'Write it as in 0.01, "8 h", "1e-5 /h" or "2 * some_parameter".'
        raise InputError(f'"{text[:80]}" is neither a number nor a formula. {hint}') from None


def _term(node: ast.expr, names: Mapping[str, str], depth: int) -> Term:
    if depth > _DEEPEST:
        raise RecursionError
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return float(node.value)
    if isinstance(node, ast.Name) and node.id in names:
        return names[node.id]
    function, terms = _operation(node, names)
    return Call(function, tuple(_term(operand, names, depth + 1) for operand in terms))


def _operation(node: ast.expr, names: Mapping[str, str]) -> tuple[str | type, list[ast.expr]]:
    function: str | type
    match node:
        case ast.BinOp(left, operator, right):
            function, terms = type(operator), [left, right]
        case ast.UnaryOp(sign, operand):
            function, terms = type(sign), [operand]
        case ast.BoolOp(word, terms):
            function = type(word)
        case ast.Compare(left, [test], [right]):
            function, terms = type(test), [left, right]
        case ast.Call(ast.Name(key), terms, []) if key in names:
            if (function := names[key]) not in (known := (*PLAIN, *CURVES)):
                raise InputError(f'unknown function "{function}". {suggest(function, known)}')
            check_call(function, len(terms))
        case _:
            raise SyntaxError
    if not isinstance(function, str) and function not in _OPERATORS and function not in _TESTS:
        raise SyntaxError
    return function, terms


def names_in(term: Term) -> Iterator[str]:
    if isinstance(term, str):
        yield term
    for operand in term.terms if isinstance(term, Call) else ():
        yield from names_in(operand)


def _is_complement(term: Call) -> bool:
    return term.function is ast.Sub and term.terms[0] == 1


@attrs.define
class Scope:
    """The values of names at an array of times. Only what changes with time is an array.

    It notes the curves that it meets, and whether a formula has jumps or corners at times that are not known.
    """

    values: dict[str, Any]
    curves: list[Curve] = attrs.Factory(list)
    has_unknown_steps: bool = False

    def value(self, term: Term) -> Any:
        if not isinstance(term, Call):
            return self.values[term] if isinstance(term, str) else term
        if term.function in CURVES:
            return self.both(term)[0]
        if _is_complement(term):
            return self.both(term.terms[1])[1]
        terms = [self.value(operand) for operand in term.terms]
        is_stepped = term.function in _TESTS or term.function in STEPPED
        self.has_unknown_steps |= is_stepped and any(map(np.ndim, terms))
        if isinstance(term.function, str):
            return PLAIN[term.function][0](*terms)
        return 1.0 * (_OPERATORS.get(term.function) or _TESTS[term.function])(*terms)

    def both(self, term: Term) -> tuple[Any, Any]:
        """A value, and 1 less it. That keeps its digits in `1 - exp(-x)` and `1 - (1 - p) * (1 - q) ** n`."""
        match term:
            case Call(function, _) if function in CURVES:
                return self._curve(term)
            case Call(_, (_, other)) if _is_complement(term):
                return self.both(other)[::-1]
            case Call("exp", (exponent,)):
                power = self.value(exponent)
                return np.exp(power), 0.0 - np.expm1(power)
            case Call(ast.Mult, (first, second)):
                (left, left_rest), (right, right_rest) = self.both(first), self.both(second)
                are_chances = (left >= 0) & (left_rest >= 0) & (right >= 0) & (right_rest >= 0)
                product = left * right
                return product, np.where(are_chances, left_rest + left * right_rest, 1 - product)[()]
            case Call(ast.Pow, (first, second)):
                (base, rest), exponent = self.both(first), self.value(second)
                near_one = 0.0 - np.expm1(exponent * np.log1p(-rest))
                power = np.power(base, exponent)
                return power, np.where(abs(rest) < 0.5, near_one, 1 - power)[()]
        return (chance := self.value(term)), 1 - chance

    def _curve(self, term: Call) -> tuple[Any, Any]:
        *arguments, times = map(self.value, term.terms)
        if np.any(times < 0):
            raise InputError(f"the time of {term.function} is negative.")
        curve = curve_of(str(term.function), arguments)
        if times is self.values.get(TIME):
            self.curves.append(curve)
        elif np.ndim(times) and (curve.series or curve.knots):
            self.has_unknown_steps = True
        return curve.at(times)
