"""The hooks that a plugin may implement. Each returns what it adds, by the name that users will type."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import pluggy

from ramopt._interfaces.cost import CostModel
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.optimizer import Optimizer
from ramopt._interfaces.uncertainty import UncertaintySet
from ramopt.laws import Law

hookimpl = pluggy.HookimplMarker("ramopt")
hookspec = pluggy.HookspecMarker("ramopt")


@hookspec
def register_models() -> Mapping[str, type[StateSpaceModel]]:
    """Model classes, by their `use` under `[model]`."""
    raise NotImplementedError


@hookspec
def register_costs() -> Mapping[str, type[CostModel]]:
    """Cost classes, by their `use` under `[cost]`."""
    raise NotImplementedError


@hookspec
def register_optimizers() -> Mapping[str, type[Optimizer]]:
    """Optimizer classes, by their `use` under `[optimizer]`."""
    raise NotImplementedError


@hookspec
def register_uncertainty_sets() -> Mapping[str, type[UncertaintySet]]:
    """Uncertainty set classes, by their `use` under `[uncertainty]`."""
    raise NotImplementedError


@hookspec
def register_laws() -> Mapping[str, type[Law]]:
    """Law classes, by the name that their key `law` gives."""
    raise NotImplementedError


@hookspec
def register_examples() -> Iterable[Path]:
    """Folders of studies. `study.toml` takes the folder's name, and any other is `folder/file`."""
    raise NotImplementedError


@hookspec
def register_commands() -> Mapping[str, Callable[..., None]]:
    """Functions that become commands, with arguments and options declared as Typer reads them."""
    raise NotImplementedError
