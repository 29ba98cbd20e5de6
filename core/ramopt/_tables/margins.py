"""The lines under a header that are no data: a row of units, and totals."""

import re
from collections.abc import Mapping, Sequence

import attrs

from ramopt._errors import Finding, InputError
from ramopt._tables.cells import Column, Line
from ramopt._tables.header_units import agree, bare_unit, is_only_units
from ramopt._tables.headers import Header
from ramopt._tables.numbers import looks_like_number
from ramopt._units import is_unit

_MOST_DOUBTS = 3
_SUBTOTAL = re.compile(r"sub[- ]?totale?s?|zwischensumme|sous[- ]total|subtotaal|小计|小計")
_TOTAL = re.compile(
    r"(?:grand |overall )?totals?|sum|sum total|σ|∑|summe|gesamt(?:summe|ergebnis)?|insgesamt"
    r"|total (?:général|general|geral)|somme|suma|soma|somma|totale(?: complessivo| generale)?"
    r"|(?:eind)?totaal|summa|totalt|i alt|yhteensä|razem|ogółem|celkem|součet|spolu|összesen"
    r"|(?:genel )?toplam|итого|всего|сумма|σύνολο|συνολο|合计|总计|合計|総計|總計|합계"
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
    is_sure = has_names and any(
        is_unit(units[each.index]) and not columns[each.key].may_be_text for each in given
    )
    has_numbers = any(looks_like_number(units[each.index]) for each in given)
    used_cells = [cells[each.index] for each in header.used if each.index < len(cells)]
    if has_numbers or not given or not (is_sure or is_only_units(used_cells)):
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


def without_totals(header: Header, columns: Mapping[str, Column]) -> tuple[Header, list[str]]:
    """The header over a body that lacks its subtotals and its last totals; and a sentence for each."""
    texts = [each for each in header.used if not columns[each.key].is_number]
    names = {each.index for each in texts if columns[each.key].required}
    others = {each.index for each in texts} - names
    if not names and others:
        others.remove(first := min(others))
        names.add(first)
    body, totals = list(header.body), []
    while len(body) > 1 and (label := _label(body[-1][1], names, others, _TOTAL, _SUBTOTAL)):
        if _is_a_name(body, *label):
            break
        totals.append((body.pop()[0], label[1]))
    firsts = {text for text in {_first(cells) for _, cells in body} if not text[0].isdigit()}
    words = {text for text in firsts if _is_word(text, _TOTAL, _SUBTOTAL)}
    doubts: list[str] = []
    for number, cells in (line for line in body if _first(line[1]) in words) if words else ():
        if label := _label(cells, names, others, _SUBTOTAL):
            totals.append((number, label[1]))
        elif (label := _label(cells, names, others, _TOTAL)) and len(doubts) < _MOST_DOUBTS:
            doubts.append(
                f'row {number} of "{header.grid.name}" counts as data, though it is named "{label[1]}".'
            )
    left_out = {number for number, _ in totals}
    said = [
        f'row {number} of "{header.grid.name}" is left out, as "{label}" marks a total. '
        "If it is none, rename it."
        for number, label in sorted(totals)
    ]
    return attrs.evolve(header, body=[line for line in body if line[0] not in left_out]), [*said, *doubts]


def _label(
    cells: Sequence[str], names: set[int], others: set[int], *words: re.Pattern[str]
) -> tuple[int, str] | None:
    """A total's row starts with its word and names nothing else. A failure mode "total" is no such row."""
    index = cells.index(text := _first(cells))
    if index in others or not _is_word(text, *words):
        return None
    rest = (cells[at] for at in names | others if index < at < len(cells))
    return None if any(bare_unit(cell) and not _is_word(cell, *words) for cell in rest) else (index, text)


def _is_a_name(body: Sequence[Line], index: int, text: str) -> bool:
    """As that of a unit with several rows is."""
    return not _is_word(text, _SUBTOTAL) and sum(cells[index : index + 1] == [text] for _, cells in body) > 1


def _first(cells: Sequence[str]) -> str:
    return cells[0] or next(filter(None, cells))


def _is_word(text: str, *words: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(text.casefold().strip(" :*=")) for pattern in words)
