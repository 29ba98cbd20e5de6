"""Numbers and values as people read them."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

_LONGEST_QUOTE = 80
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_ABBREVIATIONS = {
    word.lower(): word
    for word in ("MTBF", "MTTF", "MTTR", "PFD", "PFH", "SIL", "LCOE", "LOLE", "EENS", "CVaR")
}


def format_number(value: float) -> str:
    """Six significant digits, and more where they are needed to tell a probability from 1.

    Args:
        value: The number to write.
    """
    if isinstance(value, int):
        # Decimal, because a count of states can outgrow a float.
        if abs(value) >= 10**15:
            return f"{Decimal(value):.3e}"
        return f"{value:,}" if abs(value) >= 10_000 else str(value)
    if not math.isfinite(value):
        return str(value)
    if 1000 <= abs(value) < 1e15:
        return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.{0 if value.is_integer() else 2}f}"
    if 0.999 < value < 1 - 1e-15:
        return f"{value:.{min(16, 3 - math.floor(math.log10(1 - value)))}g}"
    return f"{value:.6g}"


def quote(value: object) -> str:
    """A user's value as it would stand in a study file, cut to fit a message."""
    if isinstance(value, bool):
        text = str(value).lower()
    elif isinstance(value, str):
        text = f'"{value}"'
    elif isinstance(value, float):
        text = f"{value:.12g}"
    elif isinstance(value, int) and abs(value) >= 10**15:
        text = format_number(value)
    elif isinstance(value, Mapping):
        text = "a table"
    elif type(value).__name__ in ("DataFrame", "Series"):
        text = f"a {type(value).__name__}"
    elif isinstance(value, list | tuple):
        text = f"[{', '.join(quote(item) for item in value[:_LONGEST_QUOTE])}]"
    else:
        text = str(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."


def printable(text: str) -> str:
    return _CONTROL.sub("\ufffd", text)


def show(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return format_number(value)
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return counted(len(value), "row")
    if isinstance(value, dict):
        return ", ".join(f"{show(key)} {show(item)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(show, value)) or "none"
    return "" if value is None else printable(str(value))


def in_words(name: str) -> str:
    """An identifier as a label: `main_compressor` gives "Main compressor", and `pump.mtbf` "Pump: MTBF".

    Args:
        name: The identifier.
    """
    parts = [part.replace("_", " ").split() for part in re.split(r"(?<=\S)\.(?=[^\W\d])", name)]
    text = ": ".join(" ".join(_ABBREVIATIONS.get(word, word) for word in words) for words in parts)
    is_plain_word = text[:1].isascii() and text.partition(" ")[0].rstrip(":").islower()  # not "pH" or "μ"
    return (text[0].upper() + text[1:] if is_plain_word else text) or name


def counted(count: int, noun: str) -> str:
    return f"{format_number(count)} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    return f"{100 * share:.12g} %"
