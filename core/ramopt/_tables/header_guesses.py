"""Which of the user's headers most likely holds a column that is missing. Only ever a suggestion."""

import difflib
import re
from collections.abc import Mapping, Sequence

from ramopt._tables.cells import Column
from ramopt._tables.dates import is_date
from ramopt._tables.numbers import looks_like_number

_KIN = (
    "name id uid tag item equipment asset component unit machine engine serial description",
    "stage section system subsystem area group process step function category",
    "mtbf mttf life lifetime uptime between",
    "mttr mdt repair downtime restore restoration outage",
    "failure_rate lambda λ fit fpmh failures",
    "cost price capex investment",
    "count quantity qty",
    "capacity pmax rating size power",
    "time date timestamp start hours days age life miles km cycles",
    "signal value reading measurement",
    "from source origin",
    "to target destination",
)
LIKELY = 0.7


def likeliest(
    keys: Mapping[str, Column], samples: Mapping[str, Sequence[str]]
) -> dict[str, tuple[str, float]]:
    """For each key or its reciprocal, a header and how well it fits. `samples` are cells by header."""
    scores = [
        (_likeness(name, header) + _fit(name, column, cells), key, name, header)
        for key, column in keys.items()
        for name in (key, *column.reciprocals)
        for header, cells in samples.items()
    ]
    chosen: dict[str, tuple[str, str, float]] = {}
    for score, key, name, header in sorted(scores, key=lambda each: -each[0]):
        if score > 0 and key not in chosen and all(header != taken for _, taken, _ in chosen.values()):
            chosen[key] = name, header, score
    return {chosen[key][0]: chosen[key][1:] for key in keys if key in chosen}


def _likeness(key: str, header: str) -> float:
    words = [word.casefold() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|[^\W\d_]+", header)]
    spelt = difflib.SequenceMatcher(None, key.replace("_", ""), "".join(words)).ratio()
    if all(part in words for part in key.split("_")):
        return 0.9 + spelt / 10
    kin = [word for family in _KIN if key in family.split() for word in family.split()]
    ranks = [kin.index(word) for word in words if word in kin]
    return max(0.85 - min(ranks) / 100 if ranks else 0, spelt if spelt > 0.8 else spelt / 2)


def _fit(key: str, column: Column, cells: Sequence[str]) -> float:
    """A penalty where the cells are of another sort than the key takes."""
    filled = [cell for cell in cells if cell]
    if not filled:
        return -1
    if column.is_number:
        fitting = sum(
            cell[0] in "0123456789+-." or (column.may_be_dates and is_date(cell)) for cell in filled
        )
        return 0 if column.may_be_text or 2 * fitting >= len(filled) else -1
    repeats = 1 - len(set(filled)) / len(filled) if key in ("name", "unit") else 0
    return -0.1 * all(map(looks_like_number, filled)) - 0.3 * repeats
