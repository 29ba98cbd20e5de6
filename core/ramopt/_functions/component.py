"""Each function gets an attrs class of its own, so paths reach its values as they reach any component's."""

import functools
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

from ramopt._errors import Finding, join_path, refuse
from ramopt._functions.signature import NO_DEFAULT, Signature
from ramopt._interfaces.metrics import Metric
from ramopt._settings.adapters import STORED_FUNCTION
from ramopt._settings.fields import field
from ramopt._settings.inferred import handed_over
from ramopt._settings.reading import Reading
from ramopt._settings.shapes import Record
from ramopt._tables.frames import is_frame

_PREFIX = "given_"  # a parameter may be called `metrics` or `evaluate`


@attrs.frozen(eq=False)
class Binding:
    """`inputs` are the parameters that core fills at each call: a model's variables, or a cost's needs."""

    base: type
    signature: Signature
    inputs: Mapping[str, Any]

    @functools.cached_property
    def value_names(self) -> list[str]:
        return [name for name in self.signature.parameters if name not in self.inputs]

    @functools.cached_property
    def kind(self) -> type:
        """No field has a default, so a stored study and a journal's fingerprint hold every value."""
        parameters = self.signature.parameters
        body: dict[str, Any] = {_PREFIX + name: field("", key=name) for name in self.value_names}
        body["__annotations__"] = {
            _PREFIX + name: Annotated[Any, parameters[name].shape] for name in self.value_names
        }
        plain = type("Function", (self.base,), body | {"binding": self, "__module__": __name__})
        kind: type = attrs.frozen(kw_only=True, eq=False, repr=False, getstate_setstate=False)(plain)
        kind.__name__ = STORED_FUNCTION + self.signature.name
        return kind

    def read(self, given: Mapping[str, Any], at: str, reading: Reading) -> Any:
        parameters = self.signature.parameters
        defaults = {name: parameters[name].default for name in self.value_names}
        values = {name: each for name, each in defaults.items() if each is not NO_DEFAULT} | dict(given)
        mend = "Give it a default, or declare it with @ramopt.variables."
        refuse(
            Finding(join_path(at, name), f"this parameter of {self.signature.name} has no value. {mend}")
            for name in defaults
            if name not in values
        )
        refuse([Finding(at, 'a parameter cannot be called "use". Rename it.')] if "use" in defaults else [])
        # Copies, so that a later change to the user's table does not reach a study that is frozen.
        own = {name: each.copy() if is_frame(each) else each for name, each in values.items()}
        return Record(self.kind).read(own, at, reading)

    def __reduce__(self) -> tuple[Any, ...]:
        return Binding, (self.base, self.signature, self.inputs)


class FunctionComponent:
    """What a function's model and a function's cost share."""

    __slots__ = ()
    binding: ClassVar[Binding]

    def values(self) -> dict[str, Any]:
        return {name: getattr(self, _PREFIX + name) for name in self.binding.value_names}

    def call(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        signature = self.binding.signature
        own = {
            name: handed_over(value, signature.parameters[name].default)
            for name, value in self.values().items()
        }
        return signature.call(own | dict(inputs))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FunctionComponent):
            return NotImplemented
        mine, theirs = self.binding, other.binding
        is_alike = mine.base is theirs.base and mine.signature.function == theirs.signature.function
        return is_alike and is_same(self.values(), other.values())

    def __hash__(self) -> int:
        return hash(self.binding.signature.name)

    def __repr__(self) -> str:
        return f"{self.binding.signature.name}({', '.join(f'{k}={v!r}' for k, v in self.values().items())})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (self.binding, self.values())


def _rebuilt(binding: Binding, values: Mapping[str, Any]) -> Any:
    return binding.kind(**{_PREFIX + name: value for name, value in values.items()})


def metrics_named(names: Iterable[str]) -> dict[str, Metric]:
    """A function declares nothing of its metrics, so only a name can say that one is money."""
    return {name: Metric(kind="money" if name.endswith("cost") else "number") for name in names}


def is_same(one: Any, other: Any) -> bool:
    if one is other or type(one) is not type(other):
        return one is other
    if isinstance(one, dict):
        return list(one) == list(other) and all(is_same(one[key], other[key]) for key in one)
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(is_same, one, other))
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other)
    return bool(one.equals(other)) if hasattr(one, "equals") else (one == other) is True
