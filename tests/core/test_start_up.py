"""ramopt's own plugins are imported only when asked for, and nobody can tell but by the time."""

import importlib.metadata
import subprocess
import sys

from ramopt._plugins.loading import HOOKS, load_plugin
from ramopt._plugins.registry import installed
from ramopt._plugins.waiting import Waiting

OWN = importlib.metadata.distribution("ramopt").entry_points.select(group="ramopt")


def test_all_that_a_plugin_offers_can_be_told_from_its_files():
    for entry_point in OWN:
        waiting = Waiting.of(entry_point)
        for role, name, thing in load_plugin(entry_point):
            assert waiting.may_offer(role, name), f"{entry_point.name}: write {name!r} out in __init__.py"
            assert not isinstance(thing, type) or waiting.may_define(thing), name


def test_none_is_skipped():
    assert all(installed().offers(role) for role in HOOKS)
    assert [each for each in installed().skipped if each.plugin.distribution == "ramopt"] == []


def test_a_study_imports_only_what_it_uses():
    script = (
        "import sys; from ramopt._cli.app import main\n"
        "try: main(['check', '--example', 'air-separation'])\n"
        "finally: print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    modules = set(loaded.stdout.split())
    assert "ramopt_plugins.kronecker" in modules
    unused = {f"ramopt_plugins.{name}" for name in ("lives", "degradation", "production", "fault_tree")}
    assert modules & {*unused, "matplotlib", "numba", "pandas", "pyomo", "sklearn"} == set()
