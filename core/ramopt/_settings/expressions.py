"""Formulas that users write: a safe subset of Python that works on arrays."""

import ast
import functools
import itertools
import math
import operator
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from ramopt._errors import Finding, InputError, suggest
from ramopt._text import quote
from ramopt._units import find_time_unit

_LONGEST = 50_000
_DEEPEST = 50
_TOKEN = re.compile(
    r"(?P<number>(?:\d[\d_]*(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)"
    r"|`(?P<quoted>[^`]+)`"
    r"|(?P<name>[^\W\d]\w*(?:\.\w+)*)(?P<call>\s*\()?"
)
_WORDS = {"and": "and", "or": "or", "not": "not", "true": "1.", "True": "1.", "false": "0.", "False": "0."}
_ALLOWED = "Use numbers, names, + - * / // % **, comparisons, and, or, not, min, max, abs, exp, log and sqrt."
_NO_UNITS = (
    "A number in it cannot have a unit. Write it in the study's time unit, "
    "or name it among the model's parameters if it has those."
)
SAME = 1e-12


def _close(left: Any, right: Any) -> Any:
    # So that 0.1 + 0.2 >= 0.3, whatever the order of the sum.
    return np.less_equal(np.abs(left - right), SAME * np.minimum(np.abs(left), np.abs(right)))


def _truth(test: Any) -> Any:
    return np.multiply(test, 1.0)


def _all(*terms: Any) -> Any:
    return _truth(np.equal(functools.reduce(operator.add, (_truth(np.equal(t, 0)) for t in terms)), 0))


def _any(*terms: Any) -> Any:
    return _truth(np.greater(functools.reduce(operator.add, (_truth(np.not_equal(t, 0)) for t in terms)), 0))


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "min": lambda *terms: functools.reduce(np.minimum, terms),
    "max": lambda *terms: functools.reduce(np.maximum, terms),
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
}
_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_OTHER_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Not: lambda term: _truth(np.equal(term, 0)),
    ast.And: _all,
    ast.Or: _any,
}
COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Eq: _close,
    ast.NotEq: lambda left, right: np.logical_not(_close(left, right)),
    ast.LtE: lambda left, right: np.logical_or(np.less(left, right), _close(left, right)),
    ast.GtE: lambda left, right: np.logical_or(np.greater(left, right), _close(left, right)),
    ast.Lt: lambda left, right: np.logical_and(np.less(left, right), np.logical_not(_close(left, right))),
    ast.Gt: lambda left, right: np.logical_and(np.greater(left, right), np.logical_not(_close(left, right))),
}


class Operation(NamedTuple):
    """`kind` is an operator's class in `ast`, a function's name, or a chain of comparisons' classes."""

    function: Callable[..., Any]
    operand_count: int
    kind: type | str | tuple[type, ...]


_Step = np.float64 | str | Operation


@attrs.frozen
class Expression:
    """A formula such as `"2 * failure"` or `"a + b >= 1 and not c"`, for a field's annotation.

    It is never run as Python. A dotted name is one name, and backticks quote any other. True is 1 and
    false is 0. Numbers that agree to twelve digits compare as equal.

    Attributes:
        text: The formula.
    """

    text: str

    def __attrs_post_init__(self) -> None:
        steps_of(self.text)

    def __str__(self) -> str:
        return self.text

    @property
    def names(self) -> tuple[str, ...]:
        """The names that it reads, in order of appearance."""
        return tuple(dict.fromkeys(step for step in steps_of(self.text) if isinstance(step, str)))

    def unknown_names(self, known: Collection[str], at: str) -> Iterator[Finding]:
        """A finding for each name that is not among the known ones, or that lacks its backticks.

        Args:
            known: The names that it may read.
            at: The path that the findings get.
        """
        unknown = [name for name in self.names if name not in known]
        if (unknown or not self.names) and (bare := self._lacking_backticks(known)):
            yield Finding(at, f'in {quote(self.text)}, "{bare}" is not read as a name. Write `{bare}`.')
            return
        for name in unknown:
            yield Finding(at, f'unknown name "{name}" in {quote(self.text)}. {suggest(name, known)}')

    def _lacking_backticks(self, known: Collection[str]) -> str | None:
        """A tag such as P-101 is read as a difference, and 101 as a number."""
        odd = (name for name in known if name in self.text and name not in self.names)
        return next((n for n in odd if re.search(rf"(?<![\w.`]){re.escape(n)}(?![\w.`])", self.text)), None)

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        """Its value, elementwise for arrays. As in numpy, an impossible operation gives inf or nan.

        Args:
            values: A number or an array for each of its `names`.
        """
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in steps_of(self.text):
                if isinstance(step, Operation):
                    function, count, _ = step
                    stack[-count:] = [function(*stack[-count:])]
                else:
                    stack.append(_as_floats(values[step]) if isinstance(step, str) else step)
        return stack[0]


def _as_floats(value: Any) -> Any:
    return np.asarray(value, float)[()] if isinstance(value, int | float | np.generic | np.ndarray) else value


def _on_numbers_only(function: Callable[..., Any]) -> Callable[..., Any]:
    """A solver's symbols would pass through numpy and come out as nonsense."""

    def checked(*operands: Any) -> Any:
        if not all(hasattr(operand, "ndim") for operand in operands):
            raise TypeError("Only arithmetic works on symbolic values.")
        return function(*operands)

    return checked


