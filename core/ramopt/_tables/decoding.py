"""From a file's bytes to its text."""

import codecs
import re
import unicodedata
from pathlib import Path

from ramopt._errors import InputError

MOST_BYTES = 50_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = [
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1257",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
    "cp850",
    "mac_roman",
]
# Text that is not Western turns into runs of accents, or into signs in the middle of words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[A-Za-zÀ-ÿ][\xa1-\xb6\xb8-\xbf\u201a-\u2026][a-zà-ÿ]")


def read_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f'"{path}" is not an ordinary file. Name one that is.')
        if (size := path.stat().st_size) > MOST_BYTES:
            raise InputError(f'"{path.name}" has {size:,} bytes; the limit is {MOST_BYTES:,}. Cut it down.')
        return path.read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f'cannot read "{path}": {reason}. Check the file\'s name.') from None


def read_text(path: Path, encoding: str | None = None, *, in_a_table: bool = False) -> tuple[str, str | None]:
    """The text, with accents in one form; and a warning if a code page had to be assumed."""
    content, warning = read_bytes(path), None
    marked = next(
        (name for mark, name in _MARKS.items() if content.startswith(mark)), None
    ) or _unmarked_utf16(content)
    if encoding and not content.startswith(tuple(_MARKS)):  # a mark is never there by chance
        text, warning = _as_named(content, encoding, path.name)
        return _tidy(text), warning
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if (
            marked
            or b"\0" in content
            or (re.search(rb"[\xc2\xc3][\x80-\xbf]", content) and _is_mostly_utf8(content))
        ):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f'line {line} of "{path.name}" is damaged or is not text. Save it as UTF-8.'
            ) from None
        named = f'{{ file = "{path.name}", encoding = "cp1250" }}'
        mend = f"save it as UTF-8, or name its code page, as in {named}" if in_a_table else "save it as UTF-8"
        if not (guess := _in_code_page(content)):
            raise InputError(f'"{path.name}" is in an encoding that cannot be told. S{mend[1:]}.') from None
        text, page = guess
        warning = f'"{path.name}" was read as {page}. If "{_accented_word(text)}" is wrong, {mend}.'
    return _tidy(text), warning


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\x1a"))


def _accented_word(text: str) -> str:
    accent = re.search(r"[^\x00-\x7f]", text)
    start = max(accent.start() - 20, 0) if accent else 0
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[start : start + 60])
    return word[0] if word else ""


def _as_named(content: bytes, encoding: str, name: str) -> tuple[str, str | None]:
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f'line {line} of "{name}" is not {encoding}. Name another encoding.') from None
    as_utf8 = content.decode("utf-8", "replace")
    if content.isascii() or as_utf8 == text or "\ufffd" in as_utf8:
        return text, None
    doubt = f'"{name}" was read as {encoding}, but looks like UTF-8.'
    return text, f'{doubt} If "{_accented_word(text)}" is wrong, leave out the encoding.'


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:400]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return name
    return None


def _is_mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    return 2 * text.count("\ufffd") <= sum(not character.isascii() for character in text)


def _in_code_page(content: bytes) -> tuple[str, str] | None:
    western = content.decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return western, "cp1252"
    import charset_normalizer

    # Only the words with accents say anything of the code page; the numbers would drown them.
    words = b" ".join(dict.fromkeys(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", content[:1_000_000])))
    for match in charset_normalizer.from_bytes(words, cp_isolation=_CODE_PAGES, threshold=0.5):
        try:
            return content.decode(match.encoding), match.encoding
        except UnicodeDecodeError:
            continue
    return None
