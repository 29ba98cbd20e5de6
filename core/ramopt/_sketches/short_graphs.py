"""A tree cut at a depth and a breadth, and a graph cut to the nodes nearest its start."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import attrs

from ramopt._interfaces.drawings import Drawing, Line, Node
from ramopt._sketches.differences import differing_lines, differing_names, inside, name_of
from ramopt._sketches.layers import nearest_first
from ramopt._sketches.short_series import closed, left_out
from ramopt._text import counted, format_number

_MOST_ROWS = 28  # of a tree, which draws a node once for each line into it
_MOST_INPUTS = 12
_CUT_INPUTS = 5  # those shown of a gate that has too many, besides any that differ
_DEEPEST = 7
_MOST_STATES = 12
_MOST_ARROWS = 24


def is_small(drawing: Drawing) -> bool:
    if len(drawing.nodes) > _MOST_ROWS or any(map(inside, drawing.nodes)):
        return False
    if drawing.kind == "graph":
        return len(drawing.nodes) <= _MOST_STATES and len(drawing.lines) <= _MOST_ARROWS
    targets = targets_of(drawing.lines)
    depths = _depths_as_drawn([name_of(node) for node in drawing.nodes], targets)
    is_narrow = all(len(inputs) <= _MOST_INPUTS for inputs in targets.values())
    return is_narrow and len(depths) <= _MOST_ROWS and max(depths, default=0) <= _DEEPEST


def _depths_as_drawn(names: Sequence[str], targets: Mapping[str, Sequence[str]]) -> list[int]:
    """A tree is drawn depth first, with a node's inputs only where it is first met."""
    depths, drawn = [], set()
    for root in roots_first(names, targets):
        waiting = [] if root in drawn else [(root, 0)]
        while waiting:
            name, depth = waiting.pop()
            depths.append(depth)
            if name not in drawn:
                drawn.add(name)
                waiting += [(target, depth + 1) for target in reversed(targets.get(name, ()))]
    return depths


def roots_first(names: Sequence[str], targets: Mapping[str, Sequence[str]]) -> list[str]:
    entered = set(itertools.chain(*targets.values()))
    return [*names[:1], *sorted(names[1:], key=entered.__contains__)]


