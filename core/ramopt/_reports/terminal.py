"""A result on the terminal. Users' text is never read as markup."""

import io
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from ramopt._answer import Answer
from ramopt._reports.grids import Grid, details, grid_of, summary
from ramopt._reports.sentences import certainty, headline
from ramopt._text import show

_WIDTH_OF_A_PIPE = 160
_MOST_ROWS = 60
_SAMPLED_ROWS = 12


def print_result(result: Answer, console: Console) -> None:
    for block in _blocks(result):
        console.print(block, soft_wrap=isinstance(block, Text))


def as_text(result: Answer) -> str:
    text = io.StringIO()
    print_result(result, Console(file=text, width=_WIDTH_OF_A_PIPE, force_jupyter=False, color_system=None))
    return text.getvalue()


def console() -> Console:
    return Console(highlight=False, width=None if sys.stdout.isatty() else _WIDTH_OF_A_PIPE)


def print_table(title: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """Print rows as ramopt prints its own, with users' text kept as text.

    Args:
        title: The table's heading.
        rows: A dict for each row, by column.
    """
    out = console()
    out.print(Text(f"\n{show(title)}", style="bold"))
    out.print(draw(grid_of(title, rows)))


def draw(grid: Grid) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header, is_numeric in zip(grid.headers, grid.numeric_columns(), strict=True):
        table.add_column(Text(show(header)), justify="right" if is_numeric else "left", overflow="fold")
    for row in grid.rows:
        table.add_row(*(Text(show(value)) for value in row))
    return table


def _blocks(result: Answer) -> Iterator[RenderableType]:
    yield Text(show(result.study.get("title")), style="bold")
    yield Text(f"\n{show(headline(result))}\n{certainty(result)}")
    for grid in (*summary(result), *details(result, _MOST_ROWS)):
        grid = grid.thinned(_SAMPLED_ROWS)
        yield Text(f"\n{show(grid.title)}", style="bold")
        yield draw(grid)
