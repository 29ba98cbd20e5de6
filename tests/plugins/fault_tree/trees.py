"""Small trees, stated in a study or written as a file."""

import ramopt

TIME = "<system-mission-time/>"


def study(sections=None, **keys):
    return ramopt.Study(model={"use": "fault-tree", **keys}, **(sections or {}))


def metrics(**keys):
    return study(**keys).model.evaluate({})


def one_event(event, horizon):
    return metrics(gates={"top": "a"}, events={"a": event}, horizon=horizon)


def tag(name, *children):
    """A number among the children is a float."""
    inner = "".join(each if isinstance(each, str) else f'<float value="{each!r}"/>' for each in children)
    return f"<{name}>{inner}</{name.split()[0]}>"


def define(kind, name, *children, more=""):
    return tag(f'define-{kind} name="{name}" {more}', *children)


def event(name):
    return f'<event name="{name}"/>'


def parameter(name):
    return f'<parameter name="{name}"/>'


def write(folder, *definitions, name="tree.xml", after=""):
    """The first definition is on line 3."""
    lines = ["<opsa-mef>", '<define-fault-tree name="T">', *definitions, "</define-fault-tree>"]
    (file := folder / name).write_text("\n".join([*lines, after, "</opsa-mef>"]))
    return file


def of_expression(folder, expression, *more):
    return write(folder, define("gate", "top", event("a")), define("basic-event", "a", expression), *more)
