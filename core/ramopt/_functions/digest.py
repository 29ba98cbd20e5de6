"""A hash of what a function computes: its code, and all that the code can reach by name.

It leaves out file names, line numbers and addresses, so it is the same in a new process. Installed
libraries count by name. What a function reads from files or imports in its body is not seen.
"""

import functools
import hashlib
import inspect
import site
import sys
import sysconfig
import types
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from ramopt._errors import Finding, InputError
from ramopt._functions.component import FunctionComponent
from ramopt._tables.frames import is_frame

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(Ellipsis))
# Seeded anew in each process, and a part of every law of SciPy's.
_GLOBAL_RANDOM_STATE = getattr(np.random.rand, "__self__", None)


def digest(function: Any, values: Mapping[str, Any]) -> str:
    try:
        return _Hasher(_package_of(function)).of([function, dict(values)])
    except RecursionError:
        message = "a function uses an object that is nested too deeply to be recorded. Run without a journal."
        raise InputError(Finding("journal", message)) from None


@attrs.define
class _Hasher:
    """`home` is the function's own package, which is read even if it is installed."""

    home: str
    _seen: dict[int, tuple[Any, str]] = attrs.Factory(dict)  # the object is kept, so its id stays its own

    def of(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return hex(value) if type(value) is int else repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "circle"
            parts = [type(value).__name__, *map(self.of, self._parts(value))]
            self._seen[id(value)] = value, hashlib.sha256(repr(parts).encode()).hexdigest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterator[Any]:
        match value:
            case types.CodeType():
                yield from (value.co_code, value.co_consts, value.co_names, value.co_varnames)
                yield value.co_exceptiontable
            case types.FunctionType():
                yield from self._of_function(value)
            case type():
                yield from self._of_class(value)
            case set() | frozenset():
                yield from sorted(map(self.of, value))
            case _ if type(value) in (list, tuple):
                yield from value
            case _ if type(value) in (dict, types.MappingProxyType):
                yield from value.items()
            case _:
                yield from _behind(value) or _state(value)

    def _of_function(self, function: types.FunctionType) -> Iterator[Any]:
        cells = [_content(cell) for cell in function.__closure__ or ()]
        yield cells
        yield {
            key: each for key, each in vars(function).items() if key.startswith(("ramopt_", "__wrapped__"))
        }
        if self._is_library(function.__globals__.get("__name__", "")):
            yield function.__module__, function.__qualname__
            return
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__)
        yield {key: each for key, each in vars(function).items() if not key.startswith("_")}
        names = sorted(set(_names_in(function.__code__)))
        reached = [function.__globals__[name] for name in names if name in function.__globals__]
        yield reached
        yield from self._of_modules([*reached, *cells], names, set())

    def _of_modules(self, reached: list[Any], names: list[str], visited: set[str]) -> Iterator[Any]:
        """What `helpers.price` may mean, where `helpers` is the user's own module."""
        for module in (each for each in reached if isinstance(each, types.ModuleType)):
            if module.__name__ not in visited and not self._is_library(module.__name__):
                visited.add(module.__name__)
                members = [vars(module)[name] for name in names if name in vars(module)]
                yield members
                yield from self._of_modules(members, names, visited)

    def _of_class(self, kind: type) -> Iterator[Any]:
        yield kind.__qualname__
        if self._is_library(kind.__module__):
            return
        yield kind.__bases__
        for name, member in vars(kind).items():
            if isinstance(member, types.FunctionType):
                is_own = not member.__code__.co_filename.startswith("<attrs")
            else:
                is_own = not name.startswith(("__", "_abc_"))
            if is_own:
                yield name, member

    def _is_library(self, module: str) -> bool:
        package = module.partition(".")[0]
        if package in ("ramopt", "ramopt_plugins") or package in sys.builtin_module_names:
            return True
        file = getattr(sys.modules.get(module), "__file__", None) or ""
        return package != self.home and file.startswith(_library_folders())


def _behind(value: Any) -> list[Any]:
    """What a thin wrapper stands for."""
    match value:
        case types.MethodType():
            return [value.__func__, value.__self__]
        case types.ModuleType() | np.ufunc():
            return [value.__name__]
        case property():
            return [value.fget]
        case functools.cached_property():
            return [value.func]
        case FunctionComponent():
            return [value.binding.signature.function, value.values()]
    wrapped = inspect.getattr_static(value, "__wrapped__", None)  # a cache, or a compiled function
    return [value.__wrapped__] if wrapped is not None else []


def _state(value: Any) -> Iterator[Any]:
    """Of an object that is no code and no plain collection."""
    yield type(value)
    if isinstance(value, np.ndarray):
        yield from (value.shape, str(value.dtype))
        yield value.tolist() if value.dtype.hasobject else hashlib.sha256(value.tobytes()).digest()
        yield np.ma.getmaskarray(value) if isinstance(value, np.ma.MaskedArray) else None
    elif is_frame(value):
        frame: Any = value  # its inner blocks depend on how it was built
        yield from (frame.index.tolist(), list(frame.index.names))
        yield [(header, column.to_numpy()) for header, column in frame.items()]
    elif attrs.has(type(value)):
        yield [getattr(value, each.name, None) for each in attrs.fields(type(value)) if each.eq]
    elif value is not _GLOBAL_RANDOM_STATE:
        try:
            reduced = value.__reduce_ex__(4)
        except Exception:  # a lock, an open file or the like, which has only its type to show
            return
        yield (
            reduced
            if isinstance(reduced, str)
            else [list(each) if isinstance(each, Iterator) else each for each in reduced]
        )


def _content(cell: types.CellType) -> Any:
    try:
        return cell.cell_contents
    except ValueError:  # not yet assigned
        return None


def _names_in(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names_in(constant)


def _package_of(function: Any) -> str:
    while isinstance(function, functools.partial):
        function = function.func
    return str(getattr(function, "__module__", "")).partition(".")[0]


@functools.cache
def _library_folders() -> tuple[str, ...]:
    return sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()
