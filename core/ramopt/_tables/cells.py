"""What a table is made of."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import attrs


class Cell(str):
    """The text of one cell, with the unit that its column's header gives.

    `is_exact` marks a workbook's own number or date, which no locale has touched.
    """

    unit: str = ""
    is_exact: bool = False

    def rewritten(self, text: str, unit: str | None = None) -> "Cell":
        return cell_in(text, self.unit if unit is None else unit)


class ExactCell(Cell):
    is_exact = True


def cell_in(text: str, unit: str) -> Cell:
    cell = ExactCell(text) if type(text) is ExactCell else Cell(text)
    if unit:
        cell.unit = unit
    return cell


Line = tuple[int, list[str]]  # its number in the file, and its cells
HEADER_OF_A_FRAME = -1  # a DataFrame's headers are in none of its rows


@attrs.frozen(kw_only=True)
class Column:
    """What the reader is told of a column that it should look for."""

    required: bool = False
    is_number: bool = False
    is_timed: bool = False
    may_be_text: bool = False  # as well as a number
    may_be_dates: bool = False
    fills_down_within: Sequence[str] | None = None
    spellings: Sequence[str] = ()
    reciprocals: Sequence[str] = ()


class RowOrigin(NamedTuple):
    file: str
    number: int
    headers: Mapping[str, str]

    def describe(self, key: str = "") -> str:
        column = f', column "{self.headers.get(key, key)}"' if key else ""
        return f"{self.file}, row {self.number}{column}"


Row = tuple[RowOrigin, dict[str, Cell]]
Damage = tuple[RowOrigin, str, str]  # the row, the key of its cell or "", and what is wrong
