"""Loading one plugin, whole or not at all."""

import contextlib
import inspect
import sys
from collections.abc import Iterable, Iterator, Mapping
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import Any

import pluggy

from ramopt._interfaces.cost import CostModel
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.optimizer import Optimizer
from ramopt._interfaces.uncertainty import UncertaintySet
from ramopt._plugins import hooks
from ramopt._settings.shapes import fields_of
from ramopt.laws import Law

PLUGIN_API = 2

INTERFACES: dict[str, type] = {
    "model": StateSpaceModel,
    "cost": CostModel,
    "optimizer": Optimizer,
    "uncertainty": UncertaintySet,
    "law": Law,
}
HOOKS = {
    "model": "register_models",
    "cost": "register_costs",
    "optimizer": "register_optimizers",
    "uncertainty": "register_uncertainty_sets",
    "law": "register_laws",
    "example": "register_examples",
    "command": "register_commands",
}


class UnfitPluginError(Exception):
    """The plugin loads, but is not what it claims to be."""


def load_plugin(entry_point: EntryPoint) -> list[tuple[str, str, Any]]:
    """The role, name and object of everything that it registers."""
    with contextlib.redirect_stdout(sys.stderr):  # standard output may be somebody's JSON
        plugin = entry_point.load()
        if (needed := getattr(plugin, "requires_plugin_api", 1)) > PLUGIN_API:
            raise UnfitPluginError(
                f"it needs plugin API {needed}, and this ramopt has {PLUGIN_API}. Upgrade ramopt"
            )
        # A manager of its own, because pluggy's loader would stop at the first plugin that fails.
        manager = pluggy.PluginManager("ramopt")
        manager.add_hookspecs(hooks)
        manager.register(plugin() if inspect.isclass(plugin) else plugin, entry_point.name)
        manager.check_pending()
        found = [
            (role, name, thing)
            for role, hook in HOOKS.items()
            for returned in getattr(manager.hook, hook)()
            for name, thing in (_examples(returned) if role == "example" else _checked(role, returned))
        ]
    if not found:
        raise UnfitPluginError("it registers nothing. Mark its hooks with @ramopt.hookimpl")
    return found


def _checked(role: str, returned: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(returned, Mapping) or not all(isinstance(name, str) and name for name in returned):
        raise UnfitPluginError(f"{HOOKS[role]} must return a dict by name")
    for name, thing in returned.items():
        if reason := _why_not_a_command(thing) if role == "command" else _why_not_a(INTERFACES[role], thing):
            raise UnfitPluginError(f'its {role} "{name}" {reason}')
        yield name, thing


def _why_not_a(interface: type, thing: Any) -> str | None:
    if not inspect.isclass(thing) or not issubclass(thing, interface):
        return f"is not a subclass of ramopt.{interface.__name__}"
    if inspect.isabstract(thing):
        return f"lacks the method {', '.join(sorted(vars(thing)['__abstractmethods__']))}"
    if inspect.get_annotations(thing) and "__attrs_attrs__" not in vars(thing):
        return "has fields, but lacks @attrs.frozen(kw_only=True)"
    kind: type = thing
    fields_of(kind)
    return None


def _why_not_a_command(thing: Any) -> str | None:
    import typer

    if not inspect.isfunction(thing) and not inspect.ismethod(thing):
        return "is not a function"
    trial = typer.Typer(add_completion=False)
    trial.command()(thing)
    typer.main.get_command(trial)  # a parameter that Typer cannot read would break every command
    return None


def _examples(folders: Iterable[Path]) -> Iterator[tuple[str, Path]]:
    for folder in map(Path, folders):
        if not (studies := sorted(folder.glob("*.toml"))) and not folder.name.startswith((".", "_")):
            raise UnfitPluginError(f'its example "{folder.name}" is not a folder with a study in it')
        for study in studies:
            yield folder.name if study.stem == "study" else f"{folder.name}/{study.stem}", study
