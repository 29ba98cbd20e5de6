"""The lines under a header that are no data: a row of units, and totals."""

import re
from collections.abc import Mapping, Sequence

import attrs

from ramopt._errors import Finding, InputError
from ramopt._tables.cells import Column
from ramopt._tables.header_units import agree, bare_unit, is_only_units
from ramopt._tables.headers import Header, Heading
from ramopt._tables.numbers import looks_like_number
from ramopt._units import is_unit, split_quantity

_NAMES_NOTHING = re.compile(r"[-–—]*|n/a|all(?: \w+)?|\d+ [^\W\d]{3,}", re.IGNORECASE)
_COUNT = re.compile(r"\(\d+ \w+\)$")
_SUBTOTAL = re.compile(r"sub[- ]?totale?s?|zwischensumme|sous[- ]total|subtotaal|小计|小計")
_TOTAL = re.compile(
    r"(?:grand |overall )?totals?|sum|sum total|σ|∑|summe|gesamt(?:summe|ergebnis)?|insgesamt"
    r"|total (?:général|general|geral)|somme|suma|soma|somma|totale(?: complessivo| generale)?"
    r"|(?:eind)?totaal|summa|totalt|i alt|yhteensä|razem|ogółem|celkem|součet|spolu|összesen"
    r"|(?:genel )?toplam|итого|всего|сумма|σύνολο|συνολο|合计|总计|合計|総計|總計|합계"
)
# Only under a record: elsewhere "mean" or "max" may well name a scenario.
_STATISTIC = re.compile(
    r"average|avg\.?|mean|median|min(?:imum)?|max(?:imum)?|count|st(?:an)?d(?:ard)?\.? ?dev(?:iation)?\.?"
    r"|mt[bt]f|mttr|mittelwert|durchschnitt|moyenne|promedio|m[eé]dia|gemiddelde|среднее|平均值?"
)


def with_row_of_units(
    header: Header, columns: Mapping[str, Column], has_names: bool
) -> tuple[Header, str | None]:
    """The header with the units that stand under it, if any do; and a sentence that says so."""
    if not header.body:
        return header, None
    number, cells = header.body[0]
    units = {index: bare_unit(cell) for index, cell in enumerate(cells)}
    of_numbers = [each for each in header.used if columns[each.key].is_number]
    given = [each for each in of_numbers if units.get(each.index)]
    if not given or not _are_units(header, given, columns, has_names):
        return header, None
    for each in given:
        if not agree(each.unit, units[each.index]) and (is_unit(each.unit) or columns[each.key].is_timed):
            place = f'{header.grid.name}, row {number}, column "{each.text}"'
            message = f'the unit is "{units[each.index]}" here, but "{each.unit}" in the header. Keep one.'
            raise InputError(Finding(place, message))
    used = [
        attrs.evolve(each, unit=units[each.index], doubt="") if each in given else each
        for each in header.used
    ]
    listed = ", ".join(dict.fromkeys(f'"{each.text}" in {units[each.index]}' for each in given))
    said = f'row {number} of "{header.grid.name}" is read as units: {listed}.'
    return attrs.evolve(header, used=used, body=header.body[1:]), said


def _are_units(
    header: Header, given: Sequence[Heading], columns: Mapping[str, Column], has_names: bool
) -> bool:
    """Whether the first row, which fills these columns of numbers, cannot be data."""
    cells = dict(enumerate(header.body[0][1]))
    units = [bare_unit(cells[each.index]) for each in given]
    if any(looks_like_number(unit) or (split_quantity(unit) and not is_unit(unit)) for unit in units):
        return False
    if all(map(split_quantity, units)):  # "1/d" is a rate as well as a unit
        names = [
            each for each in header.used if columns[each.key].required and not columns[each.key].is_number
        ]
        return any(cells.get(each.index, "").casefold() in ("", "-", "unit", "units") for each in names)
    # A formula may be the name of a parameter, such as d.
    is_sure = any(
        is_unit(unit) and not columns[each.key].may_be_text for each, unit in zip(given, units, strict=True)
    )
    return (has_names and is_sure) or is_only_units([cells.get(each.index, "") for each in header.used])


def without_totals(
    header: Header, columns: Mapping[str, Column], *, is_a_record: bool
) -> tuple[Header, list[str]]:
    """The header over a body that lacks its subtotals and its last totals; and a sentence for each."""
    layout, body, totals = _Layout.of(header, columns, is_a_record), list(header.body), {}
    while len(body) > 1 and (index := layout.label(body[-1][1])) is not None:
        label = body[-1][1][index]
        is_a_name = sum(cells[index : index + 1] == [label] for _, cells in body) > 1  # of several rows
        if is_a_name and not _is_word(label, _SUBTOTAL):
            break
        totals[body.pop()[0]] = label
    doubts = {}
    words = {
        text for text in {text for _, cells in body for text in cells} if _is_word(text, _TOTAL, _SUBTOTAL)
    }
    for number, cells in (line for line in body if not words.isdisjoint(line[1])) if words else ():
        if (index := layout.label(cells)) is not None and _is_word(cells[index], _SUBTOTAL):
            totals[number] = cells[index]
        elif named := [cells[at] for at in layout.names if at < len(cells) and cells[at] in words]:
            doubts[named[0]] = number
    name = header.grid.name
    said = [
        f'row {number} of "{name}" is left out, as "{label}" marks a total. If it is none, rename it.'
        for number, label in sorted(totals.items())
    ]
    said += [
        f'row {number} of "{name}" counts as data, though it is named "{label}". If it is a total, remove it.'
        for label, number in doubts.items()
    ]
    return attrs.evolve(header, body=[line for line in body if line[0] not in totals]), said


@attrs.frozen
class _Layout:
    """The positions of the texts that name a row, and of its other texts."""

    names: set[int]
    others: set[int]
    is_a_record: bool

    @classmethod
    def of(cls, header: Header, columns: Mapping[str, Column], is_a_record: bool) -> "_Layout":
        texts = [each for each in header.used if not columns[each.key].is_number]
        names = {each.index for each in texts if columns[each.key].required} or {
            each.index for each in texts[:1]
        }
        return cls(names, {each.index for each in texts} - names, is_a_record)

    def label(self, cells: Sequence[str]) -> int | None:
        """Where the word stands that marks a total. Such a row names nothing else."""
        first = next(index for index, cell in enumerate(cells) if cell)
        named = {first, *(at for at in self.names if at < len(cells))}
        places = sorted(named if self.is_a_record else named - self.others)
        words = (_TOTAL, _SUBTOTAL, _STATISTIC) if self.is_a_record else (_TOTAL, _SUBTOTAL)
        index = next((at for at in places if _is_word(cells[at], *words)), None)
        if index is None:
            return None
        rest = [cells[at] for at in self.names | self.others if at != index and at < len(cells)]
        rest = [cell for cell in rest if not _NAMES_NOTHING.fullmatch(cell) and not _is_word(cell, _TOTAL)]
        are_counts = (self.is_a_record or index not in self.names) and all(map(looks_like_number, rest))
        return index if are_counts or not rest else None


def _is_word(text: str, *words: re.Pattern[str]) -> bool:
    if not text or text[0].isdigit():
        return False
    bare = _COUNT.sub("", text.casefold()).strip(" :*=")
    return any(pattern.fullmatch(bare) for pattern in words)
