"""What is known about a frozen object, for as long as that object lives."""

import weakref
from typing import Any

_by_identity: dict[int, dict[Any, Any]] = {}


def memory_of(thing: object) -> dict[Any, Any]:
    """By identity, since a component need not be hashable."""
    if (memory := _by_identity.get(id(thing))) is None:
        memory = _by_identity[id(thing)] = {}
        weakref.finalize(thing, _by_identity.pop, id(thing), None)
    return memory
