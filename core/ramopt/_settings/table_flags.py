"""The flags of a command that reads a table: the form `{ file, columns, where, ... }` on a command line."""

import csv
import functools
import inspect
import re
from collections.abc import Callable, Sequence
from typing import Annotated, Any

from ramopt._errors import InputError
from ramopt._tables.request import FromFlags

_TEST = re.compile(r"(.+?)\s*(!=|>=|<=|==?|>|<)\s*(.*)", re.DOTALL)
_WORDS = {"=": "is", "==": "is", "!=": "not", ">": "above", ">=": "at_least", "<": "below", "<=": "at_most"}
_FLAGS: dict[str, tuple[Any, Any, str]] = {
    "column": (list[str] | None, None, 'Say which column is which, as in time=hours or "time (y)=Age".'),
    "where": (list[str] | None, None, 'Keep only rows with, say, Type=CT,STEAM or Type!=PV or "Cost>0".'),
    "encoding": (str | None, None, "The file's code page, such as cp1250."),
    "dates": (str | None, None, "day-first or month-first, where the dates do not show it."),
    "skip_damaged": (bool, False, "Leave out rows that cannot be read, and name each."),
}


def table_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags --column, --where, --encoding, --dates and --skip-damaged.

    Args:
        command: Its first parameter is declared as the table's path, and receives a source for `read_table`:
            a dict with that path as "file", and with "columns" and "where" always there.
    """
    import typer

    signature = inspect.signature(command, eval_str=True)
    table = next(iter(signature.parameters))
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=default,
            annotation=Annotated[kind, typer.Option(f"--{name.replace('_', '-')}", help=text)],
        )
        for name, (kind, default, text) in _FLAGS.items()
    ]

    @functools.wraps(command)
    def with_flags(*arguments: Any, **options: Any) -> None:
        given = {name: options.pop(name, default) for name, (_, default, _) in _FLAGS.items()}
        bound = signature.bind(*arguments, **options)
        columns, where = _columns(given.pop("column") or ()), _where(given.pop("where") or ())
        bound.arguments[table] = FromFlags(file=bound.arguments[table], columns=columns, where=where, **given)
        command(*bound.args, **bound.kwargs)

    parameters = [*signature.parameters.values(), *flags]
    vars(with_flags)["__signature__"] = signature.replace(parameters=parameters)
    with_flags.__annotations__ = {
        each.name: each.annotation for each in parameters if each.annotation is not each.empty
    }
    return with_flags


def _columns(flags: Sequence[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for flag in flags:
        key, equals, header = map(str.strip, flag.partition("="))
        if not key or not equals:
            raise InputError(f'--column "{flag}": write the key and then your header, as in time=hours.')
        if columns.setdefault(key, header) != header:
            raise InputError(f'--column "{flag}": "{key}" is "{columns[key]}" already. Keep one.')
    return columns


def _where(flags: Sequence[str]) -> dict[str, dict[str, Any]]:
    where: dict[str, dict[str, Any]] = {}
    for flag in flags:
        if not (match := _TEST.fullmatch(flag.strip())):
            raise InputError(f'--where "{flag}": write a header and a test, as in Type=CT or "Cost>0".')
        tests, word = where.setdefault(match[1], {}), _WORDS[match[2]]
        if word in ("is", "not"):
            values = next(csv.reader([" ".join(match[3].split())], skipinitialspace=True)) or [""]
            tests[word] = [*tests.get(word, []), *values]
            continue
        if word in tests:
            raise InputError(f'--where "{flag}": "{match[1]}" has such a limit already. Keep one.')
        try:
            tests[word] = float(match[3])
        except ValueError:
            raise InputError(f'--where "{flag}": "{match[3]}" is not a number. Write it bare.') from None
    return where