@functools.lru_cache(maxsize=100_000)
def steps_of(text: str) -> tuple[_Step, ...]:
    """The steps of a stack machine, found without recursion so that a sum may have thousands of terms."""
    tree, names = _parse(text)
    steps: list[_Step] = []
    waiting: list[tuple[Any, int]] = [(tree, 0)]
    while waiting:
        node, depth = waiting.pop()
        if depth > _DEEPEST:
            raise InputError(f"{quote(text)} is nested more than {_DEEPEST} deep. Name some of its parts.")
        if isinstance(node, Operation):
            _append_folding_constants(steps, node, text)
        elif isinstance(node, ast.Name):
            steps.append(names[node.id])
        elif isinstance(node, ast.Constant) and isinstance(node.value, float) and math.isfinite(node.value):
            steps.append(np.float64(node.value))
        else:
            function, operands, kind = _operation(node, text)
            waiting.append((Operation(function, len(operands), kind), depth))
            chained = node.left if isinstance(node, ast.BinOp) else None
            waiting.extend((operand, depth + (operand is not chained)) for operand in reversed(operands))
    return tuple(steps)


def _append_folding_constants(steps: list[_Step], step: Operation, text: str) -> None:
    function, count, _ = step
    if not all(isinstance(operand, np.float64) for operand in steps[-count:]):
        steps.append(step)
        return
    with np.errstate(all="ignore"):
        value = np.float64(function(*steps[-count:]))
    if not np.isfinite(value):
        raise InputError(
            f"part of {quote(text)} comes out as {value}: a power is too large, or it is undefined."
        )
    steps[-count:] = [value]


def _operation(node: ast.AST, text: str) -> tuple[Callable[..., Any], list[ast.expr], Any]:
    op: ast.AST
    match node:
        case ast.BinOp(left, op, right):
            operands = [left, right]
        case ast.UnaryOp(op, operand):
            operands = [operand]
        case ast.BoolOp(op, operands):
            pass
        case ast.Compare(left, ops, others) if all(type(each) in COMPARISONS for each in ops):
            return _on_numbers_only(functools.partial(_compare, ops)), [left, *others], tuple(map(type, ops))
        case ast.Call(ast.Name(name), operands, []) if name in _FUNCTIONS:
            if not operands or (len(operands) == 1) == (name in ("min", "max")):
                wanted = "two values or more" if name in ("min", "max") else "one value"
                raise InputError(f"in {quote(text)}, {name} takes {wanted}.")
            return _on_numbers_only(_FUNCTIONS[name]), operands, name
        case _:
            raise InputError(f"{quote(text)} holds something that is not allowed. {_ALLOWED}")
    if type(op) in _ARITHMETIC:
        return _ARITHMETIC[type(op)], operands, type(op)
    if type(op) in _OTHER_OPERATORS:
        return _on_numbers_only(_OTHER_OPERATORS[type(op)]), operands, type(op)
    raise InputError(f"{quote(text)} has an operator that is not allowed; a power is **. {_ALLOWED}")


def _compare(operators: list[ast.cmpop], *terms: Any) -> Any:
    tests = (COMPARISONS[type(op)](*pair) for op, *pair in zip(operators, terms, terms[1:], strict=False))
    return _truth(functools.reduce(np.logical_and, tests))


def _parse(text: str) -> tuple[ast.expr, dict[str, str]]:
    """Python parses it with each name swapped for a stand-in, so that `lambda` or `a.0` can be one."""
    if len(text) > _LONGEST:
        raise InputError(f"the expression has {len(text)} characters; the limit is {_LONGEST}. Split it.")
    names: dict[str, str] = {}
    source = " ".join(_TOKEN.sub(lambda token: _swap(token, names), text).split())
    try:
        if re.search(r"[^\w\s.,()+\-*/%<>=!^&|]", source):
            raise SyntaxError
        return ast.parse(source, mode="eval").body, names
    except (RecursionError, MemoryError):
        raise InputError(f"{quote(text)} is nested too deeply or too long. Name some of its parts.") from None
    except SyntaxError as error:
        if "nested" in str(error):
            raise InputError(f"{quote(text)} is nested too deeply. Name some of its parts.") from None
        mend = f"{_NO_UNITS} {_ALLOWED}" if _has_time_unit(text) else _ALLOWED
        raise InputError(f"{quote(text)} is not a valid expression. {mend}") from None


def _has_time_unit(text: str) -> bool:
    pairs = itertools.pairwise(_TOKEN.finditer(text))
    return any(
        first["number"]
        and find_time_unit(second["name"] or "")
        and not text[first.end() : second.start()].strip()
        for first, second in pairs
    )


def _swap(token: re.Match[str], names: dict[str, str]) -> str:
    name, call = token["quoted"] or token["name"], token["call"] or ""
    if token["number"]:
        return f" {float(token['number'].replace('_', ''))!r} ".replace("inf", "1e999")
    if token["name"] in _WORDS:
        return f" {_WORDS[name]} {call}"
    if call and name not in _FUNCTIONS:
        raise InputError(f'{quote(token.string)} calls "{name}", which is not allowed. {_ALLOWED}')
    if call:
        return f" {name}("
    names[stand_in := f"_{len(names)}"] = name
    return f" {stand_in} "
