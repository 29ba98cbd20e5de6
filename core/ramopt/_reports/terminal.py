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
from ramopt._reports import details, summary
from ramopt._reports.grids import Grid, grid_of
from ramopt._reports.sentences import certainty, conditions, headline
from ramopt._reports.words import Named
from ramopt._text import show

_WIDTH_OF_A_PIPE = 160
_MOST_ROWS = 60
_MOST_WORKINGS = 1000
_ROWS_OF_A_FRONT = 12


def print_result(result: Answer, console: Console, with_workings: bool = False) -> None:
    for block in _blocks(result, with_workings):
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
    # The identifiers are what --set, a goal and a formula take.
    has_names = any(row and isinstance(row[0], Named) for row in grid.rows)
    if has_names:
        table.add_column("name", style="dim", overflow="fold")
    for row in grid.rows:
        name = [getattr(row[0], "identifier", "")] if has_names else []
        table.add_row(*(Text(show(value)) for value in (*row, *name)))
    return table


def _blocks(result: Answer, with_workings: bool) -> Iterator[RenderableType]:
    yield Text(show(result.study.get("title")), style="bold")
    yield Text(f"\n{show(headline(result))}\n{show(certainty(result))} {show(conditions(result))}".rstrip())
    for grid in (
        *summary.leading(result, _ROWS_OF_A_FRONT),
        *details.own_answer(result, _MOST_ROWS),
        *summary.metrics(result),
        *details.details(result, _MOST_ROWS),
        *(details.workings(result, _MOST_WORKINGS) if with_workings else ()),
    ):
        yield Text(f"\n{show(grid.title)}", style="bold")
        yield draw(grid)
