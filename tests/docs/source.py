"""What the source says of a function or a class: types as they are written, and the docstring's parts."""

import ast
import functools
import importlib
import inspect
import re

SECTION = re.compile(r"^(Args|Attributes):\n((?:    .*\n?)+)", re.MULTILINE)
PREFIX = re.compile(r"\bramopt\.(?:\w+\.)*|\b(?:npt|typing|abc)\.")


def prose(docstring):
    return SECTION.sub("", inspect.cleandoc(docstring or "")).strip()


def meanings(docstring, section):
    """The `name: meaning` lines under "Args:" or "Attributes:"."""
    lines = dict(SECTION.findall(inspect.cleandoc(docstring or ""))).get(section, "")
    entries = re.findall(r"^    \**(\w+): (.*(?:\n     .*)*)", lines, re.MULTILINE)
    return {name: " ".join(meaning.split()) for name, meaning in entries}


@functools.cache
def _tree(module):
    return ast.parse(inspect.getsource(importlib.import_module(module)))


def definition(thing):
    """The syntax tree of a class or a function. Of overloads it is the last, which has the body."""
    thing = inspect.unwrap(thing)
    node = _tree(thing.__module__)
    for name in thing.__qualname__.split("."):
        node = [each for each in node.body if getattr(each, "name", None) == name][-1]
    return node


def declared(kind):
    """The annotations in a class's own body."""
    body = definition(kind).body
    return {each.target.id: each.annotation for each in body if isinstance(each, ast.AnnAssign)}


@functools.cache
def alias(module, name):
    """The module in which a name is assigned, and the expression, following ramopt's own imports."""
    for node in ast.walk(_tree(module)):
        is_ours = isinstance(node, ast.ImportFrom) and node.module.startswith("ramopt")
        if is_ours and any(each.name == name for each in node.names):
            return alias(node.module, name)
    statements = _tree(module).body
    for_type_checkers = [each for node in statements if isinstance(node, ast.If) for each in node.body]
    for node in [*statements, *for_type_checkers]:
        targets = node.targets if isinstance(node, ast.Assign) else [getattr(node, "target", None)]
        if any(getattr(target, "id", None) == name for target in targets):
            return module, node.value
    return None


def type_text(annotation, module, public):
    """An annotation with no quotes, and with each alias spelled out unless it is public."""

    class Spelled(ast.NodeTransformer):
        def visit_Constant(self, node):
            if isinstance(node.value, str):
                return self.visit(ast.parse(node.value, mode="eval").body)
            return node

        def visit_Name(self, node):
            home, value = alias(module, node.id) or (None, None)
            if home is None or (node.id in public and not home.startswith("ramopt_plugins")):
                return ast.Name(node.id.lstrip("_"))
            if isinstance(value, ast.Call):  # a type variable
                bounds = [each.value for each in value.keywords if each.arg == "bound"]
                return ast.Name(type_text(bounds[0], home, public) if bounds else node.id.lstrip("_"))
            return ast.Name(type_text(value, home, public))

        def visit_Subscript(self, node):
            outer = ast.unparse(node.value)
            if outer == "Literal":
                return node
            if outer == "Annotated":
                inner, *marks = node.slice.elts
                kept = [mark for mark in marks if re.match(r"(ramopt\.)?Bounds\(", ast.unparse(mark))]
                node.slice.elts = [self.visit(each) for each in (inner, *kept)]
                return node if kept else node.slice.elts[0]
            return self.generic_visit(node)

    if annotation is None:
        return ""
    own_copy = ast.parse(ast.unparse(annotation), mode="eval").body
    return PREFIX.sub("", ast.unparse(Spelled().visit(own_copy))).replace("'", '"')
