"""Failure probability against α at three levels of demand: Figures 9 and 10 of Wiebe et al. (2018).

    python risk_curves.py [STUDY]

The study's folder needs demand-low.csv, demand-average.csv and demand-high.csv. The page is risk-curves.html.
"""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import ramopt
from ramopt_plugins.degradation import DegradingNetwork, estimate_accuracy

ALPHAS = (0.02, 0.17, 0.34, 0.5)
LEVELS = ("low", "average", "high")
METHODS = ("frequency", "markov-chain")
SOLVES = 200

Rows = Sequence[dict[str, Any]]


def risks(path: Path, level: str, alpha: float, solves: int = SOLVES) -> Iterator[dict[str, Any]]:
    """A row for each unit: the schedule's own failure probability, and both estimates of it."""
    demand = path.resolve().parent / f"demand-{level}.csv"
    study = ramopt.load(path, {"model.demand": str(demand), "uncertainty.alpha": alpha})
    plant = study.model
    if not isinstance(plant, DegradingNetwork):
        sys.exit(f"{path} has another model. Give a study of a degrading-network.")
    study = study.with_values({"model.estimate": {"solves": solves, "periods": plant.periods}})
    result = study.run()
    for warning in result.warnings:
        print(f"{level} demand, alpha {alpha}: {warning}", file=sys.stderr)
    # The solution holds the training schedules too, so the second estimate needs no solver.
    by_method = {
        method: study.with_values({"model.estimate.method": method}).evaluate(result.solution).metrics
        for method in METHODS
    }
    for unit in plant.units:
        row = {"unit": unit, "demand": level, "alpha": alpha}
        row["schedule"] = result.metrics[f"failure_probability.{unit}"]
        yield row | {method: by_method[method][f"estimated_failure_probability.{unit}"] for method in METHODS}


def errors(rows: Rows) -> Rows:
    computed = [row["schedule"] for row in rows]
    return [{"method": m} | estimate_accuracy([row[m] for row in rows], computed) for m in METHODS]


def figures(rows: Rows) -> Iterator[ramopt.Figure]:
    for unit, level in sorted({(row["unit"], row["demand"]) for row in rows}, key=_in_order):
        own = [row for row in rows if (row["unit"], row["demand"]) == (unit, level)]
        alphas = [row["alpha"] for row in own]
        yield ramopt.Figure(
            title=f"{unit}, {level} demand",
            x=ramopt.Axis(label="α"),
            y=ramopt.Axis(label="failure probability", unit="probability"),
            series=[
                ramopt.Series(name=name, x=alphas, y=[row[name] for row in own])
                for name in ("schedule", *METHODS)
            ],
        )


def page(rows: Rows) -> str:
    tables = {"Errors of the estimates": errors(rows), "Failure probabilities": rows}
    return ramopt.to_html("Failure probability against α", tables, figures=list(figures(rows)))


def _in_order(panel: tuple[str, str]) -> tuple[str, int]:
    return panel[0], LEVELS.index(panel[1])


if __name__ == "__main__":
    file = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_name("study.toml")
    found: list[dict[str, Any]] = []
    try:
        for level in LEVELS:
            for alpha in ALPHAS:
                print(f"{level} demand, alpha {alpha}", flush=True)
                found += risks(file / "study.toml" if file.is_dir() else file, level, alpha)
    except ramopt.InputError as error:
        sys.exit(str(error))
    Path("risk-curves.html").write_text(page(found), encoding="utf-8")
    print("Wrote risk-curves.html")
