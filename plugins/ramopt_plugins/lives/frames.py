"""A long DataFrame's columns, taken whole where core's reader would give the same."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

import ramopt
from ramopt_plugins.lives.rows import AGES, TEXTS, Coded, Columns, LifeRow, columns_of

_AT_EACH_END = 5


def columns_of_frame(source: Any, time_unit: str) -> tuple[Columns, Mapping[str, str]] | None:
    """The columns and their headers, or None if the table must be read row by row.

    Core reads the first and last rows, which settles the headers, the units and a row of totals.
    """
    form = dict(source) if isinstance(source, Mapping) else {"file": source}
    frame = form.get("file")
    if frame is None or not hasattr(frame, "iloc") or len(frame) <= 2 * _AT_EACH_END or form.get("where"):
        return None
    ends = [*range(_AT_EACH_END), *range(-_AT_EACH_END, 0)]
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        try:
            rows = ramopt.read_table(form | {"file": frame.iloc[ends]}, LifeRow, time_unit=time_unit)
        except ramopt.InputError:
            return None
    if len(rows) < len(ends) or not frame.columns.is_unique or not set(rows.headers.values()) <= set(frame):
        return None
    if any(unit != time_unit for unit in rows.units.values()):
        return None
    columns: Columns = dict.fromkeys((*AGES, "count"), np.full(len(frame), np.nan))
    columns |= dict.fromkeys(TEXTS, Coded([""], np.zeros(len(frame), int)))
    by_core = columns_of(rows)
    for key, header in rows.headers.items():
        column: Any = _coded(frame[header]) if key in TEXTS else _numbers(frame[header], key)
        if column is None:
            return None
        if key not in TEXTS and not np.allclose(column[ends], by_core[key], 1e-12, 0, equal_nan=True):
            return None
        columns[key] = column
    for doubt in doubts:
        warnings.warn(doubt.message, stacklevel=2)
    return columns, rows.headers


def _numbers(column: Any, key: str) -> Any:
    if column.dtype.kind not in "fiu":
        return None
    values = column.to_numpy(float, na_value=np.nan)
    filled = values[~np.isnan(values)]
    is_sound = filled > 0 if key == "upper" else (filled >= 0) & np.isfinite(filled)
    return values if is_sound.all() and (key != "count" or not (filled % 1).any()) else None


def _coded(column: Any) -> Coded | None:
    codes, values = column.factorize()
    texts = [_text(value) for value in values.tolist()] + [""] * bool((codes < 0).any())
    if None in texts or len(set(texts)) < len(texts):
        return None
    return Coded([text or "" for text in texts], codes % len(texts))


def _text(value: Any) -> str | None:
    """None for what core might spell otherwise."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return str(int(value)) if float(value).is_integer() else None
    is_plain = isinstance(value, str) and value.isascii() and value == value.strip(" \t\r\n'")
    return value if is_plain else None
