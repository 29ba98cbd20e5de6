"""The unit of a column: in brackets, in the words of its header, or in a row of units."""

import re
from collections.abc import Sequence

from ramopt._errors import InputError
from ramopt._units import find_time_unit, is_unit, size_of

_WITH_UNIT = re.compile(r"(.*?)\s*[(\[\uff08]([^()\[\]]*)[)\]\uff09]", re.DOTALL)
_WORDS = re.compile(r"[A-Z]?[a-zß-ÿ]+|[A-Z]+(?![a-zß-ÿ])|[^\W\d_]+|\d+|[/%]")
_IN_OTHER_WORDS = {
    word: unit
    for unit, words in {
        "min": "minuten minutos minuti",
        "h": "hourly std stunde stunden betriebsstunden heure heures hora horas ore uur uren timmar godz",
        "d": "daily tage tagen jour jours dia dias día días giorni dagen dagar dni",
        "week": "weekly woche wochen semaine semaines semana semanas",
        "month": "monthly mo mos mth mths monat monate monaten mois mes meses mesi",
        "y": "yearly annual annum jahr jahre jahren ans année années año años ano anos anni jaar jaren år",
    }.items()
    for word in words.split()
}
_PER = ("/", "per", "pro", "par", "por")
_MAKES_A_RATE = ("hourly", "daily", "weekly", "monthly", "yearly", "annual")
_NOT_READ = re.compile(
    r"s|ms|secs?|seconds?|sekunden|[km]h(?:rs?|ours)?|k|thousands?|millions?|mio|billions?|%|10+|000"
)
_POWER = re.compile(r"10 ?[\^*⁻⁰¹²³⁴-⁹]|10-\d|\d[eE][-+]?\d|\b[eE][-+]\d|[x×*] ?10|illion|housand")
_NO_UNIT = ("", "-", "--", "–", "—", "1", "n/a", "none", "text", "unit", "units")
_MEASURE = re.compile(r"[kMG]?(?:[$€£]|W|Wh|g|t|m|l|m3|USD|EUR)(?:/\w+)?|%|pcs")


def split_unit(text: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(text)
    return (match[1], match[2].strip()) if match else (text, "")


def unit_in_words(header: str) -> str:
    """The unit that a header such as "MTTF Hr" or "Failures per year" names. A doubt is an InputError."""
    for start in re.finditer(r"(?<![^\W_])\S", header):
        if (rest := header[start.start() :]) and re.search(r"\d|illion|housand", rest) and is_unit(rest):
            return rest
    written = _WORDS.findall(header)
    words = [word.casefold() for word in written]
    found = [(index, unit) for index, word in enumerate(words) if (unit := _unit_of(word))]
    found = [(index, unit) for index, unit in found if _stands_as_a_unit(written, index)]
    is_scaled = _POWER.search(header) or any(map(_NOT_READ.fullmatch, words if found else words[-1:]))
    # "Pump D" and "Life Min" may have no unit at all.
    may_be_a_label = any(written[index] in ("D", "H", "Y", "Min", "MIN") for index, _ in found)
    if is_scaled or may_be_a_label or len({unit for _, unit in found}) > 1:
        raise InputError("its unit cannot be told")
    if not found:
        return ""
    index, unit = found[-1]
    is_rate = words[index] in _MAKES_A_RATE or any(word in _PER for word in words[:index])
    if is_rate and words[index] not in _MAKES_A_RATE and words[index - 1] not in _PER:
        raise InputError("its unit cannot be told")
    return f"/{unit}" if is_rate else unit


def _unit_of(word: str) -> str | None:
    return word if word in ("fit", "fits", "fpmh") else find_time_unit(word) or _IN_OTHER_WORDS.get(word)


def _stands_as_a_unit(words: Sequence[str], index: int) -> bool:
    """A short word has other meanings, as in "Min life", unless it comes last or after "per"."""
    is_short = len(words[index]) == 1 or words[index].casefold() in ("min", "fit", "mo", "ore")
    is_after_per = index > 0 and words[index - 1].casefold() in _PER
    return not is_short or index == len(words) - 1 or is_after_per or words[index] == "FIT"


def agree(unit: str, other: str) -> bool:
    """Labels such as "k$" never clash with each other, as nothing is converted by them."""
    return not unit or not other or size_of(unit) == size_of(other)


def bare_unit(cell: str) -> str:
    """The unit that a cell in a row of units names."""
    unit = cell.strip("()[] ").removeprefix("in ")
    return "" if unit.casefold() in _NO_UNIT else _IN_OTHER_WORDS.get(unit.casefold().rstrip("."), unit)


def is_only_units(cells: Sequence[str]) -> bool:
    """Whether a row is one of units, where nothing is known of its columns."""
    filled = [cell for cell in cells if bare_unit(cell)]
    return bool(filled) and all(
        cell[0] in "([" or is_unit(bare_unit(cell)) or _MEASURE.fullmatch(cell) for cell in filled
    )