def tree(drawing: Drawing, other: Drawing | None) -> tuple[Drawing, list[str]]:
    names = [name_of(node) for node in drawing.nodes]
    targets = targets_of(drawing.lines)
    parents = nearest_first(names[:1], targets)
    differing = _differing(drawing, other)
    leading = _with_ancestors([name for name in parents if name in differing], parents)
    leaving = defaultdict(list)
    for number, line in enumerate(drawing.lines):
        leaving[line.source].append(number)
    # The ways to what differs come first, and then the rest, level by level.
    ways = {(parents[name], name) for name in leading}
    to_differences, others = [], []
    for name in parents:
        numbers = leaving[name]
        to_differences += [at for at in numbers if (name, drawing.lines[at].target) in ways][:_CUT_INPUTS]
        others += numbers if len(numbers) <= _CUT_INPUTS + 1 else numbers[:_CUT_INPUTS]
    kept = _kept_lines(drawing, [*to_differences[: _MOST_ROWS // 2], *others], leaving)
    shown = {*names[:1], *(drawing.lines[at].target for at in kept)}
    return _cut_tree(drawing, kept, leaving), _omissions(drawing, shown, len(kept), differing)


def _kept_lines(drawing: Drawing, wanted: Sequence[int], leaving: Mapping[str, Sequence[int]]) -> set[int]:
    """Those that can be had, in this order, while the tree stays small."""
    kept: list[int] = []
    for number in list(dict.fromkeys(wanted))[: 2 * _MOST_ROWS]:
        lines = [drawing.lines[at] for at in sorted([*kept, number])]
        shown = [name_of(drawing.nodes[0]), *(drawing.lines[at].target for at in kept)]
        if drawing.lines[number].source not in shown:
            continue
        targets = targets_of(lines)
        for name in {*shown, drawing.lines[number].target}:
            if 0 < len(targets[name]) < len(leaving[name]):
                targets[name].append(_more_name(name, targets))
        depths = _depths_as_drawn(shown[:1], targets)
        if len(depths) <= _MOST_ROWS and max(depths) <= _DEEPEST:
            kept.append(number)
    return set(kept)


def _cut_tree(drawing: Drawing, kept: set[int], leaving: Mapping[str, Sequence[int]]) -> Drawing:
    lines = [drawing.lines[at] for at in sorted(kept)]
    shown = {*map(name_of, drawing.nodes[:1]), *(line.target for line in lines)}
    nodes = _nodes(drawing, shown)
    for place, node in enumerate(list(nodes)):
        name = name_of(node)
        missing = sum(at not in kept for at in leaving[name])
        if missing and missing == len(leaving[name]):
            notes = (node.note, counted(missing, "input"))
            nodes[place] = attrs.evolve(node, note=", ".join(filter(None, notes)))
        elif missing:
            more = _more_name(name, shown)
            shown.add(more)
            nodes.append(Node(label=f"{format_number(missing)} more", name=more))
            lines.append(Line(source=name, target=more))
    return attrs.evolve(drawing, nodes=nodes, lines=lines)


def _more_name(parent: str, taken: Iterable[str]) -> str:
    name = f"more under {parent}"
    while name in taken:
        name += "′"
    return name


def graph(drawing: Drawing, other: Drawing | None) -> tuple[Drawing, list[str]]:
    """Every line between the nodes that stay is kept, so what is shown is whole."""
    names = [name_of(node) for node in drawing.nodes]
    parents = nearest_first(names, targets_of(drawing.lines))
    differing = _differing(drawing, other)
    wanted = names[:1]
    for name in [name for name in parents if name in differing][:_MOST_STATES]:
        way = _with_ancestors([name], parents)
        wanted += way if len(way) <= _MOST_STATES // 2 else [name]
    wanted = list(dict.fromkeys(wanted))[: _MOST_STATES // 2 + 1]
    candidates = dict.fromkeys([*wanted, *itertools.islice(parents, _MOST_STATES)])
    near = [line for line in drawing.lines if line.source in candidates and line.target in candidates]
    shown = set(names[:1])
    for name in candidates:
        if len(shown) == _MOST_STATES or len(_among(near, shown | {name})) > _MOST_ARROWS:
            break
        shown.add(name)
    lines = _among(near, shown)[:_MOST_ARROWS]  # the start alone may have more loops than that
    short = attrs.evolve(drawing, nodes=_nodes(drawing, shown), lines=lines)
    return short, _omissions(drawing, shown, len(lines), differing)


def _among(lines: Sequence[Line], names: set[str]) -> list[Line]:
    return [line for line in lines if line.source in names and line.target in names]


def targets_of(lines: Iterable[Line]) -> dict[str, list[str]]:
    targets = defaultdict(list)
    for line in lines:
        targets[line.source].append(line.target)
    return targets


def _differing(drawing: Drawing, other: Drawing | None) -> set[str]:
    """Nodes that differ or are entered by a line that does, and those that have lost a line."""
    if other is None:
        return set()
    entered = {line.target for line in differing_lines(drawing, other)}
    left = {line.source for line in differing_lines(other, drawing)}
    return (differing_names(drawing, other) | entered | left) & set(map(name_of, drawing.nodes))


def _with_ancestors(names: Iterable[str], parents: Mapping[str, str | None]) -> list[str]:
    """Each after the nodes that lead to it."""
    found: dict[str, None] = {}
    for name in names:
        way = []
        step: str | None = name
        while step is not None and step not in found:
            way.append(step)
            step = parents[step]
        found |= dict.fromkeys(reversed(way))
    return list(found)


def _nodes(drawing: Drawing, shown: set[str]) -> list[Node]:
    return [closed(node) if inside(node) else node for node in drawing.nodes if name_of(node) in shown]


def _omissions(drawing: Drawing, shown: set[str], lines: int, differing: set[str]) -> list[str]:
    omissions = []
    if hidden := len(drawing.nodes) - len(shown):
        omissions.append(left_out(hidden, len(drawing.nodes)))
    if hidden := len(_among(drawing.lines, shown)) - lines:
        omissions.append(f"the boxes shown have {counted(hidden, 'more line')} between them")
    if differing - shown:
        omissions.append("some differences are among them")
    if any(inside(node) for node in drawing.nodes if name_of(node) in shown):
        omissions.append("groups are drawn as single boxes")
    return omissions
