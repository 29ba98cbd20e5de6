"""A table whose rows are made when they are read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, overload

Row = Mapping[str, Any]


class LazyRows(Sequence[Row]):
    """A million states as dicts would take longer to make than to solve."""

    def __init__(self, count: int, row_at: Callable[[int], Row]) -> None:
        self._count, self._row_at = count, row_at

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        numbers = range(self._count)[index]
        return self._row_at(numbers) if isinstance(numbers, int) else list(map(self._row_at, numbers))

    def __iter__(self) -> Iterator[Row]:
        return map(self._row_at, range(self._count))

    def __repr__(self) -> str:
        return f"<a table of {self._count:,} rows>"
