"""Applying `where` to the rows of a table."""

from collections.abc import Iterator, Mapping, Sequence

from ramopt._errors import Finding, InputError, refuse, suggest
from ramopt._tables.cells import Row
from ramopt._tables.filters import Condition, identity
from ramopt._tables.numbers import looks_like_number, rewrite_numbers


def select(
    rows: Sequence[Row], conditions: Mapping[str, Condition], separator: str | None
) -> tuple[list[Row], list[Row], list[str]]:
    """The rows that meet every condition, the others, and warnings. The tested cells are taken out."""
    if not conditions or not rows:
        return list(rows), [], []
    kept, warnings = list(rows), []
    compared = [key for key, condition in conditions.items() if _is_of_numbers(condition)]
    refuse(
        Finding(origin.describe(key), text)
        for origin, key, text in rewrite_numbers(rows, compared, separator)
    )
    # Limits come last, so that their warnings are of rows that are wanted otherwise.
    for key, condition in sorted(conditions.items(), key=lambda pair: bool(pair[1].limits)):
        cells = {str(row.get(key, "")) for _, row in rows}
        file, header = rows[0][0].file, rows[0][0].headers[key]
        absent = list(_absent(condition, cells))
        warnings += [f'no row of "{file}" has {text}' for text in (f'"{header}" = {each}' for each in absent)]
        warnings += _not_compared(kept, key) if condition.limits else ()
        chosen = condition.choose(cells)
        kept = [each for each in kept if each[1].get(key, "") in chosen]
        if not kept:
            hint = f"It has no {absent[0]}" if absent else "Loosen the filter."
            raise InputError(Finding(f'{file}, column "{header}"', f"the filter leaves no row. {hint}"))
    numbers = {origin.number for origin, _ in kept}
    for _, row in rows:
        for key in conditions:
            row.pop(key, None)
    return kept, [each for each in rows if each[0].number not in numbers], warnings


def _is_of_numbers(condition: Condition) -> bool:
    """Whole numbers are often labels, whose neighbours such as "1.2.3" have no decimal mark."""
    fractions = (text for text in condition.named if looks_like_number(text) and "." in text)
    return bool(condition.limits) or any(fractions)


def _absent(condition: Condition, cells: set[str]) -> Iterator[str]:
    present = set(map(identity, cells))
    for text in condition.named:
        if text and identity(text) not in present:
            yield f'"{text}". {suggest(text, sorted(filter(None, cells))[:1000])}'


def _not_compared(rows: Sequence[Row], key: str) -> Iterator[str]:
    odd = [(origin, row.get(key, "")) for origin, row in rows if isinstance(identity(row.get(key, "")), str)]
    if odd:
        origin, text = odd[0]
        more = f" So are {len(odd) - 1} more such rows." if len(odd) > 1 else ""
        yield f'{origin.describe(key)}: "{text}" is no number to compare, so the row is left out.{more}'
