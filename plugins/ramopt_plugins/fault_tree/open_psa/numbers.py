"""A file's expressions as numbers and formulas, and as the keys of an event where they have that form.

The file's arithmetic is in hours. A parameter that is a time or a rate is kept in the study's unit.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from ramopt import InputError
from ramopt_plugins.fault_tree.formulas import Scope, names_in, parse, spelt
from ramopt_plugins.fault_tree.functions import CURVES, OVER_TIME, PLAIN, check_call
from ramopt_plugins.fault_tree.open_psa.definitions import PARAMETER, Definition, Definitions
from ramopt_plugins.fault_tree.open_psa.deviates import MEANS, mean_of_histogram
from ramopt_plugins.fault_tree.open_psa.elements import Element
from ramopt_plugins.fault_tree.open_psa.notes import Notes

_MISSION_TIME = "system-mission-time"
_OF_MANY = {"add": "+", "sub": "-", "mul": "*", "div": "/", "and": "and", "or": "or"}
_OF_TWO = {"pow": "**", "eq": "==", "df": "!=", "lt": "<", "gt": ">", "leq": "<=", "geq": ">="}
_OF_ONE = {"neg": "-", "not": "not "}
# A unit's size in hours or per hour, and its power of time.
_UNITS = {"hours": (1.0, 1), "years": (8760.0, 1), "hours-1": (1.0, -1), "years-1": (1 / 8760, -1)}
_UNITS |= {"fit": (1e-9, -1)} | dict.fromkeys(("bool", "int", "float", "demands"), (1.0, 0))
_POWERS = dict.fromkeys(("rate", "rate_in_test", "repair_rate"), -1)
_POWERS |= dict.fromkeys(("test_interval", "first_test", "test_duration", "scale", "location"), 1)


class Numbers:
    def __init__(self, definitions: Definitions, hour: float, of_study: Collection[str]) -> None:
        self.parameters: dict[str, float | str] = {}
        self.notes, self.has_times = Notes(), False
        self._definitions, self._hour, self._of_study = definitions, hour, of_study
        self._powers: dict[str, int] = {}
        self._sizes: dict[str, float] = {}
        for definition in definitions.all:
            if definition.kind == PARAMETER and (unit := definition.element.attributes.get("unit")) in _UNITS:
                self._sizes[definition.name], self._powers[definition.name] = _UNITS[unit]
        for definition in definitions.all if hour != 1 else ():
            self._note_powers(definition.element, definition.scope)

    def add_parameter(self, parameter: Definition) -> None:
        element, power = parameter.element, self._powers.get(parameter.name, 0)
        if (unit := element.attributes.get("unit", "float")) not in _UNITS:
            raise element.refusal(f'the unit "{unit}" is not known. Choose from: {", ".join(_UNITS)}.')
        expression = element.only_child()
        # Other parameters and the mission time come converted already.
        reads = [each for each in _under(expression) if each.tag in (PARAMETER, _MISSION_TIME)]
        if (size := _UNITS[unit][0]) != 1 and (stated := [x for x in reads if self._has_unit(x, parameter)]):
            raise stated[0].refusal(
                f'"{parameter.name}" is in {unit} and reads a value that has a unit of time too, so its size '
                "is open. State it in hours or hours-1."
            )
        self.parameters[parameter.name] = self.value(expression, parameter, power, size)

    def event_keys(self, expression: Element, owner: Definition) -> dict[str, Any]:
        function, arguments = expression.tag.replace("-", "_"), expression.children
        if (function, len(arguments)) not in OVER_TIME or arguments[-1].tag != _MISSION_TIME:
            return {"probability": self.value(expression, owner)}
        self._text(arguments[-1], owner)
        keys = OVER_TIME[function, len(arguments)][1]
        given = {
            key: self.value(argument, owner, _POWERS.get(key, 0))
            for key, argument in zip(keys, arguments, strict=False)
        }
        if function == "Weibull" or "coverage" in given or given.get("down_at_start"):
            terms = [self._with_a_path(f"{owner.name}.{key}", value) for key, value in given.items()]
            return {"probability": f"{function}({', '.join(terms)}, time)"}
        given.pop("down_at_start", None)
        if (repair_rate := given.pop("repair_rate", None)) is not None:
            is_formula = isinstance(repair_rate, str)
            given["mttr"] = f"(1 / {repair_rate})" if is_formula else _reciprocal(float(repair_rate))
        return given

    def value(self, expression: Element, owner: Definition, power: int = 0, size: float = 1.0) -> float | str:
        """In the study's unit. What reads no parameter and no time is a number."""
        factor = size * self._hour**power
        if expression.tag == "float":
            return _number(expression) * factor
        if expression.tag == PARAMETER and size == 1:
            name = self._parameter(expression, owner.scope)
            if owner.kind == PARAMETER and power != self._powers.get(name, 0):
                self._note_arithmetic_on(name)
            return _times(spelt(name), self._hour ** (power - self._powers.get(name, 0)))
        text = _times(self._text(expression, owner), factor)
        try:
            if any(names_in(term := parse(text))):
                return text
            with np.errstate(all="ignore"):
                number = float(Scope({}).value(term))
        except InputError as error:
            raise expression.refusal(str(error)) from None
        if not math.isfinite(number):
            raise expression.refusal(f"it comes out as {number}. Check its arguments.")
        return number

    def _with_a_path(self, name: str, value: float | str) -> str:
        if isinstance(value, str) or any(each.name == name for each in self._definitions.all):
            return str(value)
        self.parameters[name] = value
        return spelt(name)

    def _text(self, element: Element, owner: Definition, *, is_argument: bool = False) -> str:
        """In hours, and safe to use as a term."""
        if element.tag == PARAMETER and not is_argument:
            self._note_arithmetic_on(self._parameter(element, owner.scope))
        if element.tag in ("float", "int", "bool", "pi", PARAMETER, _MISSION_TIME):
            return self._leaf(element, owner)
        if element.tag in ("switch", "histogram"):
            return self._with_parts(element, owner)
        tag, function = element.tag, element.tag.replace("-", "_")
        is_deviate, is_call = any(tag == each for each, _ in MEANS), function in (*PLAIN, *CURVES)
        if not (is_deviate or is_call or tag in _OF_MANY | _OF_TWO | _OF_ONE):
            raise element.not_read()
        element.allow()
        # A curve's own arguments are times and rates, whatever their units.
        terms = [self._text(each, owner, is_argument=function in CURVES) for each in element.children]
        if (tag, len(terms)) in MEANS:
            self.notes.deviates[owner.name] = None
            return MEANS[tag, len(terms)](*terms)
        if is_call:
            return self._call(element, function, terms)
        if (tag in _OF_MANY and terms) or (tag in _OF_TWO and len(terms) == 2):
            return f"({f' {(_OF_MANY | _OF_TWO)[tag]} '.join(terms)})"
        if tag in _OF_ONE and len(terms) == 1:
            return f"({_OF_ONE[tag]}{terms[0]})"
        raise element.refusal(f"<{tag}> cannot have {len(terms)} arguments. Correct them.")

    def _call(self, element: Element, function: str, terms: Sequence[str]) -> str:
        try:
            check_call(function, len(terms))
        except InputError as error:
            raise element.refusal(str(error)) from None
        if function in CURVES and element.children[-1].tag == _MISSION_TIME:
            # With the study's own time as the last argument, the times of its tests are known.
            keys = OVER_TIME[function, len(terms)][1]
            scaled = (
                _times(x, self._hour ** _POWERS.get(key, 0)) for key, x in zip(keys, terms, strict=False)
            )
            terms = [*scaled, "time"]
        return f"{function}({', '.join(terms)})"

    def _leaf(self, element: Element, owner: Definition) -> str:
        if element.tag == PARAMETER:
            name = self._parameter(element, owner.scope)
            return _times(spelt(name), self._hour ** -self._powers.get(name, 0))
        if element.tag == _MISSION_TIME:
            element.allow("unit")
            if element.attributes.get("unit", "hours") != "hours":
                raise element.refusal("the mission time is read only in hours. State the rates per hour.")
            self.has_times = True
            return _times("time", 1 / self._hour)
        number = math.pi if element.tag == "pi" else _number(element)
        return repr(number) if math.copysign(1, number) > 0 else f"({number!r})"

    def _with_parts(self, element: Element, owner: Definition) -> str:
        """A switch has cases and then a default. A histogram has its lower edge and then bins."""
        is_switch, children = element.tag == "switch", element.children
        part, parts = ("case", children[:-1]) if is_switch else ("bin", children[1:])
        if len(children) < 2 - is_switch or any(
            each.tag != part or len(each.children) != 2 for each in parts
        ):
            raise element.refusal(f"<{element.tag}> needs one expression, and each <{part}> two. Correct it.")
        text = self._text(children[-1 if is_switch else 0], owner)
        pairs = [[self._text(term, owner) for term in each.children] for each in parts]
        if not is_switch:
            self.notes.deviates[owner.name] = None
            return mean_of_histogram([text, *(edge for edge, _ in pairs)], [weight for _, weight in pairs])
        for test, then in reversed(pairs):
            text = f"ite({test}, {then}, {text})"
        return text

    def _parameter(self, reference: Element, scope: str) -> str:
        reference.allow("name", "unit")
        if not (parameter := self._definitions.find(reference, scope, PARAMETER)):
            if reference.get("name") not in self._of_study:
                raise self._definitions.undefined(reference, PARAMETER, self._of_study)
            return reference.get("name")
        unit = parameter.element.attributes.get("unit", "no unit")
        if (asked := reference.attributes.get("unit", unit)) != unit:
            raise reference.refusal(
                f'"{parameter.name}" is asked for in {asked}, but has {unit}. Make them equal.'
            )
        return parameter.name

    def _note_arithmetic_on(self, parameter: str) -> None:
        if self._sizes.get(parameter, 1) != 1:
            self.notes.converted[parameter] = None
        if self._hour != 1 and parameter not in self._powers:
            self.notes.left_in_hours[parameter] = None

    def _has_unit(self, reference: Element, owner: Definition) -> bool:
        if reference.tag == _MISSION_TIME:
            return True
        parameter = self._definitions.find(reference, owner.scope, PARAMETER)
        return bool(parameter and _UNITS.get(parameter.element.attributes.get("unit", ""), (1, 0))[1])

    def _note_powers(self, definition: Element, scope: str) -> None:
        """A parameter with no unit is a rate or a time if it stands where one belongs."""
        for element in _under(definition):
            _, keys = OVER_TIME.get((element.tag.replace("-", "_"), len(element.children)), (None, ()))
            for key, argument in zip(keys, element.children, strict=False):
                if argument.tag == PARAMETER:
                    parameter = self._definitions.find(argument, scope, PARAMETER)
                    self._powers.setdefault(
                        parameter.name if parameter else argument.get("name"), _POWERS.get(key, 0)
                    )


def _under(element: Element) -> Iterator[Element]:
    yield element
    for child in element.children:
        yield from _under(child)


def _times(term: str, factor: float) -> str:
    return term if factor == 1 else f"({term} * {factor!r})"


def _reciprocal(rate: float) -> float:
    return 1 / rate if rate else math.inf


def _number(element: Element) -> float:
    element.allow("value")
    if element.children:
        raise element.children[0].not_read()
    if element.tag == "bool":
        return float(element.truth())
    text = element.get("value")
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or (element.tag == "int" and not number.is_integer()):
        raise element.refusal(f'"{text[:40]}" is not a valid {element.tag}. Correct it.')
    return number
