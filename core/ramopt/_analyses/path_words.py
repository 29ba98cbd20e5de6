"""A study value's path in words: `model.components.pump.mtbf` is "Pump: MTBF"."""

from typing import Any

import attrs

from ramopt._settings import paths
from ramopt._settings.shapes import Record
from ramopt._study.configuration import Configuration
from ramopt._text import in_words
from ramopt._units import Dimension

_UNITS: dict[Dimension | None, str] = {Dimension.DURATION: "{time}", Dimension.RATE: "per {time}"}
_NAMING_FIELDS = ("unit", "mode")  # of a row that a path can only number
_SAY_NOTHING = ("parameters",)


@attrs.frozen
class PathWords:
    """`whole` leaves nothing out, for two paths that are alike when `short`."""

    short: str
    whole: str
    unit: str


def path_words(configuration: Configuration, path: str) -> PathWords:
    parts: list[str] = []  # between colons
    fields: list[str] = []  # since the last name
    unit = ""
    steps = list(paths.walk(configuration, path))[1:]
    for position, (container, key, member) in enumerate(steps):
        if isinstance(container, Record):
            fields.append(key)
            unit = container.fields[key].attribute.metadata.get("unit", "")
            continue
        is_last = position == len(steps) - 1
        name = _name_of(key, member)
        if name.isdigit():
            parts += [" ".join([*fields, name])] if fields else []
        elif is_last:
            parts += [" ".join(word for word in fields if word not in _SAY_NOTHING), name]
        else:  # the name of a row says more than the list that holds it
            parts.append(name)
        fields = []
    short = ".".join(filter(None, [*parts, " ".join(fields)])) or path
    return PathWords(
        short=in_words(short),
        whole=in_words(path.removeprefix("model.")),
        unit=_UNITS.get(configuration.dimension_at(path), unit),
    )


def _name_of(key: str, member: Any) -> str:
    names = [getattr(member, field, None) for field in _NAMING_FIELDS] if key.isdigit() else []
    return " ".join(name for name in names if name and isinstance(name, str)) or key
