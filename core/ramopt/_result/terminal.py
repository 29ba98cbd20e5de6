"""A result on the terminal. Users' text is never read as markup."""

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
_NOT_SHOWN = ("costs", "history")


def print_result(result: Result, console: Console) -> None:
    for block in _blocks(result):
        console.print(block, soft_wrap=isinstance(block, Text))


def console() -> Console:
    return Console(highlight=False, width=None if sys.stdout.isatty() else _WIDTH_OF_A_PIPE)


def print_table(title: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """Print rows as ramopt prints its own, with users' text kept as text."""
    out = console()
    out.print(Text(f"\n{wording.show(title)}", style="bold"))
    out.print(draw(wording.grid_of(title, rows)))


def draw(grid: wording.Grid) -> Table:
    rows, caption = grid.rows, None
    if len(rows) > _MOST_ROWS and grid.title != "Design":
        rows = [rows[round(step * (len(rows) - 1) / (_SAMPLED_ROWS - 1))] for step in range(_SAMPLED_ROWS)]
        caption = f"{_SAMPLED_ROWS} of {len(grid.rows)} rows"
    table = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, caption=caption, caption_justify="left"
    )
    for column, header in enumerate(grid.headers):
        title = Text(wording.show(header))
        table.add_column(title, justify="right" if grid.is_numeric(column) else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(wording.show(value)) for value in row))
    return table


def _blocks(result: Result) -> Iterator[RenderableType]:
    yield Text(wording.show(result.study.get("title")), style="bold")
    yield Text(f"\n{wording.show(wording.answer(result))}\n{wording.certainty(result)}")
    details = [
        wording.grid_of(name, rows)
        for name, rows in result.tables.items()
        if name not in _NOT_SHOWN and 0 < len(rows) <= _MOST_ROWS and "time" not in rows[0]
    ]
    for grid in (*wording.summary(result), *details):
        yield Text(f"\n{wording.show(grid.title)}", style="bold")
        yield draw(grid)
