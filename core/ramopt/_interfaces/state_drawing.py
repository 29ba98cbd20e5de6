"""The drawing of a state diagram, however its states and arrows are given."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from ramopt._interfaces.drawings import Drawing, Line, Node

State = TypeVar("State", bound=Hashable)

_MOST_STATES = 12
_MOST_LABELLED_LINES = 24


def draw_states(
    start: State,
    ways_out: Callable[[State], Iterable[tuple[State, str]]],
    *,
    label_of: Callable[[State], str],
    is_down: Callable[[State], bool],
    key: str,
) -> Drawing:
    """The states nearest the start. No other is asked for its ways out. `key` explains the lines' labels."""
    states, numbers, is_whole = [start], {start: 0}, True
    labels: dict[tuple[int, int], list[str]] = {}
    for source, state in enumerate(states):
        for target, label in ways_out(state):
            if target not in numbers and len(states) < _MOST_STATES:
                numbers[target] = len(states)
                states.append(target)
            if target not in numbers:
                is_whole = False
            elif numbers[target] != source:
                labels.setdefault((source, numbers[target]), []).append(label)
    titles = [label_of(state) for state in states]
    # A report tells what differs between two designs by the names, so a state keeps its own where it can.
    are_distinct = all(titles) and len(set(titles)) == len(titles)
    names = titles if are_distinct else [str(number) for number in range(len(states))]
    nodes = [
        _node(name, title, is_start=state == start, is_down=is_down(state))
        for state, name, title in zip(states, names, titles, strict=True)
    ]
    is_labelled = len(labels) <= _MOST_LABELLED_LINES
    lines = [
        Line(source=names[source], target=names[target], label="; ".join(texts) if is_labelled else "")
        for (source, target), texts in labels.items()
    ]
    notes = [] if is_whole else ["Only the states nearest the start are drawn."]
    if lines:
        notes.append(key if is_labelled else "The lines are too many to label.")
    return Drawing(title="State diagram", kind="graph", nodes=nodes, lines=lines, note=" ".join(notes))


def _node(name: str, label: str, *, is_start: bool, is_down: bool) -> Node:
    marks = [mark for mark, holds in {"start": is_start, "system down": is_down}.items() if holds]
    note = ", ".join(marks)
    return Node(name=name, label=label, note=note, shape="round", style="down" if is_down else "plain")
