"""What ramopt offers to programs, as plain data that can be compared between releases."""

import importlib
import inspect
import pkgutil

import attrs
import typer

import ramopt
import ramopt_plugins
from ramopt._cli.app import _build_app
from ramopt._plugins import hooks
from ramopt._plugins.registry import installed
from ramopt._settings.schema import field_rows
from ramopt._settings.shapes import fields_of

ROLES = ("model", "cost", "optimizer", "uncertainty")


def surface():
    plugins = [f"ramopt_plugins.{each.name}" for each in pkgutil.iter_modules(ramopt_plugins.__path__)]
    return {
        "signatures": {
            f"{module.__name__}.{name}{member}": parameters
            for module in map(
                importlib.import_module, ["ramopt", "ramopt.numerics", "ramopt.testing", *plugins]
            )
            for name in module.__all__
            for member, parameters in _members(getattr(module, name))
        },
        "hooks": [name for name in vars(hooks) if name.startswith("register_")],
        "commands": {
            name: [option for each in command.params for option in each.opts]
            for name, command in typer.main.get_command(_build_app()).commands.items()
        },
        "keys": {
            f"{role} {offer.name}": [row["key"] for row in field_rows(fields_of(offer.thing))]
            for role in ROLES
            for offer in installed().offers(role)
        },
        "metrics": {
            offer.name: _metrics(ramopt.load(offer.thing)) for offer in installed().offers("example")
        },
    }


def _metrics(study):
    costs = [study.cost] if isinstance(study.cost, ramopt.CostModel) else study.cost or []
    return [name for component in (study.model, *costs) for name in component.metrics()]


def _members(thing):
    """Each member with its parameters, which are None for what is not called."""
    if not inspect.isclass(thing) or not thing.__module__.startswith("ramopt"):
        yield "", _parameters(thing) if inspect.isfunction(thing) else None
        return
    is_built_by_core = thing in (ramopt.Problem, ramopt.Search)
    yield "", None if is_built_by_core else _parameters(thing.__init__)
    fields = [each.name for each in attrs.fields(thing)] if attrs.has(thing) else []
    for name in sorted({*fields, *dir(thing)} - set(dir(ValueError))):
        if not name.startswith("_"):
            member = getattr(thing, name, None)
            yield f".{name}", _parameters(member) if inspect.isroutine(member) else None


def _parameters(function):
    if not (inspect.isfunction(function) or inspect.ismethod(function)):
        return None
    return " ".join(
        _spelt(each) for each in inspect.signature(function).parameters.values() if each.name != "self"
    )


def _spelt(parameter):
    """As in `name`, `name=` with a default, `:name` for a keyword only, and `*name`."""
    marks = {parameter.KEYWORD_ONLY: ":", parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}
    return marks.get(parameter.kind, "") + parameter.name + "=" * (parameter.default is not parameter.empty)
