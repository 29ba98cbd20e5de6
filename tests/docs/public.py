"""Every public name as a record: its arguments and attributes, each with a type and a meaning."""

import ast
import functools
import importlib
import inspect
import json
import pkgutil
import re
from dataclasses import dataclass, field

import attrs

import ramopt
import ramopt_plugins
from ramopt._settings.shapes import Record, fields_of
from tests.docs import source

CORE = [
    "ramopt",
    "ramopt.equipment",
    "ramopt.laws",
    "ramopt.numerics",
    "ramopt.numerics.loops",
    "ramopt.testing",
]
PLUGINS = [f"ramopt_plugins.{each.name}" for each in pkgutil.iter_modules(ramopt_plugins.__path__)]

# These mean the same wherever they stand, so no docstring repeats them.
COMMON = {
    ("decision", "Decision"): "A value for each of the model's variables, by name.",
    ("candidate", "Candidate"): "A value for each of the problem's variables, by path.",
    ("rng", "np.random.Generator"): "The only source of random numbers.",
    ("runs", "int"): "How many independent histories to simulate.",
    ("time_unit", "str"): 'The unit of times that are plain numbers, such as "h".',
}


@dataclass
class Value:
    """An argument or an attribute. `default` is None where there is none."""

    name: str
    type: str
    meaning: str
    default: str | None = None


@dataclass
class Entry:
    name: str
    text: str
    call: str = ""
    returns: str = ""
    arguments: list[Value] = field(default_factory=list)
    attributes: list[Value] = field(default_factory=list)
    methods: list["Entry"] = field(default_factory=list)


def exported(module_name):
    module = importlib.import_module(module_name)
    return {name: getattr(module, name) for name in sorted(module.__all__, key=str.casefold)}


@functools.cache
def _core_names():
    return {name for module in CORE for name in exported(module)}


def _type(annotation, module):
    return source.type_text(annotation, module, _core_names())


def is_ours(thing):
    return inspect.isclass(thing) and thing.__module__.startswith("ramopt")


def function_entry(name, function, known=None):
    """`known` has the meanings that earlier methods of the class gave, by name and type, and gains more."""
    known = {} if known is None else known
    node, module = source.definition(function), inspect.unwrap(function).__module__
    written = {each.arg: each.annotation for each in ast.walk(node.args) if isinstance(each, ast.arg)}
    own = source.meanings(function.__doc__, "Args")
    assert own.keys() <= written.keys(), f"{name} explains an argument that it does not have"
    parameters = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name not in ("self", "cls")
    ]
    arguments = []
    for each in parameters:
        key = (each.name, _type(written[each.name], module))
        meaning = known[key] = own.get(each.name) or known.get(key) or COMMON.get(key, "")
        default = None if each.default is each.empty else _literal(each.default)
        arguments.append(Value(str(each).partition("=")[0], key[1], meaning, default))
    call = str(inspect.Signature(parameters)).replace("'", '"')
    return Entry(name, source.prose(function.__doc__), call, _type(node.returns, module), arguments)


def class_entry(name, kind):
    entry, known = Entry(name, source.prose(kind.__doc__)), {}
    if any(getattr(each, "name", "") == "__init__" for each in source.definition(kind).body):
        constructor = function_entry(name, kind.__init__, known)
        entry.text += f"\n\n{constructor.text}"
        entry.call, entry.arguments = constructor.call, constructor.arguments
    elif attrs.has(kind):
        entry.arguments = list(_fields(kind))
        entry.call = _call(kind, entry.arguments)
    if is_written_in_studies(kind) and kind.__module__.startswith("ramopt_plugins"):
        return entry  # its methods are those of core's interfaces
    entry.attributes = list(_other_attributes(kind))
    _add_members(entry, kind, known)
    return entry


def is_written_in_studies(kind):
    fields = attrs.fields(kind) if attrs.has(kind) else ()
    return issubclass(kind, ramopt.Settings) or any("description" in each.metadata for each in fields)


