"""A model that is older than a protocol may use one of its names for a field or a method of its own."""

import abc
import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    _ProtocolType = abc.ABCMeta
else:
    _ProtocolType = type(Protocol)


class ByCall(_ProtocolType):
    """The type of a protocol that an object offers only if its methods can take the protocol's arguments."""

    def __instancecheck__(self, instance: Any) -> bool:
        return all(can_call(instance, name, count) for name, count in argument_counts(self).items())


@functools.cache
def argument_counts(protocol: type) -> dict[str, int]:
    return {
        name: len(inspect.signature(method).parameters) - 1
        for name, method in vars(protocol).items()
        if inspect.isfunction(method) and not name.startswith("_")
    }


def can_call(instance: object, name: str, count: int) -> bool:
    """Whether it has a method of this name that takes so many arguments."""
    member = getattr(instance, name, None)
    if inspect.ismethod(member):
        return _method_takes(member.__func__, count + 1)
    return callable(member) and _takes(member, count)


def _takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except (TypeError, ValueError):
        return False
    return True


_method_takes = functools.lru_cache(maxsize=256)(_takes)
