"""The context in which values are read: their time unit, and where each of them was written."""

from collections.abc import Callable, Iterator
from pathlib import Path

import attrs

from ramopt._errors import Finding, InputError, Located
from ramopt._settings.expressions import Expression
from ramopt._tables.cells import RowOrigin
from ramopt._units import Dimension


@attrs.frozen
class Origin:
    """A study file, or the command line."""

    name: str = ""
    folder: Path = Path()
    time_unit: str | None = None


@attrs.define
class Reading:
    time_unit: str | None = None
    find_component: Callable[[str, str], type] | None = None
    origins: dict[str, Origin] = attrs.Factory(dict)
    rows: dict[str, RowOrigin] = attrs.Factory(dict)
    named_items: dict[str, str] = attrs.Factory(dict)
    units_given: dict[str, Dimension] = attrs.Factory(dict)  # where any dimension was allowed
    formulas: dict[str, tuple[Expression, Dimension]] = attrs.Factory(dict)  # that stand for a time
    warnings: list[Finding] = attrs.Factory(list)

    def origin(self, path: str) -> Origin:
        return next((self.origins[start] for start in starts(path) if start in self.origins), Origin())

    def locate(self, finding: Finding) -> Finding:
        """The finding with its path replaced by the place where the user will find the value."""
        if isinstance(finding, Located):
            return finding
        origin, shown = self.origin(finding.at), finding.at
        for start in starts(finding.at):
            rest = finding.at[len(start) :]
            if start in self.origins:
                break
            if start in self.rows:
                return Finding(self.rows[start].describe(rest[1:]), finding.message)
        for start in starts(finding.at):
            if start in self.named_items:
                shown = self.named_items[start] + finding.at[len(start) :]
                break
        return Finding(", ".join(part for part in (origin.name, shown) if part), finding.message)


def starts(path: str) -> Iterator[str]:
    """The path, and each one above it."""
    while path:
        yield path
        path = path.rpartition(".")[0]
    yield ""


class Collector:
    """Gathers the input errors of several `with` blocks, so that the user sees them all at once."""

    def __init__(self) -> None:
        self.findings: list[Finding] = []

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if not isinstance(error, InputError):
            return False
        self.findings.extend(error.findings)
        return True

    def add(self, at: str, message: str) -> None:
        self.findings.append(Finding(at, message))

    def raise_any(self) -> None:
        if self.findings:
            raise InputError(*self.findings)
