"""What the installed plugins offer."""

import functools
import importlib.metadata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import attrs
import pluggy

from ramopt._errors import InputError, suggest
from ramopt._plugins import hooks

HOOKS = {
    "model": "register_models",
    "cost": "register_costs",
    "optimizer": "register_optimizers",
    "uncertainty": "register_uncertainty_sets",
    "example": "register_examples",
    "command": "register_commands",
}


@attrs.frozen
class Plugin:
    name: str
    distribution: str
    version: str

    def __str__(self) -> str:
        return f'plugin "{self.name}" ({self.distribution} {self.version})'


@attrs.frozen
class Offer:
    role: str
    name: str
    thing: Any
    plugin: Plugin


class Registry:
    def __init__(self, entry_points: Iterable[importlib.metadata.EntryPoint]) -> None:
        self._offers: list[Offer] = []
        for entry_point in sorted(entry_points, key=lambda point: point.name):
            source = entry_point.dist
            plugin = Plugin(entry_point.name, *((source.name, source.version) if source else ("", "")))
            self._offers.extend(_offers_of(entry_point.load(), plugin))

    def offers(self, role: str) -> list[Offer]:
        return sorted((offer for offer in self._offers if offer.role == role), key=lambda offer: offer.name)

    def find(self, role: str, name: str) -> Any:
        for offer in self.offers(role):
            if offer.name == name:
                return offer.thing
        known = [offer.name for offer in self.offers(role)]
        raise InputError(f'no {role} named "{name}" is installed. {suggest(name, known)}')

    def offer_of(self, kind: type) -> Offer | None:
        return next((offer for offer in self._offers if offer.thing is kind), None)

    def name_of(self, kind: type) -> str:
        offer = self.offer_of(kind)
        return offer.name if offer else kind.__name__


@functools.cache
def installed() -> Registry:
    return Registry(importlib.metadata.entry_points(group="ramopt"))


def _offers_of(implementation: object, plugin: Plugin) -> Iterator[Offer]:
    manager = pluggy.PluginManager("ramopt")
    manager.add_hookspecs(hooks)
    manager.register(implementation, plugin.name)
    manager.check_pending()
    for role, hook in HOOKS.items():
        for things in getattr(manager.hook, hook)():
            named = _examples_in(things) if role == "example" else things.items()
            yield from (Offer(role, name, thing, plugin) for name, thing in named)


def _examples_in(folders: Iterable[Path]) -> Iterator[tuple[str, Path]]:
    for folder in folders:
        for study in folder.glob("*.toml"):
            yield folder.name if study.stem == "study" else f"{folder.name}/{study.stem}", study
