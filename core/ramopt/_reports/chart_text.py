"""The words and numbers round a figure's axes."""

import itertools
from typing import Any

from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullFormatter

from ramopt._sketches.lettering import width_of, wrapped

_LONGEST_TEXT = 160
_MULTIPLES = ((1e12, "trillions"), (1e9, "billions"), (1e6, "millions"))
_BEYOND_WORDS = 1e15
_GROUPED = 10_000  # as in the tables
_FEW_DECADES = 100  # a logarithmic axis that spans less might have a single power of ten


def in_lines(text: str, points: float) -> str:
    """Wrapped to about this width. Only what is more a paragraph than a label loses its middle."""
    if len(text) > _LONGEST_TEXT:
        text = f"{text[: _LONGEST_TEXT // 2]}…{text[-_LONGEST_TEXT // 2 :]}"
    return "\n".join(wrapped(text, points))


def line_count(text: str) -> int:
    return text.count("\n") + 1


def axis_text(label: str, remarks: list[str], points: float) -> str:
    """The label, and in brackets its unit and multiple, which stay together if they can."""
    label = in_lines(label, points)
    if not any(remarks):
        return label
    brackets = in_lines(f"({', '.join(filter(None, remarks))})", points)
    last_line = label.rpartition("\n")[2]
    fits_beside = line_count(in_lines(f"{last_line} {brackets}", points)) == 1
    return label + (" " if fits_beside else "\n") + brackets


def set_ticks(axis: Any, most_steps: int | None) -> str:
    """Returns the multiple that the ticks count in. It is a word, since a letter would clash with "k€"."""
    low, high = axis.get_view_interval()
    largest = max(abs(low), abs(high))
    axis.set_minor_formatter(NullFormatter())
    if axis.get_scale() == "log":
        if high < _FEW_DECADES * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(_Ticks(1, largest >= _GROUPED, plain_up_to=1e7 if largest < 1e7 else 1000))
        return ""
    if most_steps:
        axis.set_major_locator(MaxNLocator(most_steps, steps=[1, 2, 2.5, 5, 10]))
    size, word = next(((size, word) for size, word in _MULTIPLES if size <= largest < _BEYOND_WORDS), (1, ""))
    axis.set_major_formatter(_Ticks(size, largest / size >= _GROUPED, plain_up_to=_BEYOND_WORDS))
    return word and f"in {word}"


class _Ticks(Formatter):
    """Numbers in a multiple of the unit. Where they would touch, only every second or third is written."""

    def __init__(self, multiple: float, is_grouped: bool, plain_up_to: float) -> None:
        self._multiple = multiple
        self._format = ",.10g" if is_grouped else ".10g"
        self._plain_up_to = plain_up_to

    def __call__(self, x: float, pos: int | None = None) -> str:
        if abs(x / self._multiple) <= self._plain_up_to:
            return format(x / self._multiple, self._format)
        digits, _, exponent = f"{x:.9e}".partition("e")
        return f"{float(digits):.10g}e{int(exponent)}"

    def format_ticks(self, values: list[float]) -> list[str]:
        texts = [self(value) for value in values]
        axis: Any = self.axis
        if axis.axis_name != "x":
            return texts
        low, high = sorted(axis.get_view_interval())
        seen = [at for at, value in enumerate(values) if low <= value <= high]
        to_pixels = axis.axes.get_xaxis_transform().transform
        points = {at: to_pixels((values[at], 0))[0] * 72 / axis.figure.dpi for at in seen}

        def touch(left: int, right: int) -> bool:
            return bool(abs(points[right] - points[left]) < width_of(texts[left] + texts[right]) / 2 + 3)

        written = seen
        for stride in range(1, len(seen) + 1):
            written = seen[::stride]
            if not any(itertools.starmap(touch, itertools.pairwise(written))):
                break
        return ["" if at in seen and at not in written else text for at, text in enumerate(texts)]
