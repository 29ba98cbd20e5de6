"""A drawing as inline SVG."""

from html import escape

from ramopt._interfaces.drawings import Drawing
from ramopt._text import printable


def sketch(drawing: Drawing, other: Drawing | None = None) -> str:
    rows = []
    for number, box in enumerate(drawing.boxes, 1):
        inside = ", ".join(part.label for part in (*box.series, *box.parallel))
        text = escape(printable(f"{box.label} {box.note} {inside}"))
        weight = "bold" if other and box not in other.boxes else "normal"
        rows.append(f'<text x="4" y="{18 * number}" font-size="12" font-weight="{weight}">{text}</text>')
    height = 18 * len(rows) + 8
    return (
        f'<svg role="img" width="344" height="{height}" viewBox="0 0 344 {height}">'
        f"<title>{escape(printable(drawing.title))}</title>{''.join(rows)}</svg>"
    )