def _other_attributes(kind):
    """Those that the constructor does not take, also from a base that has no entry of its own."""
    fields = attrs.fields_dict(kind) if attrs.has(kind) else {}
    for owner in [kind, *(base for base in kind.__mro__[1:] if is_ours(base) and not home_of(base))]:
        explained = source.meanings(owner.__doc__, "Attributes")
        for key, annotation in source.declared(owner).items():
            if key[0] != "_" and key not in fields and not _is_inherited(owner, key):
                yield Value(key, _type(annotation, owner.__module__), explained.get(key, ""))


def _add_members(entry, kind, known):
    for key, member in vars(kind).items():
        getter = getattr(member, "fget", None) or getattr(member, "func", None)
        function = getter or getattr(member, "__func__", member)
        if key[0] == "_" or not inspect.isfunction(function):
            continue
        if not function.__doc__ and _is_inherited(kind, key):
            continue
        if not getter:
            known |= _inherited_meanings(kind, key)
        method = function_entry(key, function, known)
        if getter:
            entry.attributes.append(Value(key, method.returns, " ".join(method.text.split())))
        else:
            entry.methods.append(method)


def _is_inherited(kind, key):
    return any(hasattr(base, key) for base in kind.__mro__[1:] if is_ours(base))


def _inherited_meanings(kind, key):
    """What a base, or a protocol that the class offers, says of the same method's arguments."""
    protocols = [each for each in exported("ramopt").values() if is_ours(each) and _is_protocol(each)]
    for other in [*kind.__mro__[1:], *(each for each in protocols if not _is_protocol(kind))]:
        if is_ours(other) and inspect.isfunction(vars(other).get(key)):
            methods = class_entry(other.__name__, other).methods
            arguments = [value for method in methods if method.name == key for value in method.arguments]
            return {(each.name, each.type): each.meaning for each in arguments}
    return {}


def _is_protocol(kind):
    return getattr(kind, "_is_protocol", False)


def _fields(kind):
    """The class's own fields first, and then those that it inherits."""
    for each in sorted(attrs.fields(kind), key=lambda each: each.inherited):
        if each.name[0] == "_" or not each.init:
            continue
        owner = next(base for base in kind.__mro__ if is_ours(base) and each.name in source.declared(base))
        meaning = each.metadata.get("description") or source.meanings(owner.__doc__, "Attributes").get(
            each.name, ""
        )
        if key := each.metadata.get("key"):
            meaning += f" In a study file or a dict it is `{key}`."
        written = _type(source.declared(owner)[each.name], owner.__module__)
        yield Value(each.alias, written, meaning, _default(each.default))


def _call(kind, arguments):
    """An attrs class's signature."""
    by_keyword = {each.alias for each in attrs.fields(kind) if each.kw_only}
    written = {each.name: each.name + (f"={each.default}" if each.default else "") for each in arguments}
    first = [text for name, text in written.items() if name not in by_keyword]
    last = [text for name, text in written.items() if name in by_keyword]
    return f"({', '.join([*first, '*', *last] if last else first)})"


def _default(default):
    if default is attrs.NOTHING:
        return None
    if isinstance(default, attrs.Factory):
        return "…" if default.takes_self else _literal(default.factory())
    return _literal(default)


def _literal(value):
    if isinstance(value, ramopt.Expression):
        value = value.text
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if attrs.has(type(value)):
        return f"{type(value).__name__}()"
    return re.sub(r" at 0x\w+", "", repr(value)).replace("'", '"')


def tables_within(kind):
    """The Settings classes that a class's fields hold, at any depth."""
    found, shapes = [], [spec.shape for spec in fields_of(kind).values()]
    while shapes:
        shape = shapes.pop(0)
        if isinstance(shape, Record) and shape.kind not in found:
            found.append(shape.kind)
            shapes += [spec.shape for spec in shape.fields.values()]
        shapes += [shape.item] if hasattr(shape, "item") else getattr(shape, "options", ())
    return found


def names_of(module_name):
    """What a module exports, and then the tables in its classes that have no public class, by name."""
    things = exported(module_name)
    for thing in list(things.values()):
        if is_ours(thing) and is_written_in_studies(thing):
            private = [kind for kind in tables_within(thing) if kind not in things.values()]
            things |= {kind.__name__: kind for kind in private if not home_of(kind)}
    return things


def home_of(thing):
    """The first of core's modules that exports it."""
    return next((name for name in CORE if any(each is thing for each in exported(name).values())), None)
