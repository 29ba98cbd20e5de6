"""`python -m tests.benchmarks.peer_storm SIZE SOLVER`: Storm on an air separation chain."""

import json
import sys
import tempfile
import time
from pathlib import Path

import ramopt

OPTIMUM = {
    "decision.units.main_compressor": ["MAC2", "MAC3"],
    "decision.units.prepurifier": ["PP2", "PP3", "PP4"],
    "decision.units.booster": ["BAC2", "BAC3"],
    "decision.units.oxygen_pump": ["P2", "P3"],
}
DESIGNS = {
    "67,228": OPTIMUM,
    "470,596": OPTIMUM | {"decision.units.main_compressor": ["MAC1", "MAC2", "MAC3"]},
}
SOLVERS = ("default", "GMMXX", "EIGEN", "GAUSS_SEIDEL", "SOR", "POWER")


def prism(design):
    """The plant in the PRISM language, from its equipment list: each unit is 0, or the mode that it is in."""
    model, modules, conditions = ramopt.load_example("air-separation").model, [], []
    for path, units in design.items():
        stage = path.rpartition(".")[2]
        need = model.stages[stage].need if stage in model.stages else 1
        healthy = [f"({unit}=0?1:0)" for unit in units]
        conditions.append(is_up := f"({'+'.join(healthy)})>={need}")
        for rank, unit in enumerate(units):
            modes = [row for row in model.equipment if row.unit == unit]
            runs = f"{unit}=0 & {is_up} & ({'+'.join(['0', *healthy[:rank]])})<{need}"
            modules += [f"module m{unit}", f"{unit}: [0..{len(modes)}] init 0;"]
            for number, mode in enumerate(modes, start=1):
                modules.append(f"[] {runs} -> {1 / mode.mtbf!r}: ({unit}'={number});")
                modules.append(f"[] {unit}={number} -> {1 / mode.mttr!r}: ({unit}'=0);")
            modules.append("endmodule")
    return "\n".join(["ctmc", *modules, f'label "up" = {" & ".join(conditions)};'])


def main(size, solver):
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plant.sm").write_text(prism(DESIGNS[size]))
        started = time.perf_counter()
        program = stormpy.parse_prism_program(Path(folder, "plant.sm"), prism_compatibility=True)
    (share_up,) = stormpy.parse_properties('S=? ["up"]', program)
    chain, environment = stormpy.build_model(program), environment_for(stormpy.environments, solver)
    found = stormpy.model_checking(chain, share_up, only_initial_states=True, environment=environment)
    availability = found[chain.initial_states[0]]
    elapsed = time.perf_counter() - started
    print(json.dumps({"seconds": elapsed, "availability": float(availability), "states": chain.nr_states}))


def environment_for(environments, solver):
    if solver == "default":
        return environments.sound()
    environment, kinds = environments.Environment(), environments.EquationSolverType
    environment.solver().set_linear_equation_solver_type(getattr(kinds, solver, kinds.NATIVE))
    if not hasattr(kinds, solver):
        environment.solver().native().method = getattr(environments.NativeLinearEquationSolverMethod, solver)
    return environment


if __name__ == "__main__":
    main(*sys.argv[1:])
