"""`python -m tests.benchmarks [NAME ...]` measures, and prints the tables of docs/performance.md.

A figure that falls short of its aim is named on standard error.
"""

import importlib
import sys
from pathlib import Path

from tests.benchmarks.measuring import hardware


def main(wanted):
    names = sorted(file.stem.removeprefix("bench_") for file in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(wanted) - set(names):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(names)}.")
    print(hardware())
    for name in wanted or names:
        module = importlib.import_module(f"tests.benchmarks.bench_{name}")
        title, _, method = module.__doc__.partition("\n\n")
        print(f"\n## {title.rstrip('.')}\n\n{method.strip()}\n")
        print("| Figure | Measured |\n|---|---|")
        for figure in module.figures():
            print(figure.row(), flush=True)
            if figure.met is not None and not figure.met:
                print(f"Short of {figure.target}: {figure.what}", file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1:])
