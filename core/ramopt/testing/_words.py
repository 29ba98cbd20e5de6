"""What a report will print of a component: its labels, units and drawings."""

import re
from collections.abc import Iterable, Iterator, Mapping

from ramopt._interfaces.drawings import Drawing, Node
from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.variables import Variable
from ramopt.testing._component import require

_PLACEHOLDER = re.compile(r"\{\w*\}")
_FILLED_IN = ("{time}", "{currency}")


def require_readable(declared: Mapping[str, Metric | Variable]) -> None:
    for name, each in declared.items():
        _require_text(f'The label of "{name}"', each.label, ())
        _require_text(f'The unit of "{name}"', each.unit, _FILLED_IN)


def require_drawable(drawing: object) -> None:
    from ramopt._sketches.svg import sketch

    if not isinstance(drawing, Drawing):
        raise AssertionError(f"{drawing!r} is not a ramopt.Drawing.")
    for text in (drawing.note, *_notes(drawing.nodes), *(line.label for line in drawing.lines)):
        _require_text(f'A text in "{drawing.title}"', text, _FILLED_IN)
    sketch(drawing)


def _notes(nodes: Iterable[Node]) -> Iterator[str]:
    for node in nodes:
        yield node.note
        yield from _notes([*node.series, *node.parallel])


def _require_text(what: str, text: object, known: tuple[str, ...]) -> None:
    require(isinstance(text, str), f"{what} is {text!r}, not text.")
    mend = f"Only {' and '.join(known)} are filled in." if known else "Nothing is filled in there."
    for placeholder in _PLACEHOLDER.findall(str(text)):
        require(placeholder in known, f"{what} has {placeholder}. {mend}")
