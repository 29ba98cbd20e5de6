"""import-linter holds the layers. This holds what it cannot see."""

import ast

from tests.support import ROOT


def test_parts_of_core_hardly_read_each_others_private_members():
    reads = [
        f"{file.name}:{node.lineno}"
        for file in (ROOT / "core").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and node.attr.startswith("_") and not node.attr.endswith("__")
        if getattr(node.value, "id", None) not in ("self", "cls")
    ]
    assert len(reads) <= 10, reads
