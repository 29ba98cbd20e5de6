"""What one drawing has that the drawing beside it has not."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ramopt._interfaces.drawings import Box, Drawing, Line

Path = tuple[int, ...]  # a box's place among its neighbours, after that of each group round it
Key = tuple[str, int]


def name_of(box: Box) -> str:
    return box.name or box.label


def inside(box: Box) -> Sequence[Box]:
    return box.series or box.parallel


def face(box: Box) -> tuple[str, ...]:
    """All that is seen of a box itself."""
    return box.label, box.note, box.shape, box.style


def keyed(boxes: Sequence[Box]) -> dict[Key, Box]:
    """A box's twin in another drawing has the same name, and as many namesakes before it."""
    seen: Counter[str] = Counter()
    found = {}
    for box in boxes:
        name = name_of(box)
        found[name, seen[name]] = box
        seen[name] += 1
    return found


def differing_paths(boxes: Sequence[Box], others: Sequence[Box], above: Path = ()) -> Iterator[Path]:
    unmatched = list(others)
    changed = {}
    for place, box in enumerate(boxes):
        if box in unmatched:
            unmatched.remove(box)
        else:
            changed[place] = box
    twins = keyed(unmatched)
    for place, (key, box) in zip(changed, keyed(list(changed.values())).items(), strict=True):
        twin = twins.get(key)
        path = (*above, place)
        if not inside(box):
            # A unit that has only gained neighbours is the same unit.
            grouped = [part for group in unmatched for part in inside(group)]
            if twin and not inside(twin):
                grouped = [twin]
            if face(box) not in map(face, grouped):
                yield path
            continue
        if twin is None or face(twin) != face(box):
            yield path
        yield from differing_paths(inside(box), _comparable(box, twin, unmatched), path)


def _comparable(group: Box, twin: Box | None, unmatched: Sequence[Box]) -> Sequence[Box]:
    """The boxes of the other drawing that stand where this group's do."""
    if twin is None or not inside(twin):
        return [box for box in unmatched if not inside(box)]
    is_rearranged = bool(group.series) != bool(twin.series) and len(inside(group)) > 1 < len(inside(twin))
    return () if is_rearranged else inside(twin)


def differing_names(drawing: Drawing, other: Drawing | None) -> set[str]:
    if other is None:
        return set()
    faces = {name_of(box): face(box) for box in other.boxes}
    return {name_of(box) for box in drawing.boxes if faces.get(name_of(box)) != face(box)}


def differing_lines(drawing: Drawing, other: Drawing | None) -> set[Line]:
    return set() if other is None else set(drawing.lines) - set(other.lines)
