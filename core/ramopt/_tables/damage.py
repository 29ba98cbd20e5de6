"""Lines whose cells do not stand under their headers."""

from collections import Counter
from collections.abc import Iterator, Mapping

from ramopt._tables.cells import Column
from ramopt._tables.headers import Header
from ramopt._tables.numbers import looks_like_number

_FEWEST_ALIKE = 10  # rows that have a word in its proper column, before it counts as astray elsewhere


def too_long(header: Header) -> Iterator[tuple[int, str]]:
    """A separator inside a number or a name pushes every later cell under the wrong header."""
    width = len(header.texts)
    is_even = len({len(cells) for _, cells in header.body}) == 1
    for number, cells in header.body:
        if len(cells) > width and (any(cells[width:]) or not is_even):
            message = "it has more cells than the header. Add a header, or put quotes round a cell that holds"
            yield number, f'{message} "{header.grid.separator}".'


def too_short(header: Header) -> Iterator[tuple[int, str]]:
    """In an export, whose rows are full, a short one was cut off."""
    needed = max((each.index + 1 for each in (*header.used, *header.tested)), default=0)
    short = [number for number, cells in header.body if len(cells) < needed]
    for number in short if 4 * len(short) <= len(header.body) else ():
        yield (
            number,
            f'it has fewer cells than the others. Fill them in, or add a "{header.grid.separator}" for each.',
        )


def shifted(header: Header, columns: Mapping[str, Column]) -> Iterator[tuple[int, str]]:
    """A row with a word of its own in a column of few words, and one of those beside it among numbers."""
    of_words = {each.index for each in header.used if not columns[each.key].is_number}
    for index in sorted(of_words | {each.index for each in header.tested}):
        counts = Counter(cells[index] for _, cells in header.body if index < len(cells))
        usual = {text for text, count in counts.items() if count >= _FEWEST_ALIKE and text}
        usual = {text for text in usual if not looks_like_number(text)}
        for beside in (index - 1, index + 1) if usual else ():
            if not 0 <= beside < len(header.texts):
                continue
            lines = [line for line in header.body if max(index, beside) < len(line[1])]
            astray = [line for line in lines if line[1][beside] in usual and line[1][index] not in usual]
            sample = [cells[beside] for _, cells in lines[:200] if cells[beside]] if astray else []
            if sum(map(looks_like_number, sample)) < 0.9 * len(sample) or 10 * len(astray) > len(lines):
                continue
            for number, cells in astray:
                where = f'stands under "{header.texts[beside]}" and not "{header.texts[index]}"'
                yield number, f'its cells are shifted: "{cells[beside]}" {where}. Put them back.'
