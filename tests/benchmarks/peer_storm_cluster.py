"""`python -m tests.benchmarks.peer_storm_cluster SIZE NEED SETTING`: Storm on the workstation cluster."""

import json
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.peer_storm import environment_for

KINDS = {"l": (500, 2), "r": (500, 2), "ls": (4000, 0.25), "rs": (4000, 0.25), "b": (5000, 0.125)}


def prism(size, need):
    """Each variable counts what works of one kind, and `m` is the kind that is being mended."""
    variables, commands = ["m: [0..5] init 0;"], []
    for number, (kind, (life, repair_rate)) in enumerate(KINDS.items(), start=1):
        full = size if number <= 2 else 1
        variables.append(f"{kind}: [0..{full}] init {full};")
        commands.append(f"[] {kind}>0 -> {kind}/{life}: ({kind}'={kind}-1);")
        commands.append(f"[] m=0 & {kind}<{full} -> 10: (m'={number});")
        commands.append(f"[] m={number} & {kind}<{full} -> {repair_rate}: (m'=0) & ({kind}'={kind}+1);")
    up = f"l*ls>={need} | r*rs>={need} | (b=1 & l*ls+r*rs>={need})"
    ending = ["endmodule", f'label "down" = !({up});', f'rewards "down" !({up}): 1; endrewards']
    return "\n".join(["ctmc", "module cluster", *variables, *commands, *ending])


def main(size, need, setting):
    """A setting is a solver for the long run, or "2000h"."""
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cluster.sm").write_text(prism(int(size), int(need)))
        program = stormpy.parse_prism_program(Path(folder, "cluster.sm"), prism_compatibility=True)
    if setting == "2000h":
        question, environment = 'R{"down"}=? [C<=2000]', stormpy.environments.Environment()
    else:
        question, environment = 'S=? ["down"]', environment_for(stormpy.environments, setting)
    (asked,) = stormpy.parse_properties(question, program)
    started = time.process_time()
    chain = stormpy.build_model(program, [asked])
    built = time.process_time()
    found = stormpy.model_checking(chain, asked, only_initial_states=True, environment=environment)
    seconds = {"explore": built - started, "solve": time.process_time() - built}
    print(json.dumps({**seconds, "value": float(found[chain.initial_states[0]]), "states": chain.nr_states}))


if __name__ == "__main__":
    main(*sys.argv[1:])
