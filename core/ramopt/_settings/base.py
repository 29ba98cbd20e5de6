"""The base of everything that a study file can spell out."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import attrs

from ramopt._errors import Finding, refuse
from ramopt._settings.further_columns import further_numbers
from ramopt._settings.reading import Collector, Reading
from ramopt._settings.shapes import Record, fields_of, naming_field


@attrs.frozen(kw_only=True)
class Settings:
    """A frozen, keyword-only attrs class whose fields are its keys in a study file.

    Building one checks each field against its annotation, turns lists into tuples and tables into
    their classes, and then calls `validate`. All that is wrong comes as one InputError.
    """

    def validate(self) -> Iterable[Finding]:
        """Yield what is wrong beyond a single field's type and bounds."""
        return ()

    def __attrs_post_init__(self) -> None:
        kind: type = type(self)
        for name, is_settled in _quick_checks(kind):
            if not is_settled(getattr(self, name)):
                _read_fields(self)
                break
        refuse(self.validate())


@functools.cache
def _quick_checks(kind: type) -> list[tuple[str, Callable[[Any], bool]]]:
    return [(spec.attribute.name, spec.shape.is_settled) for spec in fields_of(kind).values()]


def _read_fields(settings: Settings) -> None:
    errors, reading = Collector(), Reading()
    record = Record.of(settings)
    _fit_rows(settings, record)
    for key, spec in record.fields.items():
        if spec.shape.is_settled(getattr(settings, name := spec.attribute.name)):
            continue
        with errors:
            object.__setattr__(settings, name, spec.shape.read(getattr(settings, name), key, reading))
    errors.raise_any()


def _fit_rows(settings: Settings, record: Record) -> None:
    """Row objects with other further columns than those now named are read again, less those not named."""
    if (naming := naming_field(record.kind)) is None:
        return
    _, mark, plain_row = naming

    def fitted(row: Any) -> Any:
        if not isinstance(row, plain_row.kind) or tuple(further_numbers(row)) == record.further:
            return row
        members = Record(type(row)).members(row)
        return {key: members[key] for key in (*plain_row.fields, *record.further) if key in members}

    if isinstance(rows := getattr(settings, mark.of), list | tuple):
        object.__setattr__(settings, mark.of, [fitted(row) for row in rows])
