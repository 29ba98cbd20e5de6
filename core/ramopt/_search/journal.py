"""Finished work, written down as it comes, so that a killed run can go on.

The file is JSON lines: a header with the format and a fingerprint of the study, then `[key, value]` for
each piece of work. A resumed run starts from the beginning, and finds here what it would have computed.
The header also has the revisions of the components' results, and a line of its own marks where they change.
"""

import json
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import attrs

from ramopt._errors import Finding, InputError

FORMAT = 1


@attrs.frozen(kw_only=True)
class Subject:
    """Everything on which the work depends. Steps are decisions, which a corrected value leaves valid."""

    fingerprint: str
    earlier_fingerprint: Callable[[], str]
    revisions: Mapping[str, int]
    remembers_steps: bool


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
    def open(
        cls, path: str | os.PathLike[str] | None, describe: Callable[[], Subject], resume: bool
    ) -> "Journal":
        if path is None:
            if resume:
                raise InputError(
                    Finding("resume", "there is no journal to resume from. Name the earlier run's.")
                )
            return cls()
        book = _Book(file := Path(path))
        subject = describe()
        opening = _line(
            {"format": FORMAT, "fingerprint": subject.fingerprint, "revisions": subject.revisions}
        )
        try:
            content = file.read_bytes() if file.exists() else b""
            whole = content[: content.rfind(b"\n") + 1]  # a kill may have torn the last line
            if whole and not resume:
                raise InputError(
                    Finding(str(file), "is the journal of an earlier run. Resume it, or choose another.")
                )
            if whole:
                book.entries, is_revised = _read(whole.splitlines(), subject, str(file))
                opening = _line({"revisions": subject.revisions}) if is_revised else b""
            file.parent.mkdir(parents=True, exist_ok=True)
            with file.open("ab") as stream:
                stream.truncate(len(whole))
                stream.write(opening)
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


def _read(lines: list[bytes], subject: Subject, name: str) -> tuple[dict[str, Any], bool]:
    """The entries that still hold, and whether the journal ends under other revisions than today's."""
    afresh = "Start afresh in another folder"
    entries, outdated, number = {}, set(), 1
    try:
        found = json.loads(lines[0])
        if found["format"] > FORMAT:
            raise InputError(
                Finding(name, f"its format {found['format']} is newer than this ramopt's. Upgrade ramopt.")
            )
        if (
            stored := found["fingerprint"]
        ) != subject.fingerprint and stored != subject.earlier_fingerprint():
            raise InputError(Finding(name, f"the study or its data changed since. {afresh}, or undo that."))
        revisions = found.get("revisions", {})
        for line in lines[1:]:
            number += 1
            if isinstance(found := json.loads(line), dict):
                revisions = found["revisions"]
                continue
            key, value = found
            if revisions == subject.revisions or (subject.remembers_steps and _is_named(key)):
                entries[key] = value
            else:
                outdated.add(key)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError(
            Finding(name, f"line {number} is damaged. {afresh}, or delete from that line on.")
        ) from None
    if count := len(outdated - entries.keys()):
        message = f"{count} of the values in {name} are computed again, as a method has been corrected since."
        warnings.warn(message, stacklevel=1)
    return entries, revisions != subject.revisions


def _is_named(key: object) -> bool:
    """Whether an optimizer stored it. Core's own keys are candidates and points, which are no text."""
    return str(key).endswith('"')
