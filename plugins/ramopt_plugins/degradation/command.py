"""The command `fit-wear`."""

import json
import math
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

import ramopt
from ramopt_plugins.degradation.fitting import fit_wear
from ramopt_plugins.degradation.recipe import Operation


def fit_wear_command(
    file: Annotated[
        Path, typer.Argument(help="Columns unit, time, signal; optionally task, mode, maintenance.")
    ],
    duration: Annotated[str, typer.Option(help="Give the figures for a batch this long.")] = "1000 h",
    operations: Annotated[
        Path | None, typer.Option(help="Refit this table of operations, each at its own duration.")
    ] = None,
    law: Annotated[
        str | None, typer.Option(help="wiener or gamma. Default: the one with the lower AIC.")
    ] = None,
    by_unit: Annotated[
        bool, typer.Option("--by-unit", help="Fit each unit alone; they are pooled otherwise.")
    ] = False,
    time_unit: Annotated[str, typer.Option(help="The unit of bare times.")] = "h",
    out: Annotated[Path | None, typer.Option(help="Write the operations into this new CSV file.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")] = False,
) -> None:
    """Fit Wiener and gamma wear to a sensor log, in the form that operations takes."""
    fit, length = (
        fit_wear(file, time_unit=time_unit, by_unit=by_unit),
        ramopt.read_duration(duration, time_unit=time_unit),
    )
    rows = fit.operations(
        ramopt.read_table(operations, Operation, time_unit=time_unit) if operations else length, law
    )
    fits = [_over(row, length) for row in fit.rows]
    for warning in fit.warnings:
        warnings.warn(warning, stacklevel=1)
    if as_json:
        print(
            json.dumps(
                {"law": law or fit.law, "aic": fit.aic, "duration": length, "fits": fits, "operations": rows},
                indent=2,
            )
        )
    else:
        ramopt.print_table(
            f"Wear in {length:g} {time_unit}", [row | {"units": len(row["units"])} for row in fits]
        )
        print(f'\nBy AIC the better law is wear = "{fit.law}".')
        ramopt.print_table(f"Operations, with {law or fit.law} wear", rows)
    if out is not None:
        table = [
            {f"{k} ({time_unit})" if k == "duration" else k: value for k, value in row.items()}
            for row in rows
        ]
        try:
            with out.open("x", encoding="utf-8", newline="") as stream:
                stream.write(ramopt.to_csv(table))
        except OSError as error:
            raise ramopt.InputError(f'cannot write "{out}": {error.strerror}. Choose another file.') from None


def _over(row: Mapping[str, Any], length: float) -> dict[str, Any]:
    factors = {"drift": length, "wiener_sd": math.sqrt(length), "gamma_shape": length}
    return {
        key: value * factors[key] if key in factors and value is not None else value
        for key, value in row.items()
    }
