"""What one drawing has that the drawing beside it has not."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ramopt._interfaces.drawings import Drawing, Line, Node

Path = tuple[int, ...]  # a node's place among its neighbours, after that of each group round it
Key = tuple[str, int]


def name_of(node: Node) -> str:
    return node.name or node.label


def inside(node: Node) -> Sequence[Node]:
    return node.series or node.parallel


def face(node: Node) -> tuple[str, ...]:
    """All that is seen of a node itself."""
    return node.label, node.note, node.shape, node.style


def keyed(nodes: Sequence[Node]) -> dict[Key, Node]:
    """A node's twin in another drawing has the same name, and as many namesakes before it."""
    seen: Counter[str] = Counter()
    found = {}
    for node in nodes:
        name = name_of(node)
        found[name, seen[name]] = node
        seen[name] += 1
    return found


def differing_paths(nodes: Sequence[Node], others: Sequence[Node], above: Path = ()) -> Iterator[Path]:
    unmatched = list(others)
    changed = {}
    for place, node in enumerate(nodes):
        if node in unmatched:
            unmatched.remove(node)
        else:
            changed[place] = node
    twins = keyed(unmatched)
    for place, (key, node) in zip(changed, keyed(list(changed.values())).items(), strict=True):
        twin = twins.get(key)
        path = (*above, place)
        if not inside(node):
            # A unit that has only gained neighbours is the same unit.
            grouped = [part for group in unmatched for part in inside(group)]
            if twin and not inside(twin):
                grouped = [twin]
            if face(node) not in map(face, grouped):
                yield path
            continue
        if twin is None or face(twin) != face(node):
            yield path
        yield from differing_paths(inside(node), _comparable(node, twin, unmatched), path)


def _comparable(group: Node, twin: Node | None, unmatched: Sequence[Node]) -> Sequence[Node]:
    """The nodes of the other drawing that stand where this group's do."""
    if twin is None or not inside(twin):
        return [node for node in unmatched if not inside(node)]
    is_rearranged = bool(group.series) != bool(twin.series) and len(inside(group)) > 1 < len(inside(twin))
    return () if is_rearranged else inside(twin)


def differing_names(drawing: Drawing, other: Drawing | None) -> set[str]:
    if other is None:
        return set()
    faces = {name_of(node): face(node) for node in other.nodes}
    return {name_of(node) for node in drawing.nodes if faces.get(name_of(node)) != face(node)}


def differing_lines(drawing: Drawing, other: Drawing | None) -> set[Line]:
    return set() if other is None else set(drawing.lines) - set(other.lines)
