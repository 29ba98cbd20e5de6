"""The base of everything that a study file can spell out."""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import attrs

from ramopt._errors import Finding, refuse
from ramopt._settings.reading import Collector, Reading
from ramopt._settings.shapes import fields_of, with_named_columns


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
    for key, spec in with_named_columns(settings).fields.items():
        with errors:
            name = spec.attribute.name
            object.__setattr__(settings, name, spec.shape.read(getattr(settings, name), key, reading))
    errors.raise_any()
