"""An answer's identifiers as labels and units. A result that stores none gets its names in words."""

import re
from collections.abc import Callable

import attrs

from ramopt._answer import Answer
from ramopt._text import in_words, show

ERROR_ESTIMATES = ("_error", "truncated_probability")

_SECTIONS = ("decision.", "model.", "cost.", "uncertainty.")
_OPENINGS = ("Sweep: ", "Distribution of ", "Sobol index of ", "Importance for ")
_SNAKE_CASE = re.compile(r"[a-z][a-z\d]*(_[a-z\d]+)+")
_PLACEHOLDER = re.compile(r"\{(time|currency)\}")


class Named(str):
    """A label, with the identifier that it stands for."""

    identifier: str

    def __new__(cls, text: str, identifier: str) -> "Named":
        named = super().__new__(cls, text)
        named.identifier = identifier
        return named


def spaced(name: str) -> str:
    """`main_compressor` as two words. A tag such as `P_101` stays as it is."""
    return name.replace("_", " ") if _SNAKE_CASE.fullmatch(name) else name


def filling(time_unit: str, currency: str = "") -> Callable[[str], str]:
    """What puts a study's time unit and currency into a text. In one pass, so that both stay text."""

    def fill(text: str) -> str:
        if not currency:
            text = re.sub(r"^\{currency\}/", "per ", text).replace("{currency}", "").strip()
        return _PLACEHOLDER.sub(lambda found: time_unit if found[1] == "time" else currency, text)

    return fill


@attrs.frozen
class Words:
    _result: Answer

    @property
    def time_unit(self) -> str:
        return str(self._result.study.get("time_unit", "h"))

    @property
    def currency(self) -> str:
        return str(self._result.study.get("currency", ""))

    def filled(self, text: str) -> str:
        return filling(self.time_unit, self.currency)(text)

    def knows(self, name: str) -> bool:
        return name in self._result.labels or name in self._result.metrics or name.startswith(_SECTIONS)

    def label(self, name: str) -> str:
        if entry := self._result.labels.get(name):
            return str(entry["label"])
        is_path = name.startswith(_SECTIONS) and name not in self._result.metrics
        return in_words(name.partition(".")[2] if is_path else name)

    def unit(self, name: str) -> str:
        return self.filled(self.unfilled_unit(name))

    def unfilled_unit(self, name: str) -> str:
        return str(self._result.labels.get(name, {}).get("unit", ""))

    def is_internal(self, name: str) -> bool:
        if self._result.labels:
            return bool(self._result.labels.get(name, {}).get("internal"))
        return name.endswith(ERROR_ESTIMATES)

    def heading(self, name: str, qualifier: str = "") -> Named:
        """Such as "Total cost (CVaR at 90 %, k€)"."""
        inside = ", ".join(filter(None, (qualifier, self.unit(name))))
        return Named(f"{self.label(name)} ({inside})" if inside else self.label(name), name)

    def mid_sentence(self, name: str) -> str:
        label = self.label(name).replace(": ", " ")
        first = label.partition(" ")[0]
        return label[0].lower() + label[1:] if len(first) > 1 and first[1:].islower() else label

    def amount(self, name: str, value: object) -> str:
        return " ".join(filter(None, (show(value), self.unit(name))))

    def phrase(self, text: str) -> str:
        """A figure's title, axis or bar, which may be or end in an identifier."""
        opening = next((each for each in _OPENINGS if text.startswith(each)), "")
        rest = text.removeprefix(opening)
        name, bracket, tail = (rest, "", "") if rest in self._result.labels else rest.partition(" (")
        if not self.knows(name) and not (opening and " " not in name):
            return spaced(text)
        return f"{opening}{self.mid_sentence(name) if opening else self.label(name)}{bracket}{tail}"
