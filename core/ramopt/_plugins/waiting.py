"""The plugins that come with ramopt are imported only when asked for: together they would double start-up.

That shows in nothing but time. Tests hold them to being sound, and to what this file assumes of their layout.
"""

import importlib.util
from importlib.metadata import EntryPoint
from pathlib import Path

import attrs

from ramopt._plugins.loading import HOOKS


@attrs.frozen
class Waiting:
    """What can be told of a plugin from its files."""

    entry_point: EntryPoint
    folder: Path
    hooks_source: str

    @classmethod
    def of(cls, entry_point: EntryPoint) -> "Waiting | None":
        """None if its source cannot be read, so that it has to be imported."""
        try:
            spec = importlib.util.find_spec(entry_point.module)
            if spec is None or spec.origin is None:
                return None
            file = Path(spec.origin)
            return cls(entry_point, file.parent, file.read_text(encoding="utf-8"))
        except (ImportError, OSError, ValueError):
            return None

    def may_offer(self, role: str, name: str | None = None) -> bool:
        if HOOKS[role] not in self.hooks_source:
            return False
        if name is None:
            return True
        if role == "example":
            return name.partition("/")[0] in (each.name for each in self.folder.glob("examples/*"))
        return f'"{name}"' in self.hooks_source

    def may_define(self, kind: type) -> bool:
        return f"{kind.__module__}.".startswith(f"{self.entry_point.module}.")
