"""Names that may be two spellings of one."""

import re
from collections.abc import Iterable


def spelt_alike(names: Iterable[str]) -> list[str]:
    """For each set of names that differ only in case or spacing, a text such as `"Pump" and "pump"`."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        spellings.setdefault(re.sub(r"[\s_-]", "", name.casefold()), []).append(f'"{name}"')
    return [" and ".join(quoted) for quoted in spellings.values() if len(quoted) > 1]
