"""How wide a text is, and where it breaks. No browser is at hand to measure it."""

import functools
import re
import unicodedata

from ramopt._text import printable

FONT = "Arial,Helvetica,'Liberation Sans',sans-serif"  # these three share their widths
SIZE = 12
LINE = 15

# The widths of the characters from space to tilde, in thousandths of the size.
_ASCII = (
    *(278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278),
    *(556, 556, 556, 556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556),
    *(1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833, 722, 778),
    *(667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556),
    *(333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556),
    *(556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584),
)
_MARGIN = 1.06  # for a device that has none of the fonts
_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
_SYLLABLE = re.compile(r".*?[-_/.,:]+|.+")


def clean(text: str) -> str:
    return _NOT_XML.sub("\ufffd", printable(" ".join(text.split())))


def width_of(text: str) -> float:
    return SIZE * _MARGIN * sum(map(_advance, text))


def longest_word(text: str) -> float:
    return max(map(width_of, clean(text).split()), default=0)


def wrapped(text: str, width: float) -> list[str]:
    """Lines that break at spaces, else after a hyphen or the like, else anywhere."""
    width += 1e-6  # a node that was made for this text must hold it, in spite of rounding
    lines: list[str] = []
    for word in clean(text).split():
        for number, piece in enumerate(_pieces(word, width)):
            joint = "" if number else " "
            if lines and width_of(lines[-1] + joint + piece) <= width:
                lines[-1] += joint + piece
            else:
                lines.append(piece)
    return lines


def _pieces(word: str, width: float) -> list[str]:
    if width_of(word) <= width:
        return [word]
    pieces: list[str] = []
    for syllable in _SYLLABLE.findall(word):
        pieces.extend([syllable] if width_of(syllable) <= width else syllable)
    return pieces


@functools.cache
def _advance(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    base = unicodedata.normalize("NFD", character)[0]
    if " " <= base <= "~":
        return _ASCII[ord(base) - ord(" ")] / 1000
    if unicodedata.category(character) == "So" and not character.isascii() and character > "\u2000":
        return 1.25  # pictograms
    if character.islower() or character in "×·°²³µ€£–−":
        return 0.7
    return 1
