"""Reading `[decision]` and `[variables]`, whose keys and types depend on the model."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ramopt._errors import Finding, InputError, suggest
from ramopt._interfaces.variables import Choice, Decision, Integer, Range, Real, Rows, Variable
from ramopt._settings import paths
from ramopt._settings.containers import ListOf
from ramopt._settings.reading import Collector, Reading
from ramopt._settings.scalars import Either, Flag, Number, Shape
from ramopt._settings.shapes import Record
from ramopt._study.configuration import DECISION, Configuration, is_path
from ramopt._text import quote
from ramopt._units import Dimension

_RANGE_KEYS = ("low", "high", "log", "integer")


def read_decision(given: Mapping[str, Any], own: Mapping[str, Variable], reading: Reading) -> dict[str, Any]:
    decision, errors = {}, Collector()
    for name, value in given.items():
        with errors:
            decision[name] = _OwnValue(_own(name, own, DECISION + name)).read(value, DECISION + name, reading)
    errors.raise_any()
    return decision


def admit_decision(variables: Mapping[str, Variable], given: Decision) -> dict[str, Any]:
    """A value for each variable: the given one, checked, or else its default."""
    decision = {}
    for name, variable in variables.items():
        try:
            decision[name] = variable.admit(given[name]) if name in given else variable.default_value()
        except InputError as error:
            raise error.under(DECISION + name) from None
    return decision


def changed_choices(before: Mapping[str, Variable], after: Mapping[str, Variable]) -> str | None:
    """Why a link that turns a step's variables from these into those cannot be followed."""

    def choices(variable: Variable | None) -> dict[str, Any]:
        fields = attrs.asdict(variable, recurse=False) if variable else {}
        return {
            key: value for key, value in fields.items() if not key.startswith(("default", "label", "unit"))
        }

    for name in {**before, **after}:
        if choices(before.get(name)) != choices(after.get(name)):
            return (
                f'the link changes what the decision "{name}" may be, which a search must know beforehand. '
                "Let it read no metric and no decision, or write the value in."
            )
    return None


def read_variables(
    given: Mapping[str, Any], configuration: Configuration, reading: Reading
) -> dict[str, Variable]:
    variables, errors = {}, Collector()
    for path, written in given.items():
        with errors:
            variables[path] = _read_variable(path, _as_table(written), configuration, reading)
    errors.raise_any()
    return variables


def as_written(variable: Variable) -> dict[str, Any]:
    """A variable as `[variables]` spells it."""
    if isinstance(variable, Range):
        is_integer = isinstance(variable, Integer)
        return {"low": variable.low, "high": variable.high, "log": variable.log, "integer": is_integer}
    if variable.size > 100_000:
        raise InputError("this variable has too many values to list. Give a Real, an Integer or a Choice.")
    return {"choices": list(variable.values())}


@attrs.frozen
class _OwnValue(Shape):
    variable: Variable

    def describe(self) -> str:
        return "a value of this decision"

    def accepts(self, value: Any) -> bool:
        return True

    def convert(self, value: Any, at: str, reading: Reading) -> Any:
        number = _number_shape(self.variable)
        if isinstance(self.variable, Rows):
            value = ListOf(Record(self.variable.row)).read(value, at, reading)
        elif self.variable.is_duration:
            value = (ListOf(number) if isinstance(value, list | tuple) else number).read(value, at, reading)
        try:
            return self.variable.admit(value.tolist() if hasattr(value, "tolist") else value)
        except InputError as error:
            raise error.under(at) from None


def _number_shape(variable: Variable) -> Number:
    return Number(dimension=Dimension.DURATION if variable.is_duration else None)


def _as_table(written: Any) -> Any:
    return as_written(written) if isinstance(written, Variable) else written


def _own(name: str, own: Mapping[str, Variable], at: str) -> Variable:
    if name not in own:
        raise InputError(Finding(at, f"the model has no such decision. {suggest(name, own)}"))
    return own[name]


def _read_variable(path: str, written: Any, configuration: Configuration, reading: Reading) -> Variable:
    at = f"variables.{path}"
    _check_keys(written, at)
    if not is_path(path):
        raise InputError(Finding(at, 'a path starts with "model.", "cost.", "uncertainty." or "decision.".'))
    if path.startswith(DECISION):
        own = _own(path.removeprefix(DECISION), configuration.planning_model.variables(), at)
        return _narrow(own, written, at, reading)
    try:
        shape, _ = paths.find(configuration, path)
    except InputError as error:
        raise error.under("variables") from None
    if "choices" in written:
        return _build(Choice, at, choices=ListOf(shape).read(written["choices"], f"{at}.choices", reading))
    options = shape.options if isinstance(shape, Either) else (shape,)
    number = next((option for option in options if isinstance(option, Number)), None)
    if number is None:
        raise InputError(Finding(at, f"this is {shape.describe()}, so it has no range. Give choices."))
    return _read_range(written, number, number.whole, at, reading)


def _check_keys(written: Any, at: str) -> None:
    forms = "Write { low = ..., high = ... } or { choices = [...] }."
    if not isinstance(written, Mapping):
        raise InputError(Finding(at, f"{quote(written)} does not describe a variable. {forms}"))
    known = (*_RANGE_KEYS, "choices")
    if unknown := [key for key in written if key not in known]:
        raise InputError(*(Finding(f"{at}.{key}", f"unknown key. {suggest(key, known)}") for key in unknown))
    if written.keys() != {"choices"} and ("choices" in written or not {"low", "high"} <= written.keys()):
        raise InputError(Finding(at, f"{quote(list(written))} do not describe a variable. {forms}"))


def _narrow(own: Variable, written: Mapping[str, Any], at: str, reading: Reading) -> Variable:
    choices: Sequence[Any]
    if "choices" in written:
        choices = ListOf(_OwnValue(own)).read(written["choices"], f"{at}.choices", reading)
    elif isinstance(own, Range):
        return _read_range(written, _OwnValue(own), isinstance(own, Integer), at, reading)
    elif isinstance(own, Choice) and all(isinstance(choice, int | float) for choice in own.choices):
        span = _read_range(written, _number_shape(own), False, at, reading)
        assert isinstance(span, Range)
        if not (choices := [choice for choice in own.choices if span.low <= choice <= span.high]):
            raise InputError(Finding(at, f"none of {quote(own.choices)} lies in this range. Widen it."))
    else:
        raise InputError(Finding(at, "this decision is not a number, so it has no range. Give choices."))
    return _build(Choice, at, choices=choices)


def _read_range(written: Mapping[str, Any], end: Shape, whole: bool, at: str, reading: Reading) -> Variable:
    read, errors = {}, Collector()
    for key, value in written.items():
        with errors:
            read[key] = (end if key in ("low", "high") else Flag()).read(value, f"{at}.{key}", reading)
    errors.raise_any()
    is_integer = read.pop("integer", whole)
    if whole and not is_integer:
        raise InputError(Finding(f"{at}.integer", "this value is a whole number. Leave the key out."))
    return _build(Integer if is_integer else Real, at, **read)


def _build(kind: type[Variable], at: str, **fields: Any) -> Variable:
    try:
        return kind(**fields)
    except InputError as error:
        raise error.under(at) from None
