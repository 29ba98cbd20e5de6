"""Reading and replacing values by dotted path."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from ramopt._errors import Finding, InputError, join_path, suggest
from ramopt._settings.containers import Container, ListOf, MapOf
from ramopt._settings.reading import Collector, Reading
from ramopt._settings.scalars import Number, Shape
from ramopt._settings.shapes import Record
from ramopt._settings.shared_numbers import repeats, spread_changes


def find(root: Any, path: str) -> tuple[Shape, Any]:
    """The declared shape and the value at a path below an attrs object."""
    if not path:
        return Record.of(root), root
    *_, (container, key, value) = walk(root, path)
    return container.member_shape(key), value


def walk(root: Any, path: str) -> Iterator[tuple[Container, str, Any]]:
    """Each container on the way down, with the key and the value of its member."""
    shape: Shape = Record.of(root)
    value, at, rest = root, "", path
    while rest:
        container = _container(shape, value, at, rest)
        key, value, rest = _step(container, value, at, rest)
        yield container, key, value
        shape, at = container.member_shape(key), join_path(at, key)


def replace(root: Any, values: Mapping[str, Any], reading: Reading) -> Any:
    """A copy of an attrs object with new values at some paths.

    The values change together, so a rule that spans two of them sees only the end state.
    """
    return _replace(Record(type(root)), root, values, "", reading) if values else root


def replace_below(shape: Shape, value: Any, at: str, values: Mapping[str, Any], reading: Reading) -> Any:
    """The same for a value of any shape that stands at `at`, with which all the paths start."""
    return _replace(shape, value, {path[len(at) + 1 :]: new for path, new in values.items()}, at, reading)


def _replace(shape: Shape, value: Any, values: Mapping[str, Any], at: str, reading: Reading) -> Any:
    deeper = {path: new for path, new in values.items() if path}
    if "" in values:
        value = shape.read(values[""], at, reading)
    if not deeper:
        return value
    container = _container(shape, value, at, next(iter(deeper)))
    by_key: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    old, changes, errors = {}, {}, Collector()
    for path, new in deeper.items():
        with errors:
            key, member, rest = _step(container, value, at, path)
            old[key], by_key[key][rest] = member, new
    for key, below in by_key.items():
        with errors:
            changes[key] = _replace(container.member_shape(key), old[key], below, join_path(at, key), reading)
    errors.raise_any()
    rebuilt = container.rebuild(value, changes, at)
    return spread_changes(container, value, rebuilt) if isinstance(container, ListOf) else rebuilt


def _container(shape: Shape, value: Any, at: str, rest: str) -> Container:
    if value is None:
        raise InputError(Finding(join_path(at, rest), f'the study has no "{at}". Add it first.'))
    if not isinstance(container := shape.narrow(value), Container):
        raise InputError(Finding(join_path(at, rest), f'"{at}" is a single value, with nothing below it.'))
    return container


def _step(container: Container, value: Any, at: str, path: str) -> tuple[str, Any, str]:
    """The member that a path starts with: its key, its value and the rest of the path."""
    members = container.members(value)
    key = path
    while key:  # longest first, because a name may hold dots
        if key in members:
            return key, members[key], path[len(key) + 1 :]
        key = key.rpartition(".")[0]
    key, _, rest = path.partition(".")
    item = container.item if isinstance(container, MapOf) else None
    if isinstance(item, Record) and not any(spec.required for spec in item.fields.values()):
        return key, item.kind(), rest  # an entry that is left out has its defaults
    raise InputError(Finding(join_path(at, key), f"unknown key. {suggest(key, members)}"))


def real_numbers(shape: Shape, value: Any, at: str, is_row: bool = False) -> Iterator[tuple[str, float]]:
    """Every real number at or below a value, with its path; but not what a row leaves at its default."""
    if value is None:
        return
    if isinstance(narrowed := shape.narrow(value), Container):
        fields = narrowed.fields if is_row and isinstance(narrowed, Record) else {}
        holds_rows = isinstance(narrowed, ListOf) and isinstance(narrowed.item, Record)
        repeated = (
            {join_path(at, path) for path in repeats(narrowed, value)} if isinstance(narrowed, ListOf) else ()
        )
        for key, member in narrowed.members(value).items():
            if key not in fields or member != fields[key].attribute.default:
                inner = narrowed.member_shape(key)
                yield from (
                    (path, number)
                    for path, number in real_numbers(inner, member, join_path(at, key), holds_rows)
                    if path not in repeated
                )
    elif isinstance(narrowed, Number) and not narrowed.whole:
        yield at, value
