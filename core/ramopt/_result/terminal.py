"""A result on the terminal. Users' text is never read as markup."""

import io
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from ramopt._result import wording
from ramopt._result.result import Result

_WIDTH_OF_A_PIPE = 160
_MOST_ROWS = 60
_SAMPLED_ROWS = 12


def print_result(result: Result, console: Console) -> None:
    for block in _blocks(result):
        console.print(block, soft_wrap=isinstance(block, Text))


def as_text(result: Result) -> str:
    text = io.StringIO()
    print_result(result, Console(file=text, width=_WIDTH_OF_A_PIPE, force_jupyter=False, color_system=None))
    return text.getvalue()


def console() -> Console:
    return Console(highlight=False, width=None if sys.stdout.isatty() else _WIDTH_OF_A_PIPE)


def print_table(title: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """Print rows as ramopt prints its own, with users' text kept as text."""
    out = console()
    out.print(Text(f"\n{wording.show(title)}", style="bold"))
    out.print(draw(wording.grid_of(title, rows)))


def draw(grid: wording.Grid) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header, is_numeric in zip(grid.headers, grid.numeric_columns(), strict=True):
        table.add_column(
            Text(wording.show(header)), justify="right" if is_numeric else "left", overflow="fold"
        )
    for row in grid.rows:
        table.add_row(*(Text(wording.show(value)) for value in row))
    return table


def _blocks(result: Result) -> Iterator[RenderableType]:
    yield Text(wording.show(result.study.get("title")), style="bold")
    yield Text(f"\n{wording.show(wording.answer(result))}\n{wording.certainty(result)}")
    for grid in (*wording.summary(result), *wording.details(result, _MOST_ROWS)):
        grid = grid.thinned(_SAMPLED_ROWS)
        yield Text(f"\n{wording.show(grid.title)}", style="bold")
        yield draw(grid)
