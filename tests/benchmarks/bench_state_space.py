"""The workstation cluster as a `MarkovModel`, beside Storm.

Times are CPU seconds, each in a process of its own, and memory is that process's peak. Storm's time is that
of its fastest solver whose answer is right to 1e-6 of the unavailability. Its other solvers (sound, power
method, Eigen) are many times slower, and are not run.
"""

import json

from tests.benchmarks.measuring import Figure, python

STORM_SOLVERS = ("GAUSS_SEIDEL", "SOR", "GMMXX")
# Size, need, job, Storm's settings, and the published value of QVBS.
CASES = {
    "N = 128, long run": (128, 128, "long-run", STORM_SOLVERS, 1 - 0.9979378911),
    "N = 64, over 2,000 h": (64, 48, "2000h", ["2000h"], 0.0042194438),
}


def run(module, *arguments):
    process = python("-m", f"tests.benchmarks.{module}", *arguments)
    return json.loads(process.out.splitlines()[-1]) | {"megabytes": process.megabytes}


def figures():
    for name, (size, need, job, settings, published) in CASES.items():
        ours = run("cluster_runs", job, size, need)
        tried = [run("peer_storm_cluster", size, need, setting) for setting in settings]
        right = [each for each in tried if abs(each["value"] / published - 1) <= 1e-6]
        storm, error = min(right, key=lambda each: each["solve"]), abs(ours["value"] / published - 1)
        yield Figure(f"{name}: off the published value by", f"{error:.0e}", "1e-6", error <= 1e-6)
        solving = f"{ours['solve']:.1f} s; Storm {storm['solve']:.1f} s"
        yield Figure(f"{name}: solving", solving, "no slower", ours["solve"] <= storm["solve"])
        exploring = f"{ours['explore']:.1f} s; Storm {storm['explore']:.1f} s"
        yield Figure(f"{name}: exploring {ours['states']:,} states", exploring)
        yield Figure(f"{name}: memory", f"{ours['megabytes']:.0f} MB", "2 GB", ours["megabytes"] < 2000)
    seconds = run("cluster_runs", "switching", 16, 12)["solve"]
    yield Figure(
        "N = 16 as a `switching-markov`: load and evaluate", f"{seconds:.0f} s", "30 s", seconds < 30
    )
    for ballast in (0, 1000):
        ours = run("cluster_runs", "endless", ballast)
        yield Figure(
            f"Refusing an endless chain with {ballast + 2:,} numbers in a state",
            f"{ours['explore']:.0f} s, {ours['megabytes']:.0f} MB",
            "60 s, 2 GB",
            ours["explore"] < 60 and ours["megabytes"] < 2000,
        )
