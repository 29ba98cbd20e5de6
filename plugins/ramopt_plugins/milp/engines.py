"""The MILP solvers that a study may name, and Pyomo's interface to each."""

import contextlib
import glob
import importlib.util
import logging
import math
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any

from ramopt_plugins.milp.executables import CBC_VARIABLE, find_program

# Pyomo's other names are not for MILPs, or run whatever program has that name.
_NAMES = {
    "cbc": ("appsi_cbc",),
    "highs": ("appsi_highs",),
    "cplex": ("cplex_direct", "appsi_cplex"),
    "cuopt": (),
    "glpk": (),
    "gurobi": ("gurobi_direct", "gurobi_direct_v2", "gurobi_persistent_v2", "appsi_gurobi"),
    "mosek": ("mosek_direct",),
    "scip": ("scip_direct",),
    "xpress": ("xpress_direct", "xpress_direct_v2", "xpress_persistent_v2"),
}
_PROGRAMS = {
    "cplex": "cplex",
    "glpk": "glpsol",
    "gurobi": "gurobi.bat" if sys.platform == "win32" else "gurobi.sh",
    "scip": "scip",
}
# For each family of solver, its names for the relative gap and the time limit.
_OPTION_NAMES = {
    "cbc": ("ratioGap", "sec"),
    "highs": ("mip_rel_gap", "time_limit"),
    "gurobi": ("MIPGap", "TimeLimit"),
    "cplex": ("mip_tolerances_mipgap", "timelimit"),
    "scip": ("limits/gap", "limits/time"),
    "glpk": ("mipgap", "tmlim"),
    "xpress": ("miprelstop", "maxtime"),
}
_NODE_LIMITS = {
    "cbc": "maxNodes",
    "highs": "mip_max_nodes",
    "gurobi": "NodeLimit",
    "cplex": "mip_limits_nodes",
    "scip": "limits/nodes",
    "xpress": "maxnode",
}
_USUAL_GAP = 1e-4


def family_of(name: str) -> str | None:
    return next((family for family, others in _NAMES.items() if name in (family, *others)), None)


def why_missing(name: str) -> str | None:
    if (family := family_of(name)) is None:
        return f'ramopt knows no solver "{name}" for MILPs. Use one of {", ".join(_NAMES)}'
    if family == "cbc" and (configured := os.environ.get(CBC_VARIABLE)) and not find_program(configured):
        return f'{CBC_VARIABLE} names "{configured}", which is not a program. Give its full path, or unset it'
    if family in ("cbc", "highs"):
        return None
    from pyomo.common.log import LoggingIntercept

    with LoggingIntercept(None, "pyomo", logging.CRITICAL):
        engine = installed(name)
        if engine is not None and engine.available(exception_flag=False):
            return None
    return f'the solver "{name}" is not installed. Install it, or use "cbc" or "highs"'


def installed(name: str) -> Any:
    """Pyomo's interface to a solver that does not come with ramopt, or None."""
    import pyomo.environ as pyo
    from pyomo.common import Executable

    if name == "gurobi" and importlib.util.find_spec("gurobipy"):
        name = "gurobi_direct"
    if name in _PROGRAMS:
        if (path := find_program(_PROGRAMS[name])) is None:
            return None
        Executable(_PROGRAMS[name]).set_path(glob.escape(path))  # Pyomo reads it as a pattern
    return pyo.SolverFactory(name) if name in pyo.SolverFactory else None


def highs_holding(program: Any) -> Any:
    """HiGHS with the program already translated, so that the time for that can be counted."""
    import pyomo.environ as pyo

    engine = pyo.SolverFactory("appsi_highs")  # only this one takes warm starts
    engine.set_instance(program)
    for check in list(engine.update_config):
        if check.startswith(("check_", "update_")):
            engine.update_config[check] = False
    return engine


def options(family: str, gap: float, seconds: float, nodes: int | None = None) -> dict[str, Any]:
    if family not in _OPTION_NAMES:
        return {}
    gap_name, time_name = _OPTION_NAMES[family]
    chosen: dict[str, Any] = {gap_name: gap}
    if math.isfinite(seconds):
        chosen[time_name] = math.ceil(seconds) if family in ("glpk", "xpress") else seconds
    if nodes is not None and counts_nodes(family):
        chosen[_NODE_LIMITS[family]] = max(nodes, 1)  # with 0, HiGHS would not even solve the root
    return chosen | ({"timeMode": "elapsed", "increment": 1e-9} if family == "cbc" else {})


def counts_nodes(family: str) -> bool:
    return family in _NODE_LIMITS


def gap_kept(family: str, asked: float) -> float:
    return asked if family in _OPTION_NAMES else _USUAL_GAP


@contextlib.contextmanager
def passing_on_interrupts() -> Iterator[None]:
    """HiGHS takes Ctrl-C as meant for its own solve alone, so raise it again afterwards."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    interrupts = []

    def note(number: int, frame: Any) -> None:
        try:
            handler(number, frame)
        except KeyboardInterrupt as interrupt:
            interrupts.append(interrupt)
            raise

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if interrupts:
            raise interrupts[0]
