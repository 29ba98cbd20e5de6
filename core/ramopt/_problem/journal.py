"""Finished work, written down as it comes, so that a killed run can go on.

The file is JSON lines: a header with the format and a fingerprint of the study, then `[key, value]` for
each piece of work. A resumed run starts from the beginning, and finds here what it would have computed.
"""

import hashlib
import json
import os
from pathlib import Path
from typing import Any

import attrs

from ramopt._errors import Finding, InputError

FORMAT = 1


@attrs.define
class _Book:
    path: Path | None = None
    entries: dict[str, Any] = attrs.Factory(dict)
    warnings: list[str] = attrs.Factory(list)


@attrs.frozen
class Journal:
    """With no file, it keeps nothing."""

    _book: _Book = attrs.Factory(_Book)
    _scope: str = ""

    @classmethod
    def open(cls, path: str | os.PathLike[str] | None, subject: Any, resume: bool) -> "Journal":
        """`subject` is plain data that holds everything on which the work depends."""
        if path is None:
            if resume:
                raise InputError(
                    Finding("resume", "there is no journal to resume from. Name the earlier run's.")
                )
            return cls()
        book = _Book(file := Path(path))
        header = {"format": FORMAT, "fingerprint": hashlib.sha256(json.dumps(subject).encode()).hexdigest()}
        try:
            content = file.read_bytes() if file.exists() else b""
            whole = content[: content.rfind(b"\n") + 1]  # a kill may have torn the last line
            if whole and not resume:
                raise InputError(
                    Finding(str(file), "is the journal of an earlier run. Resume it, or choose another.")
                )
            if whole:
                book.entries = _read(whole.splitlines(), header, str(file))
            file.parent.mkdir(parents=True, exist_ok=True)
            with file.open("ab") as stream:
                stream.truncate(len(whole))
                stream.write(b"" if whole else _line(header))
        except OSError as error:
            raise InputError(
                Finding(str(file), f"cannot be written: {error.strerror}. Choose another folder.")
            ) from None
        return cls(book)

    @property
    def is_kept(self) -> bool:
        return self._book.path is not None

    @property
    def has_entries(self) -> bool:
        return bool(self._book.entries)

    @property
    def warnings(self) -> list[str]:
        return self._book.warnings

    def within(self, key: Any) -> "Journal":
        """The part that belongs to one candidate or point."""
        return Journal(self._book, self._key(key))

    def recall(self, key: Any) -> Any:
        return self._book.entries.get(self._key(key))

    def write(self, key: Any, value: Any) -> None:
        if self._book.path is None:
            return
        try:
            with self._book.path.open("ab") as stream:
                stream.write(_line([self._key(key), value]))
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            self._book.warnings.append(
                f"The journal stopped: {error.strerror}. Work after that cannot be resumed."
            )
            self._book.path = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Journal, ()  # a worker has no disk of ours; its results are written when they arrive

    def _key(self, key: Any) -> str:
        return self._scope + json.dumps(key)


def _line(data: Any) -> bytes:
    return json.dumps(data).encode() + b"\n"


def _read(lines: list[bytes], header: dict[str, Any], name: str) -> dict[str, Any]:
    afresh = "Start afresh in another folder"
    entries, number = {}, 1
    try:
        found = json.loads(lines[0])
        if found["format"] > FORMAT:
            raise InputError(
                Finding(name, f"its format {found['format']} is newer than this ramopt's. Upgrade ramopt.")
            )
        if found["fingerprint"] != header["fingerprint"]:
            raise InputError(Finding(name, f"the study or its data changed since. {afresh}, or undo that."))
        for line in lines[1:]:
            number += 1
            key, value = json.loads(line)
            entries[key] = value
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(
            Finding(name, f"line {number} is damaged. {afresh}, or delete from that line on.")
        ) from None
    return entries
